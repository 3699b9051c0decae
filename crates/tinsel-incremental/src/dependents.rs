//! For each child of each production, the rules there that depend on it.

use tinsel_grammar::{ChildId, Grammar, ProductionId, RuleId, Target};
use tinsel_rules::Program;
use tinsel_syntax::spec::Item;
use typed_index_collections::TiVec;

pub(crate) struct Dependents {
    children: TiVec<ProductionId, TiVec<ChildId, OfChild>>,
    /// Each thread rule, with the last child of the repetition that it runs through.
    threads: TiVec<ProductionId, Vec<(RuleId, ChildId)>>,
    parameters: TiVec<RuleId, usize>,
}

#[derive(Default)]
pub(crate) struct OfChild {
    /// The rules that read the child themselves, or in a light `let` that they repeat.
    pub(crate) direct: Vec<RuleId>,
    /// Those, and the rules of the production that read them, and so on.
    pub(crate) all: Vec<RuleId>,
}

impl Dependents {
    pub(crate) fn new(program: &Program) -> Dependents {
        let grammar = program.grammar();
        let children = grammar.productions.iter().map(|production| {
            production
                .children
                .keys()
                .map(|child| OfChild::new(program, &production.rules, child))
                .collect()
        });
        let parameters = grammar.rules.iter().map(|rule| match rule.target {
            Target::Synthesized(attribute)
            | Target::Inherited(_, attribute)
            | Target::RootInherited(attribute) => grammar.attributes[attribute].parameters.len(),
            _ => 0,
        });
        Dependents {
            children: children.collect(),
            threads: grammar
                .productions
                .keys()
                .map(|production| threads(grammar, production))
                .collect(),
            parameters: parameters.collect(),
        }
    }

    pub(crate) fn of(&self, production: ProductionId, child: ChildId) -> &OfChild {
        &self.children[production][child]
    }

    pub(crate) fn threads(&self, production: ProductionId) -> &[(RuleId, ChildId)] {
        &self.threads[production]
    }

    pub(crate) fn parameters(&self, rule: RuleId) -> usize {
        self.parameters[rule]
    }
}

impl OfChild {
    fn new(program: &Program, rules: &[RuleId], child: ChildId) -> OfChild {
        let names_child = |rule: &RuleId| program.reads(*rule).children.contains(&child);
        let reads_child = |rule: &RuleId| {
            let mut repeated =
                program.reads(*rule).rules.iter().filter(|read| program.is_light(**read));
            names_child(rule) || repeated.any(names_child)
        };
        let direct: Vec<RuleId> = rules.iter().copied().filter(reads_child).collect();
        let mut all = direct.clone();
        let mut next = 0;
        while let Some(&read) = all.get(next) {
            let readers = rules.iter().filter(|rule| program.reads(**rule).rules.contains(&read));
            let new: Vec<_> = readers.filter(|rule| !all.contains(rule)).collect();
            all.extend(new);
            next += 1;
        }
        OfChild { direct, all }
    }
}

fn threads(grammar: &Grammar, production: ProductionId) -> Vec<(RuleId, ChildId)> {
    let mut repetitions = Vec::new();
    for item in &grammar.syntax.productions[production].items {
        find_repetitions(item, &mut repetitions);
    }
    let rules = grammar.productions[production].rules.iter();
    rules
        .filter_map(|&rule| {
            let Target::Thread(run, _) = &grammar.rules[rule].target else { return None };
            let repetition = repetitions.iter().find(|children| children.contains(&run[0]))?;
            Some((rule, *repetition.iter().max()?))
        })
        .collect()
}

/// Lists the children of each outermost repetition.
fn find_repetitions(item: &Item, repetitions: &mut Vec<Vec<ChildId>>) {
    match item {
        Item::Token(..) | Item::Symbol(..) | Item::Mark(_) => {}
        Item::Choice(choices) => {
            choices.iter().flatten().for_each(|item| find_repetitions(item, repetitions))
        }
        Item::Optional(item) => find_repetitions(item, repetitions),
        Item::Repeat(_) => {
            let mut children = Vec::new();
            find_children(item, &mut children);
            repetitions.push(children);
        }
    }
}

fn find_children(item: &Item, children: &mut Vec<ChildId>) {
    match item {
        Item::Token(child, _) | Item::Symbol(child, _) => children.push(*child),
        Item::Choice(choices) => {
            choices.iter().flatten().for_each(|item| find_children(item, children))
        }
        Item::Mark(_) => {}
        Item::Optional(item) => find_children(item, children),
        Item::Repeat(repeat) => {
            repeat
                .separator
                .iter()
                .chain([&repeat.item])
                .for_each(|item| find_children(item, children));
        }
    }
}
