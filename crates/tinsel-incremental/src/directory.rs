//! What a project adds to the paths of the open documents: libraries, links, and what is missing.

use parking_lot::{Mutex, RwLock};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database;
use tinsel_engine::Node;
use tinsel_rules::{Value, resolve_path};

use crate::Documents;
use crate::attribution::Attribution;
use crate::reader::Reader;
use crate::task::Task;

/// All paths are in normal form.
#[derive(Default)]
pub(crate) struct Directory {
    /// A path changes its role only while no document has it, so no rule depends on this by itself.
    libraries: RwLock<FxHashSet<String>>,
    /// From a further path of a document to its own.
    links: RwLock<FxHashMap<String, String>>,
    /// Where rules have found nothing. `None` until someone asks, or it would grow for ever.
    missing: Mutex<Option<FxHashSet<String>>>,
    /// What an `extern fn` is told each document by.
    pub(crate) numbers: RwLock<FxHashMap<tinsel_engine::NodeId, u64>>,
}

impl Directory {
    pub(crate) fn number(&self, document: Node<'_>) -> u64 {
        self.numbers.read_recursive()[&document.id()]
    }

    pub(crate) fn is_library(&self, path: &str) -> bool {
        self.libraries.read_recursive().contains(path)
    }
}

impl Documents {
    /// Says whether the next document to be opened at a path is a library. None may be open there.
    pub fn set_library(&self, path: &str, is_library: bool) {
        let (mut libraries, path) = (self.directory().libraries.write(), resolve_path("", path));
        _ = if is_library { libraries.insert(path) } else { libraries.remove(&path) };
    }

    pub fn is_library(&self, path: &str) -> bool {
        let libraries = self.directory().libraries.read_recursive();
        !libraries.is_empty() && libraries.contains(&resolve_path("", path))
    }

    /// Lets rules find the document at `target` by a further path, or no longer.
    pub fn link(&self, db: &mut dyn Database, path: &str, target: Option<&str>) {
        self.store.signal(db, |forest, signals| {
            let mut links = self.directory().links.write();
            match target {
                Some(target) => links.insert(path.to_owned(), resolve_path("", target)),
                None => links.remove(path),
            };
            signals.send(forest.workspace(), Task::RootAt.slot(), Some(&Value::string(path)));
        });
    }

    /// The paths at which rules have found no document since the last call. The first gives none.
    pub fn take_missing(&self) -> Vec<String> {
        self.directory()
            .missing
            .lock()
            .replace(FxHashSet::default())
            .into_iter()
            .flatten()
            .collect()
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The root at a path, among the documents of the languages that pass the test.
    pub(crate) fn root_at(
        &mut self,
        path: &str,
        is_wanted: impl Fn(&Attribution) -> bool,
    ) -> Option<Node<'a>> {
        let (directory, forest) = (&self.language.directory, self.context.forest());
        let mut look = |path: &str| {
            self.context.depend(
                forest.workspace(),
                Task::RootAt.slot(),
                Some(&Value::string(path)),
            );
            let mut there = forest.documents_from(path).take_while(|it| it.path() == path);
            there.find(|it| is_wanted(Attribution::of(*it))).map(Node::root)
        };
        let root = look(path).or_else(|| look(directory.links.read_recursive().get(path)?));
        if root.is_none()
            && let Some(missing) = &mut *directory.missing.lock()
        {
            missing.insert(path.to_owned());
        }
        root
    }

    /// The roots of those languages' documents, by path, but for libraries.
    pub(crate) fn member_roots(
        &mut self,
        is_wanted: impl Fn(&Attribution) -> bool,
    ) -> Vec<Node<'a>> {
        let (directory, forest) = (&self.language.directory, self.context.forest());
        self.context.depend(forest.workspace(), Task::Roots.slot(), None);
        let is_member =
            |it: &Node<'_>| is_wanted(Attribution::of(*it)) && !directory.is_library(it.path());
        forest.documents_from("").filter(is_member).map(Node::root).collect()
    }
}
