//! `tinsel build`, and the program that it makes. The extension is tried by `cargo xtask e2e`.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use expect_test::expect;

use crate::folder::{Folder, Run, SUM, places};

/// Builds `dist/adder` from a grammar of two files, and deletes them.
fn shipped() -> Folder {
    let folder = Folder::empty();
    folder.write("src/main/sum.ag", format!("{SUM}import \"../more.ag\";"));
    folder.write("src/more.ag", r#"extend Term = "one" { val = 1; }; Spare = "spare";"#);
    let built = folder.run("build src/main/sum.ag --name adder --version 2.5.0 --out dist");
    assert_eq!(built.status, 0, "{built:?}");
    assert!(built.stderr.contains("`Spare`"), "{built:?}");
    fs::remove_dir_all(folder.path("src")).unwrap();
    folder
}

fn program() -> String {
    format!("dist/adder{}", std::env::consts::EXE_SUFFIX)
}

fn run(folder: &Folder, arguments: &str, stdin: &str) -> Run {
    let mut command = Command::new(folder.path(&program()));
    command.args(arguments.split(' ')).env_clear().current_dir(folder.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

#[test]
fn the_program_needs_no_grammar_and_no_environment() {
    let folder = shipped();
    folder.write("a.sum", "one + 2");
    folder.write("deep/b.sum", "0 + x");
    assert_eq!(run(&folder, "eval a.sum --attr val", "").stdout, "3\n");
    let checked = run(&folder, "check --format json", "");
    assert_eq!(checked.status, 1);
    assert_eq!(places(&checked.json()), ["./deep/b.sum:1:1 zero", "./deep/b.sum:1:5 name"]);
}

#[test]
fn the_program_goes_by_its_own_name() {
    let folder = shipped();
    assert_eq!(run(&folder, "--version", "").stdout, "adder 2.5.0\n");
    let initialize =
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#;
    let framed = format!("Content-Length: {}\r\n\r\n{initialize}", initialize.len());
    let calls =
        ["--help", "check --help", "eval --help", "lsp --help", "completions bash", "build"];
    let runs = calls.map(|call| run(&folder, call, "")).into_iter();
    for Run { stdout, stderr, .. } in
        runs.chain([run(&folder, "lsp", &framed), run(&folder, "check -e 0 --format sarif", "")])
    {
        let said = (stdout + &stderr).to_lowercase();
        assert!(said.contains("adder"), "{said}");
        assert!(!said.contains("tinsel") && !said.contains("grammar"), "{said}");
    }
}

#[test]
fn only_an_earlier_build_is_replaced() {
    let folder = shipped();
    folder.write("sum.ag", SUM);
    assert_eq!(folder.run("build sum.ag --name adder --out dist").status, 0);
    assert_eq!(run(&folder, "--version", "").stdout, "adder 0.1.0\n");

    folder.write(&program(), "notes");
    let refused = folder.run("build sum.ag --name adder --out dist");
    assert!(refused.status == 2 && refused.stderr.contains("nothing was written"), "{refused:?}");
    assert_eq!(folder.read(&program()), "notes");
}

#[test]
fn what_cannot_be_shipped_writes_nothing() {
    let folder = shipped();
    folder.write("sum.ag", SUM);
    folder.write("bad.ag", "grammar Bad; Bad = Lost;");
    folder.write("bare.ag", r#"grammar Bare; Bare = "x";"#);
    let first_line = |arguments: &str| {
        let refused = folder.run(&format!("build {arguments} --out new"));
        assert!(refused.status == 2 && !folder.path("new").exists(), "{refused:?}");
        format!("{}\n", refused.stderr.lines().next().unwrap().replace(".exe", ""))
    };
    let shipped_runtime = format!("sum.ag --runtime {}", program());
    let calls = ["bad.ag", "sum.ag --name ../up", "sum.ag --version 2", "bare.ag --vscode"];
    let calls = calls.into_iter().chain(["sum.ag --runtime sum.ag", &shipped_runtime]);
    expect![[r#"
        error[unknown_name]: there is no nonterminal or token named `Lost`
        error: `../up` cannot name a program: give `--name` one of ASCII letters, digits, `-` and `_`
        error: `2` is no version: write three numbers, as in 1.4.0 or 1.4.0-beta.2
        error: the editor cannot tell which files are Bare: add a line such as `extensions "bare";` to the grammar
        error: sum.ag is not a `tinsel` executable that has `build`
        error: dist/adder has a grammar inside already
    "#]].assert_eq(&String::from_iter(calls.map(first_line)));
}
