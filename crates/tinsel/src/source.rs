//! The one place where bytes become text.

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tinsel_syntax::{Text, TextRange};

use crate::diagnostic::text_size;
use crate::{ColumnUnit, Diagnostic, Error, Location, Position, Severity};

/// A text with the path that it goes by. Clones share the text.
#[derive(Clone)]
pub struct Source {
    path: Arc<str>,
    content: Arc<Content>,
}

struct Content {
    /// The one-shot evaluator shares it.
    text: Arc<String>,
    /// The first character that could not be read for sure, and what was made of it.
    doubt: Option<(usize, String)>,
    /// Whether the file was too large to read. The text is then empty, and `doubt` says why.
    is_refused: bool,
    lines: OnceLock<Text>,
}

/// More than this cannot be addressed by a syntax tree.
const LARGEST_FILE: u64 = 1 << 30;

impl Source {
    /// A text that is already decoded.
    pub fn new(path: &str, text: impl Into<String>) -> Source {
        Source::with_doubt(path, text.into(), None)
    }

    fn with_doubt(path: &str, text: String, doubt: Option<(usize, String)>) -> Source {
        Source {
            path: path.into(),
            content: Arc::new(Content {
                text: text.into(),
                doubt,
                is_refused: false,
                lines: OnceLock::new(),
            }),
        }
    }

    /// Stands for a file of `len` bytes that is not read.
    pub(crate) fn refused(path: &str, len: u64, limit: usize) -> Source {
        let doubt = Some((0, format!("the text has {len} bytes, and the limit is {limit}")));
        let content =
            Content { text: Arc::default(), doubt, is_refused: true, lines: OnceLock::new() };
        Source { path: path.into(), content: Arc::new(content) }
    }

    pub(crate) fn is_refused(&self) -> bool {
        self.content.is_refused
    }

    /// Reads and [decodes](Source::decode) a file.
    pub fn read(path: impl AsRef<Path>, encoding: Option<&str>) -> Result<Source, Error> {
        let name = path.as_ref().to_string_lossy();
        let bytes = read_bounded(path.as_ref());
        let bytes = bytes
            .map_err(|error| Error::Read { path: name.to_string(), cause: error.to_string() })?;
        Source::decode(&name, bytes, encoding)
    }

