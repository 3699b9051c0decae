//! `tinsel lsp`: a language server on standard input and output.

use std::io;
use std::path::PathBuf;

use clap::ValueHint;
use tinsel_lsp::Ending;

use crate::report::Report;
use crate::status::Status;

/// Serves an editor over the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
pub(crate) struct Lsp {
    /// The main `.ag` file of the language to serve; without it, `.ag` files are served
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: Option<PathBuf>,
    /// Changes nothing; some clients pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
    /// Changes nothing; the end of the input tells that the client is gone
    #[arg(long = "clientProcessId", hide = true, value_name = "ID")]
    client_process_id: Option<String>,
}

impl Lsp {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        match tinsel_lsp::serve(self.grammar.as_deref(), io::stdin().lock(), io::stdout()) {
            Ok(Ending::Orderly) => Ok(Status::Clean),
            Ok(Ending::Abrupt) => Ok(Status::Failed),
            Err(error) => {
                Report::of_bad_grammar(error)?.show_text();
                Ok(Status::Trouble)
            }
        }
    }
}
