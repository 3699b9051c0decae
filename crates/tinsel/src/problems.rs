//! Words and places for what parsing and evaluation found. No strategy's order of work shows in them.

use tinsel_analysis::rule_name;
use tinsel_grammar::{Cardinality, Grammar, RuleId, Target};
use tinsel_rules::{Fault, NodeRef, Part, Place, Problem, Report, Shape};
use tinsel_syntax::{Replacement, SyntaxError};

use crate::backend::Tree;
use crate::{Diagnostic, Document, Edit, Fix, Location, Note, Severity};

/// How many steps of a cycle are named.
const SHOWN_STEPS: usize = 12;

pub(crate) fn diagnostics(tree: Tree<'_>, problems: Vec<Problem>) -> Vec<Diagnostic> {
    let mut diverging = Vec::new();
    let mut diagnostics = Vec::with_capacity(problems.len());
    for problem in problems {
        match problem {
            Problem::Report(found) => diagnostics.push(report(tree, found)),
            Problem::Fault(found) => diagnostics.push(fault(tree, found)),
            Problem::Cycle(steps) => diagnostics.extend(cycle(tree, steps)),
            Problem::Diverges(node, rule) => diverging.push((node, rule)),
        }
    }
    diagnostics.extend(divergence(tree, diverging));
    diagnostics
}

pub(crate) fn syntax(document: Document<'_>, error: SyntaxError) -> Diagnostic {
    let SyntaxError { range, message, is_limit, opener, repair, .. } = error;
    let note = opener.map(|opener| Note {
        message: "opened here".to_owned(),
        location: document.locate(opener),
    });
    let code = if is_limit { "limit" } else { "syntax" };
    let diagnostic = Diagnostic::new(Severity::Error, code, message, document.locate(range));
    let fixes = Vec::from_iter(repair.map(|repair| fix(document, repair)));
    Diagnostic { notes: Vec::from_iter(note), fixes, ..diagnostic }
}

/// A repair is a guess, so its fix is never safe.
fn fix(document: Document<'_>, Replacement { range, text }: Replacement) -> Fix {
    let old = document.slice(range.into()).unwrap_or_default();
    let message = match (old.trim(), text.trim()) {
        ("", new) => format!("Insert `{new}`"),
        (old, "") => format!("Remove `{old}`"),
        (old, new) => format!("Replace `{old}` with `{new}`"),
    };
    Fix::new(message, false, vec![Edit::new(document.locate(range), text)])
}

fn report(tree: Tree<'_>, report: Report) -> Diagnostic {
    let notes = report
        .notes
        .into_iter()
        .map(|(message, place)| Note { message, location: tree.locate(place) });
    let Report { severity, code, message, at, fixes, .. } = report;
    let (Place::Node(node) | Place::Token { node, .. }) = at;
    let fixes = fixes.into_iter().filter_map(|it| crate::fix::resolve(tree.document(node), it));
    Diagnostic {
        severity: Severity::of(severity),
        code,
        message,
        location: tree.locate(at),
        notes: notes.collect(),
        hint: None,
        fixes: fixes.collect(),
    }
}

fn fault(tree: Tree<'_>, fault: Fault) -> Diagnostic {
    let grammar = tree.language.grammar();
    let production = &grammar.productions[grammar.rules[fault.rule].production].display;
    let rule = match grammar.rules[fault.rule].target {
        Target::Condition => "a check".to_owned(),
        _ => format!("the rule for `{}`", rule_name(grammar, fault.rule)),
    };
    let message = format!("{}, in {rule} of `{production}`", fault.message);
    let location = tree.locate(Place::Node(fault.node));
    with_rule(
        tree,
        Diagnostic::new(Severity::Error, fault.code.as_str(), message, location),
        fault.rule,
    )
}

fn with_rule(tree: Tree<'_>, mut diagnostic: Diagnostic, rule: RuleId) -> Diagnostic {
    let location = tree.language.locate(tree.language.grammar().rules[rule].span);
    diagnostic.notes.push(Note { message: "the rule is here".to_owned(), location });
    diagnostic
}

