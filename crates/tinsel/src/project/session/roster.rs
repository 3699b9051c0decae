//! Which documents a session has open.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Diagnostic, DocumentId};

/// Why a document is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It belongs to the project.
    Member,
    /// It is only read. Its diagnostics are not shown, and no tool should edit it.
    Library,
}

/// The documents of a [`Session`](super::Session) by their names, which are their
/// [paths](crate::Document::path). A clone costs little, and stays as it is.
#[derive(Clone, Debug, Default)]
pub struct Roster(Arc<Tables>);

#[derive(Clone, Debug, Default)]
struct Tables {
    entries: BTreeMap<String, Entry>,
    /// How many of those are.
    libraries: usize,
    /// The name of the document of each buffer.
    buffers: BTreeMap<String, String>,
    /// What reading a member's file had to say.
    notices: BTreeMap<String, Diagnostic>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) id: DocumentId,
    pub(super) role: Role,
    pub(super) buffer: Option<String>,
}

impl Roster {
    /// In the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, DocumentId, Role)> {
        self.0.entries.iter().map(|(name, it)| (&**name, it.id, it.role))
    }

    /// How many documents have a role. It takes no time.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn count(&self, role: Role) -> usize {
        match role {
            Role::Library => self.0.libraries,
            Role::Member => self.0.entries.len() - self.0.libraries,
        }
    }

    /// The document of this name.
    pub fn id(&self, name: &str) -> Option<DocumentId> {
        Some(self.entry(name)?.id)
    }

    /// What the document of this name is to the project.
    pub fn role(&self, name: &str) -> Option<Role> {
        Some(self.entry(name)?.role)
    }

    /// The path of the buffer that stands in for the file of this name.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn buffer(&self, name: &str) -> Option<&str> {
        self.entry(name)?.buffer.as_deref()
    }

    /// The name of a buffer's document. It differs from the path if that is not how the project's
    /// inputs reach the file.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn name_of_buffer(&self, path: &str) -> Option<&str> {
        self.0.buffers.get(path).map(String::as_str)
    }

    /// The document of the buffer that was opened with this path.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn of_buffer(&self, path: &str) -> Option<DocumentId> {
        self.id(self.name_of_buffer(path)?)
    }

    /// The [warning](crate::Source::warning) that reading a member's file gave. If it is an error,
    /// the file was not read, and it takes the place of the document's diagnostics.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn notice(&self, name: &str) -> Option<&Diagnostic> {
        self.0.notices.get(name)
    }

    /// Whether nothing has been opened, closed or noticed between the taking of two clones.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn is_same(&self, other: &Roster) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn entry(&self, name: &str) -> Option<&Entry> {
        self.0.entries.get(name)
    }

    pub(super) fn insert(&mut self, name: &str, entry: Entry) {
        let notice = self.notice(name).filter(|_| entry.buffer.is_none()).cloned();
        self.remove(name);
        let tables = Arc::make_mut(&mut self.0);
        tables.notices.extend(notice.map(|it| (name.to_owned(), it)));
        tables.buffers.extend(entry.buffer.clone().map(|path| (path, name.to_owned())));
        tables.libraries += usize::from(entry.role == Role::Library);
        tables.entries.insert(name.to_owned(), entry);
    }

    pub(super) fn remove(&mut self, name: &str) -> Option<Entry> {
        let tables = Arc::make_mut(&mut self.0);
        let entry = tables.entries.remove(name)?;
        tables.libraries -= usize::from(entry.role == Role::Library);
        tables.notices.remove(name);
        // The buffer may have moved on to another document already.
        if let Some(path) =
            entry.buffer.as_ref().filter(|it| tables.buffers.get(*it).is_some_and(|it| it == name))
        {
            tables.buffers.remove(path);
        }
        Some(entry)
    }

    /// Tells whether that changes anything.
    pub(super) fn set_notice(&mut self, name: &str, notice: Option<Diagnostic>) -> bool {
        let notice = notice.filter(|_| self.role(name) == Some(Role::Member));
        if self.notice(name) == notice.as_ref() {
            return false;
        }
        let notices = &mut Arc::make_mut(&mut self.0).notices;
        match notice {
            Some(notice) => notices.insert(name.to_owned(), notice),
            None => notices.remove(name),
        };
        true
    }

    /// Tells whether there were any.
    pub(super) fn add_notices(&self, diagnostics: &mut Vec<Diagnostic>) -> bool {
        crate::source::add_warnings(diagnostics, self.0.notices.values().cloned());
        !self.0.notices.is_empty()
    }
}
