//! Builds each example as a crate of its own, with just the dependencies that the manual lists.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Outside;
use crate::project::output;

const MANUAL: &str = "docs/embedding.md";
const EXAMPLES: &str = "crates/tinsel/examples";
/// The example with a build script, which is a crate already.
const TYPED: &str = "examples/typed";

/// With ropey's default features, which the host's manifest turns on, these characters end lines.
const BESIDE_ROPEY: &str = r#"
fn main() {
    let text = "a\x0b\x0c\u{85}\u{2028}\u{2029}b";
    assert_eq!(ropey::Rope::from_str(text).len_lines(), 6);
    let end = tinsel::Source::new("input", text).location(text.len()..text.len()).unwrap();
    print!("{end}");
}
"#;

/// Generates the code of the grammars that are listed in `grammars.txt`, and a library of it all.
const GENERATE_ALL: &str = r#"
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut library = String::new();
    for (number, path) in include_str!("grammars.txt").lines().enumerate() {
        let code = tinsel::typed::generate(&tinsel::Language::from_path(path)?)?;
        library += &format!("pub mod grammar_{number} {{\n{code}}}\n");
    }
    Ok(std::fs::write(std::env::var("OUT_DIR")? + "/all.rs", library)?)
}
"#;

impl Outside<'_> {
    pub(super) fn run_examples(&self) -> Result<()> {
        let listed = dependencies(&fs::read_to_string(self.clone.join(MANUAL))?);
        for example in files(&self.clone.join(EXAMPLES), "rs")? {
            let name = example.file_stem().unwrap_or_default().to_string_lossy();
            let more = listed.get(&*name).with_context(|| format!("{MANUAL} lacks `{name}`"))?;
            let package = self.package(&name, more)?;
            fs::copy(&example, package.join("src/main.rs"))?;
            let printed = output(&mut self.cargo_on(&package, "run"))?;
            ensure!(!printed.is_empty(), "the example `{name}` printed nothing");
            println!("the example `{name}` runs as a crate of its own");
        }
        self.run_typed_example()?;
        println!("the example `typed` runs, and a mistake in its grammar fails its build");
        println!("the code generated from {} grammars compiles", self.compile_generated_code()?);
        self.run_beside_ropey()?;
        println!("a host's own ropey changes no line number");
        Ok(())
    }

    fn package_with_script(&self, name: &str) -> Result<PathBuf> {
        self.package(name, &format!("\n[build-dependencies]\ntinsel.git = {:?}\n", self.url()))
    }

    fn run_typed_example(&self) -> Result<()> {
        let (source, package) = (self.clone.join(TYPED), self.package_with_script("typed")?);
        for file in [files(&source, "rs")?, files(&source, "ag")?].concat() {
            fs::copy(&file, package.join(file.strip_prefix(&source)?))?;
        }
        // It runs in another folder, where it could find none of its grammar's files.
        let printed = output(&mut self.cargo_on(&package, "run"))?;
        let expected = "weigh 200 g of flour\ncount 2 eggs\n30 minutes in all\n\
                        bread:1:39: warning[missing]: there is no eggs\n";
        ensure!(printed == expected, "the example `typed` printed {printed:?}");

        let imported = package.join("src/units.ag");
        fs::write(&imported, fs::read_to_string(&imported)?.replace("= Grams", "= Gramms"))?;
        let build = self.cargo_on(&package, "build").output()?;
        let said = String::from_utf8_lossy(&build.stderr);
        let is_told =
            said.contains("src/units.ag:6:27: error[unknown_name]") && said.contains("hint:");
        ensure!(!build.status.success() && is_told, "a faulty grammar's build said:\n{said}");
        Ok(())
    }

    /// Gives the number of grammars.
    fn compile_generated_code(&self) -> Result<usize> {
        let mut grammars = Vec::new();
        for path in files(&self.clone.join("test-data"), "ag")? {
            let is_main = fs::read_to_string(&path)?.lines().any(|it| it.starts_with("grammar "));
            grammars.extend(is_main.then(|| path.display().to_string()));
        }
        ensure!(!grammars.is_empty(), "test-data has no grammars");
        let package = self.package_with_script("generated")?;
        fs::write(package.join("grammars.txt"), grammars.join("\n"))?;
        fs::write(package.join("build.rs"), GENERATE_ALL)?;
        let library = "#![deny(warnings)]\ninclude!(concat!(env!(\"OUT_DIR\"), \"/all.rs\"));\n";
        fs::write(package.join("src/lib.rs"), library)?;
        output(&mut self.cargo_on(&package, "build"))?;
        Ok(grammars.len())
    }

    fn run_beside_ropey(&self) -> Result<()> {
        let package = self.package("beside_ropey", "ropey = \"1\"\n")?;
        fs::write(package.join("src/main.rs"), BESIDE_ROPEY)?;
        let end = output(&mut self.cargo_on(&package, "run"))?;
        ensure!(end == "input:1:8", "beside a host's ropey, a line of 7 characters ends at {end}");
        Ok(())
    }
}

/// The lines of a manifest for each example, from the rows of the manual's table: the last cell has
/// them in backticks, and the one before it has `--example NAME`.
fn dependencies(manual: &str) -> BTreeMap<String, String> {
    let row = |line: &str| {
        let (name, rest) = line.strip_prefix('|')?.split_once("--example ")?.1.split_once('`')?;
        let lines = rest.split('`').skip(1).step_by(2).map(|line| format!("{line}\n"));
        Some((name.to_owned(), lines.collect()))
    };
    manual.lines().filter_map(row).collect()
}

/// Those with this extension, at any depth and in order.
fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    Ok(crate::compatibility::read_all(folder, extension)?.into_keys().collect())
}
