//! What a rule may read, whichever branches it takes.
//!
//! `arg.ty` in `for arg in args` goes through a node value, but is no more than a read of a child.
//! So each such value is traced back, through variables, `let`s and calls, to where it came from.
//! Only one that may come out of an attribute, or from elsewhere in the tree, is a reference.

mod walk;

use rustc_hash::FxHashSet;
use tinsel_grammar::{
    AttributeId, AttributeKind, Builtin, Cardinality, ChildId, Expr, FunctionId, Grammar, RuleId,
    Target, Type,
};
use typed_index_collections::TiVec;

use self::walk::Walk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Read {
    Own(AttributeId),
    Child(ChildId, AttributeId),
    /// An attribute of the element that an equation for a repeated child is about.
    Element(AttributeId),
    /// A token's text, or the child itself as a value.
    Part(ChildId),
    Local(RuleId),
    ThreadEnd(RuleId),
    /// An attribute of a node that only a value names, or a collection.
    Remote(AttributeId),
    /// Something that needs more of the tree than the production's own attributes and tokens.
    Tree,
}

pub fn reads_of_rules(grammar: &Grammar) -> TiVec<RuleId, Vec<Read>> {
    let reader = Reader {
        grammar,
        walks: grammar.rules.iter().map(|rule| Walk::new(&rule.body)).collect(),
        functions: reads_of_functions(grammar),
        holds_nodes: grammar.attributes.iter().map(|it| holds_nodes(grammar, &it.ty)).collect(),
    };
    grammar.rules.keys().map(|rule| reader.reads(rule)).collect()
}

/// The attributes that each function reads, itself or by its callees, and whether it needs the tree.
fn reads_of_functions(grammar: &Grammar) -> TiVec<FunctionId, Vec<Read>> {
    let mut callers: TiVec<FunctionId, _> = vec![Vec::new(); grammar.functions.len()].into();
    let mut pending = Vec::new();
    for (id, function) in grammar.functions.iter_enumerated() {
        // The host may ask for the text of a node that it is passed.
        if function.body.is_none() && function.parameters.iter().any(|ty| holds_nodes(grammar, ty))
        {
            pending.push((id, Read::Tree));
        }
        for expr in function.body.iter().flat_map(|body| Walk::new(body).uses) {
            match *expr {
                Expr::Call(callee, _) => callers[callee].push(id),
                Expr::Remote(_, attribute, _) => pending.push((id, Read::Remote(attribute))),
                _ if needs_tree(expr) => pending.push((id, Read::Tree)),
                _ => {}
            }
        }
    }
    let mut reads: TiVec<FunctionId, _> = vec![Vec::new(); grammar.functions.len()].into();
    while let Some((function, read)) = pending.pop() {
        if !reads[function].contains(&read) {
            reads[function].push(read);
            pending.extend(callers[function].iter().map(|&caller| (caller, read)));
        }
    }
    reads
}

fn needs_tree(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Root
            | Expr::Element
            | Expr::Copy(_)
            | Expr::Builtin(Builtin::HasSyntaxErrors, ..)
            | Expr::Builtin(Builtin::Document | Builtin::Included | Builtin::Documents, ..)
    ) || matches!(expr, Expr::Builtin(builtin, ..) if builtin.reads_text())
}

fn holds_nodes(grammar: &Grammar, ty: &Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Node(_) => return true,
            Type::Option(part) | Type::List(part) | Type::Set(part) => pending.push(part),
            Type::Map(key, value) => pending.extend([&**key, value]),
            Type::Tuple(parts) => pending.extend(parts),
            Type::Adt(adt) if seen.insert(*adt) => {
                let fields = grammar.adts[*adt].variants.iter().flat_map(|it| &it.fields);
                pending.extend(fields.map(|(_, ty)| ty));
            }
            _ => {}
        }
    }
    false
}

/// A node that a rule has without following a reference.
#[derive(Clone, Copy)]
enum Near {
    Head,
    Child(ChildId),
    Element,
}

struct Reader<'a> {
    grammar: &'a Grammar,
    walks: TiVec<RuleId, Walk<'a>>,
    functions: TiVec<FunctionId, Vec<Read>>,
    holds_nodes: TiVec<AttributeId, bool>,
}

impl<'a> Reader<'a> {
    fn reads(&self, rule: RuleId) -> Vec<Read> {
        let mut reads = Vec::new();
        for &expr in &self.walks[rule].uses {
            match expr {
                &Expr::Own(it, _) => reads.extend(self.read(rule, Near::Head, it)),
                &Expr::Child(child, it, _) => reads.extend(self.read(rule, Near::Child(child), it)),
                Expr::Remote(_, attribute, _) => self.through(rule, expr, *attribute, &mut reads),
                Expr::Call(function, _) => {
                    for &read in &self.functions[*function] {
                        match read {
                            Read::Remote(attribute) => {
                                self.through(rule, expr, attribute, &mut reads)
                            }
                            _ => reads.push(read),
                        }
                    }
                }
                Expr::ChildRef(child) | Expr::Text(child) => reads.push(Read::Part(*child)),
                Expr::Local(local) => reads.push(Read::Local(*local)),
                Expr::ThreadEnd(thread) => reads.push(Read::ThreadEnd(*thread)),
                _ if needs_tree(expr) => reads.push(Read::Tree),
                _ => {}
            }
        }
        reads.sort_unstable();
        reads.dedup();
        reads
    }

