//! `editor doc, highlight;` hands attributes to the editor.
//!
//! The attributes that the first release knew need no such line. Any later one does, since a
//! grammar may already have an attribute of that name which means something else.

use super::Declarations;
use crate::findings::{Category, Findings, candidates};
use crate::sources::Sources;
use crate::syntax::ast;
use crate::{Attribute, Type, catalogue};

/// Each with the type that it has, or has an `Option` of.
const ROLES: [(&str, &str); 4] = [
    ("doc", "String"),
    ("highlight", "String"),
    ("pinned", "String"),
    ("signature", "(String, List<String>)"),
];

fn fits(name: &str, ty: &Type) -> bool {
    match (name, ty) {
        (_, Type::Option(content)) => !matches!(**content, Type::Option(_)) && fits(name, content),
        ("signature", _) => *ty == Type::Tuple(vec![Type::String, Type::List(Type::String.into())]),
        _ => *ty == Type::String,
    }
}

impl Declarations {
    pub(super) fn declare_editor_attributes(&mut self, sources: &Sources, out: &mut Findings) {
        for name in sources.all::<ast::EditorDecl>().flat_map(|it| it.names()) {
            let Some((_, wanted)) = ROLES.iter().find(|role| role.0 == name.text()) else {
                let known = || candidates(Category::Attribute, ROLES.map(|role| role.0));
                out.unknown("editor attribute", &name, known);
                continue;
            };
            let Some(declared) = self.attribute_names.get(name.text()) else {
                let hint = format!("declare it: `syn {name}: {wanted} on ...;`");
                out.report(catalogue::unknown_name(name.span(), "attribute", &name).hint(hint));
                continue;
            };
            // A name may be declared again, for other symbols and for another purpose.
            let mut declared = declared.iter().map(|id| &self.grammar.attributes[*id]);
            let usable = |it: &&Attribute| it.parameters.is_empty() && fits(name.text(), &it.ty);
            match (declared.clone().find(usable), declared.next()) {
                (Some(attribute), _) => out.refer(&name, Category::Attribute, attribute.span),
                (None, Some(first)) => {
                    let why = format!("an editor cannot use this `{name}`");
                    let remedy = format!(
                        "give it no parameters, and the type `{wanted}` or an `Option` of it"
                    );
                    let mistake = catalogue::bad_attribute(first.span, why, remedy);
                    out.report(mistake.label(name.span(), "it is handed to the editor here"));
                }
                (None, None) => {}
            }
            self.grammar.editor_attributes.push(name.to_string());
        }
    }
}
