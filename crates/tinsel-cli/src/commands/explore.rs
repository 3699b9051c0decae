//! `tinsel explore`: a local page to edit in and probe attributes.

use anyhow::Context;
use tinsel::Source;
use tinsel_explore::Explorer;

use crate::args::{Format, GrammarArgs, InputArgs};
use crate::project::ProjectArgs;
use crate::report::Report;
use crate::status::Status;
use crate::terminal;

/// Serves a local page to edit the input and the grammar in, and to probe attributes
#[derive(clap::Args)]
pub(crate) struct Explore {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// The port on 127.0.0.1; 0 takes any that is free
    #[arg(long, default_value_t = 0)]
    port: u16,
    #[command(flatten)]
    project: ProjectArgs,
}

impl Explore {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        let Some(language) = self.grammar.load_or_report(Format::Text)? else {
            return Ok(Status::Trouble);
        };
        let (project, sources) =
            self.input.read(&language, &self.project, &self.grammar.encoding)?;
        Report::new(sources.iter().filter_map(Source::warning).collect(), &sources).show_text();
        let explorer = Explorer::bind(&project, &sources, self.port)
            .with_context(|| format!("cannot listen on port {}", self.port))?;
        let address = explorer.address();
        terminal::print(|out| writeln!(out, "Open http://{address}/ in a browser. Ctrl+C stops."))?;
        explorer.serve()
    }
}
