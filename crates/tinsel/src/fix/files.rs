//! Writes a changed text back to the file that it came from.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Source;

impl Source {
    /// Not part of the API. Replaces the file at this text's path with a new text, in the encoding
    /// that the file has. `label` is the one that it was read with.
    ///
    /// It fails, and leaves the file whole, unless the file's bytes are exactly this text. So it
    /// neither undoes a change that came meanwhile, nor loses bytes that could not be decoded.
    #[doc(hidden)]
    pub fn rewrite(&self, text: &str, label: Option<&str>) -> io::Result<()> {
        let path = fs::canonicalize(self.path()).ok().filter(|it| it.is_file());
        let path = path.ok_or_else(|| io::Error::other("there is no such file"))?;
        let old = fs::read(&path)?;
        let marked = Encoding::for_bom(&old);
        let (mark, body) = old.split_at(marked.map_or(0, |(_, len)| len));
        let named = label.and_then(|it| Encoding::for_label_no_replacement(it.as_bytes()));
        let candidates = match marked.map(|(encoding, _)| encoding).or(named) {
            Some(known) => vec![known],
            None => vec![UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252],
        };
        let is_its_own =
            |it: &&'static Encoding| encode(self.text(), it).is_some_and(|it| it == body);
        let encoding = candidates.into_iter().find(is_its_own).ok_or_else(|| {
            io::Error::other(
                "it has changed on disk, or has bytes that its encoding does not allow",
            )
        })?;
        let new = encode(text, encoding).ok_or_else(|| {
            io::Error::other(format!("the new text cannot be written in {}", encoding.name()))
        })?;
        replace(&path, &old, &[mark, &new].concat())
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Option<Vec<u8>> {
    // `Encoding::encode` is for web forms, which send UTF-8 in place of these.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(order).collect());
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (!is_lossy).then(|| bytes.into_owned())
}

/// By way of a second file, so that a reader or a crash sees the old bytes or the new ones.
fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let metadata = path.metadata()?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Its name is short, since that of the file may be as long as a name can be.
    let thread =
        format!("{:?}", std::thread::current().id()).replace(|it: char| !it.is_numeric(), "");
    let temporary = path.with_file_name(format!(".{}-{thread}.tmp", std::process::id()));
    let mut file = File::create_new(&temporary)?;
    let mut finish = || {
        take_place(&file, &metadata)?;
        file.set_permissions(metadata.permissions())?;
        file.write_all(new)?;
        file.sync_all()?;
        match fs::read(path)? == old {
            true => fs::rename(&temporary, path),
            false => Err(io::Error::other("it has changed on disk")),
        }
    };
    finish().inspect_err(|_| _ = fs::remove_file(&temporary))
}

#[cfg(unix)]
fn take_place(file: &File, of: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    if of.nlink() > 1 {
        return Err(io::Error::other("it has other hard links, which would keep the old text"));
    }
    // Only root may give a file away, and only root would otherwise take one from its owner.
    _ = fchown(file, Some(of.uid()), Some(of.gid()));
    Ok(())
}

#[cfg(not(unix))]
fn take_place(_: &File, _: &fs::Metadata) -> io::Result<()> {
    Ok(())
}
