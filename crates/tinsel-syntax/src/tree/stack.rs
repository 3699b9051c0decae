//! The LR stack, with the trees of its symbols.

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};

use super::segments::Packer;
use super::{Builder, Child, Kind, release};
use crate::Parser;
use crate::bnf::{Nonterminal, NonterminalId, Role, RuleId, Symbol};
use crate::lr::{StateId, Table};
use crate::spec::TokenId;

/// A state, and a hash of all the states on the stack up to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Context {
    pub(crate) state: StateId,
    hash: u64,
}

impl Context {
    pub(super) const START: Context =
        Context { state: StateId::START, hash: 0x243f_6a88_85a3_08d3 };

    #[inline]
    pub(super) fn after(self, symbol: Symbol, table: &Table) -> Context {
        let state = table.successor(self.state, symbol);
        let product = u128::from(self.hash ^ u64::from(state.0)) * 0x9e37_79b9_7f4a_7c15;
        Context { state, hash: product as u64 ^ (product >> 64) as u64 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) context: Context,
    pub(crate) symbol: Symbol,
    pub(crate) range: TextRange,
    /// Where its tree is in [`Stack::children`]. A list that is not packed yet has many there.
    first: u32,
}

pub(crate) struct Stack<'a> {
    parser: &'a Parser,
    builder: Builder<'a>,
    /// The first is the start state's, and has no tree.
    entries: Vec<Entry>,
    children: Vec<Child>,
    /// The filler that has been read since the last token. It waits for the next that has text.
    pending: Vec<Child>,
}

impl<'a> Stack<'a> {
    pub(crate) fn new(parser: &'a Parser) -> Stack<'a> {
        let symbol = Symbol::Token(parser.lexer.end());
        let bottom =
            Entry { context: Context::START, symbol, range: TextRange::default(), first: 0 };
        Stack {
            parser,
            builder: Builder::new(parser),
            entries: vec![bottom],
            children: Vec::new(),
            pending: Vec::new(),
        }
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline]
    pub(crate) fn top(&self) -> &Entry {
        &self.entries[self.entries.len() - 1]
    }

    /// How many symbols it holds.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.entries.len() - 1
    }

    #[inline]
    pub(crate) fn add_filler(&mut self, token: TokenId, text: &str) {
        self.pending.push(self.builder.leaf(Kind::Token(token), text));
    }

    /// Forgets the last `len` bytes of the filler that waits.
    pub(crate) fn drop_filler(&mut self, mut len: TextSize) {
        while let Some(last) = self.pending.pop_if(|_| len > TextSize::new(0)) {
            len -= last.as_ref().text_len();
        }
    }

    /// Makes one node of the pending tokens that are not trivia, and of the trivia between them.
    pub(crate) fn group_skipped(&mut self) {
        let is_skipped = |child: &Child| !self.parser.is_filler(child.kind());
        let first = self.pending.iter().position(is_skipped);
        let Some((first, last)) = first.zip(self.pending.iter().rposition(is_skipped)) else {
            return;
        };
        let after = self.pending.split_off(last + 1);
        let skipped = self.builder.node(Kind::Skipped, &mut self.pending, first);
        self.pending.push(skipped);
        self.pending.extend(after);
    }

    #[inline]
    pub(crate) fn shift(&mut self, token: TokenId, range: TextRange, text: &str) {
        let leaf = self.builder.leaf(Kind::Token(token), text);
        self.push_filler();
        self.push(Symbol::Token(token), range, leaf);
    }

    /// Shifts a virtual token or a missing symbol.
    pub(crate) fn shift_empty(&mut self, kind: Kind) {
        let leaf = self.builder.leaf(kind, "");
        let symbol = self.parser.symbol(kind).expect("a leaf in a slot has a symbol");
        self.push(symbol, TextRange::empty(self.top().range.end()), leaf);
    }

    /// Shifts a node of an older tree.
    pub(crate) fn shift_node(&mut self, symbol: Symbol, start: TextSize, node: &GreenNodeData) {
        self.push_filler();
        self.push(
            symbol,
            TextRange::at(start, node.text_len()),
            Child::shared(NodeOrToken::Node(node)),
        );
    }

    /// Adds a segment of an older tree to the list on top.
    pub(crate) fn extend_list(&mut self, start: TextSize, segment: &GreenNodeData) {
        self.push_filler();
        self.children.push(Child::shared(NodeOrToken::Node(segment)));
        self.entries.push(Entry { range: TextRange::at(start, segment.text_len()), ..*self.top() });
        self.join(self.entries.len() - 2);
    }

    #[inline]
    fn push_filler(&mut self) {
        // Mostly there is one blank or none, for which a call to copy memory is slow.
        match self.pending.len() {
            0 | 1 => self.children.extend(self.pending.pop()),
            _ => self.children.append(&mut self.pending),
        }
    }

