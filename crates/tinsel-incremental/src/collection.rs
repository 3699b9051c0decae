//! Collection attributes.
//!
//! Each unit sums up what its subtree contributes, by target. A target looks itself up in the sum of
//! its scope: the `within` node around it, or else each root. So an edit outside the scope does not
//! reach it, and an edit inside costs the units on the way up.

use tinsel_engine::{Aspects, Child, Node};
use tinsel_grammar::{AttributeId, ProductionId, RuleId};
use tinsel_rules::meaning::{self, Collector, Contribution, Scope, Tree};
use tinsel_rules::{Eval, Program, Value};

use crate::attribution::{Attribution, production_id};
use crate::reader::Reader;
use crate::task::{Index, Task};

/// Collections share a bit if there are many, which at worst sums a subtree for nothing.
fn mark(collection: AttributeId) -> u32 {
    1 << (u32::from(collection.0) % u32::BITS)
}

/// The collections that a node, or a tree that it builds, may contribute to.
pub(crate) fn contribution_marks(program: &Program, production: ProductionId) -> u32 {
    let builds = !program.trees(production).is_empty();
    let all = program.grammar().attributes.keys();
    let reached = all.filter(|&it| builds || !program.contributions(production, it).is_empty());
    reached.fold(0, |marks, collection| marks | mark(collection))
}

impl Attribution {
    /// What adds up the values under one key of a sum.
    pub(crate) fn collector(&self, collection: AttributeId, index: Index) -> Collector {
        let collector = Collector::new(self.grammar(), collection);
        if index == Index::TargetAndKey { collector.of_key() } else { collector }
    }

