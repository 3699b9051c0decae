//! A table for the most common step of evaluation: up through the copies of an inherited attribute.
//!
//! It only skips ahead. [`tinsel_rules::meaning::resolve`] would take the same steps, one at a time.

use fixedbitset::FixedBitSet;
use tinsel_engine::Node;
use tinsel_grammar::{AttributeId, ProductionId};
use tinsel_rules::meaning::Equation;
use tinsel_rules::{Program, Shape, Source};
use typed_index_collections::TiVec;

use crate::attribution::{child_id, production_id};

pub(crate) struct Copies {
    /// A row for each child of each production: the attributes that it has straight from the head.
    is_copy: FixedBitSet,
    first_rows: TiVec<ProductionId, usize>,
    attributes: usize,
    /// Those that are in any row.
    is_copied: FixedBitSet,
}

impl Copies {
    pub(crate) fn new(program: &Program) -> Copies {
        let grammar = program.grammar();
        let (attributes, mut rows) = (grammar.attributes.len(), 0);
        let (mut is_copy, mut is_copied) = (FixedBitSet::new(), FixedBitSet::new());
        let mut first_rows = TiVec::new();
        for (id, production) in grammar.productions.iter_enumerated() {
            first_rows.push(rows);
            for child in production.children.keys() {
                for attribute in grammar.attributes.keys() {
                    if let Some(Equation::Shared(rule)) = program.equation(id, child, attribute)
                        && *program.shape(rule) == Shape::Copy(Source::Own(attribute))
                    {
                        is_copy.grow_and_insert(rows * attributes + usize::from(attribute));
                        is_copied.grow_and_insert(attribute.into());
                    }
                }
                rows += 1;
            }
        }
        Copies { is_copy, first_rows, attributes, is_copied }
    }

    /// Whether some production copies the attribute to a child.
    #[inline]
    pub(crate) fn is_copied(&self, attribute: AttributeId) -> bool {
        self.is_copied.contains(attribute.into())
    }

    /// Whether a node of a unit has a copied attribute unchanged from the head of that unit.
    #[inline]
    pub(crate) fn reaches<'a>(
        &self,
        unit: Node<'a>,
        mut node: Node<'a>,
        attribute: AttributeId,
    ) -> bool {
        if !self.is_copied(attribute) || node.is_built() {
            return false;
        }
        while !node.is_unit() {
            match node.container() {
                Some(above) if !above.is_segment() && self.passes(above, node, attribute) => {
                    node = above
                }
                _ => return false,
            }
        }
        node == unit
    }

    /// Whether a node has the attribute from its parent's own, and does not keep it.
    #[inline]
    pub(crate) fn passes(&self, parent: Node<'_>, node: Node<'_>, attribute: AttributeId) -> bool {
        let row = self.first_rows[production_id(parent)] + usize::from(child_id(node));
        !node.is_landing() && self.is_copy.contains(row * self.attributes + usize::from(attribute))
    }
}
