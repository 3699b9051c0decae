//! Parsing many documents into one tree, on several threads.
//!
//! Each thread takes the next *block* of documents and parses it into a small tree of its own. The
//! calling thread appends those in the order of the documents, so that nodes get the same numbers
//! however the work was shared.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread;

use tinsel_rules::NodeRef;
use tinsel_syntax::Parser;

use super::{Document, Heir, HeirId, Node, NodeId, Part, Tree};

/// A block ends once it has this much text. Its tree then stays in the cache until it is appended,
/// and handing it over costs little beside parsing it.
const BLOCK_BYTES: usize = 1 << 15;

/// A path and a text.
type Named<'a> = (&'a str, Arc<String>);

impl Tree {
    /// [`Tree::add`] for each document, in this order.
    pub fn add_all(
        &mut self,
        parser: &Arc<Parser>,
        documents: &[Named],
        threads: usize,
    ) -> Vec<NodeRef> {
        let known = self.documents.len();
        self.reserve(documents.iter().map(|(_, text)| text.len()).sum());
        let blocks = blocks(documents);
        let done = match threads.min(blocks.len()) {
            ..=1 => 0,
            threads => self.add_blocks(parser, &blocks, threads),
        };
        blocks[done..].iter().for_each(|block| self.add_block(parser, block));
        self.all_roots().skip(known).map(NodeRef::from).collect()
    }

    fn add_block(&mut self, parser: &Arc<Parser>, block: &[Named]) {
        block.iter().for_each(|(path, text)| _ = self.add(parser, path, Arc::clone(text)));
    }

    /// Gives how many blocks were added, which is none if no thread could be started.
    fn add_blocks(&mut self, parser: &Arc<Parser>, blocks: &[&[Named]], threads: usize) -> usize {
        let (tables, next) = (Arc::clone(&self.tables), AtomicUsize::new(0));
        let work = |sender: mpsc::Sender<_>| {
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for (index, block) in claims.map_while(|index| Some((index, *blocks.get(index)?))) {
                let mut tree = Tree::new(Arc::clone(&tables));
                tree.reserve(block.iter().map(|(_, text)| text.len()).sum());
                tree.add_block(parser, block);
                _ = sender.send((index, tree));
            }
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, threads) {
                _ = thread::Builder::new().spawn_scoped(scope, move || work(sender));
            }
            let (mut waiting, mut done) = (BTreeMap::new(), 0);
            for (index, tree) in receiver {
                waiting.insert(index, tree);
                while let Some(tree) = waiting.remove(&done) {
                    self.append(tree);
                    done += 1;
                }
            }
            done
        })
    }

    /// Adds the documents of a tree that has nothing but members.
    fn append(&mut self, other: Tree) {
        debug_assert!(
            !self.has_built_nodes() && !other.has_built_nodes() && other.links.is_empty()
        );
        let (nodes, parts, cells) = (self.nodes.len() as u32, self.parts.len() as u32, self.cells);
        let moved = |node: NodeId| NodeId(node.0 + nodes);
        let heirs = self.heirs.len() as u32;
        let moved_heir = |heir: HeirId| HeirId(heir.0 + heirs);
        self.heirs.extend(other.heirs.iter().map(|heir| Heir {
            node: moved(heir.node),
            parent: moved(heir.parent),
            above: moved_heir(heir.above),
            ..*heir
        }));
        self.nodes.extend(other.nodes.iter().map(|node| Node {
            parent: moved(node.parent),
            first: moved(node.first),
            heir: moved_heir(node.heir),
            parts_end: node.parts_end + parts,
            first_cell: node.first_cell + cells,
            ..*node
        }));
        self.parts.extend(other.parts.iter().map(|packed| match packed.unpack() {
            Part::Node(child, node) => Part::Node(child, moved(node)).pack(),
            _ => *packed,
        }));
        self.cells += other.cells;
        self.damaged.extend(other.damaged.into_iter().map(moved));
        for document in other.documents {
            let root = moved(document.root);
            self.index_blocks(root);
            self.roots.insert(document.key.clone(), root);
            self.documents.push(Document { root, ..document });
        }
    }
}

fn blocks<'d, 'a>(documents: &'d [Named<'a>]) -> Vec<&'d [Named<'a>]> {
    let mut bytes = 0;
    let fits = |(_, text): &Named, _: &Named| {
        bytes += text.len();
        let is_full = bytes >= BLOCK_BYTES;
        bytes = if is_full { 0 } else { bytes };
        !is_full
    };
    documents.chunk_by(fits).collect()
}