    pub(crate) fn is_scope(&self, node: Node<'_>, collection: AttributeId) -> bool {
        !node.is_segment() && meaning::is_scope(self.grammar(), production_id(node), collection)
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The subtrees that a target hears from.
    pub(crate) fn scopes(&mut self, target: Node<'a>, collection: AttributeId) -> Vec<Node<'a>> {
        match meaning::scope(self, target, collection) {
            Scope::Subtree(scope) => vec![scope],
            Scope::Members => {
                let is_library = self.language.directory.is_library(target.path());
                let library = is_library.then(|| self.root(target));
                self.members().into_iter().chain(library).collect()
            }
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
            let key = Value::Node(target.id().into());
            let own = self
                .task_entry(scope, Task::Contributions(collection, Index::Target), &key)?
                .content();
            total = own.into_iter().fold(total, |total, own| collector.join(total, &own));
        }
        Ok(total)
    }

    /// [`Value::lookup`] in a collection. That of a large target is not put together for it.
    pub(crate) fn collected_under(
        &mut self,
        target: Node<'a>,
        collection: AttributeId,
        key: &Value,
    ) -> Eval {
        if target.is_landing()
            && Collector::new(self.language.grammar(), collection).is_keyed()
            && let Scope::Subtree(scope) = meaning::scope(self, target, collection)
        {
            let key = Value::pair(Value::Node(target.id().into()), key.clone());
            return self.task_entry(
                scope,
                Task::Contributions(collection, Index::TargetAndKey),
                &key,
            );
        }
        self.task_entry(target, Task::Collection(collection), key)
    }

    /// The scope of the targets at a node that is none itself.
    pub(crate) fn scope_above(&mut self, node: Node<'a>, collection: AttributeId) -> Value {
        let scope =
            self.context.parent(node).map(|parent| meaning::scope(self, parent, collection));
        Value::Node(if let Some(Scope::Subtree(scope)) = scope { scope } else { node }.id().into())
    }

    /// The rule in this unit at which its [`Task::Contributions`] gets stuck.
    pub(crate) fn stuck_contribution(
        &mut self,
        unit: Node<'a>,
        collection: AttributeId,
    ) -> Option<(Node<'a>, RuleId)> {
        let mut running = None;
        self.sum_up(unit, collection, Index::Target, &mut running).err()?;
        self.stuck = None;
        running
    }

    /// A map from each target to its part of the collection. The units inside are its layers, so the
    /// engine carries a change among them up to the scope, and this does not run.
    pub(crate) fn sum_up(
        &mut self,
        unit: Node<'a>,
        collection: AttributeId,
        index: Index,
        running: &mut Option<(Node<'a>, RuleId)>,
    ) -> Eval {
        let language = self.language;
        let collector = language.collector(collection, index);
        let add =
            |all: Value, more: &Value| all.union_with(more, &|a, b| collector.join(a.clone(), b));
        let (mut all, mut stack) = (Ok(Value::EmptyMap), vec![unit]);
        self.context.look_at_unit(Aspects::NONE);
        while let Some(node) = stack.pop().filter(|_| all.is_ok() || self.context.is_tentative()) {
            if node != unit && node.marks() & mark(collection) == 0 {
                continue;
            } else if node != unit && node.is_unit() {
                let is_scope = language.is_scope(node, collection);
                let task = if is_scope { Task::Outward } else { Task::Contributions };
                let below = self.task_layer(node, task(collection, index));
                all = all.and_then(|all| Ok(add(all, &below?)));
                continue;
            }
            if !node.is_segment() {
                for &rule in language.program().contributions(production_id(node), collection) {
                    *running = Some((node, rule));
                    let (given, result) = self.contributed(node, rule);
                    result?;
                    *running = None;
                    for one in &given {
                        let key = match (index, &one.key) {
                            (Index::TargetAndKey, Some(key)) => {
                                Value::pair(Value::Node(one.target), key.clone())
                            }
                            _ => Value::Node(one.target),
                        };
                        self.context.touch_key(&key);
                        let entry = Value::pair(key, collector.collect([one]));
                        all = all.map(|all| add(all, &Value::EmptyMap.with_entry(entry)));
                    }
                }
            }
            self.push_counted_children(node, false, &mut stack)?;
        }
        all
    }

    /// No one outside looks up a target that lies in the scope. Leaving those out keeps an edit in the
    /// scope from changing anything above it.
    pub(crate) fn outward(
        &mut self,
        scope: Node<'a>,
        collection: AttributeId,
        index: Index,
    ) -> Eval {
        let all = self.task(scope, Task::Contributions(collection, index), None)?;
        let mut outward = Vec::new();
        for entry in all.elements() {
            let [key, part] = entry.fields() else { unreachable!("contributions are a map") };
            if !key
                .fields()
                .first()
                .unwrap_or(key)
                .as_node()
                .and_then(|it| self.node(it))
                .is_some_and(|it| self.lies_in(it, scope))
            {
                outward.push((key.clone(), part.clone()));
            }
        }
        Ok(if outward.len() == all.len() { all } else { Value::map(outward) })
    }

    /// Only a yes is depended on: a target that moves into the scope may as well stay in its sum.
    fn lies_in(&mut self, target: Node<'a>, scope: Node<'a>) -> bool {
        let steps = target.ancestors().position(|above| above == scope);
        (0..steps.unwrap_or(0)).try_fold(target, |node, _| self.context.parent(node));
        steps.is_some()
    }

    /// Pushes, the first one last, the nodes and segments directly below `node` whose checks and
    /// contributions count.
    pub(crate) fn push_counted_children(
        &mut self,
        node: Node<'a>,
        is_lenient: bool,
        stack: &mut Vec<Node<'a>>,
    ) -> Eval<()> {
        if !node.is_segment() {
            let production = self.language.production(node);
            if production.children.last().is_some_and(|child| child.built_by.is_some()) {
                stack.extend(self.built_children(node, is_lenient)?.into_iter().rev());
            }
            if production.forward.is_some() {
                return Ok(());
            }
        }
        stack.extend(node.entries().rev().filter_map(Child::container));
        Ok(())
    }
}
