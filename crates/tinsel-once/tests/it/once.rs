//! The `once` strategy, and through it the compiled rules.

mod constructs;
mod expressions;
mod lean;
mod parallel;
mod scale;
mod tree;

use std::collections::BTreeSet;
use std::sync::Arc;

use expect_test::Expect;
use tinsel_analysis::may_cycle;
use tinsel_grammar::{RuleId, Target};
use tinsel_once::{Detail, Once, Tables, Tree};
use tinsel_rules::Show;
use tinsel_rules::{Attributed, Limits, NodeRef, Nodes, Place, Problem, Program, Value};
use tinsel_syntax::Parser;

const MINIPASCAL: &str = include_str!("../../../../test-data/languages/minipascal/minipascal.ag");
const MINIPASCAL_EDITOR: &str =
    include_str!("../../../../test-data/languages/minipascal/editor.ag");

struct Language {
    parser: Arc<Parser>,
    program: Arc<Program>,
    tables: Arc<Tables>,
}

impl Language {
    /// `declarations` follow a heading that skips white space and has the tokens `ID` and `N`.
    fn new(declarations: &str) -> Language {
        Language::with_limits(declarations, Limits::default())
    }

    fn with_limits(declarations: &str, limits: Limits) -> Language {
        let heading = r"grammar Test; skip SPACE = /\s+/; token ID = /[a-z]+/; token N = /[0-9]+/;";
        Language::load(&format!("{heading}\n{declarations}"), limits)
    }

    fn load(text: &str, limits: Limits) -> Language {
        let mut imports = |it: tinsel_grammar::Import<'_>| Ok(it.found(MINIPASCAL_EDITOR));
        let loaded = tinsel_grammar::load("test.ag", text, &mut imports, &Default::default());
        let Some((grammar, parser)) = loaded.language else { panic!("{:#?}", loaded.diagnostics) };
        let may_cycle = may_cycle(&grammar);
        let parser = Arc::new(parser);
        let program = Arc::new(Program::new(Arc::new(grammar), &may_cycle, limits));
        Language { parser, tables: Arc::new(Tables::new(program.clone(), Detail::Lean)), program }
    }

    /// The documents are named `0`, `1` and so on.
    fn open(&self, texts: &[&str]) -> (Once<'_>, Vec<NodeRef>) {
        let mut tree = Tree::new(self.tables.clone());
        let add = |(index, text): (usize, &&str)| {
            tree.add(&self.parser, &index.to_string(), text.to_string())
        };
        let roots = texts.iter().enumerate().map(add).collect();
        (Once::new(&self.tables, tree).with_externs(&halve), roots)
    }

    /// For each document, the root's `val` if it has one, and a line for each problem. Which of the
    /// two is asked first must not matter.
    fn run(&self, texts: &[&str]) -> String {
        let [values_first, problems_first] = [false, true].map(|problems_first| {
            let (once, roots) = self.open(texts);
            roots.iter().filter(|_| problems_first).for_each(|root| _ = once.problems(*root));
            let lines = roots.iter().flat_map(|root| {
                let value = self.value(&once, *root);
                let problems =
                    once.problems(*root).into_iter().map(|problem| self.describe(&once, problem));
                value.into_iter().chain(problems.collect::<BTreeSet<_>>())
            });
            lines.collect::<Vec<_>>().join("\n")
        });
        assert_eq!(values_first, problems_first);
        values_first
    }

    fn value(&self, once: &Once, root: NodeRef) -> Option<String> {
        let grammar = self.program.grammar();
        let val = grammar.symbols.raw[0]
            .attributes
            .iter()
            .find(|id| grammar.attributes[**id].name == "val")?;
        let nodes = Nodes {
            order: &|a, b| once.compare(a, b),
            show: &|node| format!("@{:?}", once.range(node)),
        };
        Some(once.value(root, *val, &[]).display(grammar, nodes))
    }

    fn describe(&self, once: &Once, problem: Problem) -> String {
        let at = |node, rule| format!("{}@{:?}", self.name(rule), once.range(node));
        match problem {
            Problem::Report(report) => {
                let range = match report.at {
                    Place::Node(node) => once.range(node),
                    Place::Token { node, child, index } => once.token_range(node, child, index),
                };
                format!("{range:?} {}: {}", report.code, report.message)
            }
            Problem::Fault(it) => {
                format!("{} {}: {}", at(it.node, it.rule), it.code.as_str(), it.message)
            }
            Problem::Cycle(steps) => {
                let steps: BTreeSet<_> =
                    steps.into_iter().map(|(node, rule)| at(node, rule)).collect();
                format!("cycle {}", Vec::from_iter(steps).join(" "))
            }
            Problem::Diverges(node, rule) => format!("{} diverges", at(node, rule)),
        }
    }

    fn name(&self, rule: RuleId) -> &str {
        let grammar = self.program.grammar();
        match &grammar.rules[rule].target {
            Target::Synthesized(id)
            | Target::Inherited(_, id)
            | Target::RootInherited(id)
            | Target::Thread(_, id)
            | Target::Contribution(id) => &grammar.attributes[*id].name,
            Target::Local(name) => name,
            Target::Tree(_) => "tree",
            Target::Condition => "check",
        }
    }
}

/// Every `extern fn`.
fn halve(
    _: tinsel_grammar::FunctionId,
    arguments: &[Value],
    _: &mut dyn tinsel_rules::meaning::Passed,
) -> Result<Value, String> {
    let even = arguments[0].as_int().filter(|number| number % 2 == 0);
    even.map(|number| Value::Int(number / 2)).ok_or_else(|| "it is odd".to_owned())
}

#[track_caller]
fn check(declarations: &str, text: &str, expected: Expect) {
    expected.assert_eq(&Language::new(declarations).run(&[text]));
}
