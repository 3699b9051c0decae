//! Strings: up to 8 bytes inline, then flat, and ropes where long ones are joined.

use std::ops::{Deref, Range};

use super::Value;
use super::object::{Body, Head, Slots, Summary, hash_append, hash_push};

/// A joined string of up to this many bytes is copied rather than made a rope.
const FLAT: usize = 64;

/// Fills an inline string, and occurs in no UTF-8.
const PADDING: u8 = 0xff;

/// A string in one piece.
pub struct Text<'a>(Piece<'a>);

enum Piece<'a> {
    Inline([u8; 8], usize),
    Borrowed(&'a str),
    Joined(String),
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &self.0 {
            Piece::Inline(bytes, len) => str::from_utf8(&bytes[..*len]).unwrap_or_default(),
            Piece::Borrowed(text) => text,
            Piece::Joined(text) => text,
        }
    }
}

impl Text<'_> {
    /// Without the check for UTF-8 that an inline string needs to be a `str`.
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        match &self.0 {
            Piece::Inline(bytes, len) => &bytes[..*len],
            _ => self.as_bytes(),
        }
    }
}

impl Value {
    #[inline]
    pub fn string(text: &str) -> Value {
        if text.len() <= 8 { Value::Short(pack(text.as_bytes())) } else { flat(text) }
    }

    /// The text of a token as rules see it, in which every line ends in `\n`.
    #[inline]
    pub fn token_text(source: &str) -> Value {
        #[inline(never)]
        fn normalize(source: &str) -> Value {
            match source.contains('\r') {
                true => Value::string(&source.replace("\r\n", "\n").replace('\r', "\n")),
                false => Value::string(source),
            }
        }
        match source.len() {
            ..=8 if let word = pack(source.as_bytes())
                && !has_byte(word, b'\r') =>
            {
                Value::Short(word)
            }
            _ => normalize(source),
        }
    }

    /// [`Value::token_text`] of a part of a text. A short one takes a single load.
    #[inline(always)]
    pub fn token_text_in(text: &str, range: Range<usize>) -> Value {
        if range.len() <= 8
            && let Some(bytes) = text.as_bytes().get(range.start..).and_then(<[u8]>::first_chunk)
        {
            debug_assert!(text.get(range.clone()).is_some());
            let word = u64::from_le_bytes(*bytes) | padding(range.len());
            if !has_byte(word, b'\r') {
                return Value::Short(word);
            }
        }
        Value::token_text(&text[range])
    }

    /// Whether the value is an inline string of ASCII alone, as most names are.
    #[inline]
    pub fn is_short_ascii(&self) -> bool {
        const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);
        matches!(*self, Value::Short(word) if word & !padding(short_len(word)) & HIGH_BITS == 0)
    }

    /// A string's text, which takes O(n) for a rope.
    #[inline]
    pub fn as_text(&self) -> Option<Text<'_>> {
        let piece = match self {
            Value::Short(word) => Piece::Inline(word.to_le_bytes(), short_len(*word)),
            _ => match &self.object()?.body {
                Body::Text(text) => Piece::Borrowed(text),
                Body::Items(Head::Rope, _) => Piece::Joined(self.flatten_rope()),
                _ => return None,
            },
        };
        Some(Text(piece))
    }

    /// Empty for what is not a string.
    #[inline]
    pub fn text(&self) -> Text<'_> {
        self.as_text().unwrap_or(Text(Piece::Borrowed("")))
    }

    pub fn is_string(&self) -> bool {
        let body = self.object().map(|object| &object.body);
        matches!(self, Value::Short(_))
            || matches!(body, Some(Body::Text(_) | Body::Items(Head::Rope, _)))
    }

    /// A string's length in bytes.
    #[inline]
    pub fn byte_len(&self) -> usize {
        match self {
            Value::Short(word) => short_len(*word),
            _ => self.object().map_or(0, |object| object.size as usize),
        }
    }

    /// Joins two strings in O(1).
    pub fn concat(&self, other: &Value) -> Value {
        match (self.byte_len(), other.byte_len()) {
            (0, _) => other.clone(),
            (_, 0) => self.clone(),
            (left, right) if left + right <= FLAT => {
                let mut bytes = [0; FLAT];
                bytes[..left].copy_from_slice(self.text().bytes());
                bytes[left..left + right].copy_from_slice(other.text().bytes());
                Value::string(str::from_utf8(&bytes[..left + right]).unwrap_or_default())
            }
            _ => {
                let (left, right) = (self.text_summary(), other.text_summary());
                let halves = Slots::Two([self.clone(), other.clone()]);
                let hash = hash_append(left.hash, right.hash, right.size);
                left.with(right, hash).of(Body::Items(Head::Rope, halves))
            }
        }
    }

    fn text_summary(&self) -> Summary {
        self.object().map_or_else(|| summarize(self.text().bytes()), |object| object.summary())
    }

    fn flatten_rope(&self) -> String {
        let mut text = String::with_capacity(self.byte_len());
        let mut stack = vec![self];
        while let Some(piece) = stack.pop() {
            match piece.open() {
                Some((_, halves)) => stack.extend(halves.iter().rev()),
                None => text.push_str(&piece.text()),
            }
        }
        text
    }
}

/// The word of an inline string, by loads that may overlap rather than by a loop.
#[inline]
fn pack(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    let content = match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(front), Some(back)) => {
            u64::from(u32::from_le_bytes(*front))
                | u64::from(u32::from_le_bytes(*back)) << (8 * (len - 4))
        }
        _ if len == 0 => 0,
        _ => [0, len / 2, len - 1]
            .iter()
            .fold(0, |word, at| word | u64::from(bytes[*at]) << (8 * at)),
    };
    content | padding(len)
}

/// What fills the word of an inline string of this length.
#[inline]
fn padding(len: usize) -> u64 {
    u64::from_le_bytes([PADDING; 8]).unbounded_shl(8 * len as u32)
}

#[inline]
fn has_byte(word: u64, byte: u8) -> bool {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let zeroed = word ^ each(byte);
    zeroed.wrapping_sub(each(1)) & !zeroed & each(0x80) != 0
}

#[inline]
fn short_len(word: u64) -> usize {
    8 - word.leading_ones() as usize / 8
}

fn flat(text: &str) -> Value {
    summarize(text.as_bytes()).of(Body::Text(text.into()))
}

fn summarize(bytes: &[u8]) -> Summary {
    let saturate = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
    let starts_character = |byte: &&u8| **byte & 0xc0 != 0x80;
    // Four bytes a step, since each step waits for the multiplication of the one before.
    let push = |hash, byte: &u8| hash_push(hash, u64::from(*byte) + 1);
    let (quads, rest) = bytes.as_chunks::<4>();
    let hash = quads.iter().fold(0, |hash, quad| hash_append(hash, quad.iter().fold(0, push), 4));
    Summary {
        hash: rest.iter().fold(hash, push),
        size: saturate(bytes.len()),
        len: saturate(bytes.iter().filter(starts_character).count()),
        partial: false,
    }
}
