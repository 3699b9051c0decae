//! The rows of the tree that are in view: the way to one node, and what the user has unfolded.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Value, json};
use tinsel::{Child, Node};

use super::Session;
use super::nodes::{Handle, excerpt};
use crate::http::{Refusal, Status};

/// How many children of a long list are shown at first.
const WINDOW: usize = 12;
/// A text of at most this many bytes is unfolded whole.
const SMALL: usize = 80;
/// Of a longer way from the root, the end is shown.
const DEEPEST: usize = 40;
const MOST_ROWS: usize = 3000;

#[derive(Deserialize)]
pub(crate) struct Unfolding {
    /// The node to show the way to.
    anchor: Handle,
    /// How many children to show of each node that the user has decided on.
    shown: Vec<(Handle, usize)>,
}

enum Row<'a> {
    /// With whether it lies in a small text that is unfolded whole.
    Child(Child<'a>, bool),
    /// Children that are left out, their parent, and how many are shown.
    More(usize, Handle, usize),
}

impl Session {
    pub(crate) fn tree(&self, unfolding: &Unfolding) -> Result<Value, Refusal> {
        let anchor = self.handles.node(self.open.workspace().view(), unfolding.anchor);
        let anchor = anchor.ok_or_else(|| Status::NotFound.because("the node is gone"))?;
        let way: Vec<_> = anchor.ancestors().take(DEEPEST).collect();
        let shown = HashMap::<_, _>::from_iter(unfolding.shown.iter().copied());

        let mut rows = Vec::new();
        let mut stack = vec![(0, Row::Child(Child::Node(way[way.len() - 1]), false))];
        while let Some((depth, row)) = stack.pop().filter(|_| rows.len() < MOST_ROWS) {
            rows.push(match row {
                Row::Child(Child::Node(node), in_small) => {
                    let step = way.iter().position(|it| *it == node);
                    let is_small = in_small || (step == Some(0) || depth == 0) && node.range().len() <= SMALL;
                    let usual = if step.is_some() || is_small { WINDOW } else { 0 };
                    let count = shown.get(&self.handles.of(node)).copied().unwrap_or(usual);
                    let towards = step.and_then(|step| Some(way[step.checked_sub(1)?]));
                    let below = self.window(node, count, towards, is_small);
                    stack.extend(below.into_iter().rev().map(|row| (depth + 1, row)));
                    json!({
                        "kind": "node",
                        "depth": depth,
                        "node": self.node(node),
                        "isOpen": count > 0,
                        "isRecomputed": self.recomputed.contains(&node.id()),
                    })
                }
                Row::Child(child, _) => {
                    let Some(token) = child.into_token() else { continue };
                    json!({
                        "kind": "token",
                        "depth": depth,
                        "name": (!token.kind().starts_with('"')).then_some(token.kind()),
                        "text": excerpt(token.text(), false),
                        "place": self.place(&token.location()),
                    })
                }
                Row::More(hidden, parent, shown) => {
                    json!({ "kind": "more", "depth": depth, "hidden": hidden, "parent": parent, "shown": shown })
                }
            });
        }
        Ok(rows.into())
    }

    /// `count` children of a node, around one of them or from the first.
    fn window<'a>(
        &self,
        node: Node<'a>,
        count: usize,
        around: Option<Node<'a>>,
        in_small: bool,
    ) -> Vec<Row<'a>> {
        let children = if count > 0 { node.children() } else { Vec::new() };
        let is_middle = |child: &Child<'a>| matches!(child, Child::Node(it) if Some(*it) == around);
        let middle = around.and_then(|_| children.iter().position(is_middle)).unwrap_or(0);
        let first = middle.saturating_sub(count / 2).min(children.len().saturating_sub(count));
        let after = (children.len() - first).saturating_sub(count);
        let more = |hidden| (hidden > 0).then(|| Row::More(hidden, self.handles.of(node), count));
        let shown = children.into_iter().skip(first).take(count).map(|it| Row::Child(it, in_small));
        more(first).into_iter().chain(shown).chain(more(after)).collect()
    }
}
