//! Projects in memory: libraries, settings, silencing comments, and several languages.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use expect_test::{Expect, expect};
use tinsel::project::{Config, Files, Level, Memory, Metadata, Options, Project, Role, Session};
use tinsel::{Diagnostic, Error, Language, Limits, Strategy};

/// Each word names a document. A number is an error, and `!` counts the documents.
const USES: &str = r#"
grammar Uses;
extensions "u";
silence "hush";
skip SPACE = /\s+/;
skip COMMENT = /#[^\n]*/;
token PATH = /[a-z.\/]+/;
token NUM = /[0-9]+/;
token TEXT = /'[^']*'/;

enum Mood { Calm, Loud }
setting most: Int = 9;
setting mood: Mood = Calm;
setting banned: Set<String> = {};
const TWICE: Int = 2 * most;

syn size: Int on File, Item = 0;
syn last: String on File;
coll users: List<String> on File;

File = items:Item* {
  size = 1 + items.size.sum();
  last = items.last().map(it => if it is Use then it.name else "").or("");
  contribute "itself" to root.users;
};
syn name: String on Item = "";
Item
  = PATH as Use {
      let other = document(PATH.text);
      name = PATH.text;
      size = other?.size;
      contribute path(self) to other.users;
      check lost: other != None else "no {PATH.text}";
      check broken: not has_errors(other?) else "{path(other?)} has errors";
      warn large: other?.size <= most else "{other?.size} of {most}, not {TWICE}, {mood}";
      warn banned: not banned.contains(PATH.text) else "banned";
    }
  | "<" PATH ">" { warn found: false else "{included(PATH.text).map(it => path(it))}"; }
  | "*" PATH { warn next: false else "{document(document(PATH.text)?.last).map(it => path(it))}"; }
  | "?" PATH { warn users: false else "{document(PATH.text)?.users}"; }
  | "!" { warn all: false else "{documents().map(it => path(it))}"; }
  | NUM { check number: false else "a number"; }
  | TEXT
  ;
"#;

fn uses() -> Language {
    Language::from_text(USES).unwrap()
}

fn memory(files: &[(&str, &str)]) -> Memory {
    let memory = Memory::default();
    files.iter().for_each(|(path, text)| memory.write(path, *text));
    memory
}

fn lines(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|it| format!("{it}\n")).collect()
}

fn app() -> Options {
    Options::default().input("/app")
}

/// A session, and each strategy that fits, must find the same.
#[track_caller]
fn check(language: &Language, files: &[(&str, &str)], options: Options, expected: Expect) {
    let project = match Project::new(language, memory(files), options.clone()) {
        Ok(project) => project,
        Err(error) => return expected.assert_eq(&format!("{error}\n")),
    };
    let sources = Vec::from_iter(project.members().map(|name| project.read(name).unwrap()));
    let found = project.check(sources.clone()).diagnostics();
    for strategy in [Strategy::Demand, Strategy::Once, Strategy::Topological] {
        match project.evaluate(strategy, sources.clone()) {
            Ok(evaluation) => assert_eq!(evaluation.diagnostics(), found, "{strategy}"),
            Err(_) => assert!(project.languages().len() > 1),
        }
    }
    let followed = Session::new(language, memory(files), options).diagnostics();
    assert_eq!(lines(&followed), lines(&found) + &lines(project.warnings()));
    expected.assert_eq(&lines(&followed));
}

