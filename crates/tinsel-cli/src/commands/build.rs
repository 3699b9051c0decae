//! `tinsel build`: a language as a program of its own, and as an extension for VS Code.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::ValueHint;
use tinsel::Language;
use tinsel_ship::vscode::Extension;
use tinsel_ship::{Bundle, Runtime};

use crate::args::Encoding;
use crate::report::Report;
use crate::status::Status;
use crate::terminal;

/// Writes one executable with a grammar inside, for people who do not have Tinsel
#[derive(clap::Args)]
pub(crate) struct Build {
    /// The main `.ag` file; without it, `--vscode` writes the extension for `.ag` files
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "vscode")]
    grammar: Option<PathBuf>,
    /// The folder to write into
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// The program's name [default: the grammar's, in lower case]
    #[arg(long, requires = "grammar")]
    name: Option<String>,
    /// The program's version [default: 0.1.0]
    #[arg(long, requires = "grammar")]
    version: Option<String>,
    /// Also writes NAME.vsix, an extension for VS Code with the program inside; needs npm
    #[arg(long)]
    vscode: bool,
    /// The extension's publisher [default: the program's name]
    #[arg(long, value_name = "ID", requires = "vscode")]
    publisher: Option<String>,
    /// Builds for another platform, from that platform's `tinsel` of this version
    #[arg(long, value_name = "TINSEL", value_hint = ValueHint::FilePath)]
    runtime: Option<PathBuf>,
    #[command(flatten)]
    encoding: Encoding,
}

/// A file to write.
struct Output {
    name: String,
    bytes: Vec<u8>,
    is_executable: bool,
}

impl Build {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        let runtime = Runtime::read(&match &self.runtime {
            Some(path) => path.clone(),
            None => std::env::current_exe().context("cannot find this program's file")?,
        })?;
        // All is made before any of it is written, so that a failure leaves the folder as it was.
        let outputs = match self.grammar.as_ref().map(|path| self.encoding.load(path)) {
            None => {
                vec![self.vsix(&Extension::for_grammars(), &runtime, &runtime.executable(None))?]
            }
            Some(Ok(language)) => self.ship(&language, &runtime)?,
            Some(Err(error)) => {
                Report::of_bad_grammar(error)?.show_text();
                return Ok(Status::Trouble);
            }
        };
        for output in &outputs {
            output.check_place(&self.out)?;
        }
        for output in &outputs {
            let path = self.out.join(&output.name);
            output.write(&self.out).with_context(|| format!("cannot write {}", path.display()))?;
            terminal::print(|out| writeln!(out, "wrote {}", path.display()))?;
        }
        Ok(Status::Clean)
    }

    fn ship(&self, language: &Language, runtime: &Runtime) -> anyhow::Result<Vec<Output>> {
        // The author sees these now, since the program's users never will.
        Report::new(language.warnings().to_vec(), language.sources()).show_text();
        let name = self.name.clone().unwrap_or_else(|| language.name().to_lowercase());
        let bundle = Bundle::new(language, &name, self.version.as_deref().unwrap_or("0.1.0"))?;
        let bytes = runtime.executable(Some(&bundle));
        let extension = self.vscode.then(|| Extension::for_language(language, &bundle));
        let vsix = extension.map(|it| self.vsix(&it?, runtime, &bytes)).transpose()?;
        let program = Output { name: runtime.file_name(&name), bytes, is_executable: true };
        Ok([program].into_iter().chain(vsix).collect())
    }

    fn vsix(
        &self,
        extension: &Extension,
        runtime: &Runtime,
        server: &[u8],
    ) -> anyhow::Result<Output> {
        let bytes = extension.package(self.publisher.as_deref(), runtime, server)?;
        Ok(Output { name: format!("{}.vsix", extension.name), bytes, is_executable: false })
    }
}

impl Output {
    /// A program takes the place of an earlier build, and of nothing else that has its name.
    fn check_place(&self, folder: &Path) -> anyhow::Result<()> {
        let path = folder.join(&self.name);
        let is_ours = || fs::read(&path).is_ok_and(|old| !self.is_executable || Bundle::ends(&old));
        ensure!(
            !path.exists() || is_ours(),
            "{} exists, and is not from `tinsel build`; nothing was written",
            path.display()
        );
        Ok(())
    }

    /// The old file is replaced and not rewritten, since an editor may be running it.
    fn write(&self, folder: &Path) -> anyhow::Result<()> {
        fs::create_dir_all(folder)?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if self.is_executable {
            0o777
        } else {
            0o666
        }));
        let mut file = builder.tempfile_in(folder)?;
        file.write_all(&self.bytes)?;
        file.persist(folder.join(&self.name))?;
        Ok(())
    }
}