    #[inline]
    fn push(&mut self, symbol: Symbol, range: TextRange, child: Child) {
        self.push_entry(symbol, range, self.children.len());
        self.children.push(child);
    }

    #[inline]
    fn push_entry(&mut self, symbol: Symbol, range: TextRange, first: usize) {
        let context = self.top().context.after(symbol, &self.parser.table);
        self.entries.push(Entry { context, symbol, range, first: first as u32 });
    }

    pub(crate) fn reduce(&mut self, rule: RuleId) {
        let (head, len) = self.parser.table.reduction(rule);
        let base = self.entries.len() - len;
        let role = self.parser.bnf.rules[rule].role;
        if role == Role::ListNext {
            return self.join(base);
        }
        let (mut range, mut first) =
            (TextRange::empty(self.top().range.end()), self.children.len());
        if len > 0 {
            for index in (base..self.entries.len()).rev() {
                if let Some(list) = self.list(index) {
                    self.pack(index, list);
                }
            }
            self.join(base);
            (range, first) = (self.top().range, self.top().first as usize);
            self.entries.pop();
        }
        if role != Role::ListFirst {
            let node = self.builder.node(Kind::Rule(rule), &mut self.children, first);
            self.children.push(node);
        }
        self.push_entry(Symbol::Nonterminal(head), range, first);
    }

    #[inline]
    fn list(&self, index: usize) -> Option<NonterminalId> {
        match self.entries[index].symbol {
            Symbol::Nonterminal(it) if self.parser.bnf.nonterminals[it] == Nonterminal::List => {
                Some(it)
            }
            _ => None,
        }
    }

    /// Leaves the entries above `index` with the wrong places of their trees.
    fn pack(&mut self, index: usize, list: NonterminalId) {
        let first = self.entries[index].first as usize;
        let mut end =
            self.entries.get(index + 1).map_or(self.children.len(), |next| next.first as usize);
        while self.parser.is_filler(self.children[end - 1].kind()) {
            end -= 1;
        }
        let after = self.children.len() - end;
        self.children[first..].rotate_right(after);
        let mut packer = Packer { builder: &mut self.builder, list: &self.parser.lists[list] };
        let segment = packer.pack(&mut self.children, first + after);
        self.children.insert(first, segment);
    }

    /// Makes the entry at `base` cover those above it.
    #[inline]
    fn join(&mut self, base: usize) {
        let end = self.top().range.end();
        let entry = self.entries[base];
        if entry.range.is_empty() && entry.range.end() < end {
            self.hoist_filler(base);
        }
        self.entries.truncate(base + 1);
        let entry = &mut self.entries[base];
        entry.range = TextRange::new(entry.range.start(), end);
    }

    /// Moves the empty trees at `base` past the filler that follows them, up to the first with text.
    fn hoist_filler(&mut self, base: usize) {
        let Some(solid) =
            self.entries[base..].iter().find(|entry| !entry.range.is_empty()).copied()
        else {
            return;
        };
        let entry = &mut self.entries[base];
        let children = &mut self.children[entry.first as usize..];
        let is_filler = |child: &Child| self.parser.is_filler(child.kind());
        let len = children
            .iter()
            .take_while(|it| is_filler(it) || it.as_ref().text_len() == 0.into())
            .count();
        children[..len].sort_by_key(|child| !is_filler(child));
        entry.first += children[..len].partition_point(is_filler) as u32;
        entry.range = solid.range;
    }

    /// Undoes the reductions since the last shift. They were made for a token that does not fit,
    /// and would hide some of the tokens that do.
    pub(crate) fn break_down(&mut self) {
        while let (Symbol::Nonterminal(_), Some(last)) = (self.top().symbol, self.children.last()) {
            match (self.list(self.depth()), last.kind()) {
                (Some(list), _) => self.split_list(list),
                (None, Kind::Rule(rule)) => self.open_node(rule),
                (None, _) => break,
            }
        }
    }

    /// Takes back the token on top, and undoes the reductions that were made for it.
    pub(crate) fn unshift(&mut self) {
        self.truncate(self.depth() - 1);
        self.lower_empty_trees();
        self.break_down();
    }

    /// Undoes [`Stack::hoist_filler`] for the empty trees on top, whose node has lost its text.
    fn lower_empty_trees(&mut self) {
        let solid = self.entries.iter().rposition(|entry| !entry.range.is_empty()).unwrap_or(0);
        let end = TextRange::empty(self.entries[solid].range.end());
        for index in solid + 1..self.entries.len() {
            let first = self.entries[index].first as usize;
            let before = self.children[..first].iter().rev();
            let filler = before.take_while(|child| self.parser.is_filler(child.kind())).count();
            self.children.drain(first - filler..first);
            self.entries[index].range = end;
            self.entries[index..].iter_mut().for_each(|entry| entry.first -= filler as u32);
        }
    }