fn cycle(tree: Tree<'_>, mut steps: Vec<(NodeRef, RuleId)>) -> Option<Diagnostic> {
    let (program, grammar) = (tree.language.program(), tree.language.grammar());
    steps.retain(|&(_, rule)| !matches!(program.shape(rule), Shape::Copy(_)));
    // The elements of a list may share one rule.
    steps.dedup();
    if steps.len() > 1 && steps.first() == steps.last() {
        steps.pop();
    }
    let first = (0..steps.len()).min_by(|&a, &b| order(tree, steps[a], steps[b]))?;
    steps.rotate_left(first);

    let shown = steps.iter().take(SHOWN_STEPS);
    let shown: Vec<_> = shown
        .map(|&(node, rule)| (occurrence_name(grammar, rule), place(tree, node, rule)))
        .collect();
    let mut path: Vec<_> =
        shown.iter().map(|(name, at)| format!("{name} at {}", at.position)).collect();
    if steps.len() > SHOWN_STEPS {
        path.push(format!("{} more", steps.len() - SHOWN_STEPS));
    }
    let (name, location) = shown[0].clone();
    let message = format!("`{name}` depends on itself: {} -> {name}", path.join(" -> "));
    let notes = steps.iter().zip(&shown).map(|(&(_, rule), (name, _))| Note {
        message: format!("the rule for `{name}`"),
        location: tree.language.locate(grammar.rules[rule].span),
    });
    Some(Diagnostic {
        notes: notes.collect(),
        ..Diagnostic::new(Severity::Error, "cycle", message, location)
    })
}

/// One message for all that wait on iterations without end, at a circular attribute if there is one.
fn divergence(tree: Tree<'_>, rules: Vec<(NodeRef, RuleId)>) -> Option<Diagnostic> {
    let program = tree.language.program();
    let is_plain = |rule: RuleId| program.bottom(rule).is_none();
    let (node, rule) = rules
        .into_iter()
        .min_by(|a, b| is_plain(a.1).cmp(&is_plain(b.1)).then_with(|| order(tree, *a, *b)))?;
    let (name, limit) = (occurrence_name(program.grammar(), rule), program.limits().changes);
    let what = if is_plain(rule) {
        "reads a circular attribute that does not converge"
    } else {
        "does not converge"
    };
    let message = format!("`{name}` {what}: there is no fixed point within {limit} changes");
    let diagnostic = Diagnostic::new(Severity::Error, "limit", message, place(tree, node, rule));
    Some(with_rule(tree, diagnostic, rule))
}

fn order(tree: Tree<'_>, a: (NodeRef, RuleId), b: (NodeRef, RuleId)) -> std::cmp::Ordering {
    // Most nodes differ in their ranges, which are cheaper to compare in a deep tree.
    let start = |node| (tree.document(node).path(), tree.range(Place::Node(node)).start());
    start(a.0).cmp(&start(b.0)).then_with(|| tree.compare(a.0, b.0)).then(a.1.cmp(&b.1))
}

/// An inherited attribute is shown at the child that gets it, where there is just one.
fn place(tree: Tree<'_>, node: NodeRef, rule: RuleId) -> Location {
    let grammar = tree.language.grammar();
    let children = &grammar.productions[grammar.rules[rule].production].children;
    let child = match grammar.rules[rule].target {
        Target::Inherited(child, _) if children[child].cardinality != Cardinality::Many => {
            tree.read(|tree| tree.parts(node)).into_iter().find(|part| part.0 == child)
        }
        _ => None,
    };
    match child {
        Some((_, Part::Node(child))) => tree.locate(Place::Node(child)),
        _ => tree.locate(Place::Node(node)),
    }
}

/// What a rule defines, by the symbol that has the attribute: `Expr.val`, `Block.scope`.
fn occurrence_name(grammar: &Grammar, rule: RuleId) -> String {
    let production = &grammar.productions[grammar.rules[rule].production];
    let (child, name) = match &grammar.rules[rule].target {
        Target::Inherited(child, attribute) => {
            (Some(*child), grammar.attributes[*attribute].name.clone())
        }
        Target::Thread(run, attribute) => {
            (Some(run[0]), grammar.attributes[*attribute].name.clone())
        }
        _ => (None, rule_name(grammar, rule)),
    };
    let symbol =
        child.and_then(|child| production.children[child].symbol).unwrap_or(production.head);
    format!("{}.{name}", grammar.symbols[symbol].name)
}
