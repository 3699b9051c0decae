//! What each rule needs, summed up from its [`Read`]s for the tables of a [`Program`].

use rustc_hash::FxHashSet;
use tinsel_grammar::{AttributeId, ChildId, Expr, FunctionId, Grammar, Rule, RuleId, Target};
use typed_index_collections::TiVec;

use super::Program;
use crate::meaning::Equation;
use crate::reads::{Read, reads_of_rules};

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
    reads: Vec<Read>,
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
        let rules = grammar.rules.iter().zip(reads_of_rules(grammar));
        rules.map(|(rule, reads)| Uses::of(grammar, rule, reads)).collect()
    }

    fn of(grammar: &Grammar, rule: &Rule, reads: Vec<Read>) -> Uses {
        let children = &grammar.productions[rule.production].children;
        let mut uses = Uses::default();
        for &read in &reads {
            match read {
                Read::Own(attribute) | Read::Element(attribute) | Read::Remote(attribute) => {
                    uses.attributes.push(attribute)
                }
                Read::Child(child, attribute) => {
                    uses.attributes.push(attribute);
                    uses.locals.extend(children[child].built_by);
                }
                Read::Part(child) => uses.locals.extend(children[child].built_by),
                Read::Local(local) => uses.locals.push(local),
                Read::ThreadEnd(thread) => {
                    uses.locals.push(thread);
                    if let Target::Thread(ref threaded, attribute) = grammar.rules[thread].target {
                        uses.attributes.extend(grammar.attributes[attribute].chain);
                        uses.locals.extend(threaded.iter().filter_map(|it| children[*it].built_by));
                    }
                }
                Read::Tree => {}
            }
        }
        uses.reads = reads;
        for expr in reachable(grammar, &rule.body.expr) {
            match *expr {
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
        let mut reads = Reads { children: Vec::new(), rules: uses.locals.clone() };
        for &read in &uses.reads {
            match read {
                Read::Own(attribute) => {
                    reads.rules.extend(self.find_synthesized(rule.production, attribute))
                }
                Read::Child(child, attribute) => {
                    reads.children.push(child);
                    let equation = self.equation(rule.production, child, attribute);
                    reads.rules.extend(equation.map(Equation::rule));
                }
                Read::ThreadEnd(thread) => {
                    if let Target::Thread(threaded, _) = &self.grammar.rules[thread].target {
                        reads.children.extend(threaded);
                    }
                }
                Read::Part(child) => reads.children.push(child),
                Read::Element(_) | Read::Local(_) | Read::Remote(_) | Read::Tree => {}
            }
        }
        if let (true, Target::Inherited(child, _)) = (uses.element, &rule.target) {
            reads.children.push(*child);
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
