//! `editor doc, highlight;` hands attributes to the editor.
//!
//! The attributes that the first release knew need no such line. Any later one does, since a
//! grammar may already have an attribute of that name which means something else.

use super::Declarations;
use crate::findings::{Category, Findings, candidates};
use crate::sources::Sources;
use crate::syntax::ast;
use crate::{AttributeId, Type, catalogue};

/// Each with a type that it may have.
const ROLES: [(&str, &str); 5] = [
    ("doc", "Option<String>"),
    ("highlight", "Option<String>"),
    ("own_completions", "Option<Set<String>>"),
    ("pinned", "Option<String>"),
    ("signature", "Option<(String, List<String>)>"),
];

fn fits(name: &str, ty: &Type) -> bool {
    let content = if let Type::Option(content) = ty { content } else { ty };
    match (name, content) {
        ("own_completions", Type::Set(name) | Type::Map(name, _)) => {
            content != ty && **name == Type::String
        }
        ("own_completions", _) => false,
        ("signature", _) => {
            *content == Type::Tuple(vec![Type::String, Type::List(Type::String.into())])
        }
        _ => *content == Type::String,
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
            let attributes = &self.grammar.attributes;
            let is_usable = |id: &AttributeId| {
                attributes[*id].parameters.is_empty() && fits(name.text(), &attributes[*id].ty)
            };
            let usable: Vec<_> = declared.iter().copied().filter(is_usable).collect();
            if let Some(first) = usable.first() {
                out.refer(&name, Category::Attribute, attributes[*first].span);
            } else if let Some(first) = declared.first() {
                let why = format!("an editor cannot use this `{name}`");
                let remedy = format!("give it no parameters, and the type `{wanted}`");
                let mistake = catalogue::bad_attribute(attributes[*first].span, why, remedy);
                out.report(mistake.label(name.span(), "it is handed to the editor here"));
            }
            self.grammar.editor_attributes.extend(usable);
        }
    }
}
