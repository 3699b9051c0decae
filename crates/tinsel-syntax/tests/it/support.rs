//! Grammars from their text, and parses as text.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use tinsel_grammar::{Grammar, Loaded};
use tinsel_syntax::{
    GreenNodeData, Limits, Parse, Parser, Part, SegmentContext, TextRange, TextSize,
};

pub(crate) static LUA: LazyLock<Language> = LazyLock::new(|| Language::shipped("lua"));
pub(crate) static PASCAL: LazyLock<Language> = LazyLock::new(|| Language::shipped("minipascal"));
pub(crate) static CHOCOPY: LazyLock<Language> = LazyLock::new(|| Language::shipped("chocopy"));
pub(crate) static JAVASCRIPT: LazyLock<Language> =
    LazyLock::new(|| Language::shipped("javascript"));

pub(crate) struct Language {
    pub(crate) grammar: Grammar,
    pub(crate) parser: Parser,
}

pub(crate) fn load(declarations: &str, limits: &Limits) -> Loaded {
    let text = format!("grammar Test;\n{declarations}");
    tinsel_grammar::load("test.ag", &text, &mut |_| Err("no imports".to_owned()), limits)
}

/// The range in `TINSEL_SEEDS`, such as `100..200`, or else the usual few.
pub(crate) fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(seeds) = std::env::var("TINSEL_SEEDS") else { return usual };
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

pub(crate) fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

impl Language {
    pub(crate) fn new(declarations: &str) -> Language {
        Language::limited(declarations, &Limits::default())
    }

    pub(crate) fn limited(declarations: &str, limits: &Limits) -> Language {
        Language::of(load(declarations, limits))
    }

    pub(crate) fn shipped(name: &str) -> Language {
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/languages").join(name);
        let read =
            |file: &str| std::fs::read_to_string(folder.join(file)).map_err(|it| it.to_string());
        let main = format!("{name}.ag");
        Language::of(tinsel_grammar::load(
            &main,
            &read(&main).unwrap(),
            &mut |import| Ok(import.found(read(import.path)?)),
            &Limits::default(),
        ))
    }

    fn of(loaded: Loaded) -> Language {
        let (grammar, parser) =
            loaded.language.unwrap_or_else(|| panic!("{:#?}", loaded.diagnostics));
        Language { grammar, parser }
    }

    /// Also checks that the tree holds the whole text.
    pub(crate) fn parse(&self, text: &str) -> Parse {
        let parse = self.parser.parse(text);
        assert_eq!(self.leaves(&parse), text);
        parse
    }

    pub(crate) fn leaves(&self, parse: &Parse) -> String {
        let tokens = self.parser.tokens(parse, TextRange::up_to(parse.len()));
        let ranges: Vec<TextRange> = tokens.map(|(_, range)| range).collect();
        assert!(ranges.is_sorted_by(|a, b| a.end() == b.start()));
        parse.green().to_string()
    }

    /// The tree and the errors of `text`. A node with one part is shown as that part.
    pub(crate) fn show(&self, text: &str) -> String {
        let parse = self.parse(text);
        format!("{}\n{}", self.brackets(self.parser.root(&parse).1), errors(&parse))
    }

    pub(crate) fn brackets(&self, node: &GreenNodeData) -> String {
        let children = &self.grammar.productions[self.parser.production(node)].children;
        let parts = self.flat_parts(node, None).into_iter().map(|(_, part)| match part {
            Part::Node(_, node) => self.brackets(node),
            Part::Token(_, token) if token.text().is_empty() => {
                self.grammar.syntax.tokens[self.parser.token(token).unwrap()].name.clone()
            }
            Part::Token(_, token) => token.text().to_owned(),
            Part::Missing(child) => format!("<{}>", children[child].name.trim_matches('"')),
            Part::Skipped | Part::Segment(..) => "#".to_owned(),
        });
        match &parts.collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            parts => format!("[{}]", parts.join(" ")),
        }
    }

    /// The parts of `node`, with its runs opened.
    pub(crate) fn flat_parts<'a>(
        &self,
        node: &'a GreenNodeData,
        context: Option<SegmentContext>,
    ) -> Vec<(TextSize, Part<'a>)> {
        let mut parts = Vec::new();
        self.parser.parts(node, context, |offset, part| match part {
            Part::Segment(context, run) => {
                parts.extend(
                    self.flat_parts(run, Some(context))
                        .into_iter()
                        .map(|(inner, it)| (offset + inner, it)),
                );
            }
            _ => parts.push((offset, part)),
        });
        parts
    }

    /// All that another crate can see of `parse`, but for the runs.
    pub(crate) fn dump(&self, parse: &Parse) -> String {
        let mut out = format!("{:?}\n", parse.errors());
        let (offset, root) = self.parser.root(parse);
        let mut pending = vec![(offset, root)];
        while let Some((start, node)) = pending.pop() {
            write!(
                out,
                "\n{:?} {:?}:",
                self.parser.production(node),
                self.parser.span(node) + start
            )
            .unwrap();
            for (offset, part) in self.flat_parts(node, None) {
                let at = u32::from(start + offset);
                match part {
                    Part::Node(child, node) => {
                        pending.push((start + offset, node));
                        write!(out, " {}@{at}", child.0)
                    }
                    Part::Token(child, it) => {
                        write!(out, " {}@{at}={:?}{:?}", child.0, it.kind().0, it.text())
                    }
                    other => write!(out, " {other:?}@{at}"),
                }
                .unwrap();
            }
        }
        out
    }
}

/// One line for each, as `line:column message`.
pub(crate) fn errors(parse: &Parse) -> String {
    parse.errors().iter().fold(String::new(), |out, error| {
        let at = parse.position(error.range.start());
        let limit = if error.is_limit { "limit: " } else { "" };
        format!("{out}{}:{} {limit}{}\n", at.line + 1, at.column + 1, error.message)
    })
}
