//! What repairs cost. The lowest score wins, so a cost says how unlikely a mistake is.
//!
//! The numbers come from deleting, inserting and replacing tokens in real files of several
//! languages, and from typing into them key by key. Only their order and rough sums matter.

/// How many terminals past the error a repair is tried on. With fewer, a wrong repair gets by; with
/// more, the next mistake is held against the right one.
pub(super) const WINDOW: u32 = 24;
/// A trial goes on to the start of the second line after the error, which shows whether the right
/// constructs are open, unless that is more terminals away than this.
pub(super) const MAX_WINDOW: u32 = 100;
/// A repair that takes the parser over fewer terminals has not overcome the mistake.
pub(super) const CONVINCING: u32 = 3;

/// For each line that does not stand where its reading would indent it. It is more than closing one
/// more construct costs, and less than being stuck again.
pub(super) const MISFIT: u32 = 4;
/// How many lines from the error on are judged so.
pub(super) const JUDGED_LINES: u32 = 3;

/// For a repair before the stuck token, unless it is between two lines.
pub(super) const TAKING_BACK: u32 = 2;
/// For a repair above the lines that are searched token by token.
pub(super) const FAR_BACK: u32 = 2;

/// On top of an insertion, for a token that picks a production which nothing else called for.
pub(super) const INVENTION: u32 = 3;
/// On top, to break a tie: for a nonterminal or a separator that the completion would not choose, and
/// for skipping the first token of a line.
pub(super) const DETOUR: u32 = 1;
/// On top, for inserting the first parts of a nonterminal in place of the whole.
pub(super) const SPELLING_OUT: u32 = 1;

/// For a mistake that the grammar's author has foreseen.
pub(super) const FORESEEN: u32 = 1;
/// For reading a misspelt keyword or a broken token as what was meant.
pub(super) const SLIP: u32 = 2;
/// For reading a token as a longer one that it begins, and that goes on with an open construct.
pub(super) const HALF_CLOSER: u32 = 3;
/// The same where the longer one begins a construct, as a name of a letter or two might by chance.
pub(super) const HALF_OPENER: u32 = 6;

/// For ending a token with its first line, although something further down closes it.
pub(super) const CUT: u32 = 6;
/// How many more lines of a token that is cut may be given up for a cost of 1.
pub(super) const CUT_LINES_PER_COST: usize = 4;
/// For leaving whole a long soft token that ends in the line of the error. To cut it takes an
/// insertion too, for its closer.
pub(super) const LONG_TEXT: u32 = 8;
/// For letting a token that is never closed run to the end of the text.
pub(super) const SWALLOW: u32 = 24;

pub(super) const FIRST_SKIP: u32 = 4;
pub(super) const SKIP: u32 = 2;
pub(super) const SKIP_INVALID: u32 = 3;
/// On top, for skipping into another line.
pub(super) const NEW_LINE: u32 = 4;
/// For an indented block that nothing asks for.
pub(super) const SKIP_BLOCK: u32 = 13;
pub(super) const SKIP_DEDENT: u32 = 40;
/// For a line that is one name, as any line is when its first key has been typed.
pub(super) const LONE_WORD: u32 = 4;
/// Off the first insertion after a skip: one token in place of another is one mistake.
pub(super) const REPLACEMENT: u32 = 2;

/// For skipping a whole line, or all that is left of it. A long one may hold several mistakes.
pub(super) fn dropped_line(tokens: u32) -> u32 {
    7 + tokens / 2
}

/// What is left unfinished at the end of a line is one mistake, however much it lacks.
pub(super) fn insertions(count: u32, is_at_line_end: bool) -> u32 {
    match count {
        0 => 0,
        1..=3 if is_at_line_end => 2 + count,
        _ if is_at_line_end => 4 + count / 2,
        _ => 2 + 2 * count,
    }
}

/// For a parser that is stuck again after `progress` terminals.
pub(super) fn penalty(progress: u32) -> u32 {
    match progress {
        ..CONVINCING => 24 - 4 * progress,
        WINDOW.. => 0,
        _ => 10 - progress / 4,
    }
}
