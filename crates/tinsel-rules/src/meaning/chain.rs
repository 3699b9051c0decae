//! Chains: what leaves the children that a thread rule goes through.

use tinsel_grammar::{Cardinality, RuleId, Target};

use super::{Evaluator, Occurrence, only_node};
use crate::{Eval, Value};

/// What leaves the children of the rule `thread` at `node`. With `before`, which is one of their
/// elements, it is what enters that element. Also gives the occurrence that the value came from.
///
/// That is the synthesized half of the chain at the last element, or the thread rule's own value if
/// there is no element. An element that has a syntax error and gives an unknown value is passed
/// over, so that one broken declaration does not hide all the others.
#[inline]
pub fn chain_end<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    thread: RuleId,
    before: Option<E::Node>,
) -> (Occurrence<E::Node>, Eval) {
    let source = match chain_source(evaluator, node, thread, before) {
        Ok(source) => source,
        Err(stuck) => return (Occurrence::Rule(node, thread), Err(stuck)),
    };
    match (source, evaluator.read(source)) {
        (Occurrence::Attribute(last, leaving), Ok(Value::Unknown))
            if evaluator.is_damaged(last) =>
        {
            let chain = evaluator.program().grammar().attributes[leaving].chain;
            let entering = Occurrence::Attribute(last, chain.expect(OF_CHAIN));
            (entering, evaluator.read(entering))
        }
        found => found,
    }
}

/// The occurrence whose value [`chain_end`] gives, unless that is unknown.
#[inline]
pub fn chain_source<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    thread: RuleId,
    before: Option<E::Node>,
) -> Eval<Occurrence<E::Node>> {
    let grammar = evaluator.program().grammar();
    let Target::Thread(ref children, entering) = grammar.rules[thread].target else {
        unreachable!("only a thread rule has children to go through")
    };
    let last = match evaluator.production(node).children[children[0]].cardinality {
        Cardinality::Many => evaluator.last_node(node, children, before),
        _ => only_node(evaluator, node, children[0])?,
    };
    let leaving = grammar.attributes[entering].chain.expect(OF_CHAIN);
    Ok(last.map_or(Occurrence::Rule(node, thread), |last| Occurrence::Attribute(last, leaving)))
}

const OF_CHAIN: &str = "a thread's attributes are the halves of a chain";
