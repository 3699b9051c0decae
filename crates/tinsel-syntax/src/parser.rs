//! Everything that is built once for a grammar.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::host::Host;
use crate::layout::LayoutRules;
use crate::lexer::Lexer;
use crate::lr::Action;
use crate::pool::Pool;
use crate::recovery::{Exits, Names};
use crate::spec::{Implied, ProductionId, Spec, SymbolId, TokenId};
use crate::tree::{Kind, ListShape, TokenCache};
use crate::{BuildError, Limits, Table};

/// The lexer and LR table of a grammar.
#[derive(Debug)]
pub struct Parser {
    pub(crate) bnf: Bnf,
    pub(crate) table: Table,
    pub(crate) lexer: Lexer,
    pub(crate) host: Option<Host>,
    pub(crate) layout: Option<LayoutRules>,
    pub(crate) implied: Option<Implied>,
    /// Whether the parser ever has to ask [`choice`](crate::choice).
    pub(crate) has_choices: bool,
    pub(crate) limits: Limits,
    pub(crate) names: Names,
    pub(crate) heads: TiVec<ProductionId, SymbolId>,
    pub(crate) lists: TiVec<NonterminalId, ListShape>,
    /// Found when an edit first needs them.
    pub(crate) left_corners: TiVec<NonterminalId, OnceLock<Vec<Symbol>>>,
    pub(crate) exits: Exits,
    pub(crate) token_caches: Pool<TokenCache>,
}

impl Parser {
    /// The start symbol must have a production.
    pub fn new(spec: &Spec, limits: &Limits) -> Result<Parser, Vec<BuildError>> {
        let bnf = Bnf::new(spec);
        if bnf.tokens.len().max(bnf.nonterminals.len()) > Kind::MAX_SYMBOLS
            || bnf.rules.len() > Kind::MAX_RULES
        {
            return Err(vec![BuildError::TableTooLarge]);
        }
        let (lexer, table) = match (Lexer::new(spec, limits), Table::new(&bnf, limits)) {
            (Ok(lexer), Ok(table)) => (lexer, table),
            (lexer, table) => {
                return Err(lexer.err().into_iter().chain(table.err()).flatten().collect());
            }
        };
        Ok(Parser {
            layout: spec.layout.as_ref().map(|layout| LayoutRules::new(layout, &bnf, &lexer)),
            implied: spec.implied.clone(),
            has_choices: table.has_branches()
                || spec.implied.is_some()
                || !bnf.soft_tokens.is_empty()
                || !lexer.heredocs().is_empty(),
            heads: spec.productions.iter().map(|production| production.head).collect(),
            host: None,
            limits: *limits,
            names: Names::new(spec, &bnf, &table.grammar),
            lists: ListShape::all(&bnf),
            left_corners: bnf.nonterminals.iter().map(|_| OnceLock::new()).collect(),
            exits: Exits::default(),
            token_caches: Pool::new(),
            bnf,
            table,
            lexer,
        })
    }

    /// The plain rules that a [`Sink`](crate::Sink) hears of.
    pub fn bnf(&self) -> &Bnf {
        &self.bnf
    }

    /// Whether there is a conflict at which the parser tries each way.
    pub fn forks(&self) -> bool {
        self.table.forks()
    }

    /// A soft keyword for which some state has an action both as a keyword and as a name.
    pub fn doubtful_keyword(&self) -> Option<TokenId> {
        let takes = |state, token| self.table.action(state, token) != Action::Error;
        self.bnf.soft_tokens.iter().copied().find(|&keyword| {
            let is_shared =
                |name| self.table.states.keys().any(|it| takes(it, keyword) && takes(it, name));
            self.lexer.name_for(keyword).is_some_and(is_shared)
        })
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }
}
