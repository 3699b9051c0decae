//! Why a value is what it is: the rule that gave it, and what that read.

use tinsel_engine::Node;
use tinsel_grammar::{AttributeId, RuleId, Target};
use tinsel_rules::meaning::{self, Definition, Equation, Occurrence};
use tinsel_rules::{NodeRef, Shape, Source, Value};

use crate::attribution::production_id;
use crate::reader::{Reader, pack};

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
    pub(crate) fn of(occurrence: Occurrence<Node<'_>>, arguments: &[Value]) -> Subject {
        match occurrence {
            Occurrence::Attribute(node, attribute) => {
                Subject::Attribute(node.id().into(), attribute, arguments.to_vec())
            }
            Occurrence::Rule(node, rule) => Subject::Rule(node.id().into(), rule),
        }
    }
}

impl<'a> Reader<'_, 'a, '_> {
    pub(crate) fn explain(
        &mut self,
        occurrence: Occurrence<Node<'a>>,
        arguments: &[Value],
    ) -> Explanation {
        let argument = pack(arguments);
        let is_contribution = matches!(occurrence,
            Occurrence::Rule(_, rule) if matches!(self.language.grammar().rules[rule].target, Target::Contribution(_)));
        let value = if is_contribution {
            Value::Unknown
        } else {
            self.fetch(occurrence, argument.as_ref()).unwrap_or_default()
        };
        let rule =
            self.trace(occurrence, argument.as_ref()).map(|(node, rule)| (node.id().into(), rule));
        Explanation { value, rule, reads: self.trail.take().unwrap_or_default() }
    }

    /// Runs the defining rule once more, for its trail.
    fn trace(
        &mut self,
        mut occurrence: Occurrence<Node<'a>>,
        argument: Option<&Value>,
    ) -> Option<(Node<'a>, RuleId)> {
        let (program, grammar) = (self.language.program(), self.language.grammar());
        let (node, rule, element) = loop {
            occurrence = match occurrence {
                Occurrence::Rule(node, rule) => {
                    match (program.shape(rule), grammar.rules[rule].origin) {
                        (
                            &Shape::Copy(Source::Own(attribute)),
                            tinsel_grammar::Origin::Implicit,
                        ) => Occurrence::Attribute(node, attribute),
                        _ => break (node, rule, None),
                    }
                }
                Occurrence::Attribute(node, attribute) => {
                    match meaning::definition(self, node, attribute) {
                        Definition::Unknown => return None,
                        Definition::Collection => {
                            self.trace_collection(node, attribute);
                            return None;
                        }
                        Definition::Own(rule) => Occurrence::Rule(node, rule),
                        Definition::Inherited(parent, equation) => match equation {
                            Equation::Shared(rule) => Occurrence::Rule(parent, rule),
                            Equation::PerElement(rule) => break (parent, rule, Some(node)),
                            Equation::Threaded(thread) => {
                                meaning::chain_end(self, parent, thread, Some(node)).0
                            }
                        },
                    }
                }
            }
        };
        self.trail = Some(Vec::new());
        _ = self.run(node, rule, element, argument);
        Some((node, rule))
    }

    fn trace_collection(&mut self, target: Node<'a>, collection: AttributeId) {
        let mut reads = Vec::new();
        // With a trail, rules that run again are not counted.
        self.trail = Some(Vec::new());
        let mut stack = self.scopes(target, collection);
        stack.reverse();
        while let Some(node) = stack.pop() {
            let rules = (!node.is_segment())
                .then(|| self.language.program().contributions(production_id(node), collection));
            for &rule in rules.unwrap_or_default() {
                let given = self.contributed(node, rule).0.into_iter();
                let subject = Subject::Rule(node.id().into(), rule);
                let own = given.filter(|one| one.target == target.id().into());
                reads.extend(own.map(|one| Read {
                    subject: subject.clone(),
                    key: one.key,
                    value: one.value,
                }));
            }
            _ = self.push_counted_children(node, true, &mut stack);
        }
        self.trail = Some(reads);
    }
}
