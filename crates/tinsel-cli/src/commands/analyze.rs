//! `tinsel analyze`: the classes of a grammar, the working behind them, and its productions' graphs.

use std::io::{self, Write};

use anyhow::{Context, ensure};
use clap::ValueEnum;
use serde::Serialize;
use tinsel::{Analysis, Language, Limits, Row, Table};

use crate::args::{FormatOrPicture, GrammarArgs};
use crate::report::Report;
use crate::status::Status;
use crate::terminal;

/// Prints the classes of a grammar, each "no" with its reason
#[derive(clap::Args)]
pub(crate) struct Analyze {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The form of the result; `dot` and `svg` draw the dependency graphs of the productions
    #[arg(long, value_enum, default_value = "text")]
    format: FormatOrPicture,
    /// Also prints these parts of the working
    #[arg(long, value_enum, value_name = "TABLES", value_delimiter = ',')]
    show: Vec<Shown>,
    /// Draws only the production of this name, or those of this nonterminal
    #[arg(long, value_name = "NAME")]
    production: Option<String>,
    /// The steps after which a search for a cycle or a partition answers "undecided"
    #[arg(long, value_name = "STEPS", default_value_t = Limits::default().analysis_steps)]
    budget: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Shown {
    Ddp,
    Nddp,
    Idp,
    Ids,
    Partitions,
    Visits,
    All,
}

/// Each with its key in JSON and its heading.
const TABLES: [(Shown, Table, &str, &str); 6] = [
    (Shown::Ddp, Table::Ddp, "ddp", "DDP"),
    (Shown::Nddp, Table::Nddp, "nddp", "NDDP"),
    (Shown::Idp, Table::Idp, "idp", "IDP"),
    (Shown::Ids, Table::Ids, "ids", "IDS"),
    (Shown::Partitions, Table::Partitions, "partitions", "partitions"),
    (Shown::Visits, Table::VisitSequences, "visit_sequences", "visit sequences"),
];

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    analysis: &'a Analysis,
    #[serde(flatten)]
    tables: std::collections::BTreeMap<&'a str, &'a [Row]>,
}

impl Analyze {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        let is_picture = self.format.is_picture();
        ensure!(
            is_picture || self.production.is_none(),
            "`--production` needs `--format dot` or `svg`"
        );
        ensure!(!is_picture || self.show.is_empty(), "`--show` needs `--format text` or `json`");
        let mut limits = Limits::default();
        limits.analysis_steps = self.budget;
        match self.grammar.load_within(limits) {
            Ok(language) if is_picture => self.draw(&language)?,
            Ok(language) => self.print(&language.analyze())?,
            Err(error) => {
                Report::of_bad_grammar(error)?.show(self.format.of_diagnostics())?;
                return Ok(Status::Trouble);
            }
        }
        Ok(Status::Clean)
    }

    fn draw(&self, language: &Language) -> anyhow::Result<()> {
        let name = self.production.as_deref();
        let missing = || format!("no production or nonterminal is named `{}`", name.unwrap_or(""));
        self.format.print_picture(&language.picture(name).with_context(missing)?)
    }

    fn print(&self, analysis: &Analysis) -> anyhow::Result<()> {
        let is_shown = |it| self.show.contains(&it) || self.show.contains(&Shown::All);
        let mut tables = TABLES.into_iter().filter(|&(shown, ..)| is_shown(shown));
        if self.format == FormatOrPicture::Json {
            let tables = tables.map(|(_, table, key, _)| (key, analysis.table(table))).collect();
            return terminal::print_json(&Json { analysis, tables });
        }
        terminal::print(|out| {
            write!(out, "{analysis}")?;
            tables.try_for_each(|(_, table, _, heading)| {
                write_table(out, heading, analysis.table(table))
            })
        })
    }
}

fn write_table(out: &mut dyn Write, heading: &str, rows: &[Row]) -> io::Result<()> {
    writeln!(out, "\n{heading}{}", if rows.is_empty() { ": none" } else { "" })?;
    for row in rows {
        writeln!(out, "  {}", row.subject)?;
        row.entries.iter().try_for_each(|entry| writeln!(out, "    {entry}"))?;
    }
    Ok(())
}
