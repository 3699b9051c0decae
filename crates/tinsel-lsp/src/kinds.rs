//! The protocol's kinds of symbols, by the names that a grammar gives them.

use lsp_types::SymbolKind;

/// In the order of their numbers, from 1.
const SYMBOL_KINDS: &str = "file module namespace package class method property field constructor \
    enum interface function variable constant string number boolean array object key null \
    enum_member struct event operator type_parameter";

/// Any other name means a variable.
pub(crate) fn symbol_kind(name: &str) -> SymbolKind {
    let mut numbered = SYMBOL_KINDS.split(' ').zip(1u32..);
    numbered.find(|(known, _)| *known == name).map_or(SymbolKind::Variable, |it| it.1.into())
}
