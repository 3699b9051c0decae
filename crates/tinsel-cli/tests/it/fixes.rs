//! `check --fix` and `check --diff`.

use std::fs;

use expect_test::expect;

use crate::folder::{Folder, LINKS, SUM, places};

const FIXES: &str = r#"
syn completions: Set<String> on Term = {"seven"};
extend Sum {
  for term in terms {
    warn idle: term.val != 0 or term.is_name else "a zero" at term fix "Drop it" { delete term; };
    warn long: term.val != 1 else "a one" at term fix "Spell it" { replace term with "ёж"; };
  }
}
syn is_name: Bool on Term = false;
extend Term = "?" { val = 0; is_name = true; };
"#;

fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    let sum = SUM.replace(r#"warn zero: val != 0 else "this adds nothing";"#, "");
    folder.write(
        "sum.ag",
        sum.replace("{ val = 0; check", "{ val = 0; is_name = true; check") + FIXES,
    );
    folder
}

#[test]
fn fix_writes_the_files_and_reports_what_is_left() {
    let folder =
        folder(&[("a.sum", "2 + 0 + (0 + 3) + sevn\n"), ("b.sum", "0 + +"), ("c.sum", "2")]);
    folder.check(
        "check sum.ag --fix .",
        expect![[r#"
        -- stderr
        applied 2 fixes to 1 file
        error[name]: sevn is no number
         --> ./a.sum:1:11
          |
        1 | 2 + (3) + sevn
          |           ^^^^
          |
        help: Did you mean `seven`?

        error[syntax]: expected a term, found `+`
         --> ./b.sum:1:5
          |
        1 | 0 + +
          |     ^

        2 errors, 0 warnings
        -- exit 1
    "#]],
    );
    assert_eq!(["a.sum", "b.sum"].map(|it| folder.read(it)), ["2 + (3) + sevn\n", "0 + +"]);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
fn diff_writes_nothing() {
    let folder = folder(&[("a.sum", "2 +\n0 +\n3"), ("c.sum", "2")]);
    folder.check(
        "check sum.ag --diff a.sum c.sum",
        expect![[r#"
        --- a.sum
        +++ a.sum
        @@ -1,3 +1,2 @@
         2 +
        -0 +
         3
        \ No newline at end of file
        -- stderr
        would apply 1 fix to 1 file
        -- exit 1
    "#]],
    );
    assert_eq!(folder.read("a.sum"), "2 +\n0 +\n3");
    let statuses = ["c.sum", "none.sum", "c.sum --fix"]
        .map(|it| folder.run(&format!("check sum.ag --diff {it}")).status);
    assert_eq!(statuses, [0, 2, 2]);
}

#[test]
fn a_text_that_is_no_file_is_printed() {
    let folder = folder(&[]);
    assert_eq!(folder.feed("check sum.ag --fix -", "0 + 2\n").stdout, "2\n");
    assert_eq!(folder.run("check sum.ag --fix -e 2 --format json").status, 2);
}

#[test]
fn the_json_has_fixes_and_spellings() {
    let json = folder(&[]).run("check sum.ag -e 0+sevn --format json").json();
    let fixes = [0, 1].map(|index| format!("{}\n", json["diagnostics"][index]["fixes"]));
    expect![[r#"
        [{"edits":[{"column":1,"end":2,"file":"<text>","line":1,"start":0,"text":""}],"message":"Drop it","safe":true}]
        [{"edits":[{"column":3,"end":6,"file":"<text>","line":1,"start":2,"text":"seven"}],"message":"Did you mean `seven`?","safe":false}]
    "#]].assert_eq(&fixes.concat());
}

#[test]
fn a_file_keeps_its_encoding_its_mark_and_its_line_ends() {
    let utf16 = |mark: &str, text: &str| {
        Vec::from_iter(format!("{mark}{text}").encode_utf16().flat_map(u16::to_be_bytes))
    };
    let cases = [
        ("", b"\xef\xbb\xbf2 +\r\n0 +\r\n3 +\n4".to_vec(), b"\xef\xbb\xbf2 +\r\n3 +\n4".to_vec()),
        ("", utf16("\u{feff}", "1 + 0\r\n"), utf16("\u{feff}", "ёж\r\n")),
        ("", utf16("", "2 + 0 + 3"), utf16("", "2 + 3")),
        ("", b"'\xe9\x81' + 0".to_vec(), b"'\xe9\x81'".to_vec()),
        (" --encoding koi8-r", b"1".to_vec(), b"\xa3\xd6".to_vec()),
    ];
    let folder = folder(&[]);
    for (flag, old, new) in cases {
        folder.write("a.sum", old);
        folder.run(&format!("check sum.ag --fix a.sum{flag}"));
        assert_eq!(fs::read(folder.path("a.sum")).unwrap(), new);
    }
}

#[test]
fn a_file_that_could_not_stay_whole_is_left_alone() {
    let folder = folder(&[("locked.sum", "2 + 0")]);
    let files: [(&str, &[u8]); 2] =
        [("latin.sum", b"'\xe9' + 1"), ("torn.sum", b"\xef\xbb\xbf'\xff' + 0")];
    files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let mut permissions = folder.path("locked.sum").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("locked.sum"), permissions).unwrap();

    let run = folder.run("check sum.ag --fix latin.sum locked.sum torn.sum --format json");
    let failures = run.json()["failures"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{}\n", it["message"]))
        .collect::<String>();
    expect![[r#"
        "cannot fix latin.sum: the new text cannot be written in windows-1252"
        "cannot fix locked.sum: it is read-only"
        "cannot fix torn.sum: it has changed on disk, or has bytes that its encoding does not allow"
    "#]]
    .assert_eq(&failures);
    assert_eq!((run.status, &*folder.read("locked.sum")), (2, "2 + 0"));
    assert!(files.iter().all(|(name, bytes)| fs::read(folder.path(name)).unwrap() == *bytes));
}

#[test]
fn a_file_that_has_changed_since_it_was_read_is_not_replaced() {
    let folder = folder(&[("a.sum", "2 + 0")]);
    let read = tinsel::Source::read(folder.path("a.sum"), None).unwrap();
    folder.write("a.sum", "3 + 0");
    assert!(read.rewrite("2", None).is_err());
    assert_eq!(folder.read("a.sum"), "3 + 0");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder(&[("real/a.sum", "2 + 0"), ("b.sum", "2 + 0")]);
    symlink("real/a.sum", folder.path("link.sum")).unwrap();
    fs::hard_link(folder.path("b.sum"), folder.path("twin")).unwrap();
    fs::set_permissions(folder.path("real/a.sum"), fs::Permissions::from_mode(0o751)).unwrap();
    assert_eq!(folder.run("check sum.ag --fix link.sum b.sum").status, 2);
    assert_eq!(["real/a.sum", "b.sum"].map(|it| folder.read(it)), ["2", "2 + 0"]);
    assert!(folder.path("link.sum").is_symlink());
    assert_eq!(folder.path("real/a.sum").metadata().unwrap().permissions().mode() & 0o777, 0o751);
}

#[test]
fn a_fix_in_one_file_may_enable_one_in_another_but_none_touches_a_library() {
    let files = [
        ("a.links", "b.links lib.links"),
        ("b.links", "c.links"),
        ("c.links", ""),
        ("lib.links", "c.links"),
    ];
    let folder = Folder::with(&files);
    let rule =
        r#"extend Link { warn empty: size != 0 else "empty" fix "Drop it" { delete self; }; }"#;
    folder.write("links.ag", format!("{LINKS}{rule}"));
    let run = folder.run("check links.ag --fix ./a.links b.links --format json");
    assert_eq!(places(&run.json()), [""; 0]);
    assert_eq!(files.map(|it| folder.read(it.0)), ["lib.links", "", "", "c.links"]);
}

#[test]
fn the_example_rewrites_old_lua() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-data/languages/upgrade");
    let old = fs::read_to_string(format!("{example}/tests/old.lua")).unwrap();
    let grammar = format!("{example}/upgrade.ag").replace(' ', "~");
    expect![[r#"
        local function norm(v)
          -- Pythagoras
          return (v.x ^ 2 + v.y ^ 2) ^ (1 / 2)
        end

        local function last(list)
          return list[#list] -- or nil
        end

        print(norm({ x = 3, y = 4 }), last({ table.unpack({ 1, 2 }) }), math.log(--[[ a thousand ]] 1e3, 10))
    "#]]
    .assert_eq(&Folder::empty().feed(&format!("check {grammar} --fix -"), &old).stdout);
}

#[test]
fn unused_imports_of_python_go_unless_they_may_be_meant() {
    let old = "import os, sys  # why\nimport re; x = 1\nfrom a import (\n    b,\n    c,\n)\n\
        import kept  # noqa\nfrom f import g as g\nif x:\n    import i\n    import j\n\
        try:\n    import probe\nexcept ImportError:\n    print(sys, c)\n";
    let new = "import sys  # why\nx = 1\nfrom a import (\n    c,\n)\n\
        import kept  # noqa\nfrom f import g as g\nif x:\n    pass\n\
        try:\n    import probe\nexcept ImportError:\n    print(sys, c)\n";
    let grammar =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-data/languages/python/python.ag");
    let call = format!("check {} --fix -", grammar.replace(' ', "~"));
    assert_eq!(Folder::empty().feed(&call, old).stdout, new);
}
