//! The one search of a folder for its files.
//!
//! It passes over what git would: hidden files, what `.gitignore`, `.ignore` and `.git/info/exclude`
//! list, and links to folders. What one user ignores everywhere does not count, since the result
//! would then differ between machines.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::files::{Files, Kind};
use super::locator::{Locator, Target};
use crate::Error;

/// The files whose lines say what to ignore. An earlier one overrules a later, whatever their folders.
const IGNORE_FILES: [&str; 3] = [".ignore", ".gitignore", ".git/info/exclude"];
/// Those from this one on are git's, and reach no further than their repository.
const FIRST_OF_GIT: usize = 1;

/// The files in and below a folder that are neither hidden nor ignored, whatever their extensions.
///
/// Not part of the API.
#[doc(hidden)]
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// In the order of their names. A broken link is among them, and a pipe or a device is not.
    pub files: Vec<PathBuf>,
    /// The folders that could not be searched.
    pub failures: Vec<Error>,
}

/// Searches a folder as a [`Project`](super::Project) does.
///
/// Not part of the API.
#[doc(hidden)]
pub fn list(files: impl Files + 'static, folder: impl AsRef<Path>) -> Listing {
    let locator = Locator::new(Arc::new(files), None);
    let mut walk = Walk::new(&locator, &[], usize::MAX);
    walk.search(folder.as_ref());
    Listing {
        files: walk.files.into_iter().map(|(path, _)| path).collect(),
        failures: walk.failures,
    }
}

pub(super) fn is_ignore_file(path: &Path) -> bool {
    IGNORE_FILES.iter().any(|name| path.ends_with(name))
}

pub(super) struct Walk<'a> {
    locator: &'a Locator,
    excluded: &'a [Gitignore],
    /// How many more names may be looked at.
    budget: usize,
    pub(super) files: Vec<(PathBuf, Target)>,
    /// Their real paths.
    pub(super) folders: Vec<PathBuf>,
    pub(super) failures: Vec<Error>,
}

/// The rules of the folders above one, outermost first, for each of [`IGNORE_FILES`].
type Rules = [Vec<Arc<Gitignore>>; IGNORE_FILES.len()];

impl<'a> Walk<'a> {
    pub(super) fn new(locator: &'a Locator, excluded: &'a [Gitignore], budget: usize) -> Walk<'a> {
        let (files, folders, failures) = Default::default();
        Walk { locator, excluded, budget, files, folders, failures }
    }

    pub(super) fn search(&mut self, top: &Path) {
        let real = self.locator.find(top).real;
        let mut rules = Rules::default();
        for above in Vec::from_iter(real.ancestors().skip(1)).into_iter().rev() {
            self.add_rules(&mut rules, above, |name| self.exists(&above.join(name)));
        }
        // What is left to visit, the next one last.
        let mut pending = Vec::new();
        self.enter(top, real, rules, &mut pending);
        while let Some((path, target, rules)) = pending.pop() {
            match target.kind() {
                Some(Kind::Folder) if !target.is_link() => {
                    self.enter(&path, target.real, Rules::clone(&rules), &mut pending);
                }
                Some(Kind::File) | None => self.files.push((path, target)),
                Some(Kind::Folder | Kind::Special) => {}
            }
        }
    }

    fn enter(
        &mut self,
        folder: &Path,
        real: PathBuf,
        mut rules: Rules,
        pending: &mut Vec<(PathBuf, Target, Arc<Rules>)>,
    ) {
        let failure = |cause: String| Error::Read { path: folder.display().to_string(), cause };
        let mut names = match self.locator.files.list(&self.locator.full(folder)) {
            Ok(names) if names.len() <= self.budget => names,
            Ok(_) if self.budget == 0 => return,
            Ok(_) => {
                self.budget = 0;
                return self.failures.push(failure("there are too many files to search".into()));
            }
            Err(error) => return self.failures.push(failure(error.to_string())),
        };
        self.budget -= names.len();
        names.sort();
        self.add_rules(&mut rules, &real, |name| names.iter().any(|it| it == name));
        let rules = Arc::new(rules);
        for name in names.iter().rev().filter(|name| *name != ".git") {
            let path = folder.join(name);
            let is_hidden = name.as_encoded_bytes().starts_with(b".");
            let is_skipped = |is_folder| self.skips(&rules, &real.join(name), is_folder, is_hidden);
            let (as_file, as_folder) = (is_skipped(false), is_skipped(true));
            // What is ignored either way is not looked at, so that its changes concern nobody.
            if as_file && as_folder {
                continue;
            }
            let target = self.locator.find(&path);
            if !if target.kind() == Some(Kind::Folder) { as_folder } else { as_file } {
                pending.push((path, target, Arc::clone(&rules)));
            }
        }
        self.folders.push(real);
    }

    fn skips(&self, rules: &Rules, path: &Path, is_folder: bool, is_hidden: bool) -> bool {
        let of_files = rules.iter().flat_map(|it| it.iter().rev().map(|it| &**it));
        let verdicts = self.excluded.iter().chain(of_files).filter(|it| !it.is_empty());
        let mut verdicts = verdicts.map(|it| match path.strip_prefix(it.path()) {
            Ok(rest) => it.matched(rest, is_folder),
            Err(_) => Match::None,
        });
        verdicts.find(|it| !it.is_none()).map_or(is_hidden, |it| it.is_ignore())
    }

    fn add_rules(&self, rules: &mut Rules, folder: &Path, has: impl Fn(&str) -> bool) {
        if has(".git") {
            rules[FIRST_OF_GIT..].iter_mut().for_each(Vec::clear);
        }
        for (rules, name) in rules.iter_mut().zip(IGNORE_FILES) {
            let (file, files) = (folder.join(name), &self.locator.files);
            if name.split('/').next().is_some_and(&has)
                && files.metadata(&file).is_ok_and(|it| it.kind == Kind::File)
                && let Ok(bytes) = files.read(&file)
            {
                let mut builder = GitignoreBuilder::new(folder);
                let text = String::from_utf8_lossy(&bytes);
                // As git does, pass over a line that makes no sense: the file is not ours.
                text.trim_start_matches('\u{feff}')
                    .lines()
                    .for_each(|it| _ = builder.add_line(None, it));
                rules.extend(builder.build().map(Arc::new));
            }
        }
    }

    fn exists(&self, path: &Path) -> bool {
        self.locator.files.metadata(path).is_ok()
    }
}
