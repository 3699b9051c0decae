//! What someone who has never heard of Tinsel does in VS Code with a shipped language, and what an
//! author does there with a grammar.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::browser::Browser;
use super::code_server::CodeServer;
use crate::project;

// WebDriver's codes for keys.
const ENTER: &str = "\u{e007}";
const CONTROL: &str = "\u{e009}";
const ESCAPE: &str = "\u{e00c}";
const END: &str = "\u{e010}";
const F2: &str = "\u{e032}";

const PATIENCE: Duration = Duration::from_secs(60);

const MONEY: &str = r#"syntax = "proto3";

package shop;

// An amount in one currency, such as 12.50 EUR.
message Money {
  string currency = 1;
  int64 cents = 2;
}
"#;

const ORDER: &str = r#"syntax = "proto3";

package shop;

import "money.proto";

// What a customer has bought.
message Order {
  enum State {
    OPEN = 0;
    PAID = 1;
  }

  string customer = 1;
  State state = 2;
  Money total = 3;
  Mony shipping = 4;
}
"#;

const GRAMMAR: &str = r#"grammar Sum;

skip SPACE = /\s+/; // blanks
token NUM = /[0-9]+/;

syn total: Int on Sum, Term;

Sum = terms:Term+ sep "+" { total = terms.total.sum(); };
Term = NUM { total = int(NUM.text); };
"#;

type Scenario = fn(&Suite<'_>) -> Result<()>;

/// Each goes on from where the one before it stopped.
const SCENARIOS: [(&str, Scenario); 8] = [
    ("colours", colours),
    ("an error", error),
    ("hover", hover),
    ("a quick fix", quick_fix),
    ("completion", completion),
    ("comments and indentation", comments_and_indentation),
    ("a rename across files", rename),
    ("a rename in a grammar", rename_in_a_grammar),
];

struct Suite<'a> {
    browser: Browser,
    workspace: PathBuf,
    screenshots: Option<&'a Path>,
}

pub(super) fn run(tinsel: &Path, screenshots: Option<&Path>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let settings = json!({
        "workbench.startupEditor": "none",
        "workbench.colorTheme": "Default Dark Modern",
        "editor.minimap.enabled": false,
        "editor.fontSize": 16,
        "editor.experimental.asyncTokenization": false,
        "editor.trimAutoWhitespace": false,
        "files.autoSave": "afterDelay",
        "files.autoSaveDelay": 500,
        "git.enabled": false,
        "extensions.ignoreRecommendations": true,
    });
    let vscode = CodeServer::new(&scratch.path().join("home"), &settings)?;
    let author = scratch.path().join("author");
    for vsix in build(tinsel, &author)? {
        vscode.install_extension(&vsix)?;
    }
    fs::remove_dir_all(author)?;

    let workspace = scratch.path().join("shop");
    fs::create_dir(&workspace)?;
    for (name, text) in [("money.proto", MONEY), ("order.proto", ORDER), ("sum.ag", GRAMMAR)] {
        fs::write(workspace.join(name), text)?;
    }
    let server = vscode.serve()?;
    let suite = Suite { browser: Browser::start()?, workspace, screenshots };
    let view = json!({ "width": 1100, "height": 640, "deviceScaleFactor": 1, "mobile": false });
    suite.browser.emulate("setDeviceMetricsOverride", view)?;
    let folder = suite.workspace.display();
    suite.browser.visit(&format!("http://127.0.0.1:{}/?folder={folder}", server.port))?;
    for (name, scenario) in SCENARIOS {
        scenario(&suite).inspect_err(|_| _ = suite.screenshot("failure")).context(name)?;
        println!("ok: VS Code: {name}");
    }
    Ok(())
}

