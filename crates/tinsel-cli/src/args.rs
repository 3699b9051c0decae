//! The arguments that commands share, and the reading of what they name.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use tinsel::project::{Disk, Options, Project};
use tinsel::{Error, Language, Limits, Picture, Source, Strategy};

use crate::project::ProjectArgs;
use crate::report::Report;
use crate::{program, terminal};

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";

/// No file may be larger either.
const LARGEST_INPUT: u64 = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    /// For code-scanning services
    Sarif,
    /// Annotations in GitHub Actions
    Github,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum FormatOrPicture {
    Text,
    Json,
    Dot,
    Svg,
}

impl FormatOrPicture {
    pub(crate) fn is_picture(self) -> bool {
        matches!(self, FormatOrPicture::Dot | FormatOrPicture::Svg)
    }

    pub(crate) fn of_diagnostics(self) -> Format {
        if self == FormatOrPicture::Json { Format::Json } else { Format::Text }
    }

    pub(crate) fn print_picture(self, picture: &Picture) -> anyhow::Result<()> {
        let text = if self == FormatOrPicture::Dot { picture.dot() } else { picture.svg() };
        terminal::print(|out| out.write_all(text.as_bytes()))
    }
}

#[derive(clap::Args)]
pub(crate) struct GrammarArgs {
    #[command(flatten)]
    pub(crate) file: GrammarFile<true>,
    #[command(flatten)]
    pub(crate) encoding: Encoding,
}

impl GrammarArgs {
    pub(crate) fn load(&self) -> Result<Language, Error> {
        self.load_within(Limits::default())
    }

    pub(crate) fn load_within(&self, limits: Limits) -> Result<Language, Error> {
        match (&self.file.path, program::bundle()) {
            (Some(path), _) => self.encoding.load_within(path, limits),
            (None, Some(bundle)) => bundle.load(Language::loader().limits(limits)),
            (None, None) => unreachable!("only a shipped program does without the argument"),
        }
    }

    /// Gives nothing if the grammar has errors, and has then shown them in this format.
    pub(crate) fn load_or_report(&self, format: Format) -> anyhow::Result<Option<Language>> {
        match self.load() {
            Ok(language) => Ok(Some(language)),
            Err(error) => Report::of_bad_grammar(error)?.show(format).map(|()| None),
        }
    }
}

/// The argument that names the grammar. A shipped program has none, which a derive cannot say.
pub(crate) struct GrammarFile<const IS_REQUIRED: bool> {
    pub(crate) path: Option<PathBuf>,
}

