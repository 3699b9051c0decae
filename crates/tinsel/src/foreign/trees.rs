//! Foreign trees inside a salsa database.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rowan::{GreenNode, Language, SyntaxNode, TextRange, TextSize};
use salsa::Database;
use tinsel_engine::{Child, Edits, Kind, Replacement, Slot, Store, Tuning};
use tinsel_rules::{Limits, Value};

use super::green::{Original, Root};
use super::mirror::Copier;
use super::node::{Access, Question, Way};
use super::semantics::{Fact, Foreign, OBSERVED, Originals};
use super::{Node, NodeId, Rules};
use crate::Error;
use crate::diagnostic::text_size;

/// Names a tree through all its updates, until it is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct TreeId(tinsel_engine::NodeId);

/// Trees that are attributed by one set of [`Rules`], in a salsa database.
///
/// Clones are handles to the same trees. Always pass the database that they were made in. Its
/// tracked functions can read attributes.
pub struct Trees<L> {
    store: Store,
    semantics: Arc<Foreign<L>>,
}

impl<L> Clone for Trees<L> {
    fn clone(&self) -> Self {
        Trees { store: self.store.clone(), semantics: Arc::clone(&self.semantics) }
    }
}

fn root(green: &GreenNode) -> tinsel_engine::Root<'_> {
    (TextSize::new(0), Kind(green.kind().0.into()), green)
}

impl<L: Language + 'static> Trees<L> {
    /// Fails if an attribute has no definition.
    pub fn new(db: &dyn Database, rules: Rules<L>) -> Result<Trees<L>, Error> {
        Trees::with_limits(db, rules, Limits::default())
    }

    fn with_limits(db: &dyn Database, rules: Rules<L>, limits: Limits) -> Result<Trees<L>, Error> {
        if let Some(undefined) = rules.definitions.iter().find(|it| it.closure.is_none()) {
            return Err(Error::Type(format!("`{}` is declared but not defined", undefined.name)));
        } else if rules.is_mixed {
            return Err(Error::Type(
                "an attribute is defined here but was declared in other rules".to_owned(),
            ));
        }
        let semantics =
            Arc::new(Foreign { rules, originals: Default::default(), runs: 0.into(), limits });
        Ok(Trees { store: Store::new(db, Tuning::default()), semantics })
    }

    /// Takes in the tree below `syntax`.
    ///
    /// # Panics
    ///
    /// If `db` is not the database that the trees were made in.
    pub fn open(&self, db: &mut dyn Database, syntax: &SyntaxNode<L>) -> TreeId {
        self.open_root(db, Root::Rowan016(syntax.green().into_owned()))
    }

    pub(super) fn open_root(&self, db: &mut dyn Database, original: Root) -> TreeId {
        assert!(self.store.is_of(db), "{}", Error::WrongDatabase);
        let mut copier = Copier::default();
        let mirror = match &original {
            Root::Rowan016(green) => copier.copy(&**green),
            Root::Rowan017(green) => copier.copy(&**green),
        };
        let document = self.store.open(db, self.semantics.clone(), "", root(&mirror));
        self.semantics.originals.write().insert(document, Original::new(original, copier.height));
        TreeId(document)
    }

    /// Replaces a tree. A node whose text is left alone keeps its [`NodeId`] and its values.
    ///
    /// Where the new tree shares green nodes with the old, this costs about what has changed. The rest
    /// is compared once, which takes less than a walk of it with `SyntaxNode`s.
    pub fn update(
        &self,
        db: &mut dyn Database,
        id: TreeId,
        syntax: &SyntaxNode<L>,
    ) -> Result<(), Error> {
        self.update_root(db, id, Root::Rowan016(syntax.green().into_owned()))
    }

    pub(super) fn update_root(
        &self,
        db: &mut dyn Database,
        id: TreeId,
        new: Root,
    ) -> Result<(), Error> {
        self.root(db, id)?;
        // Readers must be gone before the original changes under them.
        db.trigger_cancellation();
        let mut copier = Copier::default();
        let (mirror, edits) = {
            let (reading, mut originals) = (self.store.read(db), self.semantics.originals.write());
            let document = reading.forest().get(id.0).ok_or(Error::ClosedDocument)?;
            let original = originals.get_mut(&id.0).ok_or(Error::ClosedDocument)?;
            let mirror = document.root().green().expect("a foreign node is never built");
            let mirror = match (original.root(), &new) {
                (Root::Rowan016(old), Root::Rowan016(new)) => {
                    copier.update(mirror, (&**old, &**new), 0.into())
                }
                (Root::Rowan017(old), Root::Rowan017(new)) => {
                    copier.update(mirror, (&**old, &**new), 0.into())
                }
                _ => {
                    return Err(Error::Type(
                        "the tree was opened with another version of rowan".to_owned(),
                    ));
                }
            };
            *original = Original::new(new, original.height.max(copier.height));
            let hunks = copier.hunks.iter();
            let replacements =
                hunks.flat_map(|it| Replacement::between(document, it.start, &it.old, &it.new));
            (mirror, Edits::new(&Vec::from_iter(replacements)))
        };
        self.store.update(db, id.0, root(&mirror), &edits);
        Ok(())
    }

    /// Removes a tree. Its memory serves those that come after.
    pub fn close(&self, db: &mut dyn Database, id: TreeId) -> Result<(), Error> {
        self.root(db, id)?;
        self.store.close(db, id.0);
        self.semantics.originals.write().remove(&id.0);
        Ok(())
    }

    /// The root of an open tree.
    pub fn root<'a>(&'a self, db: &'a dyn Database, id: TreeId) -> Result<Node<'a, L>, Error> {
        let way = self.way(db)?;
        way.look(id.0, Fact::Existence, |document| way.node(document.root()))
            .ok_or(Error::ClosedDocument)
    }

    /// The innermost node around the byte at `offset`, or the root if there is none.
    pub fn node_at<'a>(
        &'a self,
        db: &'a dyn Database,
        id: TreeId,
        offset: usize,
    ) -> Result<Node<'a, L>, Error> {
        let way = self.way(db)?;
        let found = way.look(id.0, Fact::Position, |document| {
            let (mut node, len) = (document.root(), document.root().range().end().into());
            if offset > len {
                return Err(Error::Range { range: offset..offset, len });
            }
            let (offset, mut children) = (text_size(offset), Vec::new());
            loop {
                node.children_over(TextRange::empty(offset), &mut children);
                let mut nodes = children.drain(..).filter_map(Child::node);
                match nodes.find(|child| child.range().contains(offset)) {
                    Some(child) => node = child,
                    None => return Ok(way.node(node)),
                }
            }
        });
        found.ok_or(Error::ClosedDocument)?
    }

    /// Finds a node again after updates.
    pub fn node<'a>(&'a self, db: &'a dyn Database, id: NodeId) -> Result<Node<'a, L>, Error> {
        self.way(db)?.find(id)
    }

    fn way<'a>(&'a self, db: &'a dyn Database) -> Result<Way<'a, L>, Error> {
        if self.store.is_of(db) { Ok(Way::Outside(self, db)) } else { Err(Error::WrongDatabase) }
    }

    /// How often a closure has run in all.
    pub fn rules_run(&self) -> u64 {
        self.semantics.runs.load(Relaxed)
    }
}