/// Builds from a copy of the grammar in `folder`, so that all of it can be deleted before use.
fn build(tinsel: &Path, folder: &Path) -> Result<[PathBuf; 2]> {
    fs::create_dir(folder)?;
    for entry in fs::read_dir(project::grammar("protobuf").with_file_name(""))? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            fs::copy(entry.path(), folder.join(entry.file_name()))?;
        }
    }
    for arguments in [&["protobuf.ag", "--name", "protocheck"][..], &[]] {
        let mut build = Command::new(tinsel);
        build.current_dir(folder).args(["build", "--vscode", "--out", "dist"]);
        project::output(build.args(arguments))?;
    }
    Ok(["dist/protocheck.vsix", "dist/tinsel.vsix"].map(|it| folder.join(it)))
}

impl Suite<'_> {
    fn open(&self, file: &str) -> Result<()> {
        self.browser.click(".explorer-folders-view .label-name", file)?;
        self.browser.find(".tab.active", file).map(drop)
    }

    /// Where a piece of the editor's text is drawn, and in which colour.
    fn look_at(&self, text: &str) -> Result<Value> {
        const SCRIPT: &str = "const [text] = arguments;
            const spans = [...document.querySelectorAll('.part.editor .view-line > span > span')];
            const plain = (span) => span.textContent.replaceAll('\\u00a0', ' ');
            const span = spans.find((it) => plain(it).includes(text));
            if (!span) return null;
            const range = new Range();
            range.setStart(span.firstChild, plain(span).indexOf(text));
            range.setEnd(span.firstChild, range.startOffset + text.length);
            const { x, y, width, height } = range.getBoundingClientRect();
            const colour = getComputedStyle(span).color;
            return { x: Math.round(x + width / 2), y: Math.round(y + height / 2), colour };";
        let mut seen = Value::Null;
        wait(&format!("the editor shows {text:?}"), || {
            seen = self.browser.run(SCRIPT, json!([text]))?;
            Ok(!seen.is_null())
        })?;
        Ok(seen)
    }

    /// Puts the cursor in the middle of a piece of text.
    fn go_to(&self, text: &str) -> Result<()> {
        self.browser.press(ESCAPE)?;
        self.browser.click_at(&self.look_at(text)?)
    }

    fn control(&self, key: &str) -> Result<()> {
        self.browser.chord(&format!("{CONTROL}{key}"))
    }

    fn expect_colours_differ(&self, texts: &[&str]) -> Result<()> {
        wait(&format!("{texts:?} have a colour each"), || {
            let colour = |text: &&str| Ok(self.look_at(text)?["colour"].to_string());
            let colours =
                texts.iter().map(colour).collect::<Result<std::collections::BTreeSet<_>>>()?;
            Ok(colours.len() == texts.len())
        })
    }

    fn expect_errors(&self, count: usize) -> Result<()> {
        let script = "return document.querySelectorAll('.part.editor .squiggly-error').length";
        wait(&format!("{count} errors are underlined"), || {
            Ok(self.browser.run(script, json!([]))? == count)
        })
    }

    /// The editor saves by itself.
    fn expect_file(&self, name: &str, text: &str) -> Result<()> {
        let read = || fs::read_to_string(self.workspace.join(name));
        wait(&format!("{name} is\n{text}"), || Ok(read()? == text))
            .with_context(|| format!("{name} is\n{}", read().unwrap_or_default()))
    }

    fn rename(&self, old: &str, new: &str) -> Result<()> {
        self.go_to(old)?;
        self.browser.press(F2)?;
        let script = "return document.activeElement.matches('.rename-input')";
        wait("the editor asks for a name", || Ok(self.browser.run(script, json!([]))? == true))?;
        self.browser.press(&format!("{new}{ENTER}"))
    }

    fn screenshot(&self, name: &str) -> Result<()> {
        let Some(folder) = self.screenshots else { return Ok(()) };
        fs::create_dir_all(folder)?;
        self.browser.screenshot(&folder.join(format!("{name}.png")))
    }
}

