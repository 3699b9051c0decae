//! What is known of a grammar before it runs.

mod report;

use tinsel_analysis::{Answer, Reason};
use tinsel_textbook::ParsingClasses;

use crate::{Diagnostic, Language, Note, Severity};

/// The steps of Knuth's test that a warning is worth.
const WARNING_STEPS: u64 = 300_000;

/// The classes of a grammar: see [`Language::analyze`]. It displays and serializes as
/// `tinsel analyze` prints it.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// One for each of [`Class::ALL`].
    findings: Vec<Finding>,
    /// In the order of the variants of [`Table`].
    tables: Vec<Vec<Row>>,
    witness: Option<String>,
    at_run_time: Vec<Note>,
}

/// A question that the analysis answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// No production has a cycle of its own.
    LocallyAcyclic,
    /// Some tree has a cycle, by Knuth's exact test.
    Circular,
    /// There is no cycle even with all the subtrees of each symbol merged.
    AbsolutelyNoncircular,
    /// No attribute is inherited.
    SAttributed,
    /// One pass from left to right computes every attribute.
    LAttributed,
    /// Some number of passes from left to right does.
    Passes,
    /// Some number of passes that change direction each time does.
    AlternatingPasses,
    /// The partition that puts each attribute as late as possible works.
    Ordered,
    /// Some partition of each symbol's attributes into visits works.
    Partitionable,
    /// One token of lookahead lets a top-down parser choose.
    Ll1,
    /// The same for a bottom-up parser, once precedence is applied. Every grammar that loads is.
    Lr1,
    /// It is L-attributed, and still LR(1) with the markers that compute its inherited attributes.
    Lr1WithMarkers,
    /// Its blocks could run where they stand, as the actions of a translation scheme.
    WellPlaced,
}

/// The answer to one question, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// `None` if it is undecided: it ran out of [its budget](crate::Limits::analysis_steps), or
    /// depends on what only evaluation shows.
    pub answer: Option<bool>,
    /// Every answer that is bad news has one.
    pub reason: Option<String>,
    /// The dependency path or the conflict, at its places in the grammar.
    pub notes: Vec<Note>,
}

/// A part of the analysis's working. One for a class that the grammar is not in is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Table {
    /// The direct dependencies of each production, each as `read -> reader`.
    Ddp,
    /// The same, from outer occurrences straight to inner ones.
    Nddp,
    /// Those, and what the other productions induce.
    Idp,
    /// The induced dependencies between the attributes of each symbol.
    Ids,
    /// The attributes of each pass from left to right, in the least number of passes.
    Passes,
    /// The same for alternating passes.
    AlternatingPasses,
    /// The attributes that each visit to a symbol takes and gives.
    Partitions,
    /// The dependencies that would make a partitionable grammar ordered.
    ExtraDependencies,
    /// What each production does on each visit.
    VisitSequences,
}

/// What a [`Table`] says of one production, symbol or pass. It is text for people to read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The production, the symbol or the pass.
    pub subject: String,
    /// Its dependencies, attributes or steps.
    pub entries: Vec<String>,
}

impl Class {
    /// Every question.
    pub const ALL: &[Class] = &[
        Class::LocallyAcyclic,
        Class::Circular,
        Class::AbsolutelyNoncircular,
        Class::SAttributed,
        Class::LAttributed,
        Class::Passes,
        Class::AlternatingPasses,
        Class::Ordered,
        Class::Partitionable,
        Class::Ll1,
        Class::Lr1,
        Class::Lr1WithMarkers,
        Class::WellPlaced,
    ];
}

impl Analysis {
    /// The answer to one question.
    pub fn finding(&self, class: Class) -> &Finding {
        &self.findings[class as usize]
    }

    /// The rows of one table, without those that would be empty. Each pass has one.
    pub fn table(&self, table: Table) -> &[Row] {
        &self.tables[table as usize]
    }

    /// For a circular grammar, a short text whose tree has the cycle.
    pub fn witness(&self) -> Option<&str> {
        self.witness.as_deref()
    }

