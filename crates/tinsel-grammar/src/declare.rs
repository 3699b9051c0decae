//! Resolves the declarations: everything of a grammar but the bodies of its rules and functions.

mod aspects;
mod attributes;
mod children;
mod choices;
mod conflicts;
mod editor;
mod order;
mod patterns;
mod productions;
mod project;
mod tokens;
mod types;
mod usefulness;
mod wording;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

pub(crate) use self::attributes::{AttributeInfo, Reach};
pub(crate) use self::conflicts::build_parser;
pub(crate) use self::productions::{ChildKind, ProductionInfo};
use self::tokens::Tokens;
pub(crate) use self::types::{FunctionInfo, Signature, VariantInfo};
use crate::diagnostic::closest;
use crate::findings::{Candidates, Category, Findings, candidates};
use crate::sources::Sources;
use crate::syntax::ast::{self, Word};
use crate::syntax::is_name_part;
use crate::ty::Ty;
use crate::{AdtId, AttributeId, FunctionId, Grammar, ProductionId, Span, SymbolId, VariantId};

pub(crate) const START: SymbolId = SymbolId(0);

/// The grammar so far, the tables of its names, and what the checker knows beside it.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(crate) grammar: Grammar,
    pub(crate) productions: TiVec<ProductionId, ProductionInfo>,
    pub(crate) attributes: TiVec<AttributeId, AttributeInfo>,
    pub(crate) functions: TiVec<FunctionId, FunctionInfo>,
    pub(crate) variants: TiVec<AdtId, TiVec<VariantId, VariantInfo>>,

    pub(crate) symbol_names: FxHashMap<String, SymbolId>,
    pub(crate) production_names: FxHashMap<String, (ProductionId, Span)>,
    pub(crate) attribute_names: FxHashMap<String, Vec<AttributeId>>,
    pub(crate) function_names: FxHashMap<String, FunctionId>,
    pub(crate) variant_names: FxHashMap<String, Vec<(AdtId, VariantId)>>,
    pub(crate) type_names: FxHashMap<String, (Ty, Span)>,
    tokens: Tokens,
    precedence_lines: Vec<order::PrecedenceLine>,
    /// The collection that `has_errors` reads, if the grammar calls that.
    pub(crate) failed_checks: Option<AttributeId>,

    broken: Vec<Span>,
    /// The blocks that extend a production that is not there.
    homeless: Vec<Span>,
    /// Whether the productions are not all that the author meant, so that a verdict on them as a
    /// whole would mislead.
    is_syntax_unsound: bool,
}

pub(crate) fn declare(sources: &Sources, out: &mut Findings) -> Declarations {
    let mut declarations = Declarations { broken: sources.broken.clone(), ..Default::default() };
    declarations.header(sources, out);
    declarations.declare_silence(sources, out);
    declarations.declare_tokens(sources, out);
    declarations.order_precedences(sources, out);
    declarations.declare_productions(sources, out);
    declarations.declare_wording(sources, out);
    declarations.declare_types(sources, out);
    declarations.gather_statements(sources, out);
    declarations.check_usefulness(out);
    declarations.declare_functions(sources, out);
    declarations.declare_attributes(sources, out);
    declarations.declare_editor_attributes(sources, out);
    declarations
}

impl Declarations {
    fn header(&mut self, sources: &Sources, out: &mut Findings) {
        let names = sources.all::<ast::GrammarDecl>().filter_map(|it| it.name());
        let mut names = names.filter(|name| name.span().file.0 == 0);
        self.grammar.name = match names.next() {
            Some(first) => {
                names.for_each(|again| out.duplicate("grammar", &again, first.span()));
                first.to_string()
            }
            None => {
                let path = std::path::Path::new(&sources.files.raw[0].path);
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
            }
        };
        let extensions = sources.all::<ast::ExtensionsDecl>().flat_map(|it| it.extensions());
        self.grammar.extensions =
            extensions.map(|it| it.value().trim_start_matches(['*', '.']).to_owned()).collect();
        self.grammar.files = sources.files.clone();
        self.grammar.imports = sources.imports.clone();
    }

    /// Whether there is a syntax error in this text, or in the unit around it.
    pub(crate) fn is_broken(&self, span: Span) -> bool {
        self.broken.iter().any(|broken| span.contains(*broken) || broken.contains(span))
    }

    fn broken_within(&self, span: Span) -> Vec<Span> {
        self.broken.iter().copied().filter(|broken| span.contains(*broken)).collect()
    }

    /// Whether the author seems to have written an equation for the attribute, but with a mistake.
    pub(crate) fn is_attempted(&self, production: ProductionId, attribute: AttributeId) -> bool {
        let (info, name) = (
            &self.productions[production],
            self.grammar.attributes[attribute].name.trim_end_matches('\''),
        );
        let mentions = |span: &Span| {
            let mut words =
                self.grammar.files[span.file].text[span.range].split(|c| !is_name_part(c));
            words.any(|word| word == name || closest(word, [name].into_iter()).is_some())
        };
        info.is_broken || info.failed.iter().chain(&self.homeless).any(mentions)
    }

    pub(crate) fn symbol(&self, name: &Word, out: &mut Findings) -> Option<SymbolId> {
        let symbol = self.symbol_names.get(name.text()).copied();
        match symbol {
            Some(symbol) => {
                out.refer(name, Category::Nonterminal, self.grammar.symbols[symbol].span)
            }
            None if self.tokens.named.contains_key(name.text()) => {
                let hint = format!("`{name}` is a token, which has only its `.text`");
                out.report(
                    crate::catalogue::unknown_name(name.span(), "nonterminal", name).hint(hint),
                );
            }
            None => out.unknown("nonterminal", name, || self.symbol_candidates()),
        }
        symbol
    }

    /// The nonterminal of this name, or those of the alias of a node type.
    pub(crate) fn symbols(&self, name: &Word, out: &mut Findings) -> Option<Vec<SymbolId>> {
        let alias = self
            .type_names
            .get(name.text())
            .filter(|_| !self.symbol_names.contains_key(name.text()));
        match alias {
            Some((Ty::Node(symbols), span)) => {
                out.refer(name, Category::Type, *span);
                Some(symbols.to_vec())
            }
            Some((Ty::Error, _)) => None,
            _ => Some(vec![self.symbol(name, out)?]),
        }
    }

    /// The union of [`Declarations::symbols`], sorted.
    pub(crate) fn all_symbols(
        &self,
        names: impl Iterator<Item = Word>,
        out: &mut Findings,
    ) -> Option<Vec<SymbolId>> {
        let each: Vec<_> = names.map(|name| self.symbols(&name, out)).collect();
        let mut symbols = each.into_iter().collect::<Option<Vec<_>>>()?.concat();
        symbols.sort_unstable();
        symbols.dedup();
        Some(symbols)
    }

    pub(crate) fn productions_of(&self, symbols: &[SymbolId]) -> Vec<ProductionId> {
        symbols.iter().flat_map(|it| &self.grammar.symbols[*it].productions).copied().collect()
    }

    pub(crate) fn symbol_candidates(&self) -> Candidates {
        candidates(Category::Nonterminal, self.symbol_names.keys())
    }

    pub(crate) fn symbol_name(&self, symbol: SymbolId) -> &str {
        &self.grammar.symbols[symbol].name
    }
}
