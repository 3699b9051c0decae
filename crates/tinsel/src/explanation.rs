//! Why an attribute has its value, and which rules ran.

use tinsel_analysis::rule_name;
use tinsel_grammar::{RuleId, Target};
use tinsel_incremental::Subject;

use crate::backend::{Backend, Tree};
use crate::{Document, Error, Location, Node, Value, View};

/// The rule behind a value, and what that rule read: see [`Node::explain`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The value itself.
    pub value: Value<'a>,
    /// The rule that gave it, past any implicit copies. A collection has none.
    pub rule: Option<RuleRun<'a>>,
    /// In the order of reading, each once. For a collection, its contributions.
    pub dependencies: Vec<Dependency<'a>>,
}

/// A rule of the grammar, at a node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleRun<'a> {
    /// The node whose production has the rule.
    pub node: Node<'a>,
    /// What it defines, as its equation spells it (`val`, `body.scope`), or `check`.
    pub name: String,
    /// Where it stands in the grammar. For an implicit rule, that is the production.
    pub location: Location,
    /// Whether the author wrote no equation.
    pub is_implicit: bool,
}

/// A value that a rule read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dependency<'a> {
    /// The node that has it.
    pub node: Node<'a>,
    /// The attribute or local, with any arguments or key: `ty`, `lookup("x")`, `scope["x"]`.
    pub name: String,
    /// What was read.
    pub value: Value<'a>,
    subject: Subject,
}

impl<'a> Node<'a> {
    /// Tells why an attribute has its value. This needs the `demand` strategy, which a
    /// [`Workspace`](crate::Workspace) has.
    pub fn explain(self, name: &str) -> Result<Explanation<'a>, Error> {
        explain(self.tree, &Subject::Attribute(self.node, self.attribute(name, 0)?, Vec::new()))
    }
}

impl<'a> Dependency<'a> {
    /// Goes one step further back.
    pub fn explain(&self) -> Result<Explanation<'a>, Error> {
        explain(self.node.tree, &self.subject)
    }

    fn new(tree: Tree<'a>, read: tinsel_incremental::Read) -> Dependency<'a> {
        let grammar = tree.language.grammar();
        let show = |value: &tinsel_rules::Value| format!("{:?}", tree.value(value.clone()));
        let (node, mut name) = match &read.subject {
            Subject::Rule(node, rule) => (*node, rule_name(grammar, *rule)),
            Subject::Attribute(node, attribute, arguments) => {
                let name = &grammar.attributes[*attribute].name;
                let arguments: Vec<_> = arguments.iter().map(show).collect();
                (
                    *node,
                    if arguments.is_empty() {
                        name.clone()
                    } else {
                        format!("{name}({})", arguments.join(", "))
                    },
                )
            }
        };
        name.extend(read.key.as_ref().map(|key| format!("[{}]", show(key))));
        Dependency {
            node: tree.node(node),
            name,
            value: tree.value(read.value),
            subject: read.subject,
        }
    }
}

fn explain<'a>(tree: Tree<'a>, subject: &Subject) -> Result<Explanation<'a>, Error> {
    let view = match tree.backend {
        Backend::Live(view) => view,
        Backend::Batch(batch) => {
            return Err(Error::Strategy {
                strategy: batch.strategy,
                reason: "it keeps no dependencies".to_owned(),
                notes: Vec::new(),
            });
        }
    };
    let found = view.inner().explain(subject).ok_or(Error::RemovedNode)?;
    let mut seen = rustc_hash::FxHashSet::default();
    let dependencies = found.reads.into_iter().map(|read| Dependency::new(tree, read));
    Ok(Explanation {
        value: tree.value(found.value),
        rule: found.rule.map(|(node, rule)| RuleRun::at(tree.node(node), rule)),
        dependencies: dependencies
            .filter(|it| seen.insert((it.node.node, it.name.clone(), it.value.value.clone())))
            .collect(),
    })
}

impl<'a> RuleRun<'a> {
    pub(crate) fn new(view: View<'a>, run: tinsel_incremental::RuleRun) -> Option<RuleRun<'a>> {
        let id = view.documents.id_of(view.inner().document_node(run.node));
        Some(RuleRun::at(Document::live(view, id).ok()?.tree.node(run.node), run.rule))
    }

    fn at(node: Node<'a>, id: RuleId) -> RuleRun<'a> {
        let language = node.tree.language;
        let rule = &language.grammar().rules[id];
        let name = match rule.target {
            Target::Contribution(_) => {
                format!("contribution to {}", rule_name(language.grammar(), id))
            }
            _ => rule_name(language.grammar(), id),
        };
        RuleRun {
            node,
            name,
            location: language.locate(rule.span),
            is_implicit: rule.origin == tinsel_grammar::Origin::Implicit,
        }
    }
}
