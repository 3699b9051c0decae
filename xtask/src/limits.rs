//! Goes far past each default limit, and holds the command to a cap on time and memory.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{process, project};

const SECONDS: u32 = 10;
const MEGABYTES: f64 = 2048.0;
const DIAGNOSTICS: usize = 1000;

/// Goes past each default limit. Each case must end with its diagnostic within 10 s and 2 GB
#[derive(clap::Args)]
pub(crate) struct Limits {
    /// Runs only the cases whose names contain this
    filter: Option<String>,
}

impl Limits {
    pub(crate) fn run(self) -> Result<()> {
        let (tinsel, folder) = (project::tinsel()?, tempfile::tempdir()?);
        let (mut cases, mut failed) = (cases(), 0);
        cases.retain(|case| case.name.contains(self.filter.as_deref().unwrap_or_default()));
        ensure!(!cases.is_empty(), "there is no such case");
        for case in cases {
            for strategy in ["demand", "once"] {
                let outcome = case.run(&tinsel, folder.path(), strategy);
                failed += usize::from(outcome.is_err());
                let outcome = outcome.unwrap_or_else(|error| format!("FAILED: {error:#}"));
                println!("{}, by {strategy}: {outcome}", case.name);
            }
        }
        ensure!(failed == 0, "{failed} runs failed");
        Ok(())
    }
}

struct Case {
    name: &'static str,
    grammar: String,
    input: fn() -> Vec<u8>,
    /// That of a diagnostic which must come.
    code: &'static str,
}

impl Case {
    fn run(&self, tinsel: &Path, folder: &Path, strategy: &str) -> Result<String> {
        let lua = project::grammar("lua");
        let grammar = if self.grammar == LUA { lua } else { folder.join("g.ag") };
        fs::write(folder.join("g.ag"), format!("{TOKENS}\n{}", self.grammar))?;
        fs::write(folder.join("input"), (self.input)())?;
        let mut command = Command::new("timeout");
        command.arg(SECONDS.to_string()).arg(tinsel).arg("check").arg(grammar);
        command.arg(folder.join("input")).args(["--format", "json", "--strategy", strategy]);

        let (status, measured) = process::measure_any(&mut command)?;
        let figures = format!("{:.0} ms, {:.0} MB", measured.ms, measured.mb);
        ensure!(matches!(status.code(), Some(1 | 2)), "{status} after {figures}");
        ensure!(measured.mb <= MEGABYTES, "{figures}");
        let result: Value = serde_json::from_str(&measured.output)?;
        let diagnostics = result["diagnostics"].as_array().context("no diagnostics")?;
        ensure!(diagnostics.len() <= DIAGNOSTICS, "{} diagnostics", diagnostics.len());
        let found = diagnostics.iter().find(|it| it["code"] == self.code);
        let found = found.with_context(|| format!("no `{}` in {result:.300}", self.code))?;
        Ok(format!("{figures}: {}", found["message"]))
    }
}

/// Stands for the project's Lua grammar.
const LUA: &str = "";
const TOKENS: &str = r"grammar G; skip SPACE = /\s+/; token N = /[0-9]+/;";
const SUM: &str = r#"
    syn val: Int on S, E;
    left "+";
    S = E { val = E.val + 1; };
    E = a:E "+" b:E { val = max(a.val, b.val); } | "(" E ")" { val = E.val; } | N { val = 1; };"#;