impl<L: Language + 'static> Access for (&Trees<L>, &dyn Database) {
    fn look(
        &self,
        node: tinsel_engine::NodeId,
        fact: Fact,
        look: &mut dyn FnMut(tinsel_engine::Node<'_>),
    ) {
        let &(trees, db) = self;
        if Store::is_observed(db) {
            trees.store.observe(db, node, fact.slot(), None);
        }
        trees.store.read(db).forest().get(node).map(look);
    }

    fn read(
        &self,
        node: tinsel_engine::NodeId,
        slot: Slot,
        question: Question,
    ) -> Result<Value, Error> {
        let &(trees, db) = self;
        let Question::Value(argument) = question else {
            unreachable!("only the closures of `Rules::keyed` read tables")
        };
        if Store::is_observed(db) {
            return Ok(trees
                .store
                .observe(db, node, Slot(slot.0 + OBSERVED), argument)
                .ok_or(Error::RemovedNode)?
                .value);
        }
        let reading = trees.store.read(db);
        let node = reading.forest().get(node).ok_or(Error::RemovedNode)?;
        Ok(reading
            .evaluate(|context| trees.semantics.settle(context, node, slot, argument.as_ref())))
    }

    fn rules(&self) -> u32 {
        self.0.semantics.rules.serial
    }

    fn originals(&self) -> &Originals {
        &self.0.semantics.originals
    }

    fn db(&self) -> &dyn Database {
        self.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::foreign::Attribute;
    use crate::syntax::AnyLanguage;

    #[test]
    fn a_limit_is_not_reported_as_a_cycle() {
        let usual = Limits::default();
        for limits in [Limits { depth: 100, ..usual }, Limits { extra: 100, ..usual }] {
            let (mut db, mut rules) = (salsa::DatabaseImpl::new(), Rules::<AnyLanguage>::new());
            let count: Attribute<u64, u64> = rules.declare("count");
            rules.synthesized(count, move |node, number| node.call(count, &(number + 1)));
            let trees = Trees::with_limits(&db, rules, limits).unwrap();
            let empty = GreenNode::new(rowan::SyntaxKind(0), []);
            let id = trees.open(&mut db, &SyntaxNode::new_root(empty));
            assert!(matches!(trees.root(&db, id).unwrap().call(count, &0), Err(Error::Limit(_))));
        }
    }
}
