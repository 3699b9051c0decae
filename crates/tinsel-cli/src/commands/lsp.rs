//! `tinsel lsp`: a language server on standard input and output.

use std::io;

use tinsel::Language;
use tinsel_lsp::{Ending, Identity};

use crate::args::GrammarFile;
use crate::program;
use crate::project::ProjectArgs;
use crate::report::Report;
use crate::status::Status;

/// Serves an editor over the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
pub(crate) struct Lsp {
    #[command(flatten)]
    grammar: GrammarFile<false>,
    /// Changes nothing; some clients pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
    /// Changes nothing; the end of the input tells that the client is gone
    #[arg(long = "clientProcessId", hide = true, value_name = "ID")]
    client_process_id: Option<String>,
    #[command(flatten)]
    project: ProjectArgs,
}

impl Lsp {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        let (input, output) = (io::stdin().lock(), io::stdout());
        let config = self.project.config().relative_to(std::env::current_dir().unwrap_or_default());
        let ending = match program::bundle() {
            None => tinsel_lsp::serve(self.grammar.path.as_deref(), config, input, output),
            Some(bundle) => bundle.load(Language::loader()).map(|language| {
                let identity = Identity { name: program::name(), version: program::version() };
                tinsel_lsp::serve_language(language, identity, config, input, output)
            }),
        };
        match ending {
            Ok(Ending::Orderly) => Ok(Status::Clean),
            Ok(Ending::Abrupt) => Ok(Status::Failed),
            Err(error) => {
                Report::of_bad_grammar(error)?.show_text();
                Ok(Status::Trouble)
            }
        }
    }
}