fn wait(what: &str, mut holds: impl FnMut() -> Result<bool>) -> Result<()> {
    let start = Instant::now();
    while !holds()? {
        ensure!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(())
}

fn colours(suite: &Suite<'_>) -> Result<()> {
    suite.open("order.proto")?;
    suite.expect_colours_differ(&["proto3", "What a customer", "message", "shipping", "4"])
}

fn error(suite: &Suite<'_>) -> Result<()> {
    suite.expect_errors(1)?;
    suite.go_to("Mony")?;
    suite.control("k")?;
    suite.control("i")?;
    suite.browser.find(".monaco-hover", "protocheck")?;
    suite.screenshot("vscode-error")
}

fn hover(suite: &Suite<'_>) -> Result<()> {
    suite.go_to("Money")?;
    suite.control("k")?;
    suite.control("i")?;
    suite.browser.find(".monaco-hover", "An amount in one currency, such as 12.50 EUR.")?;
    suite.screenshot("vscode")
}

fn quick_fix(suite: &Suite<'_>) -> Result<()> {
    suite.go_to("Mony")?;
    suite.browser.find(".lightBulbWidget, .codicon-gutter-lightbulb", "")?;
    suite.control(".")?;
    suite.browser.find(".action-widget .monaco-list-row.focused", "Money")?;
    suite.screenshot("vscode-fix")?;
    suite.browser.press(ENTER)?;
    suite.expect_file("order.proto", &ORDER.replace("Mony", "Money"))?;
    suite.expect_errors(0)
}

/// `order.proto` after the fix, with more after its last field.
fn order(more: &str) -> String {
    ORDER.replace("Mony shipping = 4;\n", &format!("Money shipping = 4;\n{more}"))
}

fn completion(suite: &Suite<'_>) -> Result<()> {
    suite.go_to("shipping")?;
    suite.browser.press(&format!("{END}{ENTER}Mon"))?;
    suite.browser.find(".suggest-widget .monaco-list-row.focused", "Money")?;
    suite.screenshot("vscode-completion")?;
    suite.browser.press(&format!("{ENTER} tax = 5;"))?;
    suite.expect_file("order.proto", &order("  Money tax = 5;\n"))
}

fn comments_and_indentation(suite: &Suite<'_>) -> Result<()> {
    // The editor closes and indents only once it has tokenized the lines above, which it does in
    // pauses. Waiting for each step to be saved gives it one.
    for (keys, typed) in [
        (&*format!("{ENTER}message Gift "), "message Gift "),
        ("{", "message Gift {}"),
        (ENTER, "message Gift {\n    \n  }"),
    ] {
        suite.browser.press(keys)?;
        suite.expect_file("order.proto", &order(&format!("  Money tax = 5;\n  {typed}\n")))?;
    }
    suite.browser.press("bool wrapped = 1;")?;
    suite.go_to("tax")?;
    suite.control("/")?;
    let more = "  // Money tax = 5;\n  message Gift {\n    bool wrapped = 1;\n  }\n";
    suite.expect_file("order.proto", &order(more))?;
    suite.expect_errors(0)
}

fn rename(suite: &Suite<'_>) -> Result<()> {
    let before = fs::read_to_string(suite.workspace.join("order.proto"))?;
    suite.rename("Money", "Price")?;
    suite.expect_file("money.proto", &MONEY.replace("Money", "Price"))?;
    suite.expect_file("order.proto", &before.replace("  Money", "  Price"))?;
    suite.expect_errors(0)?;
    suite.screenshot("vscode-rename")
}

fn rename_in_a_grammar(suite: &Suite<'_>) -> Result<()> {
    suite.open("sum.ag")?;
    // Only the server colours `sep`, so it is running then.
    suite.expect_colours_differ(&["blanks", "[0-9]+", "sep", "terms", "Term"])?;
    suite.rename("total", "value")?;
    suite.expect_file("sum.ag", &GRAMMAR.replace("total", "value"))?;
    suite.screenshot("vscode-grammar")
}
