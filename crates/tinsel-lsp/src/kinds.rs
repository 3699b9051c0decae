//! The protocol's kinds of symbols, completions and tokens, by the names that a grammar gives them.

use lsp_types::{CompletionItemKind, SymbolKind};

/// In the order of their numbers, from 1.
const SYMBOL_KINDS: &str = "file module namespace package class method property field constructor \
    enum interface function variable constant string number boolean array object key null \
    enumMember struct event operator typeParameter";
/// Likewise.
const COMPLETION_KINDS: &str = "text method function constructor field variable class interface \
    module property unit value enum keyword snippet color file reference folder enumMember \
    constant struct event operator typeParameter";

/// The standard ones, which every theme has a colour for.
pub(crate) const TOKEN_TYPES: [&str; 23] = [
    "keyword",
    "operator",
    "number",
    "string",
    "comment",
    "variable",
    "regexp",
    "parameter",
    "property",
    "enumMember",
    "function",
    "class",
    "macro",
    "type",
    "namespace",
    "enum",
    "interface",
    "struct",
    "typeParameter",
    "event",
    "method",
    "modifier",
    "decorator",
];
pub(crate) const TOKEN_MODIFIERS: [&str; 10] = [
    "declaration",
    "definition",
    "readonly",
    "static",
    "deprecated",
    "abstract",
    "async",
    "modification",
    "documentation",
    "defaultLibrary",
];

/// `enum_member` is as good as `enumMember`.
fn index<'a>(mut names: impl Iterator<Item = &'a str>, name: &str) -> Option<u32> {
    let name = name.replace('_', "");
    names.position(|known| known.eq_ignore_ascii_case(&name)).map(|index| index as u32)
}

/// Any other name means a variable.
pub(crate) fn symbol_kind(name: &str) -> SymbolKind {
    index(SYMBOL_KINDS.split(' '), name).map_or(SymbolKind::Variable, |index| (index + 1).into())
}

/// Any other name means a variable.
pub(crate) fn completion_kind(name: &str) -> CompletionItemKind {
    let name = match name {
        "namespace" | "package" => "module",
        "type" => "class",
        "macro" | "decorator" => "function",
        other => other,
    };
    let index = index(COMPLETION_KINDS.split(' '), name);
    index.map_or(CompletionItemKind::Variable, |index| (index + 1).into())
}

/// The index of a type and the bits of the modifiers after it, as in `variable readonly`.
pub(crate) fn token_style(words: &str) -> Option<(u32, u32)> {
    let mut words = words.split_whitespace();
    let token_type = index(TOKEN_TYPES.into_iter(), words.next()?)?;
    let modifiers = words.filter_map(|word| index(TOKEN_MODIFIERS.into_iter(), word));
    Some((token_type, modifiers.fold(0, |bits, index| bits | 1 << index)))
}