    /// A copy to take up to `tokens` tokens back from. It lacks the trees further down.
    pub(crate) fn fork(&self, tokens: usize) -> Stack<'a> {
        let is_solid = |(_, child): &(usize, &Child)| {
            !self.parser.is_filler(child.kind()) && child.as_ref().text_len() > 0.into()
        };
        // One more holds the token that ends up on top, and another tells that its list goes on.
        let mut solid = self.children.iter().enumerate().rev().filter(is_solid);
        let start = solid.nth(tokens + 2).map_or(0, |(index, _)| index);
        let moved =
            |entry: &Entry| Entry { first: entry.first.saturating_sub(start as u32), ..*entry };
        let copy = |child: &Child| Child { element: child.element.clone(), height: child.height };
        Stack {
            entries: self.entries.iter().map(moved).collect(),
            children: self.children[start..].iter().map(copy).collect(),
            pending: Vec::new(),
            builder: Builder::new(self.parser),
            parser: self.parser,
        }
    }

    fn open_node(&mut self, rule: RuleId) {
        let Some(Entry { range, first, .. }) = self.entries.pop() else { return };
        self.open_last();
        let mut symbols = self.parser.bnf.rules[rule].symbols();
        self.push_entries(first as usize, range.start(), |_| symbols.next());
    }

    /// Takes the last element, and its separator, out of the list on top.
    fn split_list(&mut self, list: NonterminalId) {
        let parser = self.parser;
        let Some(mut entry) = self.entries.pop() else { return };
        while self.children.last().is_some_and(|last| matches!(last.kind(), Kind::Segment(_))) {
            self.open_last();
        }
        let is_loose = |child: &&Child| {
            let kind = child.kind();
            parser.is_filler(kind)
                || parser.symbol(kind).is_some_and(|it| parser.lists[list].is_separator(it))
        };
        let before = &self.children[entry.first as usize..self.children.len() - 1];
        let first = self.children.len() - 1 - before.iter().rev().take_while(is_loose).count();
        let start = entry.range.end()
            - self.children[first..].iter().map(|it| it.as_ref().text_len()).sum::<TextSize>();
        if first > entry.first as usize {
            entry.range = TextRange::new(entry.range.start(), start);
            self.entries.push(entry);
        }
        self.push_entries(first, start, |kind| parser.symbol(kind));
    }

    fn open_last(&mut self) {
        if let Some(Child { element: NodeOrToken::Node(node), .. }) = self.children.pop() {
            self.children.extend(Child::all_of(&node));
        }
    }

    /// Gives an entry to each child from `first` on, which is at `start`.
    fn push_entries(
        &mut self,
        first: usize,
        mut start: TextSize,
        mut symbol: impl FnMut(Kind) -> Option<Symbol>,
    ) {
        for index in first..self.children.len() {
            let child = self.children[index].as_ref();
            let (kind, range) = (Kind::of(child), TextRange::at(start, child.text_len()));
            start = range.end();
            if !self.parser.is_filler(kind) {
                self.push_entry(
                    symbol(kind).expect("a child in a slot has a symbol"),
                    range,
                    index,
                );
            }
        }
    }

    /// Forgets all but `depth` symbols, and the filler after them.
    pub(crate) fn truncate(&mut self, depth: usize) {
        self.pending.clear();
        let Some(next) = self.entries.get(depth + 1) else { return };
        let kept = self.children[..next.first as usize]
            .iter()
            .rposition(|it| !self.parser.is_filler(it.kind()));
        self.children
            .drain(kept.map_or(0, |last| last + 1)..)
            .filter_map(|it| it.element.into_node())
            .for_each(release);
        self.entries.truncate(depth + 1);
    }

    /// The whole tree, once the start symbol is the only one. If it has an error that the start
    /// symbol's node would not show, that node gets an empty stretch of skipped text.
    pub(crate) fn finish(&mut self, is_ambiguous: bool) -> GreenNode {
        self.push_filler();
        if is_ambiguous || self.children.iter().any(|child| child.kind() == Kind::Skipped) {
            let index = self.top().first as usize;
            let root = &self.children[index];
            let (kind, node) = (root.kind(), root.element.as_node());
            let mut inner: Vec<Child> = node.into_iter().flat_map(|it| Child::all_of(it)).collect();
            inner.push(self.builder.node(Kind::Skipped, &mut Vec::new(), 0));
            self.children[index] = self.builder.node(kind, &mut inner, 0);
        }
        self.entries.truncate(1);
        let file = self.builder.node(Kind::File, &mut self.children, 0);
        file.element.into_node().expect("the builder has made a node")
    }
}

impl Drop for Stack<'_> {
    fn drop(&mut self) {
        self.truncate(0);
    }
}
