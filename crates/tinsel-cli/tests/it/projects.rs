//! Imports, roots, settings and the project file, on a real disk.

use expect_test::expect;

use crate::folder::{Folder, LINKS, places};

fn links(files: &[(&str, &str)]) -> Folder {
    Folder::with(&[&[("links.ag", LINKS)], files].concat())
}

fn found(folder: &Folder, arguments: &str) -> Vec<String> {
    places(&folder.run(&format!("{arguments} --format json")).json())
}

#[test]
fn an_import_that_exists_is_found_however_the_inputs_are_spelt() {
    let folder = links(&[("in/a.links", "b.links"), ("in/b.links", "gone.links")]);
    assert_eq!(found(&folder, "check links.ag in/a.links"), [""; 0]);
    let absolute = folder.path("in/b.links").display().to_string();
    let both = found(&folder, &format!("check links.ag in/a.links {absolute} ./in/../in/b.links"));
    assert_eq!(both, [format!("{}:1:1 lost", absolute.replace('\\', "/"))]);
}

#[test]
fn each_command_loads_libraries_under_the_roots() {
    let folder = links(&[("tests/a.links", "b.links"), ("lib/b.links", "x y z")]);
    assert_eq!(found(&folder, "check links.ag tests"), ["tests/a.links:1:1 lost"]);
    assert_eq!(found(&folder, "check links.ag tests -I lib"), [""; 0]);
    assert!(folder.run("check links.ag tests -I lbi").stderr.contains("the root lbi is no folder"));
    for strategy in ["demand", "once", "topological"] {
        let run = folder
            .run(&format!("eval links.ag -e b.links -I lib --attr total --strategy {strategy}"));
        assert_eq!((run.status, &*run.stdout), (0, "3\n"));
    }
    let edits = r#"{"start": 0, "end": 1, "text": "c"}
                   {"start": 0, "end": 1, "text": "b"}"#;
    let run = folder.feed("replay links.ag tests/a.links - -I lib --verify", edits);
    let counts = run.stdout.lines().map(|it| places(&serde_json::from_str(it).unwrap()).len());
    assert_eq!((run.status, counts.collect()), (0, vec![0, 1, 0]));

    folder.write("tests/tinsel.toml", "version = 1\nroots = ['../lib']");
    assert_eq!(folder.run("test --update").status, 0);
    assert!(folder.read("tests/a.links.snap").contains("total = 3"));
}

#[test]
fn a_note_in_a_library_has_its_excerpt() {
    let folder = links(&[("a.links", "b.links"), ("b.links", "gone")]);
    folder.write(
        "links.ag",
        format!(
            r#"{LINKS} extend Link {{ warn false else "see" note "it" at document(PATH.text); }}"#
        ),
    );
    folder.check(
        "check links.ag a.links",
        expect![[r#"
        -- stderr
        warning[warn]: see
         --> a.links:1:1
          |
        1 | b.links
          | ^^^^^^^
          |
        note: it
         --> b.links:1:1
          |
        1 | gone
          | ^^^^

        -- exit 0
    "#]],
    );
}

#[test]
fn each_input_has_the_project_file_above_it() {
    let folder = Folder::with(&[
        ("strict/tinsel.toml", "version = 1\nseverity.zero = 'error'"),
        ("strict/deep/a.sum", "0"),
        ("lax/tinsel.toml", "version = 1\nseverity.zero = 'off'"),
        ("lax/a.sum", "0"),
    ]);
    assert_eq!(folder.run("check sum.ag lax").status, 0);
    assert_eq!(folder.run("check sum.ag strict/deep/a.sum").status, 1);
    assert_eq!(folder.run("check sum.ag strict --severity zero=warning").status, 0);
    assert_eq!(found(&folder, "check sum.ag lax strict/deep"), ["strict/deep/a.sum:1:1 zero"]);
    assert_eq!(found(&folder, "check sum.ag strict --exclude deep/"), [""; 0]);
    folder.check(
        "check sum.ag lax strict --watch",
        expect![[r#"
        -- stderr
        error: the inputs have different project files; watch each project by itself
        -- exit 2
    "#]],
    );
}

#[test]
fn a_bad_configuration_is_a_bad_call() {
    let folder = Folder::with(&[("in/tinsel.toml", "version = 7"), ("in/a.sum", "1")]);
    folder.check(
        "check sum.ag in",
        expect![[r#"
        -- stderr
        error: in/tinsel.toml:1:11: the file has version 7, and this program reads 1
        -- exit 2
    "#]],
    );
    folder.check(
        "eval sum.ag -e 1 --set width=3",
        expect![[r#"
        -- stderr
        error: there is no setting `width`; the language has none
        -- exit 2
    "#]],
    );
}

#[test]
fn a_line_of_another_tool_in_a_gitignore_above_is_passed_over() {
    let folder = Folder::with(&[(".gitignore", "{a\nb.sum"), ("in/a.sum", "0"), ("in/b.sum", "0")]);
    assert_eq!(folder.run("check sum.ag in").status, 0);
    assert_eq!(found(&folder, "check sum.ag in"), ["in/a.sum:1:1 zero"]);
}

#[test]
fn a_file_that_is_too_large_is_refused_from_its_size() {
    let folder = Folder::with(&[]);
    // It is sparse. The reader of other files would refuse so many bytes in other words.
    std::fs::File::create(folder.path("big.sum")).unwrap().set_len(3 << 30).unwrap();
    assert_eq!(folder.run("check sum.ag big.sum").status, 1);
    assert_eq!(found(&folder, "check sum.ag big.sum"), ["big.sum:1:1 limit"]);
}

#[cfg(unix)]
#[test]
fn a_file_is_one_document_through_any_link() {
    use std::os::unix::fs::symlink;
    let folder = links(&[("in/b.links", "gone"), ("in/c.links", "alias.links ../way/b.links")]);
    symlink("b.links", folder.path("in/alias.links")).unwrap();
    symlink("in", folder.path("way")).unwrap();
    std::fs::hard_link(folder.path("in/b.links"), folder.path("in/hard.links")).unwrap();
    assert_eq!(found(&folder, "check links.ag in way"), ["in/b.links:1:1 lost"]);
}

#[cfg(unix)]
#[test]
fn an_import_reads_only_regular_files_of_the_language() {
    let text = "secret.txt disguise.links pipe.links folder.links";
    let folder = links(&[("a.links", text), ("secret.txt", ""), ("folder.links/x", "")]);
    std::os::unix::fs::symlink("secret.txt", folder.path("disguise.links")).unwrap();
    assert!(
        std::process::Command::new("mkfifo")
            .arg(folder.path("pipe.links"))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(found(&folder, "check links.ag a.links").len(), 4);
}