    /// `None` if the node has no such attribute.
    fn read(&self, rule: RuleId, node: Near, attribute: AttributeId) -> Option<Read> {
        if matches!(self.grammar.attributes[attribute].kind, AttributeKind::Collection) {
            return Some(Read::Remote(attribute));
        }
        let children = &self.grammar.productions[self.grammar.rules[rule].production].children;
        match node {
            Near::Head => Some(Read::Own(attribute)),
            Near::Element => Some(Read::Element(attribute)),
            Near::Child(child) => {
                let attributes = &self.grammar.symbols[children[child].symbol?].attributes;
                attributes.contains(&attribute).then_some(Read::Child(child, attribute))
            }
        }
    }

    /// Adds the reads of an attribute through a node value, by a [`Expr::Remote`] or in a call.
    fn through(&self, rule: RuleId, expr: &'a Expr, attribute: AttributeId, reads: &mut Vec<Read>) {
        let source = if let Expr::Remote(node, ..) = expr { node } else { expr };
        let nodes = self.nodes_in(rule, source);
        match nodes.filter(|all| !all.iter().any(|&node| self.may_be_sibling(rule, node))) {
            Some(nodes) => {
                reads.extend(nodes.iter().filter_map(|&it| self.read(rule, it, attribute)))
            }
            None => reads.push(Read::Remote(attribute)),
        }
    }

    /// Whether an equation for each element picks another, as in `args[index - 1]`. To take that
    /// for a read of them all would show cycles that no tree has.
    fn may_be_sibling(&self, rule: RuleId, node: Near) -> bool {
        let children = &self.grammar.productions[self.grammar.rules[rule].production].children;
        matches!(node, Near::Child(child) if children[child].cardinality == Cardinality::Many)
            && self.walks[rule].uses.iter().any(|it| matches!(it, Expr::ElementIndex))
    }

    /// The nodes that an expression's value can hold, or `None` if they can be anywhere.
    fn nodes_in(&self, rule: RuleId, expr: &'a Expr) -> Option<Vec<Near>> {
        let (mut nodes, mut pending) = (Vec::new(), vec![(rule, expr)]);
        let mut seen = FxHashSet::default();
        while let Some((rule, expr)) = pending.pop() {
            if !seen.insert(std::ptr::from_ref(expr)) {
                continue;
            }
            if self.is_far(rule, expr) {
                return None;
            }
            let mut sources = Vec::new();
            match expr {
                Expr::This => nodes.push(Near::Head),
                Expr::Element => nodes.push(Near::Element),
                Expr::ChildRef(child) => nodes.push(Near::Child(*child)),
                Expr::Own(..) | Expr::Child(..) | Expr::Remote(..) => {}
                Expr::Variable(it) => sources.extend(&self.walks[rule].binders[usize::from(*it)]),
                Expr::Local(local)
                    if matches!(self.grammar.rules[*local].target, Target::Local(_)) =>
                {
                    pending.push((*local, &self.grammar.rules[*local].body.expr));
                }
                Expr::If(_, then, otherwise) => sources.extend([&**then, otherwise]),
                Expr::Match(_, arms) => sources.extend(arms.iter().map(|arm| &arm.value)),
                _ => expr.push_operands(&mut sources),
            }
            pending.extend(sources.into_iter().map(|source| (rule, source)));
        }
        Some(nodes)
    }

    /// Whether the expression itself can bring in a node from outside the production.
    fn is_far(&self, rule: RuleId, expr: &Expr) -> bool {
        match expr {
            Expr::Own(it, _) | Expr::Child(_, it, _) | Expr::Remote(_, it, _) => {
                self.holds_nodes[*it]
            }
            Expr::Local(it) | Expr::ThreadEnd(it) => {
                matches!(self.grammar.rules[*it].target, Target::Thread(_, it) if self.holds_nodes[it])
            }
            Expr::Variable(it) => self.walks[rule].binders[usize::from(*it)].is_empty(),
            Expr::Call(function, _) => self.functions[*function].iter().any(|&read| match read {
                Read::Remote(attribute) => self.holds_nodes[attribute],
                _ => true,
            }),
            Expr::Root
            | Expr::Builtin(Builtin::Document | Builtin::Included | Builtin::Documents, ..) => true,
            _ => false,
        }
    }
}
