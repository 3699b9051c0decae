//! The flags that configure a project, and the projects that a command's inputs make.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use tinsel::project::{Config, Level, Options};

use crate::args::Encoding;
use crate::{program, report};

#[derive(clap::Args)]
#[command(next_help_heading = "Project")]
pub(crate) struct ProjectArgs {
    /// A folder under which imports are sought; may be repeated
    #[arg(short = 'I', long = "root", value_name = "DIR", value_hint = ValueHint::DirPath)]
    roots: Vec<PathBuf>,
    /// Gives a setting of the language a value; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    settings: Vec<(String, String)>,
    /// Makes the diagnostics with a code `error`, `warning` or `off`; may be repeated
    #[arg(long = "severity", value_name = "CODE=LEVEL", value_parser = severity)]
    severities: Vec<(String, Level)>,
    /// Leaves out of the search of folders what this line of a .gitignore would; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
}

impl ProjectArgs {
    pub(crate) fn config(&self) -> Config {
        let config = self.roots.iter().fold(Config::default(), Config::root);
        let config = self.exclude.iter().fold(config, |all, it| all.exclude(it));
        let config = self.settings.iter().fold(config, |all, it| all.set_parsed(&it.0, &it.1));
        self.severities.iter().fold(config, |all, it| all.severity(&it.0, it.1))
    }

    /// With no input yet. A misspelt root would only show as missing imports, so it gets a word.
    pub(crate) fn options(&self, encoding: &Encoding) -> Options {
        for root in self.roots.iter().filter(|it| !it.is_dir()) {
            report::warning(format_args!("the root {} is no folder", root.display()));
        }
        self.options_in(Path::new("."), self.config(), encoding)
    }

    /// For inputs that are named from another folder than the current one.
    pub(crate) fn options_from(&self, base: &Path, encoding: &Encoding) -> Options {
        let config = self.config().relative_to(std::env::current_dir().unwrap_or_default());
        self.options_in(base, config, encoding)
    }

    fn options_in(&self, base: &Path, config: Config, encoding: &Encoding) -> Options {
        let options = Options::default().config_name(&format!("{}.toml", program::name()));
        encoding.label.iter().fold(options.base(base).config(config), |all, it| all.encoding(it))
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn severity(text: &str) -> Result<(String, Level), &'static str> {
    let (code, level) = assignment(text)?;
    let level = serde_json::from_value(level.into());
    Ok((code, level.map_err(|_| "the level is `error`, `warning` or `off`")?))
}
