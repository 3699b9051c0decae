//! Spells out repetitions and chains, and finds each production's direct dependencies.

use std::ops::RangeInclusive;

use tinsel_grammar::{
    AttributeId, AttributeKind, ChildId, Grammar, ProductionId, RuleId, SymbolId, Target,
};
use tinsel_rules::reads::{Read, reads_of_rules};
use tinsel_syntax::spec::{Item, Repeat};
use typed_index_collections::TiVec;

use super::{
    Dependency, Plain, Port, Prod, Production, Shape, Slot, SlotKind, Sym, Symbol, Vertex,
    VertexKind,
};

pub(super) fn lower(grammar: &Grammar) -> Plain {
    let mut symbols: TiVec<Sym, Symbol> =
        grammar.symbols.iter().map(|symbol| declared(grammar, &symbol.attributes)).collect();
    let token = symbols.push_and_get_key(Symbol::new(vec![Port::Text]));
    let above = symbols.push_and_get_key(Symbol::new(Vec::new()));
    let reads = reads_of_rules(grammar);
    let mut lowering = Lowering { grammar, reads: &reads, symbols, token, lists: Vec::new() };

    let mut productions: TiVec<Prod, Production> =
        grammar.productions.keys().map(|id| lowering.production(id)).collect();
    let top = productions.push_and_get_key(lowering.top(above));
    let Lowering { mut symbols, lists, .. } = lowering;
    productions.extend(lists);
    for (id, production) in productions.iter_enumerated() {
        symbols[production.head().symbol].productions.push(id);
    }
    Plain { symbols, productions, top, reads }
}

fn declared(grammar: &Grammar, attributes: &[AttributeId]) -> Symbol {
    let port = |&attribute: &AttributeId| match grammar.attributes[attribute].kind {
        AttributeKind::Inherited => Some(Port::Inherited(attribute)),
        AttributeKind::Synthesized => Some(Port::Synthesized(attribute)),
        AttributeKind::Collection => None,
    };
    Symbol::new(attributes.iter().filter_map(port).collect())
}

impl Symbol {
    fn new(ports: Vec<Port>) -> Symbol {
        Symbol { ports, productions: Vec::new(), repeats: None }
    }
}

impl From<SymbolId> for Sym {
    fn from(symbol: SymbolId) -> Sym {
        Sym(symbol.0.into())
    }
}

impl From<ProductionId> for Prod {
    fn from(production: ProductionId) -> Prod {
        Prod(production.0.into())
    }
}

struct Lowering<'a> {
    grammar: &'a Grammar,
    reads: &'a TiVec<RuleId, Vec<Read>>,
    symbols: TiVec<Sym, Symbol>,
    /// The symbol of every token that is read.
    token: Sym,
    lists: Vec<Production>,
}

/// The rules that one production of the author's, and its lists, are made from.
struct Rules {
    source: ProductionId,
    all: Vec<RuleId>,
    /// The ports that a list would need for them, each with a child that it is about.
    ports: Vec<(ChildId, Port)>,
}

