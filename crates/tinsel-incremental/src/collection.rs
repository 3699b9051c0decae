//! Collection attributes.
//!
//! Each unit sums up what its subtree contributes, by target. A target looks itself up in the sum of
//! its scope: the `within` node around it, or else each root. So an edit outside the scope does not
//! reach it, and an edit inside costs the units on the way up.

use rustc_hash::FxHashMap;
use tinsel_engine::{Child, Node, Readers};
use tinsel_grammar::{AttributeId, RuleId};
use tinsel_rules::meaning::{self, Collector, Contribution, Scope, Tree};
use tinsel_rules::{Eval, NodeRef, Value};

use crate::attribution::{Attribution, production_id};
use crate::reader::Reader;
use crate::task::Task;

/// As a value it is opaque, or unknown when empty.
#[derive(Default, PartialEq)]
struct Contributions(FxHashMap<NodeRef, Value>);

impl Contributions {
    fn of(value: &Value) -> impl Iterator<Item = (&NodeRef, &Value)> {
        value.as_opaque::<Contributions>().into_iter().flat_map(|all| &all.0)
    }

    fn add(&mut self, collector: Collector, target: NodeRef, more: &Value) {
        self.0
            .entry(target)
            .and_modify(|total| *total = collector.join(std::mem::take(total), more))
            .or_insert_with(|| more.clone());
    }

    fn into_value(self) -> Value {
        if self.0.is_empty() { Value::Unknown } else { Value::opaque(self) }
    }
}

impl Attribution {
    pub(crate) fn is_scope(&self, node: Node<'_>, collection: AttributeId) -> bool {
        !node.is_run() && meaning::is_scope(self.grammar(), production_id(node), collection)
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The subtrees that a target hears from.
    pub(crate) fn scopes(&mut self, target: Node<'a>, collection: AttributeId) -> Vec<Node<'a>> {
        match meaning::scope(self, target, collection) {
            Scope::Subtree(scope) => vec![scope],
            Scope::Members => self.members(),
        }
    }

    /// Runs a contribution rule, and gives what it contributed before it ended or got stuck.
    pub(crate) fn contributed(
        &mut self,
        node: Node<'a>,
        rule: RuleId,
    ) -> (Vec<Contribution>, Eval) {
        self.contributions = Some(Vec::new());
        let result = self.run(node, rule, None, None);
        (self.contributions.take().unwrap_or_default(), result)
    }

    pub(crate) fn collection(&mut self, target: Node<'a>, collection: AttributeId) -> Eval {
        let collector = Collector::new(self.language.grammar(), collection);
        let mut total = collector.empty();
        for scope in self.scopes(target, collection) {
            let all = self.task(scope, Task::Contributions(collection), None, Readers::Any)?;
            let own =
                all.as_opaque::<Contributions>().and_then(|all| all.0.get(&target.id().into()));
            total = own.into_iter().fold(total, |total, own| collector.join(total, own));
        }
        Ok(total)
    }

    pub(crate) fn contributions(&mut self, unit: Node<'a>, collection: AttributeId) -> Eval {
        let mut all = Contributions::default();
        self.sum_up(unit, collection, &mut all, &mut None)?;
        Ok(all.into_value())
    }

    /// The rule in this unit at which its [`Task::Contributions`] gets stuck.
    pub(crate) fn stuck_contribution(
        &mut self,
        unit: Node<'a>,
        collection: AttributeId,
    ) -> Option<(Node<'a>, RuleId)> {
        let mut running = None;
        self.sum_up(unit, collection, &mut Contributions::default(), &mut running).err()?;
        self.stuck = None;
        running
    }

    fn sum_up(
        &mut self,
        unit: Node<'a>,
        collection: AttributeId,
        all: &mut Contributions,
        running: &mut Option<(Node<'a>, RuleId)>,
    ) -> Eval<()> {
        let language = self.language;
        let collector = Collector::new(language.grammar(), collection);
        let mut stack = vec![unit];
        while let Some(node) = stack.pop() {
            if node != unit && node.is_unit() {
                let is_scope = language.is_scope(node, collection);
                let task = if is_scope {
                    Task::Outward(collection)
                } else {
                    Task::Contributions(collection)
                };
                let below = self.task(node, task, None, Readers::Any)?;
                Contributions::of(&below)
                    .for_each(|(target, more)| all.add(collector, *target, more));
                continue;
            }
            if !node.is_run() {
                for &rule in language.program().contributions(production_id(node), collection) {
                    *running = Some((node, rule));
                    let (given, result) = self.contributed(node, rule);
                    result?;
                    *running = None;
                    given
                        .iter()
                        .for_each(|one| all.add(collector, one.target, &collector.collect([one])));
                }
            }
            self.push_counted_children(node, false, &mut stack)?;
        }
        Ok(())
    }

    pub(crate) fn outward(&mut self, scope: Node<'a>, collection: AttributeId) -> Eval {
        let all = self.task(scope, Task::Contributions(collection), None, Readers::Any)?;
        let is_outside = |target: NodeRef| {
            self.node(target).is_some_and(|target| target.ancestors().all(|above| above != scope))
        };
        let outward = Contributions::of(&all).filter(|(target, _)| is_outside(**target));
        Ok(Contributions(outward.map(|(target, value)| (*target, value.clone())).collect())
            .into_value())
    }

    /// Pushes, the first one last, the nodes and runs directly below `node` whose checks and
    /// contributions count.
    pub(crate) fn push_counted_children(
        &mut self,
        node: Node<'a>,
        is_lenient: bool,
        stack: &mut Vec<Node<'a>>,
    ) -> Eval<()> {
        if !node.is_run() {
            let production = self.language.production(node);
            if production.children.last().is_some_and(|child| child.built_by.is_some()) {
                stack.extend(self.built_children(node, is_lenient)?.into_iter().rev());
            }
            if production.forward.is_some() {
                return Ok(());
            }
        }
        stack.extend(node.entries().rev().filter_map(|entry| match entry {
            Child::Node(below) | Child::Run(below) => Some(below),
            Child::Token { .. } | Child::Missing(_) => None,
        }));
        Ok(())
    }
}
