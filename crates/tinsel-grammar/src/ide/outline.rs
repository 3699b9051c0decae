//! The declarations of a file, as a tree.

use rowan::TextRange;

use super::hover::signature;
use super::{Analysis, Category};
use crate::FileId;
use crate::syntax::{Kind, SyntaxNode};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub category: Category,
    /// The declaration on one line.
    pub detail: String,
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<Entry>,
}

impl Analysis {
    pub fn outline(&self, file: FileId) -> Vec<Entry> {
        self.tree(file).as_ref().map(entries).unwrap_or_default()
    }
}

fn entries(parent: &SyntaxNode) -> Vec<Entry> {
    let mut entries = Vec::new();
    for node in parent.children() {
        let Some(category) = category(&node) else { continue };
        let named = node.children().find(|it| it.kind() == Kind::As).unwrap_or(node.clone());
        let names = named.children_with_tokens().filter(|it| it.kind() == Kind::Name);
        let (detail, children) = (signature(&node), self::entries(&node));
        entries.extend(names.map(|name| Entry {
            name: name.to_string(),
            category,
            detail: detail.clone(),
            range: node.text_range(),
            name_range: name.text_range(),
            children: children.clone(),
        }));
    }
    entries
}

fn category(node: &SyntaxNode) -> Option<Category> {
    Some(match node.kind() {
        Kind::TokenDecl => Category::Token,
        Kind::AttributeDecl => Category::Attribute,
        Kind::AliasDecl | Kind::ExternTypeDecl | Kind::EnumDecl | Kind::StructDecl => {
            Category::Type
        }
        Kind::Variant => Category::Variant,
        Kind::Parameter if node.parent()?.kind() == Kind::StructDecl => Category::Field,
        Kind::FunctionDecl if node.first_token()?.text() == "const" => Category::Constant,
        Kind::FunctionDecl => Category::Function,
        Kind::NonterminalDecl => Category::Nonterminal,
        Kind::Alternative | Kind::ExtendDecl => Category::Production,
        _ => return None,
    })
}
