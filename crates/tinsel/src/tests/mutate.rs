//! Random edits of the kinds that people make.

use std::ops::Range;

use fastrand::Rng;

pub(super) type Edit = (Range<usize>, String);

/// One edit, or two for a move. What is inserted comes from `sample`.
pub(super) fn edits(rng: &mut Rng, text: &str, sample: &str) -> Vec<Edit> {
    let insert = |at: usize, new: &str| (at..at, new.to_owned());
    let place = characters(rng, text);
    match rng.u8(..12) {
        0 => vec![(place, String::new())],
        1 => vec![insert(place.start, &sample[characters(rng, sample)])],
        2 => vec![insert(place.start, [" ", "\n", "\r\n", "é", "𐐷", "\t"][rng.usize(..6)])],
        3..=6 => vec![(word(rng, text), sample[word(rng, sample)].to_owned())],
        7 => vec![(lines(rng, text), String::new())],
        8 | 9 => vec![insert(lines(rng, text).start, &sample[lines(rng, sample)])],
        10 => vec![(lines(rng, text), sample[lines(rng, sample)].to_owned())],
        _ => {
            let from = lines(rng, text);
            let rest = format!("{}{}", &text[..from.start], &text[from.end..]);
            vec![(from.clone(), String::new()), insert(lines(rng, &rest).start, &text[from])]
        }
    }
}

fn characters(rng: &mut Rng, text: &str) -> Range<usize> {
    let start = text.floor_char_boundary(rng.usize(..=text.len()));
    start..text.ceil_char_boundary(start + rng.usize(1..4))
}

/// A name or a number, if there is one after a random place.
fn word(rng: &mut Rng, text: &str) -> Range<usize> {
    let place = characters(rng, text).start;
    let inside = text[place..].find(char::is_alphanumeric).map_or(text.len(), |at| place + at);
    let start = text[..inside].trim_end_matches(char::is_alphanumeric).len();
    start..text.len() - text[inside..].trim_start_matches(char::is_alphanumeric).len()
}

/// One whole line, or a block of them.
pub(super) fn lines(rng: &mut Rng, text: &str) -> Range<usize> {
    let start = text[..characters(rng, text).start].rfind('\n').map_or(0, |at| at + 1);
    let count = [1, 1, 1, 2, 4, 25][rng.usize(..6)];
    start..start + text[start..].split_inclusive('\n').take(count).map(str::len).sum::<usize>()
}
