//! Makes the open documents match the members, the buffers and the imports.

use std::collections::BTreeMap;
use std::collections::hash_map;
use std::path::Path;

use rustc_hash::FxHashMap;
use tinsel_rules::resolve_path;

use super::Session;
use super::roster::{Entry, Role};
use crate::Source;
use crate::project::locator::{Identity, Target};

/// What should be open.
#[derive(Default)]
struct Plan {
    documents: BTreeMap<String, Wanted>,
    names: FxHashMap<Identity, String>,
}

struct Wanted {
    role: Role,
    buffer: Option<String>,
}

impl Plan {
    /// Gives the name of the file's document, which is this one unless it has one already.
    fn add(&mut self, name: &str, target: &Target, role: Role) -> String {
        match self.names.entry(target.identity()) {
            hash_map::Entry::Occupied(known) => known.get().clone(),
            hash_map::Entry::Vacant(entry) => {
                self.documents.entry(name.to_owned()).or_insert(Wanted { role, buffer: None });
                entry.insert(name.to_owned()).clone()
            }
        }
    }
}

impl Session {
    /// `texts` has those of the buffers that are new, or have no document to take theirs from.
    pub(super) fn arrange(&mut self, mut texts: FxHashMap<String, Source>) {
        let Plan { documents, names } = self.plan();
        // A buffer's text lives in its document alone, so save it before that changes.
        for (name, wanted) in &documents {
            if let Some(path) = &wanted.buffer
                && !texts.contains_key(path)
                && self.roster.entry(name).is_none_or(|it| !wanted.is_met_by(it))
            {
                texts.extend(self.text_of(path).map(|text| (path.clone(), text)));
            }
        }
        let is_unwanted = |name: &str, role| documents.get(name).is_none_or(|it| it.role != role);
        let unwanted = self.roster.iter().filter(|&(name, _, role)| is_unwanted(name, role));
        for name in Vec::from_iter(unwanted.map(|(name, ..)| name.to_owned())) {
            self.remove(&name);
        }
        let was_unreadable = std::mem::take(&mut self.unreadable);
        for (name, wanted) in documents {
            match wanted.buffer.as_ref().map(|path| texts.remove(path)) {
                Some(Some(text)) => {
                    self.versions.insert(name.clone(), None);
                    self.store(&name, wanted, text.text());
                }
                None if self.roster.entry(&name).is_none_or(|it| it.buffer.is_some()) => {
                    self.read(&name, wanted.role);
                }
                Some(None) | None => {}
            }
        }
        self.changes += u64::from(was_unreadable != self.unreadable);
        self.names = names;
        self.relink();
    }

    fn plan(&self) -> Plan {
        let (project, mut plan) = (&self.project, Plan::default());
        for member in &project.members {
            plan.add(&member.name, &member.target, Role::Member);
        }
        // Of two buffers for one file, the one with the file's own name stands in for it.
        let mut buffers = Vec::from_iter(&self.buffers);
        buffers.sort_by_key(|(path, it)| (!plan.documents.contains_key(*path), it.is_link()));
        for (path, target) in buffers {
            let role = if project.is_foreign(&target.real) { Role::Library } else { Role::Member };
            let name = plan.add(path, target, role);
            let buffer = Some(path.clone());
            match plan.documents.get_mut(&name).filter(|it| it.buffer.is_none()) {
                Some(wanted) => wanted.buffer = buffer,
                // The two texts can differ, so the other needs a document of its own.
                None => _ = plan.documents.insert(path.clone(), Wanted { role, buffer }),
            }
        }
        for target in self.asked.values().filter(|it| project.is_loadable(it)) {
            plan.add(&project.locator.name(&target.real), target, Role::Library);
        }
        plan
    }

    fn relink(&mut self) {
        let links = self.asked.iter().filter_map(|(path, target)| {
            let name = self.names.get(&target.identity())?;
            (resolve_path("", name) != *path).then(|| (path.clone(), name.clone()))
        });
        let links: FxHashMap<_, _> = links.collect();
        let old = std::mem::replace(&mut self.links, links);
        let gone = old.keys().filter(|path| !self.links.contains_key(*path)).map(|it| (it, None));
        let new = self.links.iter().filter(|(path, name)| old.get(*path) != Some(name));
        for (path, name) in gone.chain(new.map(|(path, name)| (path, Some(&**name)))) {
            self.workspace.link(path, name);
            self.changes += 1;
        }
    }

    /// Reads an open document's file if that may have changed, unless a buffer stands in for it.
    pub(super) fn read_again(&mut self, name: &str) {
        let version = self.version_now(name);
        let Some(&Entry { role, buffer: None, .. }) = self.roster.entry(name) else { return };
        if version.is_none() || self.versions.get(name) != Some(&version) {
            self.read(name, role);
        }
    }

    fn version_now(&self, name: &str) -> Option<u64> {
        let locator = &self.project.locator;
        locator.files.metadata(&locator.full(Path::new(name))).ok()?.version
    }

    fn read(&mut self, name: &str, role: Role) {
        // Taken first, so that a write during the reading is noticed next time.
        let version = self.version_now(name);
        match self.project.read(name) {
            Ok(source) if role == Role::Member || !source.is_refused() => {
                self.versions.insert(name.to_owned(), version);
                self.store(name, Wanted { role, buffer: None }, source.text());
                let notice = self.project.language().warning_of(&source);
                self.changes += u64::from(self.roster.set_notice(name, notice));
            }
            failed => {
                self.remove(name);
                let error = failed.err().filter(|_| role == Role::Member);
                self.unreadable.extend(error.map(|error| (name.to_owned(), error)));
            }
        }
    }

    fn store(&mut self, name: &str, wanted: Wanted, text: &str) {
        let language = self.project.language_of(name);
        let id = match self.roster.id(name) {
            Some(id) => {
                if self
                    .workspace
                    .document(id)
                    .is_ok_and(|it| it.len() != text.len() || it.text() != text)
                {
                    self.workspace.set_text(id, text).expect("the roster's documents are open");
                    self.reread.insert(name.to_owned());
                    self.changes += 1;
                }
                id
            }
            None => self.workspace.open_as(wanted.role, language, name, text),
        };
        let entry = Entry { id, role: wanted.role, buffer: wanted.buffer };
        if self.roster.entry(name) != Some(&entry) {
            self.roster.insert(name, entry);
            self.changes += 1;
        }
    }

    fn remove(&mut self, name: &str) {
        if self.roster.entry(name).is_some()
            && let Some(entry) = self.roster.remove(name)
        {
            self.workspace.close(entry.id).expect("the roster's documents are open");
            self.versions.remove(name);
            self.changes += 1;
        }
    }
}

impl Wanted {
    fn is_met_by(&self, entry: &Entry) -> bool {
        (self.role, &self.buffer) == (entry.role, &entry.buffer)
    }
}
