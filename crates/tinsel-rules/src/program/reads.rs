//! What each rule reads, as far as its text says.

use rustc_hash::FxHashSet;
use tinsel_grammar::{
    AttributeId, AttributeKind, ChildId, Expr, FunctionId, Grammar, Rule, RuleId, Target,
};
use typed_index_collections::TiVec;

use super::Program;

/// What a rule reads itself, at its own node. Both lists are sorted.
#[derive(Debug, Default)]
pub struct Reads {
    /// The children whose attributes, text or nodes it reads.
    pub children: Vec<ChildId>,
    /// The rules of the same production that define what it reads, a built child included.
    pub rules: Vec<RuleId>,
}

/// What occurs in a rule and in the functions that it can call.
#[derive(Default)]
pub(super) struct Uses {
    /// Of any node.
    pub(super) attributes: Vec<AttributeId>,
    /// The rules that have no attribute of their own, and those of threads.
    pub(super) locals: Vec<RuleId>,
    pub(super) element: bool,
    pub(super) documents: bool,
    /// Whether it asks for one by its path.
    pub(super) imports: bool,
    pub(super) bridges: Vec<FunctionId>,
    pub(super) copies: bool,
}

impl Uses {
    pub(super) fn of_rules(grammar: &Grammar) -> TiVec<RuleId, Uses> {
        grammar.rules.iter().map(|rule| Uses::of(grammar, rule)).collect()
    }

    fn of(grammar: &Grammar, rule: &Rule) -> Uses {
        let children = &grammar.productions[rule.production].children;
        let mut uses = Uses::default();
        for expr in reachable(grammar, &rule.body.expr) {
            match *expr {
                Expr::Own(attribute, _) | Expr::Remote(_, attribute, _) => {
                    uses.attributes.push(attribute)
                }
                Expr::Child(child, attribute, _) => {
                    uses.attributes.push(attribute);
                    uses.locals.extend(children[child].built_by);
                }
                Expr::ChildRef(child) => uses.locals.extend(children[child].built_by),
                Expr::Local(local) => uses.locals.push(local),
                Expr::ThreadEnd(thread) => {
                    uses.locals.push(thread);
                    if let Target::Thread(ref run, attribute) = grammar.rules[thread].target {
                        uses.attributes.extend(grammar.attributes[attribute].chain);
                        uses.locals
                            .extend(run.iter().filter_map(|child| children[*child].built_by));
                    }
                }
                Expr::Call(function, _)
                    if grammar.project.bridges.iter().any(|it| it.function == function) =>
                {
                    (uses.documents, uses.imports) = (true, true);
                    uses.bridges.push(function);
                }
                Expr::Copy(_) => uses.copies = true,
                Expr::Element | Expr::ElementIndex => uses.element = true,
                Expr::Builtin(builtin, ref path, _) if builtin.finds_documents() => {
                    uses.documents = true;
                    uses.imports |= !path.is_empty();
                }
                _ => {}
            }
        }
        uses
    }
}

impl Program {
    pub(super) fn find_reads(&self, rule: &Rule, uses: &Uses) -> Reads {
        let kind = |attribute: AttributeId| self.grammar.attributes[attribute].kind;
        let mut reads = Reads { children: Vec::new(), rules: uses.locals.clone() };
        for expr in descendants(&rule.body.expr) {
            match (expr, &rule.target) {
                (&Expr::Own(attribute, _), _) if kind(attribute) == AttributeKind::Synthesized => {
                    reads.rules.push(self.synthesized(rule.production, attribute));
                }
                (&Expr::Child(child, attribute, _), _) => {
                    reads.children.push(child);
                    if kind(attribute) == AttributeKind::Inherited {
                        reads.rules.push(self.inherited(rule.production, child, attribute));
                    }
                }
                (&Expr::ThreadEnd(thread), _) => {
                    if let Target::Thread(run, _) = &self.grammar.rules[thread].target {
                        reads.children.extend(run);
                    }
                }
                (Expr::ChildRef(child) | Expr::Text(child), _)
                | (Expr::Element | Expr::ElementIndex, Target::Inherited(child, _)) => {
                    reads.children.push(*child)
                }
                _ => {}
            }
        }
        reads.children.sort_unstable();
        reads.children.dedup();
        reads.rules.sort_unstable();
        reads.rules.dedup();
        reads
    }
}

/// The expressions in `expr`, and in each function that it can call, once.
fn reachable<'a>(grammar: &'a Grammar, expr: &'a Expr) -> Vec<&'a Expr> {
    let (mut all, mut called, mut next) = (descendants(expr), FxHashSet::default(), 0);
    while let Some(expr) = all.get(next) {
        if let Expr::Call(function, _) = **expr
            && let Some(body) = &grammar.functions[function].body
            && called.insert(function)
        {
            body.expr.walk(&mut |expr| all.push(expr));
        }
        next += 1;
    }
    all
}

/// `expr` and all the expressions in it.
pub(super) fn descendants(expr: &Expr) -> Vec<&Expr> {
    let mut all = Vec::new();
    expr.walk(&mut |expr| all.push(expr));
    all
}
