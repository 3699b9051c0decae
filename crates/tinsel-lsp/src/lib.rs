//! Internal to Tinsel, with no stable API: the language server, for a grammar's language and for
//! `.ag` files.
//!
//! The calling thread reads messages and applies edits to the `state`, and does nothing slow. All
//! else runs on snapshots of that state, which the next edit cancels: the `publisher` sends
//! diagnostics, a few threads answer `requests`, and one polls the disk (`following`). A request
//! is put to a `service`, which answers in byte offsets, and knows the language or the notation.

mod capabilities;
mod diagnostics;
mod following;
mod kinds;
mod lenient;
mod markdown;
mod publisher;
mod reload;
mod requests;
mod semantic_tokens;
mod server;
mod service;
mod state;
mod text;
mod transport;
mod uri;

use std::io::{BufRead, Write};
use std::path::Path;

use tinsel::Language;
use tinsel::project::Config;

use crate::reload::Watch;
use crate::transport::Client;

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// After `shutdown`.
    Orderly,
    /// The client left without it.
    Abrupt,
}

/// What the server tells its client that it is called.
#[derive(Clone, Copy, Debug)]
pub struct Identity<'a> {
    /// Also the source of its diagnostics.
    pub name: &'a str,
    pub version: &'a str,
}

const TINSEL: Identity<'static> = Identity { name: "tinsel", version: env!("CARGO_PKG_VERSION") };

/// Serves one client until it leaves. Without a grammar, every document is taken for an `.ag` file.
///
/// Fails, before it reads a message, if the grammar does not load.
pub fn serve(
    grammar: Option<&Path>,
    flags: Config,
    mut input: impl BufRead,
    output: impl Write + Send,
) -> Result<Ending, tinsel::Error> {
    let (watch, language) = grammar.map(Watch::start).transpose()?.unzip();
    Ok(session(TINSEL, watch, language, flags, &mut input, output))
}

/// As [`serve`], for a language that is loaded already. Its files are never read again.
pub fn serve_language(
    language: Language,
    identity: Identity<'_>,
    flags: Config,
    mut input: impl BufRead,
    output: impl Write + Send,
) -> Ending {
    session(identity, None, Some(language), flags, &mut input, output)
}

fn session(
    identity: Identity<'_>,
    watch: Option<Watch>,
    language: Option<Language>,
    flags: Config,
    input: &mut dyn BufRead,
    output: impl Write + Send,
) -> Ending {
    std::thread::scope(|scope| {
        let (client, outbox) = Client::new();
        scope.spawn(move || transport::write_all(outbox, output));
        server::run(input, &client, identity, watch, language, flags)
    })
}
