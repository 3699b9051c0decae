//! Why an answer is what it is, in the author's own names and at places in the grammar.

use tinsel_grammar::{AttributeId, ChildId, Grammar, RuleId, Span, SymbolId, Target};
use tinsel_graph::Edge;
pub use tinsel_rules::rule_name;

use crate::plain::{Plain, Port, Prod, SlotKind, Sym, VertexKind};
use crate::summary::Summaries;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub message: String,
    /// The steps of a dependency path, or the sides of a conflict.
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    pub span: Span,
}

impl Reason {
    pub fn new(message: impl Into<String>, notes: impl IntoIterator<Item = Note>) -> Reason {
        Reason { message: message.into(), notes: notes.into_iter().collect() }
    }
}

impl Note {
    pub fn new(text: impl Into<String>, span: Span) -> Note {
        Note { text: text.into(), span }
    }
}

/// Names the parts of a plain grammar.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub grammar: &'a Grammar,
    pub plain: &'a Plain,
}

impl<'a> Names<'a> {
    pub fn declared(self, symbol: Sym) -> Option<&'a tinsel_grammar::Symbol> {
        let index = usize::from(symbol);
        (index < self.grammar.symbols.len()).then(|| &self.grammar.symbols[SymbolId::from(index)])
    }

    /// A list is named for the children that it repeats: `args*`.
    pub fn symbol(self, symbol: Sym) -> String {
        if let Some(declared) = self.declared(symbol) {
            return declared.name.clone();
        }
        match self.plain.symbols[symbol].productions.first() {
            Some(&list) if list != self.plain.top => match &self.element(list)[..] {
                [child] => format!("{child}*"),
                children => format!("({})*", children.join(" ")),
            },
            _ => "document".to_owned(),
        }
    }

    fn element(self, list: Prod) -> Vec<String> {
        (2..self.plain.productions[list].slots.len()).map(|slot| self.slot(list, slot)).collect()
    }

    pub fn production(self, id: Prod) -> String {
        let production = &self.plain.productions[id];
        let head = self.symbol(production.head().symbol);
        match production.source.map(|source| &self.grammar.productions[source].display) {
            None => format!("{head} = {}", self.symbol(Sym(0))),
            Some(display) if id < self.plain.top => display.clone(),
            Some(display) => format!("{head} in {display}"),
        }
    }

    pub fn production_span(self, id: Prod) -> Span {
        match self.plain.productions[id].source {
            Some(source) => self.grammar.productions[source].span,
            None => self.grammar.symbols[SymbolId(0)].span,
        }
    }

    pub fn slot(self, id: Prod, slot: usize) -> String {
        let slots = &self.plain.productions[id].slots;
        match slots[slot].kind {
            SlotKind::Node(child) | SlotKind::Token(child) | SlotKind::Built(child) => {
                self.child(id, child).to_owned()
            }
            SlotKind::Earlier => "earlier".to_owned(),
            SlotKind::Head | SlotKind::Start | SlotKind::List => self.symbol(slots[slot].symbol),
        }
    }

    fn child(self, id: Prod, child: ChildId) -> &'a str {
        let source = self.plain.productions[id].source;
        source.map_or("", |source| &self.grammar.productions[source].children[child].name)
    }

    /// A port without its symbol: `val`, or for a list `args.ty`.
    pub fn port(self, symbol: Sym, port: Port) -> String {
        let of_child = |child, name: &str| {
            format!("{}.{name}", self.child(self.plain.symbols[symbol].productions[0], child))
        };
        match port {
            Port::Inherited(it) | Port::Synthesized(it) => self.attribute(it).to_owned(),
            Port::Text => "text".to_owned(),
            Port::Each(child, it) | Port::All(child, Some(it)) => {
                of_child(child, self.attribute(it))
            }
            Port::All(child, None) => of_child(child, "text"),
            Port::Enter(rule) => self.rule(rule),
            Port::Leave(rule) => self.thread_end(rule),
        }
    }

    /// A port by its place among its symbol's.
    pub fn nth_port(self, symbol: Sym, index: usize) -> String {
        self.port(symbol, self.plain.symbols[symbol].ports[index])
    }

    pub fn attribute(self, attribute: AttributeId) -> &'a str {
        &self.grammar.attributes[attribute].name
    }

    /// An occurrence as a rule would name it. The head is `self` where a child has its name.
    pub fn vertex(self, id: Prod, vertex: usize) -> String {
        let production = &self.plain.productions[id];
        let (slot, port) = match production.vertices[vertex].kind {
            VertexKind::Port { slot, port } => (slot, port),
            VertexKind::Local(rule) => return self.rule(rule),
            VertexKind::Link(rule) => return self.thread_end(rule),
        };
        let (owner, port) = (self.slot(id, slot), self.port(production.slots[slot].symbol, port));
        let is_taken = || (1..production.slots.len()).any(|other| self.slot(id, other) == owner);
        match production.slots[slot].kind {
            SlotKind::List => port,
            SlotKind::Earlier => format!("earlier {port}"),
            SlotKind::Head if id > self.plain.top => format!("all {port}"),
            SlotKind::Head if is_taken() => format!("self.{port}"),
            _ => format!("{owner}.{port}"),
        }
    }

    pub fn vertex_span(self, id: Prod, vertex: usize) -> Span {
        let rule = self.plain.productions[id].vertices[vertex].rule;
        rule.map_or(self.production_span(id), |rule| self.grammar.rules[rule].span)
    }

    pub fn rule(self, rule: RuleId) -> String {
        rule_name(self.grammar, rule)
    }

    fn thread_end(self, id: RuleId) -> String {
        let rule = &self.grammar.rules[id];
        let Target::Thread(children, before) = &rule.target else { return self.rule(id) };
        let after = self.grammar.attributes[*before].chain.unwrap_or(*before);
        let child = self.child(rule.production.into(), children[children.len() - 1]);
        format!("{child}.{}", self.attribute(after))
    }

    /// One edge of a production's graph, at the rule that makes it. An edge has no note if it only
    /// hands a value into a list, out of one, or past an optional child.
    pub fn dependency(self, id: Prod, (from, to): Edge) -> Option<Note> {
        let production = &self.plain.productions[id];
        let is_of_list = |vertex| id > self.plain.top && production.slot_of(vertex) == Some(0);
        let is_link = matches!(production.vertices[to].kind, VertexKind::Link(_));
        (!is_link && !is_of_list(from) && !is_of_list(to))
            .then(|| Note::new(self.depends(id, (from, to)), self.vertex_span(id, to)))
    }

    fn depends(self, id: Prod, (from, to): Edge) -> String {
        format!("`{}` depends on `{}`", self.vertex(id, to), self.vertex(id, from))
    }

    /// Each step of a path of direct dependencies.
    pub fn direct_path(self, id: Prod, path: &[usize]) -> Vec<Note> {
        path.windows(2).filter_map(|ends| self.dependency(id, (ends[0], ends[1]))).collect()
    }

    /// Each step of a path that takes `direct` edges, pairs of `summaries`, or else the order of
    /// a partition.
    pub fn path(
        self,
        id: Prod,
        path: &[usize],
        direct: &[Edge],
        summaries: &Summaries,
    ) -> Vec<Note> {
        let production = &self.plain.productions[id];
        let step = |(from, to): Edge| {
            let slot = production.slot_of(to).filter(|_| !direct.contains(&(from, to)));
            let Some(slot) = slot.map(|slot| &production.slots[slot]) else {
                return self.dependency(id, (from, to));
            };
            let pair = (from - slot.vertices.start, to - slot.vertices.start);
            if let Some(&origin) = summaries.origins.get(&(slot.symbol, pair)) {
                let text = format!(
                    "{} by way of `{}`",
                    self.depends(id, (from, to)),
                    self.production(origin)
                );
                return Some(Note::new(text, self.production_span(origin)));
            }
            let (first, second) = (self.vertex(id, from), self.vertex(id, to));
            let symbol = self.symbol(slot.symbol);
            let text = format!("the partition of `{symbol}` puts `{second}` after `{first}`");
            Some(Note::new(
                text,
                self.declared(slot.symbol).map_or(self.production_span(id), |it| it.span),
            ))
        };
        path.windows(2).filter_map(|pair| step((pair[0], pair[1]))).collect()
    }
}
