//! Nodes that are sure to have the same values, and so share a row of the memo.
//!
//! A function's body may use `x` twenty times. Each use inherits the same scope and has the same
//! text, so its declaration, its type and its checks need be worked out only once. Such nodes are
//! *twins*: they have one production, one [heir](crate::tree::Heir), and the same text in the one
//! token that matters. This is the function caching of Pugh, and of Vogt, Swierstra and Kuiper, for
//! the case that is cheap to detect.
//!
//! A rule is *placeless* if it gives the same at all twins: it reads nothing but inherited
//! attributes, that text, and other such rules. A production has twins if all the rules in its row
//! are placeless, and too light to fail, since a failure names its node.
//!
//! Only a text without syntax errors has twins, since a check says less at a node that has one.

use tinsel_grammar::{AttributeKind, Cardinality, ChildId, Expr, ProductionId, RuleId, Target};
use tinsel_rules::{Program, Value};
use tinsel_syntax::TextRange;
use typed_index_collections::TiVec;

use crate::routes::{Route, Routes};
use crate::tree::NodeId;

/// How many rules are followed from one. Beyond that, a rule counts as not placeless.
const MOST_RULES: usize = 32;

/// How many nodes are remembered while parsing. Twins lie close together.
const RECENT: usize = 256;
/// A text of up to this many bytes takes no allocation to compare.
const SHORT: u32 = 8;

pub(crate) struct Twins {
    /// For each production that has twins, the token that tells them apart.
    pub(crate) keys: TiVec<ProductionId, Option<ChildId>>,
    /// Whether the rule is a condition that passes at all twins if it does at one.
    pub(crate) is_placeless: TiVec<RuleId, bool>,
}

impl Twins {
    pub(crate) fn none(program: &Program) -> Twins {
        let grammar = program.grammar();
        let keys = vec![None; grammar.productions.len()].into();
        Twins { keys, is_placeless: vec![false; grammar.rules.len()].into() }
    }

    pub(crate) fn find(program: &Program, routes: &Routes) -> Twins {
        let mut twins = Twins::none(program);
        for production in program.grammar().productions.keys() {
            let Some(key) = key(program, routes, production) else { continue };
            twins.keys[production] = Some(key);
            for &condition in program.conditions(production) {
                let texts = texts_read(program, condition);
                twins.is_placeless[condition] =
                    texts.is_some_and(|it| it.iter().all(|it| *it == key));
            }
        }
        twins
    }
}

/// The latest nodes of a text that may have twins, by a hash of what those would have in common.
#[derive(Default)]
pub(crate) struct Recent(Vec<(Value, ProductionId, NodeId)>);

impl Recent {
    /// Notes a node whose key is at `range` of `text`. Gives the last such node, or else this one.
    #[inline(always)]
    pub(crate) fn replace(
        &mut self,
        (node, production): (NodeId, ProductionId),
        text: &str,
        range: TextRange,
    ) -> NodeId {
        if range.len() > SHORT.into() {
            return node;
        } else if self.0.is_empty() {
            self.0.resize(RECENT, (Value::Unknown, production, node));
        }
        let key = Value::token_text_in(text, range.into());
        let (known, its_production, last) =
            &mut self.0[(key.digest() as usize ^ usize::from(production)) % RECENT];
        let is_alike = (*known == key) & (*its_production == production);
        let found = std::hint::select_unpredictable(is_alike, *last, node);
        (*known, *its_production, *last) = (key, production, node);
        found
    }
}

fn key(program: &Program, routes: &Routes, id: ProductionId) -> Option<ChildId> {
    let production = &program.grammar().productions[id];
    let has_column = |rule: &&RuleId| matches!(routes.of_rule[**rule], Route::Column(..));
    let in_row = Vec::from_iter(production.rules.iter().filter(has_column));
    // The other columns are for chains and collections.
    (in_row.len() == usize::from(routes.widths[id])).then_some(())?;
    let mut texts = Vec::new();
    for &rule in in_row {
        texts.extend(texts_read(program, rule).filter(|_| program.is_light(rule))?);
    }
    texts.dedup();
    let [key] = texts[..] else { return None };
    (production.children[key].cardinality == Cardinality::One).then_some(key)
}

/// The tokens whose text a rule depends on. `None` if it depends on its node in any other way. What
/// a check says when it fails does not count.
fn texts_read(program: &Program, rule: RuleId) -> Option<Vec<ChildId>> {
    let (grammar, production) = (program.grammar(), program.grammar().rules[rule].production);
    let (mut pending, mut texts, mut followed) =
        (vec![&grammar.rules[rule].body.expr], Vec::new(), 0);
    while let Some(expr) = pending.pop() {
        let own = match *expr {
            Expr::Check(ref check) => {
                pending.push(&check.condition);
                continue;
            }
            Expr::Text(child) => {
                texts.push(child);
                None
            }
            Expr::Local(local) if matches!(grammar.rules[local].target, Target::Local(_)) => {
                Some(local)
            }
            Expr::Own(attribute, _) => match grammar.attributes[attribute].kind {
                AttributeKind::Inherited => None,
                AttributeKind::Synthesized => {
                    Some(program.find_synthesized(production, attribute)?)
                }
                AttributeKind::Collection => return None,
            },
            Expr::Local(_)
            | Expr::Child(..)
            | Expr::ChildRef(_)
            | Expr::ThreadEnd(_)
            | Expr::Element
            | Expr::ElementIndex
            | Expr::This
            | Expr::Contribute { .. } => return None,
            _ => None,
        };
        followed += usize::from(own.is_some());
        pending.extend(own.map(|it| &grammar.rules[it].body.expr));
        expr.push_operands(&mut pending);
        (followed <= MOST_RULES).then_some(())?;
    }
    Some(texts)
}
