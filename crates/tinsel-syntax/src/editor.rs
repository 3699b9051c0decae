//! What an editor asks of the syntax alone: the tokens to colour, and those to offer.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::bnf::Symbol;
use crate::layout::Layout;
use crate::lr::BitSet;
use crate::spec::TokenId;
use crate::tree::{Kind, Walker};
use crate::trial::{Frame, Response, Trial};
use crate::{Parse, Parser};

impl Parser {
    /// The tokens with text in `range`, trivia and skipped ones included, as by [`Parser::token`].
    pub fn tokens<'a>(
        &'a self,
        parse: &'a Parse,
        range: TextRange,
    ) -> impl Iterator<Item = (Option<TokenId>, TextRange)> + 'a {
        let mut pending = vec![parse.green().children()];
        let mut offset = TextSize::new(0);
        std::iter::from_fn(move || {
            while offset < range.end() {
                let Some(element) = pending.last_mut()?.next() else {
                    pending.pop();
                    continue;
                };
                let own = TextRange::at(offset, element.text_len());
                match element {
                    _ if own.is_empty() || own.end() <= range.start() => offset = own.end(),
                    NodeOrToken::Node(node) => pending.push(node.children()),
                    NodeOrToken::Token(token) => {
                        offset = own.end();
                        return Some((self.token(token), own));
                    }
                }
            }
            None
        })
    }

    /// The tokens that could follow those which end by `offset`, in order. To complete a word, ask
    /// at its start.
    pub fn expected(&self, parse: &Parse, offset: TextSize) -> Vec<TokenId> {
        let expected = self.expected_past(parse, offset, None);
        expected.iter().map(TokenId::from).filter(|&token| token < self.lexer.end()).collect()
    }

    /// Whether something could follow `keyword` at `offset` that could not follow `name`. If not, a
    /// keyword that the grammar also takes as a name is just that there.
    pub fn is_more_than(
        &self,
        parse: &Parse,
        offset: TextSize,
        keyword: TokenId,
        name: TokenId,
    ) -> bool {
        let after_name: Vec<_> = self.expected_past(parse, offset, Some(name)).iter().collect();
        self.expected_past(parse, offset, Some(keyword)).iter().any(|it| !after_name.contains(&it))
    }

    /// What could follow at `offset`, or after one more token there.
    fn expected_past(&self, parse: &Parse, offset: TextSize, next: Option<TokenId>) -> BitSet {
        let offset = offset.min(parse.len());
        let end = self.token_end_before(parse.green(), offset);
        let mut walker = Walker::new(self, parse.green());
        let mut expected = BitSet::default();
        if end == TextSize::new(0) {
            expected = self.expected_after(&walker, None, next);
        } else {
            walker.seek_leaf(end);
        }
        // On a later line, the virtual tokens and the repairs after the last token may have passed.
        let is_on_later_line = parse.position(end).line < parse.position(offset).line;
        while let Some(place) = walker.current().filter(|place| place.element.as_token().is_some())
            && (place.range.is_empty() && is_on_later_line
                || !place.range.is_empty() && place.range.end() == end)
        {
            if self
                .layout
                .as_ref()
                .is_some_and(|it| Kind::of(place.element) == Kind::Token(it.tokens.newline))
            {
                expected = BitSet::default();
            }
            expected.extend(&self.expected_after(&walker, Some(place.symbol), next));
            walker.skip();
            walker.seek_leaf(end);
        }
        expected
    }

    fn expected_after(
        &self,
        walker: &Walker<'_>,
        symbol: Option<Symbol>,
        next: Option<TokenId>,
    ) -> BitSet {
        // Only the states tell what can come next.
        let frame = |state| Frame {
            state,
            symbol: Symbol::Token(self.lexer.end()),
            range: TextRange::default(),
        };
        let frames = walker.contexts().map(|context| frame(context.state));
        let mut trial = Trial::new(self, &[], frames, Layout::new(self));
        symbol.into_iter().for_each(|symbol| trial.insert(symbol));
        match next.map(|token| trial.feed(token, TextRange::default(), &mut 0)) {
            Some(Response::Stuck) => BitSet::default(),
            _ => trial.expected(),
        }
    }
}
