//! The `tinsel` executable that a program is made from, which may be another platform's.

use std::env::consts::{ARCH, OS};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::Bundle;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBC: &str = if cfg!(target_env = "musl") { "musl" } else { "native" };
const STAMP_START: &str = "tinsel runtime";
/// Room for the fields, with their separators.
const STAMP_LENGTH: usize = 96;

/// Another platform's executable cannot be run to ask what it is. So each holds these bytes, which
/// can be found whatever the format of the file: the fields, each followed by `|`.
static STAMP: [u8; STAMP_LENGTH] = stamp(&[STAMP_START, VERSION, OS, ARCH, LIBC]);

const fn stamp(fields: &[&str]) -> [u8; STAMP_LENGTH] {
    let (mut bytes, mut end, mut field) = ([0; STAMP_LENGTH], 0, 0);
    while field < fields.len() {
        let text = fields[field].as_bytes();
        bytes.split_at_mut(end).1.split_at_mut(text.len()).0.copy_from_slice(text);
        bytes[end + text.len()] = b'|';
        end += text.len() + 1;
        field += 1;
    }
    bytes
}

pub struct Runtime {
    bytes: Vec<u8>,
    platform: Platform,
}

/// In the words of [`std::env::consts`].
#[derive(Debug, PartialEq)]
struct Platform {
    os: String,
    arch: String,
    is_musl: bool,
}

impl Runtime {
    /// Fails unless the file is this version of `tinsel`. Another might not read the grammar alike.
    pub fn read(path: &Path) -> Result<Runtime> {
        let shown = path.display();
        ensure!(path.is_file(), "cannot read {shown}: it is not a file");
        let bytes = std::fs::read(path).with_context(|| format!("cannot read {shown}"))?;
        // This use keeps the linker from dropping the stamp.
        let (own_version, _) = read_stamp(std::hint::black_box(&STAMP)).context("no stamp")?;
        let (version, platform) = read_stamp(&bytes)
            .with_context(|| format!("{shown} is not a `tinsel` executable that has `build`"))?;
        ensure!(version == own_version, "{shown} is tinsel {version}, and this is {own_version}");
        ensure!(!Bundle::ends(&bytes), "{shown} has a grammar inside already");
        Ok(Runtime { bytes, platform })
    }

    /// What the executable of a program with this name is called.
    pub fn file_name(&self, name: &str) -> String {
        if self.platform.os == "windows" { format!("{name}.exe") } else { name.to_owned() }
    }

    /// The executable, with the bundle if there is one.
    pub fn executable(&self, bundle: Option<&Bundle>) -> Vec<u8> {
        [&self.bytes[..], &bundle.map(Bundle::to_bytes).unwrap_or_default()].concat()
    }

    /// VS Code's name for the platform, if it has one.
    pub(crate) fn vscode_target(&self) -> Option<String> {
        let os = match &*self.platform.os {
            // A musl executable is static, and runs with any C library.
            "linux" if self.platform.is_musl => return None,
            "linux" => "linux",
            "macos" => "darwin",
            "windows" => "win32",
            _ => return None,
        };
        let arch = match &*self.platform.arch {
            "x86_64" => "x64",
            "aarch64" => "arm64",
            "arm" => "armhf",
            _ => return None,
        };
        Some(format!("{os}-{arch}"))
    }
}

/// Finds the version and the platform.
fn read_stamp(executable: &[u8]) -> Option<(String, Platform)> {
    let mut candidates =
        executable.windows(STAMP_LENGTH).filter(|it| it.starts_with(STAMP_START.as_bytes()));
    candidates.find_map(|stamp| {
        let fields = Vec::from_iter(str::from_utf8(stamp).ok()?.trim_end_matches('\0').split('|'));
        let [STAMP_START, version, os, arch, libc, ""] = fields[..] else { return None };
        let platform = Platform { os: os.into(), arch: arch.into(), is_musl: libc == "musl" };
        Some((version.to_owned(), platform))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(fields: &[&str]) -> Result<Runtime> {
        let file = tempfile::NamedTempFile::new().unwrap();
        let decoy = [STAMP_START.as_bytes(), &[b'x'; STAMP_LENGTH]].concat();
        std::fs::write(&file, [&decoy[..], &stamp(fields), b"code"].concat()).unwrap();
        Runtime::read(file.path())
    }

    #[test]
    fn another_platform_is_known_by_its_stamp() {
        let windows = read(&[STAMP_START, VERSION, "windows", "aarch64", "native"]).unwrap();
        assert_eq!(windows.file_name("calc"), "calc.exe");
        assert_eq!(windows.vscode_target().unwrap(), "win32-arm64");
        let mac = read(&[STAMP_START, VERSION, "macos", "x86_64", "native"]).unwrap();
        assert_eq!(mac.file_name("calc"), "calc");
        assert_eq!(mac.vscode_target().unwrap(), "darwin-x64");
    }

    #[test]
    fn another_version_or_program_is_refused() {
        let error = |fields| read(fields).err().unwrap().to_string();
        assert!(error(&[STAMP_START, "9.9.9", "linux", "x86_64", "musl"]).contains("tinsel 9.9.9"));
        assert!(error(&["grep"]).contains("is not a `tinsel` executable"));
    }
}