    /// Decodes the bytes of a file, and drops a byte-order mark.
    ///
    /// `encoding` is a [WHATWG label](https://encoding.spec.whatwg.org/#names-and-labels) such as
    /// `"latin2"`. Without one, the mark decides between UTF-8 and UTF-16. Text with no mark that is
    /// not UTF-8 is read as Windows-1252, with a [warning](Source::warning).
    pub fn decode(path: &str, mut bytes: Vec<u8>, encoding: Option<&str>) -> Result<Source, Error> {
        let named = encoding.map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes())
                .ok_or_else(|| Error::Encoding(label.to_owned()))
        });
        // A mark is better evidence than a flag that covers many files.
        let marked = Encoding::for_bom(&bytes);
        let known = marked.map(|(encoding, _)| encoding).or(named.transpose()?);
        bytes.drain(..marked.map_or(0, |(_, len)| len));

        if known.is_none()
            && let Some(encoding) = unmarked_utf16(&bytes)
        {
            let message =
                format!("this file has no byte-order mark, and was read as {}", encoding.name());
            let text = encoding.decode_without_bom_handling(&bytes).0.into_owned();
            return Ok(Source::with_doubt(path, text, Some((0, message))));
        }
        if known.is_none_or(|encoding| encoding == UTF_8) {
            bytes = match String::from_utf8(bytes) {
                Ok(text) => return Ok(Source::new(path, text)),
                Err(error) => error.into_bytes(),
            };
        }
        let (text, is_malformed) =
            known.unwrap_or(WINDOWS_1252).decode_without_bom_handling(&bytes);
        let doubt = match known {
            None => {
                let valid = &bytes[..Encoding::utf8_valid_up_to(&bytes)];
                let offset = WINDOWS_1252.decode_without_bom_handling(valid).0.len();
                Some((offset, "this file is not UTF-8, and was read as Windows-1252".to_owned()))
            }
            Some(encoding) => {
                text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_malformed).map(|offset| {
                    (
                        offset,
                        format!(
                            "this file is not valid {}, and has U+FFFD in place of what is wrong",
                            encoding.name()
                        ),
                    )
                })
            }
        };
        Ok(Source::with_doubt(path, text.into_owned(), doubt))
    }

    /// As it was given.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn shared_text(&self) -> Arc<String> {
        Arc::clone(&self.content.text)
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.content.text
    }

    /// Says so, with the code `encoding`, if the text may not be what its author wrote.
    pub fn warning(&self) -> Option<Diagnostic> {
        let (offset, message) = self.content.doubt.clone()?;
        let len = self.text()[offset..].chars().next().map_or(0, char::len_utf8);
        let location = self.locate(TextRange::at(text_size(offset), text_size(len)));
        if self.is_refused() {
            return Some(Diagnostic::new(Severity::Error, "limit", message, location));
        }
        let hint = Some("save the file as UTF-8, or name its encoding".to_owned());
        Some(Diagnostic {
            hint,
            ..Diagnostic::new(Severity::Warning, "encoding", message, location)
        })
    }

    /// As [`Document::position`](crate::Document::position).
    pub fn position(&self, offset: usize, unit: ColumnUnit) -> Result<Position, Error> {
        if !self.text().is_char_boundary(offset) {
            return Err(Error::Range { range: offset..offset, len: self.text().len() });
        }
        Ok(unit.position(self.lines().position(text_size(offset))))
    }

    /// As [`Document::offset`](crate::Document::offset).
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> Option<usize> {
        let (line, column, unit) = unit.coordinates(position)?;
        self.lines().offset(line, column, unit).map(usize::from)
    }

    /// As [`Document::location`](crate::Document::location).
    pub fn location(&self, range: std::ops::Range<usize>) -> Result<Location, Error> {
        match self.text().get(range.clone()) {
            Some(_) => {
                Ok(self.locate(TextRange::new(text_size(range.start), text_size(range.end))))
            }
            None => Err(Error::Range { range, len: self.text().len() }),
        }
    }

    pub(crate) fn lines(&self) -> &Text {
        self.content.lines.get_or_init(|| Text::new(self.text()))
    }

    pub(crate) fn locate(&self, range: TextRange) -> Location {
        Location::new(Arc::clone(&self.path), range, self.lines().position(range.start()))
    }
}

/// Adds [warnings](Source::warning). That of a file which was not read replaces all else about it.
pub(crate) fn add_warnings(
    diagnostics: &mut Vec<Diagnostic>,
    warnings: impl Iterator<Item = Diagnostic>,
) {
    for warning in warnings {
        if warning.code == "limit" {
            diagnostics.retain(|it| it.location.file != warning.location.file);
        }
        diagnostics.push(warning);
    }
}

pub(crate) fn read_bounded(path: &Path) -> std::io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let too_large = || std::io::Error::other("the file is larger than 1 GiB");
    let expected = file.metadata()?.len();
    if expected > LARGEST_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    // A device or a pipe tells no length.
    file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

/// Source code in UTF-16 has a zero in nearly every other byte, and would pass for UTF-8.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let is_mostly = |zero: usize| {
        let count = pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count();
        count * 4 > pairs().count() * 3
    };
    let found = [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| is_mostly(zero));
    found.filter(|_| bytes.len().is_multiple_of(2)).map(|(_, encoding)| encoding)
}

impl PartialEq for Source {
    fn eq(&self, other: &Source) -> bool {
        self.path == other.path && self.text() == other.text()
    }
}

impl Eq for Source {}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Source").field("path", &self.path).finish_non_exhaustive()
    }
}