impl Lowering<'_> {
    fn production(&mut self, id: ProductionId) -> Production {
        let source = &self.grammar.productions[id];
        let rules = self.rules(id);
        let mut production = self.begin(Some(id), source.head.into());
        let items = &self.grammar.syntax.productions[id].items;
        production.shape = self.sequence(&mut production, &rules, items, false);
        for (child, built) in source.children.iter_enumerated() {
            if let (Some(symbol), Some(_)) = (built.symbol, built.built_by) {
                self.add_slot(&mut production, symbol.into(), SlotKind::Built(child), false);
            }
        }
        Wiring::new(self, &mut production).equations(&rules.all, 0);
        production
    }

    fn top(&mut self, head: Sym) -> Production {
        let mut production = self.begin(None, head);
        let start = self.add_slot(&mut production, Sym(0), SlotKind::Start, false);
        production.shape = Shape::Slot(start);
        let defaults: Vec<RuleId> =
            self.grammar.rules.keys().filter(|&rule| self.is_root_default(rule)).collect();
        Wiring::new(self, &mut production).equations(&defaults, start);
        production
    }

    fn is_root_default(&self, rule: RuleId) -> bool {
        matches!(self.grammar.rules[rule].target, Target::RootInherited(_))
    }

    fn rules(&self, source: ProductionId) -> Rules {
        let production = &self.grammar.productions[source];
        let mut all = production.rules.clone();
        all.retain(|&rule| !self.is_root_default(rule));
        let mut ports = Vec::new();
        for &rule in &all {
            match &self.grammar.rules[rule].target {
                &Target::Inherited(child, attribute) => {
                    ports.push((child, Port::Each(child, attribute)));
                }
                Target::Thread(children, _) => {
                    let ends = |&child| [(child, Port::Enter(rule)), (child, Port::Leave(rule))];
                    ports.extend(children.iter().flat_map(ends));
                }
                _ => {}
            }
            ports.extend(self.reads[rule].iter().filter_map(|&read| match read {
                Read::Child(child, attribute) => Some((child, Port::All(child, Some(attribute)))),
                Read::Part(child) if production.children[child].symbol.is_none() => {
                    Some((child, Port::All(child, None)))
                }
                _ => None,
            }));
        }
        Rules { source, all, ports }
    }

    fn begin(&self, source: Option<ProductionId>, head: Sym) -> Production {
        let mut production = Production {
            source,
            slots: Vec::new(),
            vertices: Vec::new(),
            dependencies: Vec::new(),
            shape: Shape::NOTHING,
        };
        self.add_slot(&mut production, head, SlotKind::Head, false);
        production
    }

    fn add_slot(&self, to: &mut Production, symbol: Sym, kind: SlotKind, optional: bool) -> usize {
        let (slot, start) = (to.slots.len(), to.vertices.len());
        let vertex = |&port| Vertex { kind: VertexKind::Port { slot, port }, rule: None };
        to.vertices.extend(self.symbols[symbol].ports.iter().map(vertex));
        let vertices = start..to.vertices.len();
        to.slots.push(Slot { symbol, kind, is_optional: optional, vertices });
        slot
    }

    fn sequence(
        &mut self,
        to: &mut Production,
        rules: &Rules,
        items: &[Item],
        optional: bool,
    ) -> Shape {
        Shape::Sequence(items.iter().map(|item| self.item(to, rules, item, optional)).collect())
    }

    fn item(&mut self, to: &mut Production, rules: &Rules, item: &Item, optional: bool) -> Shape {
        match item {
            Item::Token(child, tokens) => {
                if rules.ports.iter().any(|(it, _)| it == child) {
                    self.add_slot(to, self.token, SlotKind::Token(*child), optional);
                }
                Shape::Token(tokens[0])
            }
            &Item::Symbol(child, symbol) => {
                Shape::Slot(self.add_slot(to, symbol.into(), SlotKind::Node(child), optional))
            }
            Item::Choice(alternatives) => {
                let optional = optional || alternatives.len() > 1;
                let shapes = alternatives.iter().map(|it| self.sequence(to, rules, it, optional));
                Shape::Choice(shapes.collect())
            }
            Item::Mark(_) => Shape::NOTHING,
            Item::Optional(item) => self.item(to, rules, item, true).or_nothing(),
            Item::Repeat(repeat) => {
                let Some(children) = children_of(item) else { return Shape::NOTHING };
                let list = self.list(rules, repeat, children);
                let optional = optional || !repeat.at_least_one;
                let shape = Shape::Slot(self.add_slot(to, list, SlotKind::List, optional));
                if repeat.at_least_one { shape } else { shape.or_nothing() }
            }
        }
    }

    /// Adds `List = (List separator)? element`.
    fn list(&mut self, rules: &Rules, repeat: &Repeat, children: RangeInclusive<ChildId>) -> Sym {
        let mut ports = Vec::new();
        for (child, port) in &rules.ports {
            if children.contains(child) && !ports.contains(port) {
                ports.push(*port);
            }
        }
        let symbol = Symbol { repeats: Some(children), ..Symbol::new(ports) };
        let list = self.symbols.push_and_get_key(symbol);

        let mut production = self.begin(Some(rules.source), list);
        let earlier = Shape::Slot(self.add_slot(&mut production, list, SlotKind::Earlier, true));
        let separator = self.sequence(&mut production, rules, repeat.separator.as_slice(), true);
        let element = self.item(&mut production, rules, &repeat.item, false);
        let before = Shape::Sequence(vec![earlier, separator]).or_nothing();
        production.shape = Shape::Sequence(vec![before, element]);
        Wiring::new(self, &mut production).list(&rules.all);
        self.lists.push(production);
        list
    }
}

