//! A language of words in nested brackets, with one attribute for each thing that the engine does.
//!
//! | word | meaning |
//! | --- | --- |
//! | `7` | a number |
//! | `+x` | declares `x` for what follows in its list |
//! | `?x` | must be declared |
//! | `@1@2` | has the greatest [`REACH`] of those siblings |
//! | `$` | the number in the host's input [`Price`] |

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rowan::{GreenNode, GreenNodeBuilder, GreenNodeData, SyntaxKind, TextRange, TextSize};
use salsa::DatabaseImpl;
use tinsel_engine::{
    Aspects, Child, Component, Context, Edits, Kind, Label, Node, NodeId, Outcome, Part,
    Replacement, Semantics, Slot, Store, Tuning,
};
use tinsel_value::{Limits, Value};

const LIST: SyntaxKind = SyntaxKind(0);
const WORD: SyntaxKind = SyntaxKind(1);
const TEXT: SyntaxKind = SyntaxKind(2);
const TRIVIA: SyntaxKind = SyntaxKind(3);
const ITEM: Label = Label(0);

pub(crate) const SUM: Slot = Slot(0);
pub(crate) const DEPTH: Slot = Slot(1);
pub(crate) const BEFORE: Slot = Slot(2);
const AFTER: Slot = Slot(3);
const CHECKS: Slot = Slot(4);
pub(crate) const REACH: Slot = Slot(5);
/// Whether the root's word `?x` is the argument. Each `?x` asks it.
const IS_FIRST: Slot = Slot(6);
/// The three bytes before the node.
pub(crate) const PREFIX: Slot = Slot(7);
const NAMES: [&str; 8] =
    ["sum", "depth", "before", "after", "checks", "reach", "is_first", "prefix"];

#[salsa::input(singleton)]
pub(crate) struct Price {
    #[returns(copy)]
    pub(crate) amount: i64,
    #[returns(copy)]
    pub(crate) unread: i64,
}

/// The whole text is a list. One that is not closed goes on to the end.
fn parse(text: &str) -> GreenNode {
    let (mut builder, mut depth, mut rest) = (GreenNodeBuilder::new(), 0, text);
    builder.start_node(LIST);
    while !rest.is_empty() {
        let len = rest.find(['(', ')', ' ', '\n']).unwrap_or(rest.len());
        let (token, after) = rest.split_at(len.max(1));
        if token == "(" || len > 0 {
            builder.start_node(if len > 0 { WORD } else { LIST });
            depth += 1;
        }
        builder.token(if len > 0 { TEXT } else { TRIVIA }, token);
        if len > 0 || token == ")" && depth > 0 {
            builder.finish_node();
            depth -= 1;
        }
        rest = after;
    }
    (0..=depth).for_each(|_| builder.finish_node());
    builder.finish()
}

fn text(node: Node<'_>) -> String {
    node.green().unwrap().to_string()
}

struct Toy {
    log: Mutex<Vec<String>>,
    limits: Limits,
}

fn word<'a>(context: &mut Context<'a, '_>, node: Node<'a>) -> String {
    if node.kind() != Kind(WORD.0.into()) {
        return String::new();
    }
    context.look(node, Aspects::CHILDREN);
    text(node)
}

fn items<'a>(context: &mut Context<'a, '_>, node: Node<'a>) -> Vec<Node<'a>> {
    context.look(node, Aspects::NODES);
    node.children().filter_map(Child::node).collect()
}

fn int<'a>(context: &mut Context<'a, '_>, node: Node<'a>, slot: Slot) -> i64 {
    context.read(node, slot, None).value.as_int().unwrap()
}

impl Toy {
    fn value<'a>(
        &self,
        cx: &mut Context<'a, '_>,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Value {
        match slot {
            SUM if word(cx, node) == "$" => {
                let db = cx.db();
                Value::Int(Price::get(db).amount(db))
            }
            SUM => {
                let own = word(cx, node).parse().unwrap_or(0);
                Value::Int(items(cx, node).into_iter().fold(own, |sum, it| sum + int(cx, it, SUM)))
            }
            DEPTH => Value::Int(cx.parent(node).map_or(0, |parent| int(cx, parent, DEPTH) + 1)),
            BEFORE => match (cx.previous(node, &[ITEM]), cx.parent(node)) {
                (Some(previous), _) => cx.read_layer(previous, AFTER).value,
                (_, Some(parent)) => cx.read_layer(parent, BEFORE).value,
                _ => Value::EmptySet,
            },
            AFTER => {
                let before = cx.read_layer(node, BEFORE).value;
                let name = word(cx, node).strip_prefix('+').map(Value::string);
                name.inspect(|name| cx.touch_key(name))
                    .map_or(before.clone(), |it| before.with_entry(it))
            }
            CHECKS => {
                let name = word(cx, node).strip_prefix('?').map(Value::string);
                name.iter().for_each(|name| _ = cx.read(node.root(), IS_FIRST, Some(name)));
                Value::list(name.filter(|name| cx.lookup(node, BEFORE, name).value == Value::False))
            }
            REACH => {
                let (own, parent) = (word(cx, node), cx.parent(node));
                let siblings = parent.map(|parent| items(cx, parent)).unwrap_or_default();
                let targets =
                    own.split('@').skip(1).filter_map(|it| siblings.get(it.parse::<usize>().ok()?));
                Value::Int(
                    targets
                        .fold(own.parse().unwrap_or(0), |most, &it| most.max(int(cx, it, REACH))),
                )
            }
            IS_FIRST => Value::bool(argument == Some(&Value::string("first"))),
            _ => {
                let start = node.range().start();
                let range = TextRange::new(start.checked_sub(3.into()).unwrap_or_default(), start);
                cx.look_at_text(node, range);
                Value::string(&text(node.root())[range])
            }
        }
    }
}