    /// What only evaluation can show, for references, built trees and circular attributes.
    pub fn at_run_time(&self) -> &[Note] {
        &self.at_run_time
    }
}

impl Language {
    /// Finds the classes of the grammar.
    ///
    /// ```
    /// use tinsel::{Class, Language};
    ///
    /// let language = Language::from_text(
    ///     r#"
    ///     grammar Loop;
    ///     inh down: Int on Leaf;
    ///     syn up: Int on Leaf;
    ///     Root = Leaf { Leaf.down = Leaf.up; };
    ///     Leaf = "safe" { up = 0; } | "loop" { up = down; };
    ///     "#,
    /// )?;
    /// let analysis = language.analyze();
    /// assert_eq!(analysis.finding(Class::Circular).answer, Some(true));
    /// assert_eq!(analysis.witness(), Some("loop"));
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn analyze(&self) -> Analysis {
        let compiled = self.compiled();
        let found = tinsel_analysis::Analysis::new(
            &compiled.program,
            &compiled.parser,
            self.analysis_steps(),
        );
        let parsing = ParsingClasses::new(&compiled.program, &compiled.parser, &found.l_attributed);
        let findings = [
            found.locally_acyclic,
            found.circular.finding,
            found.absolutely_noncircular,
            found.s_attributed,
            found.l_attributed,
            found.passes,
            found.alternating_passes,
            found.ordered,
            found.partitionable,
            parsing.ll1,
            parsing.lr1,
            parsing.lr1_with_markers,
            found.well_placed,
        ];
        let tables = [
            found.tables.ddp,
            found.tables.nddp,
            found.tables.idp,
            found.tables.ids,
            found.tables.passes,
            found.tables.alternating_passes,
            found.tables.partitions,
            found.tables.extra_dependencies,
            found.tables.visit_sequences,
        ];
        let row = |tinsel_analysis::Row { subject, entries }| Row { subject, entries };
        Analysis {
            findings: findings.into_iter().map(|it| self.finding(it)).collect(),
            tables: tables.into_iter().map(|rows| rows.into_iter().map(row).collect()).collect(),
            witness: found.circular.witness,
            at_run_time: self.notes(found.at_run_time),
        }
    }

    /// Says so if some input has a cycle that no `circular` attribute breaks. This is much quicker
    /// than the whole analysis, and gives up sooner.
    pub(crate) fn circularity_warning(&self) -> Option<Diagnostic> {
        let (compiled, steps) = (self.compiled(), self.analysis_steps().min(WARNING_STEPS));
        let found = tinsel_analysis::faulty_cycle(&compiled.program, &compiled.parser, steps)?;
        let notes = self.finding(found.finding).notes;
        let message = match found.witness {
            Some(text) => {
                format!("the grammar is circular: the input {} has a cycle", quote(&text))
            }
            None => "the grammar is circular: some tree has a cycle".to_owned(),
        };
        let location = notes.first()?.location.clone();
        let hint =
            "break the cycle, or declare one of its attributes `circular from` a first value";
        let warning = Diagnostic::new(Severity::Warning, "circular", message, location);
        Some(Diagnostic { notes, hint: Some(hint.to_owned()), ..warning })
    }

    fn finding(&self, found: tinsel_analysis::Finding) -> Finding {
        let (reason, notes) =
            found.reason.map(|Reason { message, notes }| (message, notes)).unzip();
        let answer = (found.answer != Answer::Undecided).then_some(found.answer == Answer::Yes);
        Finding { answer, reason, notes: self.notes(notes.unwrap_or_default()) }
    }

    pub(crate) fn notes(&self, notes: Vec<tinsel_analysis::Note>) -> Vec<Note> {
        let locate =
            |it: tinsel_analysis::Note| Note { message: it.text, location: self.locate(it.span) };
        notes.into_iter().map(locate).collect()
    }
}

/// In backticks if it is one plain line, and else as a string literal.
fn quote(text: &str) -> String {
    if text.is_empty() || text.contains(|it: char| it.is_control() || it == '`') {
        format!("{text:?}")
    } else {
        format!("`{text}`")
    }
}