impl Shape {
    const NOTHING: Shape = Shape::Sequence(Vec::new());

    pub(crate) fn or_nothing(self) -> Shape {
        Shape::Choice(vec![Shape::NOTHING, self])
    }
}

fn children_of(item: &Item) -> Option<RangeInclusive<ChildId>> {
    let parts: Vec<&Item> = match item {
        Item::Token(child, _) | Item::Symbol(child, _) => return Some(*child..=*child),
        Item::Choice(alternatives) => alternatives.iter().flatten().collect(),
        Item::Optional(item) => vec![item],
        Item::Mark(_) => Vec::new(),
        Item::Repeat(repeat) => repeat.separator.iter().chain([&repeat.item]).collect(),
    };
    let ranges = parts.into_iter().filter_map(children_of);
    ranges.reduce(|a, b| *a.start().min(b.start())..=*a.end().max(b.end()))
}

/// Adds the dependencies to a production whose slots are complete.
struct Wiring<'a> {
    lowering: &'a Lowering<'a>,
    production: &'a mut Production,
    /// The vertices of each [`Read::Local`] and [`Read::ThreadEnd`].
    locals: Vec<(Read, usize)>,
}

impl<'a> Wiring<'a> {
    fn new(lowering: &'a Lowering<'a>, production: &'a mut Production) -> Wiring<'a> {
        Wiring { lowering, production, locals: Vec::new() }
    }

    /// `own` is the slot whose attributes the rules name bare.
    fn equations(mut self, rules: &[RuleId], own: usize) {
        let targets: Vec<_> = rules.iter().map(|&rule| self.target(rule, own)).collect();
        for (&rule, target) in rules.iter().zip(targets) {
            let Some(target) = target else { continue };
            self.production.vertices[target].rule = Some(rule);
            for &read in &self.lowering.reads[rule] {
                self.connect(self.source(read, own), Some(target));
                self.connect(self.builder(read), Some(target));
            }
        }
        self.production.dependencies.sort_unstable();
        self.production.dependencies.dedup();
    }

    fn target(&mut self, rule: RuleId, own: usize) -> Option<usize> {
        let vertex = match &self.lowering.grammar.rules[rule].target {
            Target::Synthesized(it) | Target::RootInherited(it) => return self.attribute(own, *it),
            &Target::Inherited(child, it) => return self.of_child(child, Port::Each(child, it)),
            Target::Thread(..) => {
                let enter = match self.run(rule).first() {
                    Some(&(slot, enter, _)) if !self.production.slots[slot].is_optional => enter,
                    _ => self.add_vertex(VertexKind::Local(rule)),
                };
                let leave = self.thread(rule, enter);
                self.locals.push((Read::ThreadEnd(rule), leave));
                enter
            }
            _ => self.add_vertex(VertexKind::Local(rule)),
        };
        self.locals.push((Read::Local(rule), vertex));
        Some(vertex)
    }

    fn source(&self, read: Read, own: usize) -> Option<usize> {
        match read {
            Read::Own(attribute) => self.attribute(own, attribute),
            Read::Child(child, attribute) => {
                self.of_child(child, Port::All(child, Some(attribute)))
            }
            Read::Part(child) => self.of_child(child, Port::All(child, None)),
            Read::Local(_) | Read::ThreadEnd(_) => {
                self.locals.iter().find(|(it, _)| *it == read).map(|&(_, vertex)| vertex)
            }
            Read::Element(_) | Read::Remote(_) | Read::Tree => None,
        }
    }

    /// Whatever reads a built child also needs the tree that it is built from.
    fn builder(&self, read: Read) -> Option<usize> {
        let grammar = self.lowering.grammar;
        let child = match read {
            Read::Child(child, _) | Read::Part(child) => child,
            Read::ThreadEnd(rule) => match &grammar.rules[rule].target {
                Target::Thread(children, _) => *children.first()?,
                _ => return None,
            },
            _ => return None,
        };
        let rule = grammar.productions[self.production.source?].children[child].built_by?;
        self.source(Read::Local(rule), 0)
    }

    /// Passes each port of a list on to its earlier elements and to its last one.
    fn list(mut self, rules: &[RuleId]) {
        let symbols = &self.lowering.symbols;
        for (head, &port) in symbols[self.production.head().symbol].ports.iter().enumerate() {
            match port {
                Port::Each(child, _) => {
                    self.connect(Some(head), self.port(1, port));
                    self.connect(Some(head), self.of_child(child, port));
                }
                Port::All(child, _) => {
                    self.connect(self.port(1, port), Some(head));
                    self.connect(self.of_child(child, port), Some(head));
                }
                Port::Enter(rule) => {
                    let leave = self.thread(rule, head);
                    self.connect(Some(leave), self.port(0, Port::Leave(rule)));
                }
                _ => {}
            }
        }
        rules.iter().for_each(|&rule| self.element_equation(rule));
    }

    fn element_equation(&mut self, rule: RuleId) {
        let Target::Inherited(child, attribute) = self.lowering.grammar.rules[rule].target else {
            return;
        };
        let Some(slot) = self.slot_of(child) else { return };
        let Some(target) = self.attribute(slot, attribute) else { return };
        self.production.vertices[target].rule = Some(rule);
        for &read in &self.lowering.reads[rule] {
            if let Read::Element(attribute) = read {
                self.connect(self.attribute(slot, attribute), Some(target));
            }
        }
    }

    /// Links the slots of a thread rule's run, and returns the vertex that leaves the last.
    fn thread(&mut self, rule: RuleId, mut current: usize) -> usize {
        for (slot, enter, leave) in self.run(rule) {
            if current != enter {
                self.connect(Some(current), Some(enter));
                self.production.vertices[enter].rule = Some(rule);
            }
            if !self.production.slots[slot].is_optional {
                current = leave;
                continue;
            }
            let link = self.add_vertex(VertexKind::Link(rule));
            self.connect(Some(leave), Some(link));
            let bypass = Dependency { from: current, to: link, bypasses: Some(slot) };
            self.production.dependencies.push(bypass);
            current = link;
        }
        current
    }

    /// The slots that a thread rule runs through, each with its vertices for entering and leaving.
    fn run(&self, rule: RuleId) -> Vec<(usize, usize, usize)> {
        let grammar = self.lowering.grammar;
        let Target::Thread(children, before) = &grammar.rules[rule].target else {
            return Vec::new();
        };
        let ends = |slot: usize| match self.production.slots[slot].kind {
            SlotKind::Node(child) | SlotKind::Built(child) if children.contains(&child) => {
                let after = grammar.attributes[*before].chain?;
                Some((slot, self.attribute(slot, *before)?, self.attribute(slot, after)?))
            }
            _ => Some((
                slot,
                self.port(slot, Port::Enter(rule))?,
                self.port(slot, Port::Leave(rule))?,
            )),
        };
        (1..self.production.slots.len()).filter_map(ends).collect()
    }

    fn slot_of(&self, child: ChildId) -> Option<usize> {
        self.production.slots.iter().position(|slot| match slot.kind {
            SlotKind::Node(it) | SlotKind::Token(it) | SlotKind::Built(it) => it == child,
            SlotKind::List => self.lowering.symbols[slot.symbol].repeats(child),
            SlotKind::Head | SlotKind::Start | SlotKind::Earlier => false,
        })
    }

    /// A list's port, or what it stands for if the child is not in a list here.
    fn of_child(&self, child: ChildId, port: Port) -> Option<usize> {
        let slot = self.slot_of(child)?;
        match (self.production.slots[slot].kind, port) {
            (SlotKind::List, _) => self.port(slot, port),
            (_, Port::Each(_, it) | Port::All(_, Some(it))) => self.attribute(slot, it),
            _ => self.port(slot, Port::Text),
        }
    }

    fn attribute(&self, slot: usize, attribute: AttributeId) -> Option<usize> {
        self.port(slot, Port::Inherited(attribute))
            .or_else(|| self.port(slot, Port::Synthesized(attribute)))
    }

    fn port(&self, slot: usize, port: Port) -> Option<usize> {
        let slot = &self.production.slots[slot];
        let index = self.lowering.symbols[slot.symbol].ports.iter().position(|&it| it == port)?;
        Some(slot.vertices.start + index)
    }

    fn add_vertex(&mut self, kind: VertexKind) -> usize {
        self.production.vertices.push(Vertex { kind, rule: None });
        self.production.vertices.len() - 1
    }

    fn connect(&mut self, from: Option<usize>, to: Option<usize>) {
        if let (Some(from), Some(to)) = (from, to) {
            self.production.dependencies.push(Dependency { from, to, bypasses: None });
        }
    }
}
