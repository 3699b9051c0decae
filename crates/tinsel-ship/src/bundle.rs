//! What a shipped program has after its runtime: JSON, then the length of that, then [`MARK`].
//!
//! Only the runtime that a bundle was joined to reads it, so the format needs no version.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use tinsel::{Language, Loader};

const MARK: &[u8; 16] = b"\0tinsel grammar\0";
const TRAILER_LENGTH: u64 = (size_of::<u64>() + MARK.len()) as u64;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Bundle {
    /// Of the program.
    pub name: String,
    pub version: String,
    /// The language's name for people.
    pub title: String,
    /// Each with its path and its text, the main one first.
    files: Vec<(String, String)>,
}

impl Bundle {
    /// Fails if the name could not be that of a command and of an extension, or the version is no
    /// version, or the grammar does not load from the bundle alone.
    pub fn new(language: &Language, name: &str, version: &str) -> Result<Bundle> {
        let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_".contains(it);
        ensure!(
            name.starts_with(|it: char| it.is_ascii_alphanumeric()) && name.chars().all(is_plain),
            "`{name}` cannot name a program: give `--name` one of ASCII letters, digits, `-` and `_`"
        );
        let is_number = |it: &str| it.parse::<u32>().is_ok_and(|number| number.to_string() == it);
        let (numbers, suffix) = version.split_once('-').unwrap_or((version, "0"));
        ensure!(
            numbers.split('.').map(is_number).eq([true; 3])
                && suffix.split('.').all(|it| !it.is_empty() && it.chars().all(is_plain)),
            "`{version}` is no version: write three numbers, as in 1.4.0 or 1.4.0-beta.2"
        );
        let files = language.bundle().into_iter().map(|it| (it.path().into(), it.text().into()));
        let bundle = Bundle {
            name: name.to_owned(),
            version: version.to_owned(),
            title: language.name().to_owned(),
            files: files.collect(),
        };
        bundle.load(Language::loader()).context("the grammar does not load from a copy")?;
        Ok(bundle)
    }

    /// That of the running program. `tinsel` itself has none.
    pub fn of_this_program() -> Result<Option<Bundle>> {
        // Without `/proc`, Linux cannot say which file is running, but the caller may have.
        let called = || std::env::args_os().next().map(Into::into);
        let path = std::env::current_exe().ok().or_else(called);
        let Some(mut file) = path.and_then(|path| File::open(path).ok()) else { return Ok(None) };
        Bundle::read(&mut file).context("this program is damaged: get a new copy")
    }

    pub fn load(&self, loader: Loader) -> Result<Language, tinsel::Error> {
        let supply = |loader: Loader, (path, text): &(String, String)| loader.file(path, text);
        let main = self.files.first().map_or("", |(path, _)| path);
        self.files.iter().fold(loader.without_disk(), supply).load(main)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let json = serde_json::to_vec(self).expect("strings always serialize");
        [&json[..], &(json.len() as u64).to_le_bytes(), MARK].concat()
    }

    /// Whether an executable ends in a bundle.
    pub fn ends(executable: &[u8]) -> bool {
        executable.ends_with(MARK)
    }

    fn read(executable: &mut (impl Read + Seek)) -> Result<Option<Bundle>> {
        let size = executable.seek(SeekFrom::End(0))?;
        let Some(end) = size.checked_sub(TRAILER_LENGTH) else { return Ok(None) };
        let (mut length, mut mark) = ([0; size_of::<u64>()], [0; MARK.len()]);
        executable.seek(SeekFrom::Start(end))?;
        executable.read_exact(&mut length)?;
        executable.read_exact(&mut mark)?;
        if mark != *MARK {
            return Ok(None);
        }
        let length = u64::from_le_bytes(length);
        let Some(start) = end.checked_sub(length) else { bail!("its grammar is cut short") };
        executable.seek(SeekFrom::Start(start))?;
        Ok(Some(serde_json::from_str(&io::read_to_string(executable.take(length))?)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bundle(name: &str, version: &str) -> Result<Bundle> {
        Bundle::new(&Language::from_text(r#"grammar G; G = "x";"#).unwrap(), name, version)
    }

    #[test]
    fn a_bundle_is_read_back_from_the_end_of_an_executable() {
        let read = |bytes: &[u8]| Bundle::read(&mut io::Cursor::new(bytes));
        let bundle = bundle("g", "1.2.3").unwrap();
        let executable = [b"code".to_vec(), bundle.to_bytes()].concat();
        assert_eq!(read(&executable).unwrap(), Some(bundle));
        assert_eq!(read(b"code").unwrap(), None);
        assert_eq!(read(&[7; 100]).unwrap(), None);
        assert!(read(&executable[20..]).is_err());
    }

    #[test]
    fn names_and_versions_must_suit_a_command_and_an_extension() {
        for name in ["", "-x", "../up", "a b", "a.exe", "é"] {
            assert!(bundle(name, "1.0.0").is_err(), "{name}");
        }
        for version in ["", "1", "1.0", "v1.0.0", "1.0.0.0", "01.0.0", "1.0.0-", "1.0.0-a b"] {
            assert!(bundle("g", version).is_err(), "{version}");
        }
        assert!(bundle("my-lang_2", "10.0.3-beta.2").is_ok());
    }
}
