//! What a reader of a text is told about one mistake in it.

use rowan::TextRange;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// Whether one of the [`Limits`](crate::Limits) was passed.
    pub is_limit: bool,
    /// The bracket or keyword that opens what was left unclosed.
    pub opener: Option<TextRange>,
    /// The edit that mends the text, if recovery is sure of one and can spell it.
    pub repair: Option<Replacement>,
    /// The text that recovery passed over because of this mistake.
    pub skipped: Vec<TextRange>,
}

/// An edit of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub range: TextRange,
    pub text: String,
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: String) -> SyntaxError {
        let skipped = Vec::new();
        SyntaxError { range, message, is_limit: false, opener: None, repair: None, skipped }
    }

    pub(crate) fn limit(range: TextRange, message: String) -> SyntaxError {
        SyntaxError { is_limit: true, ..SyntaxError::new(range, message) }
    }
}
