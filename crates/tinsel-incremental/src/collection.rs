//! Collection attributes.
//!
//! Each unit sums up what its subtree contributes, by target. A target looks itself up in the sum of
//! its scope: the `within` node around it, or else each root. So an edit outside the scope does not
//! reach it, and an edit inside costs the units on the way up.

use rustc_hash::FxHashMap;
use tinsel_engine::{Child, Node, Readers};
use tinsel_grammar::{AttributeId, RuleId, Type};
use tinsel_rules::{Eval, Fold, NodeRef, Value};

use crate::attribution::{Attribution, production_id};
use crate::host::Effects;
use crate::reader::Reader;
use crate::task::Task;

/// As a value it is opaque, or unknown when empty.
#[derive(Default, PartialEq)]
struct Contributions(FxHashMap<NodeRef, Value>);

impl Contributions {
    fn of(value: &Value) -> impl Iterator<Item = (&NodeRef, &Value)> {
        value.as_opaque::<Contributions>().into_iter().flat_map(|all| &all.0)
    }

    fn add(&mut self, fold: Fold, target: NodeRef, more: &Value) {
        self.0
            .entry(target)
            .and_modify(|total| *total = fold.combine(std::mem::take(total), more))
            .or_insert_with(|| more.clone());
    }

    fn into_value(self) -> Value {
        if self.0.is_empty() { Value::Unknown } else { Value::opaque(self) }
    }
}

impl Attribution {
    fn fold_of(&self, collection: AttributeId) -> Fold {
        match self.grammar().attributes[collection].ty {
            Type::Set(_) => Fold::Union,
            _ => Fold::Flatten,
        }
    }

    pub(crate) fn is_scope(&self, node: Node<'_>, collection: AttributeId) -> bool {
        !node.is_run()
            && self.grammar().attributes[collection].within.contains(&production_id(node))
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The roots of the language's documents, by path.
    pub(crate) fn all_roots(&mut self) -> Vec<Node<'a>> {
        let forest = self.context.forest();
        self.context.depend(forest.workspace(), Task::Roots.slot(), None);
        let documents = forest.documents_from("");
        documents
            .filter(|document| self.language.is_same_language(*document))
            .map(Node::root)
            .collect()
    }

    /// The subtrees that a target hears from.
    pub(crate) fn scopes(&mut self, target: Node<'a>, collection: AttributeId) -> Vec<Node<'a>> {
        let language = self.language;
        match language.grammar().attributes[collection].within[..] {
            [_, ..] => {
                let scope = target.ancestors().find(|node| language.is_scope(*node, collection));
                vec![scope.unwrap_or(target.root())]
            }
            [] if language.program().uses_documents() => self.all_roots(),
            [] => vec![target.root()],
        }
    }

    pub(crate) fn collection(&mut self, target: Node<'a>, collection: AttributeId) -> Eval {
        let fold = self.language.fold_of(collection);
        let mut total = fold.identity();
        for scope in self.scopes(target, collection) {
            let all = self.task(scope, Task::Contributions(collection), None, Readers::Any)?;
            let own =
                all.as_opaque::<Contributions>().and_then(|all| all.0.get(&target.id().into()));
            total = own.into_iter().fold(total, |total, own| fold.combine(total, own));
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
        let fold = language.fold_of(collection);
        let mut effects = Effects { keeps_contributions: true, ..Effects::default() };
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
                Contributions::of(&below).for_each(|(target, more)| all.add(fold, *target, more));
                continue;
            }
            if !node.is_run() {
                for &rule in language.program().contributions(production_id(node), collection) {
                    *running = Some((node, rule));
                    self.run(node, rule, None, None, &mut effects)?;
                    *running = None;
                }
            }
            for (target, value) in
                effects.contributions.drain(..).filter(|(_, value)| !value.is_unknown())
            {
                let one =
                    if fold == Fold::Union { Value::set([value]) } else { Value::list([value]) };
                all.add(fold, target, &one);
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