impl<const IS_REQUIRED: bool> clap::Args for GrammarFile<IS_REQUIRED> {
    fn augment_args(command: clap::Command) -> clap::Command {
        let help = match IS_REQUIRED {
            true => "The main `.ag` file",
            false => {
                "The main `.ag` file of the language to serve; without it, `.ag` files are served"
            }
        };
        let argument = clap::Arg::new("GRAMMAR").help(help).required(IS_REQUIRED);
        let argument =
            argument.value_parser(clap::value_parser!(PathBuf)).value_hint(ValueHint::FilePath);
        command.args(program::bundle().is_none().then_some(argument))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<const IS_REQUIRED: bool> clap::FromArgMatches for GrammarFile<IS_REQUIRED> {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
        Ok(GrammarFile { path: matches.try_get_one("GRAMMAR").ok().flatten().cloned() })
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

#[derive(clap::Args)]
pub(crate) struct Encoding {
    /// The encoding of files that have no byte-order mark
    #[arg(long = "encoding", value_name = "NAME", value_parser = known_encoding)]
    pub(crate) label: Option<String>,
}

impl Encoding {
    /// Reads a file, or standard input.
    pub(crate) fn read(&self, path: &Path) -> anyhow::Result<Source> {
        read(path, self.label.as_deref())
    }

    pub(crate) fn load(&self, grammar: &Path) -> Result<Language, Error> {
        self.load_within(grammar, Limits::default())
    }

    fn load_within(&self, grammar: &Path, limits: Limits) -> Result<Language, Error> {
        let loader = || Language::loader().limits(limits);
        let loaded = loader().load(grammar);
        let Some(label) = &self.label else { return loaded };
        let diagnostics = match &loaded {
            Ok(language) => language.warnings(),
            Err(Error::Grammar { diagnostics, .. }) => diagnostics,
            Err(_) => &[],
        };
        // Old inputs often meet a new grammar, which their encoding would garble.
        let is_garbled = diagnostics.iter().any(|it| it.code == "encoding");
        if is_garbled { loader().encoding(label).load(grammar) } else { loaded }
    }
}

/// The files of a grammar, whether or not it has errors.
pub(crate) fn grammar_sources(loaded: &Result<Language, Error>) -> &[Source] {
    match loaded {
        Ok(language) => language.sources(),
        Err(Error::Grammar { sources, .. }) => sources,
        Err(_) => &[],
    }
}

fn known_encoding(label: &str) -> Result<String, Error> {
    Source::decode("", Vec::new(), Some(label)).map(|_| label.to_owned())
}

pub(crate) fn read(path: &Path, encoding: Option<&str>) -> anyhow::Result<Source> {
    if path.as_os_str() != STDIN {
        return Ok(Source::read(path, encoding)?);
    }
    let mut bytes = Vec::new();
    let mut stdin = std::io::stdin().lock().take(LARGEST_INPUT + 1);
    stdin.read_to_end(&mut bytes).context("cannot read standard input")?;
    if stdin.limit() == 0 {
        bail!("cannot read standard input: it is larger than 1 GiB");
    }
    Ok(Source::decode(STDIN, bytes, encoding)?)
}

/// The input that `-e` gives.
pub(crate) fn inline(text: &OsStr) -> anyhow::Result<Source> {
    Ok(Source::decode("<text>", text.as_encoded_bytes().to_vec(), None)?)
}

/// One input, and the documents that its rules may read.
#[derive(clap::Args)]
pub(crate) struct InputArgs {
    /// A file, or `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) input: Option<PathBuf>,
    /// Takes this text as the input
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) text: Option<OsString>,
    /// A further document that the rules may read; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    with: Vec<PathBuf>,
}

impl InputArgs {
    /// Their project, and the input followed by the further documents, each once.
    pub(crate) fn read(
        &self,
        language: &Language,
        project: &ProjectArgs,
        encoding: &Encoding,
    ) -> anyhow::Result<(Project, Vec<Source>)> {
        let is_stdin = |path: &&PathBuf| path.as_os_str() == STDIN;
        let mut sources = match (&self.input, &self.text) {
            (Some(path), None) if is_stdin(&path) => vec![encoding.read(path)?],
            (Some(_), None) => Vec::new(),
            (None, Some(text)) => vec![inline(text)?],
            (Some(path), Some(_)) => bail!("both {} and `-e` are given as input", path.display()),
            (None, None) => bail!("no input is given: name a file, `-` or `-e TEXT`"),
        };
        let files = self.input.iter().chain(&self.with).filter(|it| !is_stdin(it));
        if let Some(folder) = files.clone().find(|it| it.is_dir()) {
            bail!("cannot read {}: it is a folder", folder.display());
        }
        let options = project.options(encoding);
        let options = if sources.is_empty() { options } else { options.near(".") };
        let project = Project::new(language, Disk, files.fold(options, Options::input))?;
        for name in project.members() {
            sources.push(project.read(name)?);
        }
        if self.with.iter().any(|it| is_stdin(&it)) && !self.input.iter().any(|it| is_stdin(&it)) {
            sources.push(encoding.read(STDIN.as_ref())?);
        }
        Ok((project, sources))
    }
}

/// A misspelt name would silently choose nothing.
pub(crate) fn check_attributes(language: &Language, names: &[String]) -> anyhow::Result<()> {
    match names.iter().find(|name| !language.has_attribute(name)) {
        Some(name) => bail!("the grammar {} has no attribute `{name}`", language.name()),
        None => Ok(()),
    }
}

pub(crate) fn strategy_parser() -> impl TypedValueParser<Value = Strategy> {
    let all = || Strategy::ALL.iter().copied();
    PossibleValuesParser::new(all().map(Strategy::name))
        .try_map(move |name| all().find(|it| it.name() == name).ok_or("no such strategy"))
}
