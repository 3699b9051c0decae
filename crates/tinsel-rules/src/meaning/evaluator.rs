//! Where an evaluator keeps values, and when it computes them.

use tinsel_grammar::{AttributeId, ChildId, FunctionId, RuleId};

use super::{Aspect, Contribution, TextQuestion, Tree, ask_text, list};
use crate::{Eval, Fold, Report, Value};

/// Something that has a value at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence<Node> {
    Attribute(Node, AttributeId),
    /// A rule of the node's production that does not differ for each element.
    Rule(Node, RuleId),
}

/// The methods that have a body may be overridden to keep or to skip work, but must give what that
/// body gives.
pub trait Evaluator<'p>: Tree<'p> + Sized {
    /// The value of the occurrence that [`super::resolve`] leads to.
    fn attribute(&mut self, node: Self::Node, attribute: AttributeId, arguments: &[Value]) -> Eval;
    /// The value of an [`Occurrence::Rule`] that takes no arguments.
    fn local(&mut self, node: Self::Node, rule: RuleId) -> Eval;
    /// The top node of a built child, or `None` if its rule gives no tree. The same tree at the same
    /// place must give the same node, or no iteration over it would settle.
    fn built_child(&mut self, node: Self::Node, child: ChildId) -> Eval<Option<Self::Node>>;
    /// The result of [`super::copy_node`]. Keeping it lets copies share structure.
    fn copy(&mut self, node: Self::Node) -> Eval;

    /// Calls an `extern fn` with arguments that are known. An error is the rule's failure.
    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String>;
    /// `None` if it holds the documents of only one language.
    fn neighbours(&mut self) -> Option<&mut dyn crate::Neighbours> {
        None
    }
    /// Takes a diagnostic of the running condition.
    fn report(&mut self, report: Report);
    /// Takes what the running rule adds to its collection.
    fn contribute(&mut self, contribution: Contribution);

    #[inline(always)]
    fn read(&mut self, occurrence: Occurrence<Self::Node>) -> Eval {
        match occurrence {
            Occurrence::Attribute(node, attribute) => self.attribute(node, attribute, &[]),
            Occurrence::Rule(node, rule) => self.local(node, rule),
        }
    }

    /// Lends the value of a local, so that a field or a comparison takes no copy of the whole.
    #[inline]
    fn with_local<T>(
        &mut self,
        node: Self::Node,
        rule: RuleId,
        read: impl FnOnce(&Value) -> T,
    ) -> Eval<T> {
        Ok(read(&self.local(node, rule)?))
    }

    /// `get` of a map or `contains` of a set, for a key that is known. An incremental evaluator
    /// depends on the answer alone.
    #[inline]
    fn lookup(&mut self, table: Occurrence<Self::Node>, key: &Value) -> Eval {
        Ok(self.read(table)?.lookup(key))
    }

    /// One aspect of each element of a repeated child. A long list is worth keeping, since each of
    /// its elements may read it.
    #[inline]
    fn list(&mut self, node: Self::Node, child: ChildId, aspect: Aspect) -> Eval {
        list(self, node, child, aspect)
    }

    /// An associative fold of an attribute over a repeated child. An incremental evaluator keeps
    /// the results for parts of a long list.
    #[inline]
    fn fold(&mut self, node: Self::Node, child: ChildId, of: AttributeId, fold: Fold) -> Eval {
        Ok(fold.of_list(&self.list(node, child, Aspect::Attribute(of, &[]))?))
    }

    /// A fact about the text. An incremental evaluator depends on the answer alone.
    fn ask_text(&mut self, node: Self::Node, question: TextQuestion) -> Eval {
        Ok(ask_text(self, node, question))
    }

    /// Whether the running rule's result will be thrown away, because an iteration has yet to start
    /// something that it read. It then reads on past a stuck element, to find them all at once.
    #[inline]
    fn is_tentative(&self) -> bool {
        false
    }

    /// Whether [`super::resolve`] should stop following copies at this node, where the evaluator
    /// keeps what is inherited. Without such nodes, each node of a deep tree climbs to its top.
    #[inline]
    fn is_landing(&self, _: Self::Node) -> bool {
        false
    }

    /// The running rule is about to look up, insert or remove this key of some set or map. An
    /// incremental evaluator can then tell which entries of a table the rule only passes on.
    #[inline]
    fn touch_key(&mut self, _key: &Value) {}

    /// Called now and then by a long rule, so that the evaluator can cancel it by unwinding.
    #[inline]
    fn checkpoint(&mut self) {}
}
