//! What can be wrong with a grammar or a text, and the limits on both.

use rowan::TextRange;

use crate::SyntaxError;
use crate::spec::{ChildId, ProductionId, TokenId};

/// Bounds on the work and memory that a grammar or a text can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of a text.
    pub input_size: usize,
    /// Symbols on the parser's stack: about the number of constructs that are open at once.
    pub nesting: usize,
    /// Bytes of the lexer's automaton.
    pub lexer_size: usize,
    /// Cells of the LR table: states times symbols.
    pub table_size: usize,
    /// Readings of a text that are alive at once, from a fork on.
    pub readings: usize,
    /// Parser steps spent on trying repairs for one syntax error.
    pub recovery_effort: usize,
    /// Syntax errors of one text. Past that, the rest of the text is skipped.
    pub syntax_errors: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            input_size: 256 << 20,
            nesting: 1_000_000,
            lexer_size: 16 << 20,
            table_size: 16 << 20,
            readings: 1_000,
            recovery_effort: 20_000,
            syntax_errors: 500,
        }
    }
}

/// Why no parser can be built from a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BuildError {
    BadPattern {
        token: TokenId,
        message: String,
    },
    MatchesEmpty {
        token: TokenId,
    },
    /// Past [`Limits::lexer_size`]. `token` is the largest pattern.
    LexerTooLarge {
        token: TokenId,
    },
    /// Past [`Limits::table_size`].
    TableTooLarge,
    Conflict(Conflict),
}

/// A place where the parser cannot choose. There is one for each pair of productions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// The production that could be reduced.
    pub reduce: ProductionId,
    /// The production that could shift, or be reduced as well.
    pub other: ProductionId,
    /// For each of the two, if the action is within one of its lists: that list's first child.
    pub lists: [Option<ChildId>; 2],
    /// The next token; `None` is the end of the input.
    pub lookahead: Option<TokenId>,
    /// The other tokens on which the two are in conflict.
    pub more: Vec<Option<TokenId>>,
    /// A short input up to the lookahead. It is cut at the front if it would be long.
    pub example: Vec<TokenId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    ShiftReduce,
    ReduceReduce,
}

impl Limits {
    pub(crate) fn check_size(&self, len: usize) -> Result<(), SyntaxError> {
        // Offsets have 32 bits, and lookahead passes the end.
        let limit = self.input_size.min(i32::MAX as usize);
        if len <= limit {
            return Ok(());
        }
        let message = format!("the text has {len} bytes, and the limit is {limit}");
        Err(SyntaxError::limit(TextRange::default(), message))
    }

    #[cold]
    pub(crate) fn too_deep(&self, range: TextRange) -> SyntaxError {
        let message = format!("the text is nested deeper than the limit of {}", self.nesting);
        SyntaxError::limit(range, message)
    }
}