impl Semantics for Toy {
    fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
        _: Option<Kind>,
        parts: &mut Vec<(TextSize, Part<'a>)>,
    ) {
        let mut offset = TextSize::new(0);
        for child in green.children() {
            parts.extend(match child {
                rowan::NodeOrToken::Node(node) => {
                    Some((offset, Part::Node(ITEM, Kind(node.kind().0.into()), node)))
                }
                rowan::NodeOrToken::Token(token) => {
                    (token.kind() == TEXT).then_some((offset, Part::Token(Label(1), token)))
                }
            });
            offset += child.text_len();
        }
    }

    fn span(&self, green: &GreenNodeData) -> TextRange {
        TextRange::up_to(green.text_len())
    }

    fn is_unit(&self, _: Node<'_>, _: u32) -> bool {
        true
    }

    fn compute<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let value = self.value(context, node, slot, argument);
        let subject = if node.container().is_some() { text(node) } else { "root".to_owned() };
        self.log.lock().push(format!("{} {subject}", NAMES[slot.0 as usize]));
        value.into()
    }

    fn bottom(&self, slot: Slot) -> Option<&Value> {
        (slot == REACH).then_some(&Value::Int(0))
    }

    fn component(&self, slot: Slot) -> Option<Component> {
        (slot == REACH).then_some(Component(0))
    }

    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn past_limit(&self, _: Node<'_>, _: Slot, message: String) -> Outcome {
        panic!("{message}")
    }
}

pub(crate) struct Open {
    pub(crate) db: DatabaseImpl,
    pub(crate) store: Store,
    pub(crate) document: NodeId,
    pub(crate) text: String,
    toy: Arc<Toy>,
}

impl Open {
    pub(crate) fn new(text: &str) -> Open {
        Open::in_database(DatabaseImpl::new(), text)
    }

    pub(crate) fn in_database(mut db: DatabaseImpl, text: &str) -> Open {
        let store =
            Store::new(&db, Tuning { garbage: 0, checks_invariants: true, ..Tuning::default() });
        let toy = Arc::new(Toy { log: Mutex::default(), limits: Limits::default() });
        let document = store.open(&mut db, toy.clone(), "", (0.into(), Kind(0), &parse(text)));
        Open { db, store, document, text: text.to_owned(), toy }
    }

    pub(crate) fn edit(&mut self, range: Range<usize>, inserted: &str) {
        let deleted = TextRange::new((range.start as u32).into(), (range.end as u32).into());
        self.text.replace_range(range, inserted);
        self.update(&Edits::new(&[Replacement { deleted, inserted }]));
    }

    pub(crate) fn replace(&mut self, old: &str, new: &str) {
        let start = self.text.find(old).unwrap();
        self.edit(start..start + old.len(), new);
    }

    pub(crate) fn set_text(&mut self, new: &str) {
        let old = std::mem::replace(&mut self.text, new.to_owned());
        let edits = self.with_root(|root| {
            Edits::new(&Replacement::between(root.document(), 0.into(), &old, new))
        });
        self.update(&edits);
    }

    fn update(&mut self, edits: &Edits) {
        self.store.update(
            &mut self.db,
            self.document,
            (0.into(), Kind(0), &parse(&self.text)),
            edits,
        );
    }

    fn with_root<T>(&self, read: impl FnOnce(Node<'_>) -> T) -> T {
        read(self.store.read(&self.db).forest().get(self.document).unwrap().root())
    }

    /// With the text of each, the root first.
    pub(crate) fn nodes(&self) -> Vec<(NodeId, String)> {
        self.with_root(|root| {
            let (mut all, mut stack) = (Vec::new(), vec![root]);
            while let Some(node) = stack.pop() {
                all.push((node.id(), text(node)));
                stack.extend(node.entries().rev().filter_map(Child::node));
            }
            all
        })
    }

    /// The first below the root that has this text, or the root for none.
    pub(crate) fn node(&self, text: &str) -> NodeId {
        let nodes = self.nodes();
        if text.is_empty() {
            nodes[0].0
        } else {
            nodes[1..].iter().find(|it| it.1 == text).unwrap().0
        }
    }

    pub(crate) fn value(&self, node: NodeId, slot: Slot) -> Value {
        let reading = self.store.read(&self.db);
        reading
            .evaluate(|context| context.read(context.forest().get(node).unwrap(), slot, None).value)
    }

    pub(crate) fn int(&self, text: &str, slot: Slot) -> i64 {
        self.value(self.node(text), slot).as_int().unwrap()
    }

    /// The names that are not declared, sorted.
    pub(crate) fn findings(&self) -> String {
        let reading = self.store.read(&self.db);
        let document = reading.forest().get(self.document).unwrap();
        let found = reading.evaluate(|context| context.findings(document, CHECKS, |_| true));
        let names = found.iter().flat_map(|it| it.value.elements());
        let mut names = Vec::from_iter(names.map(|name| name.as_text().unwrap().to_string()));
        names.sort();
        names.join(" ")
    }

    /// What has run since the last call.
    pub(crate) fn log(&self) -> Vec<String> {
        std::mem::take(&mut self.toy.log.lock())
    }
}
