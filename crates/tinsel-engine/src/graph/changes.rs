//! From what an edit did to the trees, to the vertices that looked at it.

use tinsel_value::Value;

use super::{Graph, Role, Site, Vertex, VertexId};
use crate::forest::NodeIndex;
use crate::{Aspects, Forest, Node, Slot};

impl Graph {
    /// Wakes those that depend on a fact of the language's own.
    pub(crate) fn signal(&mut self, node: NodeIndex, slot: Slot, argument: Option<&Value>) {
        if let Some(id) = self.find(node, slot, argument) {
            self.wake(id);
        }
    }

    fn wake(&mut self, id: VertexId) {
        match self[id].role {
            Role::Fact => self.each_reader(id, Graph::mark_stale),
            _ => self.mark_stale(id),
        }
    }

    fn wake_at(&mut self, node: NodeIndex, is_hit: impl Fn(&Vertex) -> bool) {
        for id in self.vertices_at(node) {
            if is_hit(&self[id]) {
                self.wake(id);
            }
        }
    }

    pub(crate) fn node_changed(&mut self, node: Node<'_>, aspects: Aspects) {
        self.wake_those_who_saw(node.index, aspects, |_| true);
        if !node.is_unit() {
            self.wake_those_who_saw(node.unit().index, aspects, |it| it.meets(Aspects::WHOLE_UNIT));
        }
    }

    fn wake_those_who_saw(&mut self, at: NodeIndex, aspects: Aspects, counts: fn(Aspects) -> bool) {
        let Site { plain, with_argument, seen_with_argument, .. } = self.site(at);
        let with_argument = with_argument.filter(|_| seen_with_argument & aspects.folded() != 0);
        for mut next in [plain, with_argument] {
            while let Some(id) = next {
                let Vertex { looked, .. } = self[id];
                next = self[id].next;
                if looked.meets(aspects) && counts(looked) {
                    self.wake(id);
                }
            }
        }
    }

    /// Wakes those in the subtree of `top` that have seen its former parent. The rest keep their
    /// values, and the walk follows only the trails of [`Graph::note_reach`].
    pub(crate) fn node_moved(&mut self, top: Node<'_>) {
        // Each with the number of steps from it to the parent of `top`.
        let mut stack = vec![(top, 1_u8)];
        while let Some((node, steps)) = stack.pop() {
            if !node.is_segment() {
                let site = self.site_mut(node.index);
                if site.reach < steps {
                    continue;
                }
                site.reach = steps - 1;
            }
            self.wake_at(node.index, |vertex| vertex.reach >= steps);
            let steps = steps.saturating_add((!node.is_segment()).into());
            stack.extend(node.nodes_below().map(|below| (below, steps)));
        }
    }

    /// Wakes those in a subtree that have asked for its root.
    pub(crate) fn root_replaced(&mut self, root: Node<'_>) {
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            self.wake_at(node.index, |vertex| vertex.looked.meets(Aspects::ROOT));
            stack.extend(node.nodes_below());
        }
    }

    /// Drops the vertices of a node that is about to be freed.
    pub(crate) fn node_removed(&mut self, forest: &Forest, node: NodeIndex) {
        let vertices = self.vertices_at(node);
        if forest.node(node).is_unit() {
            self.checks.forget(forest.node(node));
        }
        *self.site_mut(node) = Site::default();
        vertices.into_iter().for_each(|id| self.release(id));
    }
}
