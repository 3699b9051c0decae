//! A table for the most common step of evaluation: up through the copies of an inherited attribute.

use fixedbitset::FixedBitSet;
use tinsel_engine::Node;
use tinsel_grammar::{AttributeId, Cardinality, ProductionId, Target};
use tinsel_rules::{Program, Shape, Source};
use typed_index_collections::TiVec;

use crate::attribution::{child_id, production_id};

pub(crate) struct Copies {
    /// A row for each child of each production: the attributes that it has straight from the head.
    is_copy: FixedBitSet,
    first_rows: TiVec<ProductionId, usize>,
    attributes: usize,
}

impl Copies {
    pub(crate) fn new(program: &Program) -> Copies {
        let grammar = program.grammar();
        let (mut rows, attributes) = (0, grammar.attributes.len());
        let first_rows: TiVec<ProductionId, usize> = grammar
            .productions
            .iter()
            .map(|production| {
                rows += production.children.len();
                rows - production.children.len()
            })
            .collect();
        let mut is_copy = FixedBitSet::with_capacity(rows * attributes);
        for (id, rule) in grammar.rules.iter_enumerated() {
            let children = &grammar.productions[rule.production].children;
            let (child, attribute) = match rule.target {
                Target::Inherited(child, attribute) => (child, attribute),
                Target::Thread(ref run, attribute)
                    if children[run[0]].cardinality != Cardinality::Many =>
                {
                    (run[0], attribute)
                }
                _ => continue,
            };
            let row = first_rows[rule.production] + usize::from(child);
            is_copy.set(
                row * attributes + usize::from(attribute),
                *program.shape(id) == Shape::Copy(Source::Own(attribute)),
            );
        }
        Copies { is_copy, first_rows, attributes }
    }

    /// The highest node that has the attribute from the same occurrence, up to the next landing.
    #[inline]
    pub(crate) fn climb<'a>(&self, mut node: Node<'a>, attribute: AttributeId) -> Node<'a> {
        while let Some(parent) = node.parent().filter(|_| !node.is_landing()) {
            let row = self.first_rows[production_id(parent)] + usize::from(child_id(node));
            if !self.is_copy.contains(row * self.attributes + usize::from(attribute)) {
                break;
            }
            node = parent;
        }
        node
    }
}
