//! Which tasks an edit makes stale.
//!
//! A task looks at the children of its own node only, so a change names its direct victims. Where
//! all that depends on them lies just above, as with the type of an expression, they are retired
//! together. Otherwise they are touched, and salsa finds the rest.

use smallvec::SmallVec;
use tinsel_engine::{Change, Child, Invalidation, Label, Node, Readers, Slot};
use tinsel_grammar::{ChildId, RuleId, Target};
use tinsel_rules::Value;

use crate::attribution::{Attribution, child_id, production_id};
use crate::task::Task;

/// How far to follow synthesized attributes upward. Retiring knows no early cutoff.
const MOST_LEVELS: usize = 24;

pub(crate) fn invalidate(
    language: &Attribution,
    change: &Change,
    invalidation: &mut Invalidation<'_>,
) {
    let Some(node) = invalidation.forest().get(change.node) else { return };
    let mut stale = Stale { language, invalidation };
    if node.is_document() {
        stale.root_replaced(node);
    } else if change.damage {
        let reach = node.parent().unwrap_or(node);
        stale.touch(node, reach, |task| matches!(task, Task::Damaged | Task::Term));
    } else {
        stale.children_changed(node, change);
    }
}

struct Stale<'s, 'a> {
    language: &'s Attribution,
    invalidation: &'s mut Invalidation<'a>,
}

/// The occurrences at and above a node that depend on some of its children.
struct Closure<'a> {
    rules: Vec<(Node<'a>, RuleId)>,
    checks: Vec<Node<'a>>,
    /// The highest node whose rules are involved.
    reach: Node<'a>,
    /// Whether nothing else reads them.
    is_complete: bool,
}

impl<'a> Stale<'_, 'a> {
    fn touch(&mut self, node: Node<'a>, reach: Node<'a>, wanted: impl Fn(Task) -> bool) {
        self.invalidation.touch(node, |slot: Slot| Task::exactly(slot).is_some_and(&wanted), reach);
    }

    fn root_replaced(&mut self, document: Node<'a>) {
        let workspace = self.invalidation.forest().workspace();
        self.touch(workspace, workspace, |task| task == Task::Roots);
        self.invalidation.touch_argument(
            workspace,
            Task::RootAt.slot(),
            &Value::string(document.path()),
        );
    }

    fn children_changed(&mut self, node: Node<'a>, change: &Change) {
        let children: SmallVec<[ChildId; 4]> =
            change.labels.iter().map(|label| ChildId(label.0)).collect();
        let closure = self.closure(node, &children);
        let reach = closure.reach;
        let production = production_id(node);
        let direct = children
            .iter()
            .flat_map(|&child| &self.language.dependents.of(production, child).direct);
        let direct: SmallVec<[RuleId; 8]> = direct.copied().collect();

        let retires = closure.is_complete && self.invalidation.is_large();
        if retires {
            for (node, rule) in closure.rules {
                self.invalidation.retire(node, Task::Rule(rule).slot());
            }
            closure.checks.into_iter().for_each(|node| self.retire_checks(node));
        }
        self.touch(node, reach, |task| match task {
            Task::Rule(rule) => !retires && direct.contains(&rule),
            Task::Gather(child, ..) => change.regrouped || children.contains(&child),
            Task::Members(child) => children.contains(&child),
            Task::Term => !children.is_empty(),
            _ => false,
        });
        for &successor in &change.successors {
            self.touch_links(node, successor, &children, reach);
        }

        let rules = &self.language.grammar().rules;
        self.touch(node.unit(), node, |task| match task {
            Task::Contributions(collection) => {
                let contributes =
                    |rule: &RuleId| rules[*rule].target == Target::Contribution(collection);
                change.reshaped || change.regrouped || direct.iter().any(contributes)
            }
            _ => false,
        });
        if change.reshaped || direct.iter().any(|&rule| self.runs_in_checks(rule)) {
            self.retire_checks(node);
        } else if change.regrouped {
            self.retire_nested(node);
        }
    }

    fn runs_in_checks(&self, rule: RuleId) -> bool {
        match self.language.grammar().rules[rule].target {
            Target::Condition => true,
            Target::Contribution(_) => self.language.program().is_forced(rule),
            _ => false,
        }
    }

    fn closure(&self, mut node: Node<'a>, children: &[ChildId]) -> Closure<'a> {
        let mut closure =
            Closure { rules: Vec::new(), checks: Vec::new(), reach: node, is_complete: true };
        let mut children = SmallVec::<[ChildId; 4]>::from_slice(children);
        for _ in 0..MOST_LEVELS {
            closure.reach = node;
            let (mut flows_up, mut in_checks) = (false, false);
            for &child in &children {
                for &rule in &self.language.dependents.of(production_id(node), child).all {
                    in_checks |= self.runs_in_checks(rule);
                    let Some(readers) = self.invalidation.readers(node, Task::Rule(rule).slot())
                    else {
                        continue;
                    };
                    closure.rules.push((node, rule));
                    closure.is_complete &= readers == Readers::Near;
                    in_checks |= self.language.program().is_forced(rule);
                    // A local may be all that a synthesized attribute is.
                    let target = &self.language.grammar().rules[rule].target;
                    flows_up |=
                        !matches!(target, Target::Inherited(..)) || readers == Readers::Near;
                }
            }
            closure.checks.extend(in_checks.then_some(node));
            let Some(parent) = node.parent().filter(|_| flows_up) else { return closure };
            children = SmallVec::from_slice(&[child_id(node)]);
            node = parent;
        }
        Closure { reach: node.root(), is_complete: false, ..closure }
    }

    /// Touches the links of the elements that may follow another one than before.
    fn touch_links(
        &mut self,
        parent: Node<'a>,
        successor: tinsel_engine::NodeId,
        changed: &[ChildId],
        reach: Node<'a>,
    ) {
        let Some(successor) = self.invalidation.forest().get(successor) else { return };
        for &(thread, last) in self.language.dependents.threads(production_id(parent)) {
            let run = self.language.run_of(thread);
            if child_id(successor) > last
                || !changed.iter().any(|child| run.contains(&Label(child.0)))
            {
                continue;
            }
            let own = Some(successor).filter(|successor| run.contains(&successor.label()));
            if let Some(element) =
                own.or_else(|| successor.following_in(&run).find_map(Child::node))
            {
                self.touch(element, reach, |task| task == Task::Link(thread));
            }
        }
    }

    fn retire_checks(&mut self, node: Node<'a>) {
        self.invalidation.retire(node.unit(), Task::Checks.slot());
        self.retire_nested(node);
    }

    fn retire_nested(&mut self, node: Node<'a>) {
        let mut unit = Some(node.unit());
        while let Some(current) =
            unit.filter(|&unit| self.invalidation.retire(unit, Task::Nested.slot()))
        {
            unit = current.container().map(Node::unit);
        }
    }
}
