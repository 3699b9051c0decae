//! From an attribute of a node to the task that computes it, past all copies.

use tinsel_grammar::{AttributeId, RuleId};
use tinsel_rules::{Eval, Value};

use super::State;
use super::memo::{Arguments, Cell, Kind, Task};
use crate::routes::Route;
use crate::tree::NodeId;

/// A search that has followed this many copies stops at the next landing, which keeps its result.
/// Without that, each node of a deep tree would search all the way up.
const LONG_SEARCH: u32 = 16;

/// One node in [`LONG_SEARCH`], by a hash that no regular shape of tree defeats.
fn is_landing(node: NodeId) -> bool {
    const GOLDEN_RATIO: u32 = 0x9e37_79b9;
    node.0.wrapping_mul(GOLDEN_RATIO) <= u32::MAX / LONG_SEARCH
}

/// Where a value is.
#[derive(Clone, Copy)]
pub(super) enum Location<'a> {
    Constant(&'a Value),
    /// Each with the task's cell, which is in a row.
    Rule(NodeId, RuleId, u32),
    Link(NodeId, RuleId, u32),
    Collection(NodeId, AttributeId, u32),
    Hashed(NodeId, Kind),
    /// The value is this node.
    Node(NodeId),
}

impl<'a> State<'a> {
    /// Most routes end at once, and take no call.
    #[inline(always)]
    pub(super) fn routed(
        &mut self,
        node: NodeId,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Eval {
        match self.route(node, attribute) {
            Route::Column(rule, column) => self.column(node, rule, column),
            Route::Constant(index) => Ok(self.routes.constants[index as usize].clone()),
            _ => self.search_attribute(node, attribute, arguments),
        }
    }

    /// A rule of the node's production that is not per element.
    #[inline(always)]
    pub(super) fn rule(&mut self, node: NodeId, rule: RuleId) -> Eval {
        match self.routes.of_rule[rule] {
            Route::Column(_, column) => self.column(node, rule, column),
            _ => self.search_rule(node, rule),
        }
    }

    #[inline(always)]
    pub(super) fn route(&self, node: NodeId, attribute: AttributeId) -> Route {
        *self.routes.of_attribute(self.tree.node(node).production, attribute)
    }

    #[inline(always)]
    fn column(&mut self, node: NodeId, rule: RuleId, column: u16) -> Eval {
        let cell = self.in_row(node, column);
        match self.memo.cell(cell) {
            Cell::Done(value) => Ok(value.clone()),
            _ => self.demand_rule(node, rule, cell),
        }
    }

    #[inline(never)]
    fn search_attribute(
        &mut self,
        node: NodeId,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Eval {
        self.fetch(self.locate(node, self.route(node, attribute)), arguments)
    }

    #[inline(never)]
    fn search_rule(&mut self, node: NodeId, rule: RuleId) -> Eval {
        self.fetch(self.locate(node, self.routes.of_rule[rule]), &[])
    }

    #[inline(always)]
    fn fetch(&mut self, location: Location<'a>, arguments: &[Value]) -> Eval {
        match self.peek(location) {
            Some(value) => Ok(value.clone()),
            None => self.compute(location, arguments),
        }
    }

    /// The value at a location at which [`State::peek`] finds none.
    #[inline(always)]
    pub(super) fn compute(&mut self, location: Location<'a>, arguments: &[Value]) -> Eval {
        let task = |node, kind, cell| Task { node, kind, cell, arguments: Arguments::None };
        match location {
            Location::Constant(value) => Ok(value.clone()),
            Location::Node(node) => Ok(Value::Node(node.into())),
            Location::Rule(node, rule, cell) => self.demand_rule(node, rule, cell),
            Location::Link(node, thread, cell) => self.demand(task(node, Kind::Link(thread), cell)),
            Location::Collection(node, attribute, cell) => {
                self.demand(task(node, Kind::Collection(attribute), cell))
            }
            Location::Hashed(node, kind) => self.hashed(node, kind, arguments),
        }
    }

    #[inline(always)]
    pub(super) fn locate(&self, mut node: NodeId, mut route: Route) -> Location<'a> {
        let (tree, routes) = (&*self.tree, self.routes);
        let (mut element, mut copies) = (node, 0);
        loop {
            // Climbing is by far the most common move.
            if let Route::Inherited(mut attribute) = route {
                let mut heir = tree.heir(node);
                loop {
                    (route, copies) = (*routes.at_site(heir.site, attribute), copies + 1);
                    let Route::Inherited(copied) = route else { break };
                    if copies >= LONG_SEARCH && is_landing(heir.parent) {
                        return Location::Hashed(heir.parent, Kind::Relay(copied));
                    }
                    (heir, attribute) = (tree.heir_above(heir), copied);
                }
                (element, node) = (heir.node, heir.parent);
            }
            if let Route::Column(rule, column) = route {
                return Location::Rule(node, rule, self.in_row(node, column));
            }
            route = match route {
                Route::Constant(index) => {
                    return Location::Constant(&routes.constants[index as usize]);
                }
                Route::Hashed(rule) => return Location::Hashed(node, Kind::Rule(rule)),
                Route::Collection(attribute, Some(column)) => {
                    return Location::Collection(node, attribute, self.in_row(node, column));
                }
                Route::Collection(attribute, None) => {
                    return Location::Hashed(node, Kind::Collection(attribute));
                }
                Route::Element => return Location::Node(element),
                Route::PerElement(rule) => return Location::Hashed(element, Kind::Element(rule)),
                Route::Link(rule, column) => {
                    return Location::Link(element, rule, self.in_row(element, column));
                }
                Route::Own(attribute) => self.route(node, attribute),
                Route::Child(child, attribute) => {
                    let Some(child) = tree.only_node(node, child) else {
                        return Location::Constant(&Value::Unknown);
                    };
                    if copies >= LONG_SEARCH && is_landing(child) {
                        return Location::Hashed(child, Kind::Relay(attribute));
                    }
                    (node, copies) = (child, copies + 1);
                    self.route(node, attribute)
                }
                Route::Inherited(_) | Route::Column(..) => unreachable!("they were taken above"),
            };
        }
    }

    #[inline(always)]
    fn in_row(&self, node: NodeId, column: u16) -> u32 {
        self.tree.node(node).first_cell + u32::from(column)
    }

    /// The value, if it is there and came without trouble.
    #[inline(always)]
    pub(super) fn peek(&self, location: Location<'a>) -> Option<&Value> {
        match location {
            Location::Constant(value) => Some(value),
            Location::Rule(.., cell)
            | Location::Link(.., cell)
            | Location::Collection(.., cell)
                if let Cell::Done(value) = self.memo.cell(cell) =>
            {
                Some(value)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn peek_rule(&self, node: NodeId, rule: RuleId) -> Option<&Value> {
        let Route::Column(_, column) = self.routes.of_rule[rule] else { return None };
        self.peek(Location::Rule(node, rule, self.in_row(node, column)))
    }

    #[inline(never)]
    pub(super) fn hashed(&mut self, node: NodeId, kind: Kind, arguments: &[Value]) -> Eval {
        let task = self.memo.hashed_task(node, kind, arguments);
        self.demand(task)
    }
}
