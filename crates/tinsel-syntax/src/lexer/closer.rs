//! The ends of the tokens that are not regular: `nested` and `until`.

use std::ops::Range;

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::{Anchored, Input};
use regex_syntax::hir::Hir;

use crate::spec::Pattern;

/// A closer of this many bytes or more is too long for [`Closer::wanted`].
pub(crate) const MAX_WANTED: usize = 64;

#[derive(Debug)]
pub(super) enum Closer {
    Nested { open: Delimiter, close: Delimiter },
    Fixed(Delimiter),
    Template(Template),
}

impl Closer {
    /// `opener` is what the automaton matches for `pattern`.
    pub(super) fn new(
        pattern: &Pattern,
        opener: &Hir,
        ignore_case: bool,
    ) -> Result<Option<Closer>, String> {
        let delimiter = |text: &String| Delimiter { text: text.clone(), ignore_case };
        Ok(Some(match pattern {
            Pattern::Nested { close, .. } | Pattern::Until { close, .. } if close.is_empty() => {
                return Err("the closing delimiter is empty".to_owned());
            }
            Pattern::Nested { open, close } => {
                Closer::Nested { open: delimiter(open), close: delimiter(close) }
            }
            Pattern::Until { close, .. } if groups(close).next().is_none() => {
                Closer::Fixed(delimiter(close))
            }
            Pattern::Until { close, .. } => Closer::Template(Template::new(opener, close)?),
            Pattern::Literal(_)
            | Pattern::Regex(_)
            | Pattern::Heredoc { .. }
            | Pattern::External => return Ok(None),
        }))
    }

    /// If it is the same for any opener, how many bytes it takes at most.
    pub(super) fn fixed_len(&self) -> Option<usize> {
        // A line break may take two.
        if let Closer::Fixed(close) = self { Some(2 * close.text.len()) } else { None }
    }

    /// The end of the token whose opener is at `start..body`. `None` if the text ends first.
    pub(super) fn end(&self, text: &str, start: usize, body: usize) -> Option<usize> {
        match self {
            Closer::Nested { open, close } => balance(open, close, text.as_bytes(), body).ok(),
            Closer::Fixed(close) => close.find(text, body),
            Closer::Template(close) => {
                let close = close.fill(text, start..body, str::to_owned);
                Delimiter { text: close, ignore_case: false }.find(text, body)
            }
        }
    }

    /// The closer that a token needs after all of `text`, and how many of them. Its opener ends at
    /// `body`. `None` if it has ended, or if the closer is too long.
    pub(super) fn wanted(&self, text: &str, body: usize) -> Option<(String, usize)> {
        let (close, depth) = match self {
            Closer::Nested { open, close } => {
                (close.text.clone(), balance(open, close, text.as_bytes(), body).err()?)
            }
            _ if self.end(text, 0, body).is_some() => return None,
            Closer::Fixed(close) => (close.text.clone(), 1),
            Closer::Template(close) => (close.fill(text, 0..body, str::to_owned), 1),
        };
        (close.len() < MAX_WANTED).then_some((close, depth))
    }
}

/// A closer that repeats groups of the opener.
#[derive(Debug)]
pub(super) struct Template {
    opener: Box<PikeVM>,
    close: String,
}

impl Template {
    pub(super) fn new(opener: &Hir, close: &str) -> Result<Template, String> {
        let count = opener.properties().explicit_captures_len();
        if let Some((_, group)) = groups(close).find(|&(_, group)| group > count) {
            return Err(format!("the opening pattern has no group {group}"));
        }
        let nfa = thompson::Compiler::new().build_from_hir(opener);
        let opener = nfa.and_then(PikeVM::new_from_nfa).map_err(|error| error.to_string())?;
        Ok(Template { opener: Box::new(opener), close: close.to_owned() })
    }

    /// The closer for the opener at `range` of `text`. Each group is put in as `write` gives it.
    pub(super) fn fill(
        &self,
        text: &str,
        range: Range<usize>,
        write: fn(&str) -> String,
    ) -> String {
        let Template { opener, close } = self;
        let mut captures = opener.create_captures();
        let input = Input::new(text).range(range).anchored(Anchored::Yes);
        opener.search(&mut opener.create_cache(), &input, &mut captures);
        let mut filled = String::new();
        let mut done = 0;
        for (at, group) in groups(close) {
            filled += &close[done..at];
            filled += &write(captures.get_group(group).map_or("", |span| &text[span.range()]));
            done = at + 2;
        }
        filled + &close[done..]
    }
}

/// The offset and number of each `$1` in `template`.
fn groups(template: &str) -> impl Iterator<Item = (usize, usize)> + '_ {
    template.as_bytes().windows(2).enumerate().filter_map(|(at, pair)| match *pair {
        [b'$', digit @ b'0'..=b'9'] => Some((at, usize::from(digit - b'0'))),
        _ => None,
    })
}

/// The end of the closer that balances an opener before `at`, or else how many are left open.
fn balance(
    open: &Delimiter,
    close: &Delimiter,
    text: &[u8],
    mut at: usize,
) -> Result<usize, usize> {
    let mut depth = 1usize;
    while depth > 0 {
        if let Some(end) = close.end(text, at) {
            (at, depth) = (end, depth - 1);
        } else if let Some(end) = open.end(text, at) {
            (at, depth) = (end, depth + 1);
        } else if at < text.len() {
            at += 1;
        } else {
            return Err(depth);
        }
    }
    Ok(at)
}

/// A literal in which `\n` stands for any line break.
#[derive(Debug)]
pub(super) struct Delimiter {
    text: String,
    ignore_case: bool,
}

impl Delimiter {
    /// Its end, if it stands at `at`.
    fn end(&self, text: &[u8], at: usize) -> Option<usize> {
        self.text.bytes().try_fold(at, |at, wanted| match (wanted, text.get(at..)?) {
            (b'\n', [b'\r', b'\n', ..]) => Some(at + 2),
            (b'\n', [b'\r', ..]) => Some(at + 1),
            (_, [byte, ..]) if *byte == wanted => Some(at + 1),
            (_, [byte, ..]) if self.ignore_case && byte.eq_ignore_ascii_case(&wanted) => {
                Some(at + 1)
            }
            _ => None,
        })
    }

    /// The end of its first occurrence from `from` on.
    fn find(&self, text: &str, from: usize) -> Option<usize> {
        if self.ignore_case || self.text.contains('\n') {
            return (from..text.len()).find_map(|at| self.end(text.as_bytes(), at));
        }
        let found = memchr::memmem::find(&text.as_bytes()[from..], self.text.as_bytes())?;
        Some(from + found + self.text.len())
    }
}
