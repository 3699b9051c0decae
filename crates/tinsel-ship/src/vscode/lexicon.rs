//! A language's tokens as an editor sees them: what kind of thing each is, and how to find it in
//! one line of text at a time.

use regex_syntax::hir::{Hir, HirKind};
use tinsel::ide::{self, Category};
use tinsel::{Language, Workspace};
use tinsel_syntax::spec::{Pattern, Token};

use super::sample;

pub(super) struct Lexicon {
    pub(super) entries: Vec<Entry>,
    pub(super) ignore_case: bool,
    /// What begins a comment that runs to the end of its line.
    pub(super) line_comment: Option<String>,
}

/// A token, or one alternative of its pattern.
pub(super) struct Entry {
    pub(super) category: Category,
    pub(super) form: Form,
}

pub(super) enum Form {
    Literal(String),
    /// Lies within a line.
    Pattern(Hir),
    /// A pattern that may span lines, split at the repetition that does: `open body* close`.
    Repeated {
        open: Hir,
        body: Hir,
        close: Hir,
    },
    Nested {
        open: String,
        close: String,
    },
    /// In `close`, `$1` is a group of `open`.
    Until {
        open: Hir,
        close: String,
    },
}

impl Lexicon {
    pub(super) fn new(language: &Language) -> Lexicon {
        let spec = language.syntax_spec();
        // Asking the library what a sample is keeps these colours the same as the server's.
        let category_of = |text: &str| {
            let mut workspace = Workspace::new();
            let id = workspace.open(language, "sample", text);
            let mut tokens = ide::highlights(workspace.document(id).ok()?, 0..text.len());
            tokens.next().filter(|(range, _)| range.len() == text.len()).map(|(_, it)| it)
        };
        // A soft pattern, such as the text of a template, would match in all the wrong places.
        let is_plain =
            |token: &&Token| !token.is_soft || matches!(token.pattern, Pattern::Literal(_));
        let forms = spec.tokens.iter().filter(is_plain).flat_map(|token| Form::all(&token.pattern));
        let entries = Vec::from_iter(forms.filter_map(|form| {
            let category = match (category_of(&form.sample())?, &form) {
                // A soft keyword is a name where it stands alone, and only the server can tell.
                (Category::Name, Form::Literal(_)) => return None,
                (Category::Keyword, Form::Pattern(_)) => Category::Name,
                (category, _) => category,
            };
            Some(Entry { category, form })
        }));

        let patterns = entries.iter().filter_map(|entry| match &entry.form {
            // One that is anchored, such as a `#!` line, cannot comment out any other line.
            Form::Pattern(hir) if hir.properties().look_set_prefix().is_empty() => Some(hir),
            _ => None,
        });
        let comments_out =
            |marker: &String| category_of(&format!("{marker} x")) == Some(Category::Comment);
        let line_comment = patterns.map(sample::of).filter(comments_out).min_by_key(String::len);
        Lexicon { entries, ignore_case: spec.ignore_case, line_comment }
    }

    pub(super) fn of(&self, category: Category) -> impl Iterator<Item = &Form> {
        self.entries.iter().filter(move |it| it.category == category).map(|it| &it.form)
    }

    pub(super) fn has_literal(&self, text: &str) -> bool {
        self.entries.iter().any(|entry| matches!(&entry.form, Form::Literal(it) if it == text))
    }
}

impl Form {
    fn all(pattern: &Pattern) -> Vec<Form> {
        let parse = |regex| regex_syntax::parse(regex).ok();
        match pattern {
            Pattern::Literal(text) => vec![Form::Literal(text.clone())],
            Pattern::Nested { open, close } => {
                vec![Form::Nested { open: open.clone(), close: close.clone() }]
            }
            Pattern::Until { open, close } => {
                Vec::from_iter(parse(open).map(|open| Form::Until { open, close: close.clone() }))
            }
            Pattern::Regex(regex) => {
                let sequences = parse(regex).into_iter().flat_map(|hir| sequences(&hir));
                sequences.map(Form::of_sequence).collect()
            }
            _ => Vec::new(),
        }
    }

    fn of_sequence(parts: Vec<Hir>) -> Form {
        let repeated = parts.iter().enumerate().find_map(|(at, part)| match part.kind() {
            HirKind::Repetition(it) if it.max.is_none() && sample::spans_lines(&it.sub) => {
                let (open, close) =
                    (Hir::concat(parts[..at].into()), Hir::concat(parts[at + 1..].into()));
                let is_delimited = [&open, &close].iter().all(|it| !sample::of(it).is_empty());
                is_delimited.then(|| Form::Repeated { open, body: (*it.sub).clone(), close })
            }
            _ => None,
        });
        repeated.unwrap_or_else(|| Form::Pattern(Hir::concat(parts)))
    }

    /// The shortest texts that open and close a token of this form, if it has both.
    pub(super) fn delimiters(&self) -> Option<(String, String)> {
        match self {
            Form::Literal(_) | Form::Pattern(_) => None,
            Form::Repeated { open, close, .. } => Some((sample::of(open), sample::of(close))),
            Form::Nested { open, close } => Some((open.clone(), close.clone())),
            Form::Until { open, close } => {
                let mut groups = Vec::new();
                let open = sample::shortest(open, &mut groups);
                let fill = |close: String, (number, text): (u32, String)| {
                    close.replace(&format!("${number}"), &text)
                };
                Some((open, groups.into_iter().fold(close.clone(), fill)))
            }
        }
    }

    pub(super) fn sample(&self) -> String {
        match self {
            Form::Literal(text) => text.clone(),
            Form::Pattern(hir) => sample::of(hir),
            _ => {
                self.delimiters().map(|(open, close)| format!("{open} {close}")).unwrap_or_default()
            }
        }
    }
}

/// The alternatives of a pattern, each as a sequence. One token often has several, such as a
/// string in either kind of quotes, and each needs its own opener and closer.
fn sequences(hir: &Hir) -> Vec<Vec<Hir>> {
    match hir.kind() {
        HirKind::Capture(it) => sequences(&it.sub),
        HirKind::Alternation(choices) => choices.iter().flat_map(sequences).collect(),
        HirKind::Concat(parts) => match parts.split_last() {
            // A prefix, and then a choice of quotes.
            Some((last, prefix)) if sample::spans_lines(last) => {
                sequences(last).into_iter().map(|rest| [prefix, &rest].concat()).collect()
            }
            _ => vec![parts.clone()],
        },
        _ => vec![vec![hir.clone()]],
    }
}