const TEMPLATE: &str = r#"
    skip COMMENT = /\/\/[^\n]*/;
    token TEXT = /[^`{]+/;
    soft TEXT;
    S = "`" Part* "`";
    Part = nospace TEXT | "{" N "}";"#;

fn cases() -> Vec<Case> {
    let case = |name, grammar: &str, input| Case {
        name,
        grammar: grammar.to_owned(),
        input,
        code: "limit",
    };
    let one = || b"1".to_vec();
    let computing = |name, ty: &str, seed: &str, step: &str| {
        let rules = format!("S = N {{ val = f({seed}, int(N.text)); }};");
        case(
            name,
            &format!("syn val: {ty} on S; {rules} fn f(x: {ty}, n: Int): {ty} = {step};"),
            one,
        )
    };
    let asking = |name, step: &str| {
        let rules = format!("S = N {{ f(n, m) = {step}; val = f(int(N.text), 0); }};");
        case(name, &format!("syn val: Int on S; syn f(n: Int, m: Int): Int on S; {rules}"), one)
    };
    vec![
        case("three million nested parentheses", SUM, || nested("", 3_000_000)),
        case("three million nested parentheses in Lua", LUA, || nested("x = ", 3_000_000)),
        case("a megabyte of random bytes as Lua", LUA, || random(|_| true)),
        // Without `[`, no long string hides the rest of the text.
        case("the same without long strings", LUA, || random(|byte| *byte != b'[')),
        case("a megabyte of misplaced keywords as Lua", LUA, || b"if ( do { , ".repeat(87_000)),
        computing("a function that recurses for ever", "Int", "0", "f(x, n) + 1"),
        computing(
            "a function of 2^60 calls",
            "Int",
            "0",
            "if n > 60 then x else f(x, n + 1) + f(x, n + 1)",
        ),
        computing("a string that doubles for ever", "String", "\"x\"", "f(x + x, n)"),
        computing("a string that grows for ever", "String", "\"x\"", "f(x + \"a long tail\", n)"),
        computing("a list that doubles for ever", "List<Int>", "[1]", "f(x + x, n)"),
        computing("a list that grows for ever", "List<Int>", "[1]", "f(x.map(y => y) + [n], n)"),
        computing("a number that is squared for ever", "Rational", "1.5", "f(x * x, n)"),
        asking("an attribute that recurses for ever", "f(n + 1, m)"),
        asking("an attribute that recurses twice for ever", "f(n + 1, m) + f(n, m + 1)"),
        asking(
            "an attribute with 2^60 arguments",
            "if m > 60 then 0 else f(2 * n, m + 1) + f(2 * n + 1, m + 1)",
        ),
        case("a tree that forwards for ever", "S = N as Again { forward Again(N: N.text); };", one),
        case(
            "a tree that doubles for ever",
            "S = N as Again { tree a: S = Again(N: N.text); tree b: S = Again(N: N.text); };",
            one,
        ),
        case(
            "an iteration without end",
            "syn n: Int on S circular from 0; S = N { n = n + 1; };",
            one,
        ),
        case(
            "an iteration that doubles a string",
            r#"syn s: String on S circular from "x"; S = N { s = s + s; };"#,
            one,
        ),
        case("a lexer of 2^30 states", "token T = /[ab]*a[ab]{30}/; S = T | N;", one),
        case("a table of 64 million cells", &wide_grammar(4000), one),
        Case {
            code: "import_cycle",
            ..case("a grammar that imports itself", r#"import "g.ag"; S = N;"#, one)
        },
        Case {
            code: "syntax",
            ..case("a line of soft text with 100,000 openers of comments", TEMPLATE, || {
                [&b"`"[..], &b"{1}//".repeat(100_000), b"`\n2"].concat()
            })
        },
        case("300 MB of text", SUM, || b"1+".repeat(150 << 20)),
    ]
}

fn nested(lead: &str, depth: usize) -> Vec<u8> {
    format!("{lead}{}1{}", "(".repeat(depth), ")".repeat(depth)).into_bytes()
}

fn random(keep: fn(&u8) -> bool) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(|| rng.u8(..)).filter(keep).take(1 << 20).collect()
}

fn wide_grammar(symbols: usize) -> String {
    let rule = |n: usize| format!("A{n} = \"t{n}\" A{};\n", n + 1);
    format!("{}A{symbols} = N;", String::from_iter((0..symbols).map(rule)))
}
