//! `tinsel eval`: the decorated tree of one input, or one attribute.

use std::mem::ManuallyDrop;

use anyhow::{Context, anyhow};
use serde::Serialize;
use tinsel::project::Project;
use tinsel::{
    ColumnUnit, Decorated, Diagnostic, Document, Error, Evaluation, Node, Position, Source,
    Strategy, Value,
};

use crate::args::{FormatOrPicture, GrammarArgs, InputArgs, check_attributes, strategy_parser};
use crate::project::ProjectArgs;
use crate::report::Report;
use crate::status::Status;
use crate::terminal;

/// Prints the decorated tree of an input, or one attribute
#[derive(clap::Args)]
pub(crate) struct Eval {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Prints only this attribute of the root
    #[arg(long, value_name = "NAME")]
    attr: Option<String>,
    /// Shows, and computes, only these attributes in the tree
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "attr")]
    show: Vec<String>,
    /// Picks the innermost node at this place, or with `--attr` the innermost that has the attribute
    #[arg(long, value_name = "LINE:COL", value_parser = position)]
    at: Option<Position>,
    /// The form of the result; `dot` and `svg` draw the tree with its dependencies
    #[arg(long, value_enum, default_value = "text")]
    format: FormatOrPicture,
    /// The order in which rules run
    #[arg(long, value_parser = strategy_parser(), default_value = "demand")]
    strategy: Strategy,
    /// Writes each step of the evaluation to standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    project: ProjectArgs,
}

/// What was asked for. A bad grammar gives none.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Answer<'a> {
    Tree(Option<Decorated<'a>>),
    Value(Option<Value<'a>>),
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    answer: &'a Answer<'a>,
    diagnostics: &'a [Diagnostic],
}

impl Eval {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        self.check_flags()?;
        let language = match self.grammar.load() {
            Ok(language) => language,
            Err(error) => {
                let nothing =
                    if self.attr.is_some() { Answer::Value(None) } else { Answer::Tree(None) };
                self.show(&nothing, &Report::of_bad_grammar(error)?)?;
                return Ok(Status::Trouble);
            }
        };
        check_attributes(&language, &self.show)?;
        let (project, sources) =
            self.input.read(&language, &self.project, &self.grammar.encoding)?;
        // The end of the process frees it sooner.
        let evaluation = ManuallyDrop::new(self.evaluate(&project, sources)?);
        let node = self.node(evaluation.documents()[0])?;
        let answer = match &self.attr {
            Some(name) if self.format.is_picture() => {
                self.value(node, name)?;
                Answer::Tree(Some(node.decorated().attributes([name])))
            }
            Some(name) => Answer::Value(Some(self.value(node, name)?)),
            None if self.show.is_empty() => Answer::Tree(Some(node.decorated())),
            None => Answer::Tree(Some(node.decorated().attributes(&self.show))),
        };
        let mut report = Report::with_texts(evaluation.diagnostics(), |it| evaluation.source(it));
        report.sources.extend_from_slice(language.sources());
        self.show(&answer, &report)?;
        Ok(Status::of(&report.diagnostics))
    }

    fn check_flags(&self) -> anyhow::Result<()> {
        let has_tree = !matches!(self.strategy, Strategy::Ll | Strategy::Lr);
        let flag = if self.at.is_some() { "`--at`" } else { "a picture" };
        let needs_tree = self.at.is_some() || self.format.is_picture();
        anyhow::ensure!(
            has_tree || !needs_tree,
            "{flag} needs a tree, and `{}` builds none",
            self.strategy
        );
        Ok(())
    }

    fn evaluate(&self, project: &Project, sources: Vec<Source>) -> Result<Evaluation, Error> {
        if !self.trace {
            return project.evaluate(self.strategy, sources);
        }
        project.trace(self.strategy, sources, |line| {
            terminal::eprint_styled(&format!("{}\n", terminal::escape(line)));
        })
    }

    fn node<'a>(&self, document: Document<'a>) -> anyhow::Result<Node<'a>> {
        let Some(at) = self.at else { return Ok(document.root()) };
        let offset = document.offset(at, ColumnUnit::Scalar);
        let offset =
            offset.with_context(|| format!("{} has no line {}", document.path(), at.line))?;
        let found = document.position(offset, ColumnUnit::Scalar)?;
        anyhow::ensure!(found == at, "{} has no {at}: the line ends at {found}", document.path());
        Ok(document.node_at(offset)?)
    }

    /// The attribute of the node, or of the nearest above that has it.
    fn value<'a>(&self, node: Node<'a>, name: &str) -> anyhow::Result<Value<'a>> {
        if let Some(owner) = node.ancestors().find(|it| it.attributes().any(|it| it.name == name)) {
            return Ok(owner.value(name)?);
        }
        let offered = node.ancestors().flat_map(Node::attributes).filter(|it| it.parameters == 0);
        let offered: std::collections::BTreeSet<_> = offered.map(|it| it.name).collect();
        let offered = match Vec::from_iter(offered).join("`, `") {
            names if names.is_empty() => "none".to_owned(),
            names => format!("`{names}`"),
        };
        Err(match self.at {
            Some(at) => anyhow!("no node at {at} has an attribute `{name}`; they have {offered}"),
            None => anyhow!("`{}` has no attribute `{name}`; it has {offered}", node.symbol()),
        })
    }

    fn show(&self, answer: &Answer<'_>, report: &Report) -> anyhow::Result<()> {
        match answer {
            _ if self.format == FormatOrPicture::Json => {
                return terminal::print_json(&Json { answer, diagnostics: &report.diagnostics });
            }
            Answer::Tree(Some(tree)) if self.format.is_picture() => {
                self.format.print_picture(&tree.picture())?
            }
            Answer::Tree(Some(tree)) => terminal::print(|out| write!(out, "{tree}"))?,
            Answer::Value(Some(value)) => {
                let text = value.to_string();
                terminal::print(|out| {
                    writeln!(out, "{}", text.strip_suffix('\n').unwrap_or(&text))
                })?;
            }
            Answer::Tree(None) | Answer::Value(None) => {}
        }
        report.show_text();
        Ok(())
    }
}

fn position(text: &str) -> Result<Position, &'static str> {
    let number = |text: &str| text.parse().ok().filter(|&number| number > 0);
    let parts = text.split_once(':').and_then(|(line, column)| number(line).zip(number(column)));
    let (line, column) =
        parts.ok_or("expected a line and a column that count from 1, as in 3:14")?;
    Ok(Position { line, column })
}
