use expect_test::expect;

use crate::folder::{Folder, LINKS, SUM, places};

fn found(folder: &Folder, arguments: &str) -> (i32, Vec<String>) {
    let run = folder.run(&format!("check {arguments} --format json"));
    (run.status, places(&run.json()))
}

#[test]
fn says_nothing_of_what_is_right() {
    let folder = Folder::with(&[("a.sum", "1")]);
    folder.check(
        "check sum.ag",
        expect![[r#"
        -- exit 0
    "#]],
    );
    folder.check(
        "check sum.ag a.sum --format json",
        expect![[r#"
        {"diagnostics":[]}
        -- exit 0
    "#]],
    );
}

#[test]
fn warnings_are_allowed_and_errors_are_not() {
    let folder = Folder::with(&[]);
    assert_eq!(found(&folder, "sum.ag -e 0"), (0, vec!["<text>:1:1 zero".into()]));
    assert_eq!(found(&folder, "sum.ag -e x"), (1, vec!["<text>:1:1 name".into()]));
}

#[test]
fn a_bad_grammar_is_trouble() {
    let folder = Folder::with(&[("bad.ag", "grammar Bad;\nBad = Lost;")]);
    assert_eq!(found(&folder, "bad.ag -e x"), (2, vec!["bad.ag:2:7 unknown_name".into()]));
}

#[test]
fn the_warnings_of_the_grammar_are_sorted_among_the_others() {
    let grammar = format!("{SUM}Spare = NUM;");
    let folder = Folder::with(&[("m.ag", &grammar), ("a.sum", "0"), ("z.sum", "0")]);
    let files = found(&folder, "m.ag z.sum a.sum").1.into_iter().map(|it| it[..1].to_owned());
    assert_eq!(String::from_iter(files), "amz");
}

#[test]
fn a_folder_gives_the_files_of_the_language_that_are_not_ignored() {
    let names = ["in/a.sum", "in/deep/B.SUM", "in/c.txt", "in/made/d.sum", "in/.hidden/e.sum"];
    let folder = Folder::with(&names.map(|name| (name, "x")));
    folder.write(".gitignore", "made/\n");
    assert_eq!(found(&folder, "sum.ag in").1, ["in/a.sum:1:1 name", "in/deep/B.SUM:1:1 name"]);
    assert_eq!(found(&folder, "sum.ag in/c.txt in/made/d.sum").1.len(), 2);
}

#[test]
fn a_grammar_without_extensions_takes_all_but_grammars_snapshots_and_markdown() {
    let folder = Folder::with(&[("a.txt", "x"), ("a.txt.snap", "x"), ("README.md", "x")]);
    folder.write("sum.ag", SUM.replace("extensions \"sum\";", ""));
    assert_eq!(found(&folder, "sum.ag .").1, ["./a.txt:1:1 name"]);
}

#[test]
fn a_folder_without_inputs_gets_a_warning() {
    Folder::with(&[("in/a.txt", "x")]).check(
        "check sum.ag in",
        expect![[r#"
        -- stderr
        warning: found no .sum files to check
        -- exit 0
    "#]],
    );
}

#[test]
fn a_file_that_is_named_twice_is_checked_once() {
    let folder = Folder::with(&[("a.sum", "x")]);
    assert_eq!(found(&folder, "sum.ag a.sum . ./a.sum").1, ["a.sum:1:1 name"]);
}

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let folder = Folder::with(&[]);
    for index in 0..40 {
        folder.write(&format!("{index}.sum"), "1+".repeat((40 - index) * 20) + "x");
    }
    let alone = folder.run("check sum.ag . --jobs 1");
    assert!(alone.stderr.ends_with("40 errors, 0 warnings\n"));
    assert_eq!(folder.run("check sum.ag . --jobs 7"), alone);
}

#[test]
fn documents_that_link_are_checked_together() {
    let folder =
        Folder::with(&[("links.ag", LINKS), ("a.links", "b.links"), ("b.links", "c.links")]);
    assert_eq!(found(&folder, "links.ag ."), (1, vec!["./b.links:1:1 lost".into()]));
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let run = Folder::with(&[("b.sum", "x")]).run("check sum.ag a.sum b.sum --format json");
    assert_eq!((run.status, places(&run.json())), (2, vec!["b.sum:1:1 name".into()]));
    assert!(
        run.json()["failures"][0]["message"].as_str().unwrap().starts_with("cannot read a.sum: ")
    );
    assert!(run.stderr.starts_with("error: cannot read a.sum: "));
}

#[test]
fn a_strategy_that_does_not_fit_is_refused_once() {
    let grammar =
        r#"grammar G; syn s: Int on A; inh i: Int on A; G = A { A.i = A.s; }; A = "a" { s = 1; };"#;
    let run = Folder::with(&[("g.ag", grammar), ("a", "a"), ("b", "a")])
        .run("check g.ag a b --strategy ll");
    assert_eq!((run.status, run.stderr.matches("does not fit").count()), (2, 1));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::with(&[("a.sum", &("0+".repeat(2000) + "0"))]);
    for arguments in ["check sum.ag a.sum --format json", "eval sum.ag a.sum", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(arguments);
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
}

#[test]
fn the_server_takes_the_flags_that_clients_add() {
    let messages =
        [r#"{"id":1,"method":"initialize","params":{}}"#, r#"{"id":2,"method":"shutdown"}"#];
    let input = messages.map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len())).concat();
    assert_eq!(Folder::empty().feed("lsp --stdio --clientProcessId=1234", &input).status, 0);
}
