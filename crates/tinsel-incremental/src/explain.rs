//! Why a value is what it is: the rule that gave it, and what that read.

use tinsel_engine::{Child, Node};
use tinsel_grammar::{AttributeId, AttributeKind, RuleId, Target};
use tinsel_rules::{NodeRef, Shape, Source, Value};

use crate::attribution::production_id;
use crate::host::Effects;
use crate::reader::{Reader, pack};
use crate::resolve::{Equation, Step};

/// Something that has a value at a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Attribute(NodeRef, AttributeId, Vec<Value>),
    /// A local, what enters a chain, or a contribution.
    Rule(NodeRef, RuleId),
}

#[derive(Clone, Debug)]
pub struct Read {
    pub subject: Subject,
    /// The key, if only that was looked up. The value is then the answer.
    pub key: Option<Value>,
    pub value: Value,
}

#[derive(Debug)]
pub struct Explanation {
    pub value: Value,
    /// The rule and the node at which it runs, past implicit copies. A collection and a link of a
    /// chain have none.
    pub rule: Option<(NodeRef, RuleId)>,
    pub reads: Vec<Read>,
}

impl Subject {
    pub(crate) fn of(step: Step<'_>, arguments: &[Value]) -> Subject {
        match step {
            Step::Attribute(node, attribute) => {
                Subject::Attribute(node.id().into(), attribute, arguments.to_vec())
            }
            Step::Rule(node, rule) => Subject::Rule(node.id().into(), rule),
        }
    }
}

impl<'a> Reader<'_, 'a, '_> {
    pub(crate) fn explain(&mut self, step: Step<'a>, arguments: &[Value]) -> Explanation {
        let argument = pack(arguments);
        let is_contribution = matches!(step,
            Step::Rule(_, rule) if matches!(self.language.grammar().rules[rule].target, Target::Contribution(_)));
        let value = if is_contribution {
            Value::Unknown
        } else {
            self.read(step, argument.as_ref(), None).unwrap_or_default()
        };
        self.trail = Some(Vec::new());
        let rule = self.trace(step, argument.as_ref()).map(|(node, rule)| (node.id().into(), rule));
        Explanation { value, rule, reads: self.trail.take().unwrap_or_default() }
    }

    /// Runs the defining rule once more, for its trail.
    fn trace(
        &mut self,
        mut step: Step<'a>,
        argument: Option<&Value>,
    ) -> Option<(Node<'a>, RuleId)> {
        let (program, grammar) = (self.language.program(), self.language.grammar());
        let (node, rule, element) = loop {
            step = match step {
                Step::Rule(node, rule) => match (program.shape(rule), grammar.rules[rule].origin) {
                    (&Shape::Copy(Source::Own(attribute)), tinsel_grammar::Origin::Implicit) => {
                        Step::Attribute(node, attribute)
                    }
                    _ => break (node, rule, None),
                },
                Step::Attribute(node, attribute) => match grammar.attributes[attribute].kind {
                    AttributeKind::Synthesized => {
                        Step::Rule(node, program.synthesized(production_id(node), attribute))
                    }
                    AttributeKind::Collection => {
                        self.trace_collection(node, attribute);
                        return None;
                    }
                    AttributeKind::Inherited => match self.language.equation(node, attribute) {
                        Equation::None => return None,
                        Equation::Shared(parent, rule) => Step::Rule(parent, rule),
                        Equation::PerElement(rule) => break (node.parent()?, rule, Some(node)),
                        Equation::Threaded(thread) => {
                            let run = self.language.run_of(thread);
                            let before = node.preceding_in(&run).find_map(Child::node);
                            self.leaving(node.parent()?, thread, before, false).0
                        }
                    },
                },
            }
        };
        _ = self.run(node, rule, element, argument, &mut Effects::default());
        Some((node, rule))
    }

    fn trace_collection(&mut self, target: Node<'a>, collection: AttributeId) {
        let mut reads = Vec::new();
        let mut stack = self.scopes(target, collection);
        stack.reverse();
        while let Some(node) = stack.pop() {
            let rules = (!node.is_run())
                .then(|| self.language.program().contributions(production_id(node), collection));
            for &rule in rules.unwrap_or_default() {
                let mut effects = Effects { keeps_contributions: true, ..Effects::default() };
                _ = self.run(node, rule, None, None, &mut effects);
                let own =
                    effects.contributions.into_iter().filter(|(to, _)| *to == target.id().into());
                let subject = Subject::Rule(node.id().into(), rule);
                reads.extend(own.map(|(_, value)| Read {
                    subject: subject.clone(),
                    key: None,
                    value,
                }));
            }
            _ = self.push_counted_children(node, true, &mut stack);
        }
        self.trail = Some(reads);
    }
}
