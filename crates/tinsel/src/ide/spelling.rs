//! "Did you mean", for any grammar that has `completions`.

use super::attributes::{children_read, place, value};
use super::cursor::tokens_in;
use super::names::{HEAD_TOKENS, holder, resolve};
use super::scope::names_for;
use super::soft_keywords::is_name;
use crate::fix::among_siblings;
use crate::{Diagnostic, Document, Edit, Fix, Token};

/// A fix that is not safe, for a diagnostic at a name that has no `definition` and is not among its
/// `completions`: the nearest in spelling that is. [`Document::diagnostics`] leaves it out, since
/// it costs all the names in scope.
///
/// ```
/// use tinsel::{Language, Workspace, ide};
///
/// let language = Language::from_text(
///     r#"grammar G; token ID = /[a-z]+/; syn completions: Set<String> on G = {"red", "green"};
///        G = ID { check completions.contains(ID.text) else "no such colour"; };"#,
/// )?;
/// let mut workspace = Workspace::new();
/// let id = workspace.open(&language, "input", "grene");
/// let document = workspace.document(id)?;
/// let fix = ide::spelling_fix(document, &document.diagnostics()[0]).unwrap();
/// assert_eq!(fix.apply("grene").unwrap(), "green");
/// # Ok::<(), tinsel::Error>(())
/// ```
pub fn spelling_fix(document: Document<'_>, diagnostic: &Diagnostic) -> Option<Fix> {
    let range = diagnostic.location.range.clone();
    let is_worth_it = diagnostic.location.file == document.path()
        && diagnostic.code != "syntax"
        && document.language().has_attribute("completions");
    is_worth_it.then_some(())?;
    // It stands at the name, or at a construct such as a call, whose `definition` is for that name.
    let is_blamed =
        |token: &Token<'_>| match holder(token).filter(|it| it.1.range() == token.range()) {
            Some((node, branch)) => {
                let is_read = among_siblings(&branch).is_some_and(|(siblings, index)| {
                    children_read(node, "definition").contains(&siblings[index].0)
                });
                let is_undefined = value(node, "definition")
                    .is_some_and(|it| !it.is_unknown() && place(&it).is_none());
                token.range() == range || node.range() == range && is_read && is_undefined
            }
            None => token.range() == range,
        };
    let mut tokens = tokens_in(document, range.clone()).take(HEAD_TOKENS);
    tokens.find_map(|token| {
        (is_name(&token) && is_blamed(&token) && resolve(&token).is_none()).then_some(())?;
        let visible = names_for(&token);
        let language = document.language();
        let kind = |text| super::soft_keywords::kind_as_name(language, text);
        visible.iter().all(|it| it.name != token.text()).then_some(())?;
        let nearest = tinsel_grammar::closest(token.text(), visible.iter().map(|it| &*it.name))?;
        let edit = (kind(nearest) == kind(token.text()))
            .then(|| Edit::at(document, token.range(), nearest))?;
        Some(Fix::new(format!("Did you mean `{nearest}`?"), false, vec![edit]))
    })
}
