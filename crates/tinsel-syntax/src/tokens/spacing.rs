//! What the trivia before a token amounts to: a gap, and the margin of a line.

use memchr::memchr2;
use rowan::TextSize;

use crate::spec::Gap;
use crate::text::{BYTE_ORDER_MARK, indent, is_line_break};

#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub(super) gap: Gap,
    margin: Margin,
}

/// The blanks at the start of a line, while only trivia has followed them.
#[derive(Clone, Copy)]
enum Margin {
    None,
    Open(u32),
    /// A comment has ended them.
    Closed(u32),
}

impl Spacing {
    /// Right after the token that ends at `offset`.
    #[inline]
    pub(super) fn at(offset: TextSize) -> Spacing {
        let margin = if offset == TextSize::new(0) { Margin::Open(0) } else { Margin::None };
        Spacing { gap: Gap::None, margin }
    }

    /// The indentation of the line, if a token here is the first in it.
    #[inline]
    pub(super) fn indent(self) -> Option<u32> {
        match self.margin {
            Margin::Open(width) | Margin::Closed(width) => Some(width),
            Margin::None => None,
        }
    }

    /// Most trivia is one space, or a line break and spaces.
    #[inline]
    pub(super) fn pass(&mut self, trivia: &str) {
        if let (" ", Margin::None) = (trivia, self.margin) {
            self.gap = self.gap.max(Gap::Space);
        } else if let [b'\n', blanks @ ..] = trivia.as_bytes()
            && blanks.iter().all(|&byte| byte == b' ')
        {
            *self = Spacing { gap: Gap::Break, margin: Margin::Open(blanks.len() as u32) };
        } else {
            self.pass_any(trivia);
        }
    }

    /// Any line break widens the gap, unless it is escaped. It starts a margin if only blanks
    /// follow it in its token.
    fn pass_any(&mut self, trivia: &str) {
        let content = trivia.trim_ascii_end();
        let blanks = &trivia[content.len()..];
        let line_break = blanks.rfind(is_line_break).filter(|_| !is_escape(content));
        let has_break = line_break.or_else(|| memchr2(b'\n', b'\r', content.as_bytes())).is_some();
        if content != BYTE_ORDER_MARK || !blanks.is_empty() {
            self.gap = self.gap.max(if has_break { Gap::Break } else { Gap::Space });
        }
        let width = |from, blanks: &str| {
            blanks.bytes().fold(from, |column, it| indent(column, it).unwrap_or(column))
        };
        self.margin = match (self.margin, line_break) {
            (_, Some(at)) => Margin::Open(width(0, &blanks[at..])),
            (Margin::Open(from), _) if content.is_empty() || content == BYTE_ORDER_MARK => {
                Margin::Open(width(from, blanks))
            }
            (Margin::Open(width), _) => Margin::Closed(width),
            (margin, _) => margin,
        };
    }
}

/// Whether trivia that is `content` and then a line break joins two lines.
pub(super) fn is_escape(content: &str) -> bool {
    content.trim_ascii() == "\\"
}
