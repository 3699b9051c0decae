//! Foreign trees inside a salsa database.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rowan::{GreenNode, Language, SyntaxNode, TextSize};
use salsa::Database;
use tinsel_engine::{Edits, Kind, Replacement, Slot, Store, Tuning};
use tinsel_rules::{Limits, Value};

use super::node::{Access, Way};
use super::semantics::{Fact, Foreign, OBSERVED};
use super::{Node, NodeId, Rules};
use crate::Error;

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
        if let Some(undefined) = rules.definitions.iter().find(|it| it.closure.is_none()) {
            return Err(Error::Type(format!("`{}` is declared but not defined", undefined.name)));
        } else if rules.is_mixed {
            return Err(Error::Type(
                "an attribute is defined here but was declared in other rules".to_owned(),
            ));
        }
        let semantics = Arc::new(Foreign { rules, runs: 0.into(), limits: Limits::default() });
        Ok(Trees { store: Store::new(db, Tuning::default()), semantics })
    }

    /// Takes in the tree below `syntax`.
    pub fn open(&self, db: &mut dyn Database, syntax: &SyntaxNode<L>) -> TreeId {
        TreeId(self.store.open(db, self.semantics.clone(), "", root(&syntax.green().into_owned())))
    }

    /// Replaces a tree. A node whose text is left alone keeps its [`NodeId`] and its values.
    /// The new tree need share no green node with the old.
    pub fn update(
        &self,
        db: &mut dyn Database,
        id: TreeId,
        syntax: &SyntaxNode<L>,
    ) -> Result<(), Error> {
        let (old, new) = (self.root(db, id)?.syntax().to_string(), syntax.to_string());
        let replacements = Way::Outside(self, db).look(id.0, Fact::Existence, |document| {
            Replacement::between(document, TextSize::new(0), &old, &new)
        });
        let edits = Edits::new(&replacements.unwrap_or_default());
        self.store.update(db, id.0, root(&syntax.green().into_owned()), &edits);
        Ok(())
    }

    /// Removes a tree. Its memory serves those that come after.
    pub fn close(&self, db: &mut dyn Database, id: TreeId) -> Result<(), Error> {
        self.root(db, id)?;
        self.store.close(db, id.0);
        Ok(())
    }

    /// The root of an open tree.
    pub fn root<'a>(&'a self, db: &'a dyn Database, id: TreeId) -> Result<Node<'a, L>, Error> {
        let way = self.way(db)?;
        way.look(id.0, Fact::Existence, |document| way.node(document.root()))
            .ok_or(Error::ClosedDocument)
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
        argument: Option<Value>,
    ) -> Result<Value, Error> {
        let &(trees, db) = self;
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

    fn db(&self) -> &dyn Database {
        self.1
    }
}
