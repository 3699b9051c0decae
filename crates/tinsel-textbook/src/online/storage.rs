//! Where an evaluator without a tree keeps each attribute.

use rustc_hash::FxHashSet;
use tinsel_grammar::{
    AttributeId, AttributeKind, ChildId, Grammar, ProductionId, RuleId, SymbolId, Target,
};
use tinsel_rules::{Program, Shape, Source};
use tinsel_syntax::spec::Item;
use typed_index_collections::TiVec;

#[derive(Debug)]
pub(super) struct Storage {
    pub(super) inherited: TiVec<SymbolId, Vec<AttributeId>>,
    /// In the order of their cells on the value stack.
    pub(super) synthesized: TiVec<SymbolId, Vec<AttributeId>>,
    /// The register of each inherited attribute.
    pub(super) register: TiVec<AttributeId, usize>,
    pub(super) productions: TiVec<ProductionId, Ending>,
    /// Each rule's place among those of its production, if its value is worth keeping.
    pub(super) memo: TiVec<RuleId, Option<usize>>,
}

/// What is left to do when all of a production is parsed.
#[derive(Debug)]
pub(super) struct Ending {
    pub(super) synthesized: Vec<RuleId>,
    /// The rules that are run only for their problems.
    pub(super) checks: Vec<RuleId>,
    pub(super) memos: usize,
    /// Whether the head's cells are just those of its only child, with nothing else to run.
    pub(super) is_relay: bool,
}

impl Storage {
    pub(super) fn new(program: &Program) -> Storage {
        let grammar = program.grammar();
        let of_kind = |kind| -> TiVec<SymbolId, Vec<AttributeId>> {
            let is_wanted = |it: &AttributeId| grammar.attributes[*it].kind == kind;
            let select = |all: &[AttributeId]| all.iter().copied().filter(is_wanted).collect();
            grammar.symbols.iter().map(|symbol| select(&symbol.attributes)).collect()
        };
        let mut storage = Storage {
            inherited: of_kind(AttributeKind::Inherited),
            synthesized: of_kind(AttributeKind::Synthesized),
            register: (0..grammar.attributes.len()).collect(),
            productions: TiVec::new(),
            memo: grammar.rules.iter().map(|_| None).collect(),
        };
        for id in grammar.productions.keys() {
            storage.add_production(program, id);
            storage.share_registers(program, id);
        }
        storage
    }

    fn add_production(&mut self, program: &Program, id: ProductionId) {
        let grammar = program.grammar();
        let production = &grammar.productions[id];
        let read: FxHashSet<RuleId> =
            production.rules.iter().flat_map(|&it| &program.reads(it).rules).copied().collect();
        let is_kept = |&rule: &RuleId| match grammar.rules[rule].target {
            _ if *program.shape(rule) != Shape::Computed || program.is_per_element(rule) => false,
            Target::Synthesized(_) => read.contains(&rule),
            Target::Condition | Target::RootInherited(_) => false,
            _ => true,
        };
        let mut memos = 0;
        for rule in production.rules.iter().copied().filter(is_kept) {
            self.memo[rule] = Some(memos);
            memos += 1;
        }
        let forced = program.forced(id).iter().filter(|&&rule| is_effect(grammar, rule));
        let checks: Vec<_> = forced.chain(program.conditions(id)).copied().collect();
        let synthesized = self.synthesized[production.head].iter();
        let synthesized: Vec<_> = synthesized.map(|&it| program.synthesized(id, it)).collect();
        let is_relay = checks.is_empty() && self.only_copies(program, id, &synthesized);
        self.productions.push(Ending { synthesized, checks, memos, is_relay });
    }

    fn only_copies(&self, program: &Program, id: ProductionId, synthesized: &[RuleId]) -> bool {
        let [Item::Symbol(child, symbol)] = program.grammar().syntax.productions[id].items[..]
        else {
            return false;
        };
        let copies =
            self.synthesized[symbol].iter().map(|&it| Shape::Copy(Source::Child(child, it)));
        copies.eq(synthesized.iter().map(|&rule| program.shape(rule).clone()))
    }

    /// Gives an attribute of a first child the register of the attribute that it copies, so that
    /// the copy costs nothing. Two attributes of one symbol never share.
    fn share_registers(&mut self, program: &Program, id: ProductionId) {
        let first = program.grammar().productions[id].children.first();
        let Some(symbol) = first.and_then(|child| child.symbol) else { return };
        for &attribute in &self.inherited[symbol] {
            let Some(source) = self.copied(program, id, ChildId(0), attribute) else { continue };
            let (old, new) = (self.register[attribute], self.register[source]);
            let uses = |all: &[AttributeId], it| all.iter().any(|&one| self.register[one] == it);
            if old != new && !self.inherited.iter().any(|all| uses(all, old) && uses(all, new)) {
                self.register.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
            }
        }
    }

    /// The inherited attribute of the head that this one of a child is a copy of.
    pub(super) fn copied(
        &self,
        program: &Program,
        production: ProductionId,
        child: ChildId,
        attribute: AttributeId,
    ) -> Option<AttributeId> {
        let head = program.grammar().productions[production].head;
        match *program.shape(program.inherited(production, child, attribute)) {
            Shape::Copy(Source::Own(source)) if self.inherited[head].contains(&source) => {
                Some(source)
            }
            _ => None,
        }
    }
}

/// Whether a forced rule must be run although no attribute may need it.
fn is_effect(grammar: &Grammar, rule: RuleId) -> bool {
    matches!(
        grammar.rules[rule].target,
        Target::Local(_) | Target::Contribution(_) | Target::Thread(..)
    )
}