#[test]
fn an_import_is_sought_beside_its_importer_and_then_under_each_root() {
    let files = [
        ("/app/main.u", "a.u b.u c.u d.u <a.u> <c.u> <d.u>"),
        ("/app/a.u", ""),
        ("/one/a.u", "1"),
        ("/one/b.u", "1"),
        ("/two/b.u", ""),
        ("/two/c.u", "1"),
    ];
    let options = app().config(Config::default().root("/one").root("/two"));
    check(
        &uses(),
        &files,
        options,
        expect![[r#"
        /app/main.u:1:5: error[broken]: /one/b.u has errors
        /app/main.u:1:9: error[broken]: /two/c.u has errors
        /app/main.u:1:13: error[lost]: no d.u
        /app/main.u:1:17: warning[found]: Some("/one/a.u")
        /app/main.u:1:23: warning[found]: Some("/two/c.u")
        /app/main.u:1:29: warning[found]: None
    "#]],
    );
}

#[test]
fn without_roots_included_looks_in_the_folders_above() {
    let files = [("/app/x/y/main.u", "<x/a.u> <b.u>"), ("/app/x/a.u", ""), ("/b.u", "")];
    check(
        &uses(),
        &files,
        app(),
        expect![[r#"
        /app/x/y/main.u:1:1: warning[found]: Some("/app/x/a.u")
        /app/x/y/main.u:1:9: warning[found]: Some("/b.u")
    "#]],
    );
}

#[test]
fn a_library_is_no_member_and_only_its_importer_reports_its_errors() {
    let files = [
        ("/app/main.u", "../lib/a.u ! ? ../lib/b.u ? other.u ../lib/c.txt ../lib/syntax.u"),
        ("/app/other.u", "../lib/b.u"),
        ("/lib/a.u", "b.u ../app/other.u"),
        ("/lib/b.u", "1"),
        ("/lib/c.txt", ""),
        ("/lib/syntax.u", "<"),
    ];
    check(
        &uses(),
        &files,
        app(),
        expect![[r#"
        /app/main.u:1:1: error[broken]: /lib/a.u has errors
        /app/main.u:1:12: warning[all]: ["/app/main.u", "/app/other.u"]
        /app/main.u:1:14: warning[users]: ["/app/other.u", "itself"]
        /app/main.u:1:27: warning[users]: ["itself"]
        /app/main.u:1:37: error[lost]: no ../lib/c.txt
        /app/main.u:1:50: error[broken]: /lib/syntax.u has errors
        /app/other.u:1:1: error[broken]: /lib/b.u has errors
    "#]],
    );
}

#[test]
fn a_path_may_come_from_another_library() {
    let files = [
        ("/app/main.u", "* ../lib/a.u"),
        ("/lib/a.u", "b.u"),
        ("/lib/b.u", ""),
        ("/app/.hidden", ""),
    ];
    let options = app().config(Config::default().root("/lib"));
    check(
        &uses(),
        &files,
        options,
        expect![[r#"
        /app/main.u:1:1: warning[next]: Some("/lib/b.u")
    "#]],
    );
}

#[test]
fn an_attribute_that_no_check_reads_finds_its_library() {
    let grammar = r#"extensions "u"; token PATH = /[a-z.]+/;
        syn text, far: String on File; syn at(name: String): Option<Node<File>> on File;
        File = PATH { text = PATH.text; at(name) = document(name); far = at(text)?.text; };"#;
    let files = memory(&[("a.u", "b.u"), ("b.u", "end")]);
    let language = Language::from_text(grammar).unwrap();
    let project = Project::new(&language, files, Options::default().input("a.u")).unwrap();
    for strategy in [Strategy::Demand, Strategy::Once] {
        let evaluation = project.evaluate(strategy, vec![project.read("a.u").unwrap()]).unwrap();
        assert_eq!(evaluation.documents()[0].root().get::<String>("far").unwrap(), "end");
    }
}

const THREE: [(&str, &str); 3] = [("/app/main.u", "a.u"), ("/app/a.u", "b.u"), ("/app/b.u", "")];

fn with_file(text: &str, config: Config, expected: Expect) {
    let files = [&THREE[..], &[("/tinsel.toml", text)]].concat();
    check(&uses(), &files, app().config(config), expected);
}

#[test]
fn settings_and_severities_come_from_the_file_unless_overruled() {
    let file = "version = 1\n[settings]\nmost = 1\nmood = 'Loud'\nbanned = ['b.u']\n[severity]\nlarge = 'error'";
    with_file(
        file,
        Config::default(),
        expect![[r#"
        /app/a.u:1:1: warning[banned]: banned
        /app/main.u:1:1: error[large]: 2 of 1, not 2, Loud
    "#]],
    );
    let config = Config::default().set_parsed("mood", "Calm").set("most", 0).unwrap();
    with_file(
        file,
        config.severity("banned", Level::Off),
        expect![[r#"
        /app/a.u:1:1: error[large]: 1 of 0, not 0, Calm
        /app/main.u:1:1: error[large]: 2 of 0, not 0, Calm
    "#]],
    );
}

#[test]
fn mistakes_in_the_project_file_have_their_place() {
    let check = |text, expected| with_file(text, Config::default(), expected);
    check(
        "roots = []",
        expect![[r#"
        /tinsel.toml:1:1: a project file begins with `version = 1`
    "#]],
    );
    check(
        "version = 2\nnew_key = 1",
        expect![[r#"
        /tinsel.toml:1:11: the file has version 2, and this program reads 1
    "#]],
    );
    check(
        "version = 1\nrots = []",
        expect![[r#"
        /tinsel.toml:2:1: unknown field `rots`, expected one of `version`, `roots`, `exclude`, `settings`, `severity`
    "#]],
    );
    check(
        "version = 1\nexclude = ['{a']",
        expect![[r#"
        /tinsel.toml:2:12: error parsing glob '{a': unclosed alternate group; missing '}' (maybe escape '{' with '[{]'?)
    "#]],
    );
    check(
        "version = 1\n[settings]\nmost = 'many'",
        expect![[r#"
        /tinsel.toml:3:1: the setting `most` is of type `Int`, and `"many"` is not
    "#]],
    );
    check(
        "version = 1\n[severity]\nlarge = 'loud'",
        expect![[r#"
        /tinsel.toml:3:9: unknown variant `loud`, expected one of `error`, `warning`, `off`
    "#]],
    );
    check(
        "version = 1\n[settings",
        expect![[r#"
        /tinsel.toml:2:10: unclosed table, expected `]`
    "#]],
    );
    check(
        "version = 1\nroots = ['no']\n[settings]\nmots = 1\n[severity]\nlrage = 'off'",
        expect![[r#"
            /tinsel.toml:2:10: warning[config]: the root `no` is no folder
            /tinsel.toml:4:1: warning[config]: there is no setting `mots`; there are `banned`, `mood`, `most`
            /tinsel.toml:6:1: warning[config]: no diagnostic has the code `lrage`; there are `all`, `banned`, `broken`, `cycle`, `encoding`, `evaluation`, `found`, `large`, `limit`, `lost`, `next`, `number`, `syntax`, `users`
        "#]],
    );
    with_file(
        "version = 1",
        Config::default().set_parsed("mots", "1"),
        expect![[r#"
        there is no setting `mots`; there are `banned`, `mood`, `most`
    "#]],
    );
}

#[test]
fn the_search_passes_over_what_is_ignored_or_excluded() {
    let files = memory(&[
        ("/.gitignore", "outside.u"),
        ("/app/.git/info/exclude", "private.u"),
        ("/app/.gitignore", "{a\n*.gen.u\nbuild/\n!.shown.u"),
        ("/app/tinsel.toml", "version = 1\nexclude = ['/vendor']"),
        ("/app/sub/.ignore", "!kept.gen.u"),
    ]);
    let names = "outside.u private.u a.gen.u build/a.u .hidden/a.u .shown.u vendor/a.u sub/vendor/a.u \
                 sub/kept.gen.u sub/flag.u LOUD.U other.txt";
    names.split(' ').for_each(|name| files.write(&format!("/app/{name}"), ""));
    let options = app().input("/app/a.gen.u").config(Config::default().exclude("flag.u"));
    let project = Project::new(&uses(), files, options).unwrap();
    expect!["/app/.shown.u /app/LOUD.U /app/outside.u /app/sub/kept.gen.u /app/sub/vendor/a.u /app/a.gen.u"].assert_eq(&Vec::from_iter(project.members()).join(" "));
}

#[test]
fn a_comment_silences_its_line_or_the_next() {
    let text = "1 # hush\n2\n# hush: lost, number -- for now\n3 x\n4 # hush: lost\n5 'hush'\n\
                6 # hushed\n7 # hush:\n> # hush\n";
    check(
        &uses(),
        &[("/app/main.u", text)],
        app(),
        expect![[r#"
        /app/main.u:2:1: error[number]: a number
        /app/main.u:5:1: error[number]: a number
        /app/main.u:6:1: error[number]: a number
        /app/main.u:7:1: error[number]: a number
        /app/main.u:8:1: error[number]: a number
        /app/main.u:9:1: error[syntax]: unexpected `>`
    "#]],
    );
}

/// Notes which files are read.
#[derive(Clone)]
struct Spy(Memory, Arc<Mutex<Vec<PathBuf>>>);

impl Spy {
    fn new(files: &[(&str, &str)]) -> Spy {
        Spy(memory(files), Arc::default())
    }

    fn take(&self) -> Vec<PathBuf> {
        std::mem::take(&mut self.1.lock().unwrap())
    }
}

impl Files for Spy {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.0.metadata(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<std::ffi::OsString>> {
        self.1.lock().unwrap().push(folder.to_owned());
        self.0.list(folder)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.1.lock().unwrap().push(path.to_owned());
        self.0.read(path)
    }
}

#[test]
fn a_file_beyond_the_limit_is_refused_unread() {
    let mut limits = Limits::default();
    limits.input_size = 20;
    let language = Language::loader().limits(limits).file("g.ag", USES).load("g.ag").unwrap();
    let long = "1 ".repeat(11);
    let files = [("/app/main.u", "../big.u"), ("/app/big.u", &*long), ("/big.u", &*long)];
    check(
        &language,
        &files,
        app(),
        expect![[r#"
        /app/big.u:1:1: error[limit]: the text has 22 bytes, and the limit is 20
        /app/main.u:1:1: error[lost]: no ../big.u
    "#]],
    );
    let spy = Spy::new(&files);
    Session::new(&language, spy.clone(), app()).diagnostics();
    assert_eq!(spy.take(), ["/app", "/app/main.u"].map(PathBuf::from));
}

#[test]
fn a_changed_file_is_all_that_a_session_reads_and_attributes() {
    let costs = [10, 300].map(|count| {
        let spy = Spy::new(&[]);
        (0..count).for_each(|it| spy.0.write(&format!("/app/{it}.u"), "''"));
        let mut session = Session::new(&uses(), spy.clone(), app());
        session.diagnostics();
        spy.take();
        let before = session.workspace().view().rules_run();
        spy.0.write("/app/3.u", "'' 1");
        assert_eq!(session.observed().changes(), [Path::new("/app/3.u")]);
        assert!(session.refresh_paths(["/app/3.u", "/app/.3.u.swp"]));
        assert_eq!(session.diagnostics().len(), 1);
        assert_eq!(spy.take(), [Path::new("/app/3.u")]);
        assert!(session.observed().changes().is_empty() && !session.refresh());
        session.workspace().view().rules_run() - before
    });
    assert_eq!(costs[0], costs[1]);
}

#[test]
fn a_session_follows_libraries_and_the_project_file() {
    let files = memory(&[("/app/main.u", "a.u")]);
    let mut session = Session::new(&uses(), files.clone(), app());
    let mut log = lines(&session.diagnostics());
    let steps = [
        ("/app/tinsel.toml", Some("version = 1\nroots = ['../lib']")),
        ("/lib/a.u", Some("1")),
        ("/lib/a.u", Some("")),
        ("/app/tinsel.toml", Some("version = 1\nroots = ['../lib']\nsettings.most = 0")),
        ("/app/tinsel.toml", Some("version =")),
        ("/lib/a.u", None),
    ];
    for (path, text) in steps {
        text.map_or_else(|| files.remove(path), |text| files.write(path, text));
        assert!(session.refresh_paths(session.observed().changes()));
        let error = session.config_error().map(|it| format!("{it}\n")).unwrap_or_default();
        log += &format!("-- {path}\n{error}{}", lines(&session.diagnostics()));
    }
    expect![[r#"
        /app/main.u:1:1: error[lost]: no a.u
        -- /app/tinsel.toml
        /app/main.u:1:1: error[lost]: no a.u
        /app/tinsel.toml:2:10: warning[config]: the root `../lib` is no folder
        -- /lib/a.u
        /app/main.u:1:1: error[broken]: /lib/a.u has errors
        -- /lib/a.u
        -- /app/tinsel.toml
        /app/main.u:1:1: warning[large]: 1 of 0, not 0, Calm
        -- /app/tinsel.toml
        /app/tinsel.toml:1:10: string values must be quoted, expected literal string
        /app/main.u:1:1: warning[large]: 1 of 0, not 0, Calm
        -- /lib/a.u
        /app/tinsel.toml:1:10: string values must be quoted, expected literal string
        /app/main.u:1:1: error[lost]: no a.u
    "#]]
    .assert_eq(&log);
}

#[test]
fn a_buffer_stands_in_for_its_file_through_other_settings() {
    let files = memory(&[("/app/main.u", "a.u new.u"), ("/lib/a.u", "")]);
    let config = Config::default().root("/lib");
    let mut session = Session::new(&uses(), files, app().config(config.clone()));
    session.open("/lib/a.u", "1");
    session.open("/app/./new.u", "2");
    session.set_options(app().config(config.severity("number", Level::Warning)));
    assert_eq!(session.roster().role("/lib/a.u"), Some(Role::Library));
    expect![[r#"
        /app/./new.u:1:1: warning[number]: a number
        /app/main.u:1:1: error[broken]: /lib/a.u has errors
        /app/main.u:1:5: error[broken]: /app/new.u has errors
    "#]]
    .assert_eq(&lines(&session.diagnostics()));
    session.close("/lib/a.u");
    session.close("/app/./new.u");
    expect![[r#"
        /app/main.u:1:5: error[lost]: no new.u
    "#]]
    .assert_eq(&lines(&session.diagnostics()));
}

const WORDS: &str =
    r#"skip SPACE = /\s+/; token ID = /[a-z.\/]+/; struct Entry { name: Token, kind: Kind }"#;

fn family(near: &str, far: &str) -> Result<Language, Error> {
    let loader = Language::loader().without_disk().file("words.ag", WORDS);
    let near = format!(r#"grammar Near; extensions "near"; import "words.ag"; {near}"#);
    let far = format!(r#"grammar Far; extensions "far"; import "../words.ag"; {far}"#);
    loader.file("near.ag", near).file("far/far.ag", far).load("near.ag")
}

/// `Extra` gives the enums other numbers than they have on the far side.
const NEAR: &str = r#"enum Extra { One } enum Kind { Short, Long(Int) }
    extern fn entries(path: String): Option<Map<String, Entry>> from "far/far.ag";
    extern fn has(kind: Kind): List<Bool> from "far/far.ag";
    syn words: Set<String> on Near;
    Near = file:ID names:ID* {
      words = names.text.set();
      for name in names {
        let entry = entries(file.text)?.get(name.text);
        check lost: entry != None else "no {name.text}" at name;
        warn long: entry?.kind == Short else "{entry?.kind} {has(entry?.kind)}" at name note "here" at entry?.name;
      }
    };"#;

const FAR: &str = r#"enum Kind { Short, Long(Int) }
    setting strict: Bool = true;
    extern fn words(): List<Set<String>> from "../near.ag";
    syn entries: Map<String, Entry> on Far;
    syn has(kind: Kind): Bool on Far = entries.values().any(it => it.kind == kind);
    Far = names:ID* {
      entries = names.map(name => (name.text, Entry { name, kind: if name.text.len() > 1 then Long(name.text.len()) else Short })).to_map();
      for name in names { warn unused: not strict or words().union().contains(name.text) else "unused" at name; }
    };"#;

#[test]
fn two_languages_read_each_other() {
    let language = family(NEAR, FAR).unwrap();
    let files =
        [("/app/a.near", "../lib.far x abc y"), ("/app/b.far", "x z"), ("/lib.far", "x abc")];
    check(
        &language,
        &files,
        app(),
        expect![[r#"
        /app/a.near:1:14: warning[long]: Long(3) [false]
        /app/a.near:1:18: error[lost]: no y
        /app/b.far:1:3: warning[unused]: unused
    "#]],
    );
    check(
        &language,
        &files,
        app().config(Config::default().set("strict", false).unwrap()),
        expect![[r#"
            /app/a.near:1:14: warning[long]: Long(3) [false]
            /app/a.near:1:18: error[lost]: no y
        "#]],
    );

    let mut session = Session::new(&language, memory(&files), app());
    session.diagnostics();
    let library = session.open("/lib.far", "x abc");
    session.edit(library, 0..1, "y\n").unwrap();
    let diagnostics = session.diagnostics();
    let notes = diagnostics.iter().flat_map(|it| &it.notes).map(|it| it.location.to_string());
    expect![[r#"
        /app/a.near:1:12: error[lost]: no x
        /app/a.near:1:14: warning[long]: Long(3) [false, true]
        /app/b.far:1:3: warning[unused]: unused
        /lib.far:2:2"#]]
    .assert_eq(&(lines(&diagnostics) + &String::from_iter(notes)));
}

#[test]
fn a_bundle_has_the_whole_family() {
    let files = family(NEAR, FAR).unwrap().bundle();
    let loader =
        files.iter().fold(Language::loader(), |loader, it| loader.file(it.path(), it.text()));
    assert_eq!(loader.without_disk().load(files[0].path()).unwrap().family().len(), 2);
}

#[test]
fn the_types_of_a_bridge_are_checked() {
    let refuse = |near: String, far: String| format!("{}\n", family(&near, &far).unwrap_err());
    let log = [
        refuse(NEAR.into(), FAR.replace("Short, Long(Int)", "Long(Int), Short")),
        refuse(NEAR.replace("List<Bool>", "List<Int>"), FAR.into()),
        refuse(NEAR.into(), FAR.replace("syn has(", "syn holds(")),
        refuse(NEAR.replace("far/far.ag", "gone.ag"), FAR.into()),
        refuse(
            NEAR.replace("names.text.set()", "{string(has(Short))}"),
            FAR.replace("= entries.values()", "= words() == [] or entries.values()"),
        ),
    ];
    expect![[r#"
        the grammar has errors
        near.ag:2:15: error[type_mismatch]: `Kind` is declared differently in Far
        near.ag:3:15: error[type_mismatch]: `Kind` is declared differently in Far
        the grammar has errors
        near.ag:3:15: error[type_mismatch]: `has` is `(Kind): Bool` in Far, not `(Kind): Int`
        the grammar has errors
        near.ag:3:15: error[type_mismatch]: `Far`, the start symbol of Far, has no `syn` or `coll` named `has`
        the grammar has errors
        near.ag:2:70: error[import_failed]: cannot read `gone.ag`: it is not among the files that were supplied to the loader
        near.ag:3:48: error[import_failed]: cannot read `gone.ag`: it is not among the files that were supplied to the loader
        the grammar has errors
        far/far.ag:3:15: error[circular]: `words` may depend on itself through another language
        near.ag:3:15: error[circular]: `has` may depend on itself through another language
    "#]].assert_eq(&log.concat());
}
