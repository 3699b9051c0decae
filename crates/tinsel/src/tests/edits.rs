//! After any edits, a document is what a fresh one with its text would be.
//!
//! `TINSEL_SEEDS=100..200` tries other seeds than the usual few.

use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use tinsel_incremental::Tuning;

use super::mutate::{self, Edit};
use crate::{Document, DocumentId, Language, Source, Strategy, Workspace};

pub(super) fn test_data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data").join(path)
}

pub(super) fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(seeds) = std::env::var("TINSEL_SEEDS") else { return usual };
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// The inputs beside a language's grammar.
pub(super) fn samples(language: &Language, folder: &str) -> Vec<(String, String)> {
    let files = std::fs::read_dir(test_data(folder)).unwrap().map(|entry| entry.unwrap().path());
    let is_input = |path: &PathBuf| {
        path.extension().is_some_and(|it| language.extensions().iter().any(|known| it == &**known))
    };
    let read = |path: PathBuf| {
        (
            path.file_name().unwrap().to_string_lossy().into_owned(),
            std::fs::read_to_string(&path).unwrap(),
        )
    };
    let mut samples: Vec<_> = files.filter(is_input).map(read).collect();
    samples.sort();
    samples
}

/// Everything that can be seen of a document, a line for each node and diagnostic.
fn describe(document: Document<'_>) -> String {
    let mut all = String::new();
    for diagnostic in document.diagnostics() {
        writeln!(all, "{}", serde_json::to_string(&diagnostic).unwrap()).unwrap();
    }
    for node in document.root().descendants() {
        let tokens: Vec<_> = node.children().into_iter().filter_map(|it| it.into_token()).collect();
        write!(all, "{} {:?} {tokens:?}", node.production(), node.range()).unwrap();
        for attribute in node.attributes().filter(|it| it.parameters == 0) {
            write!(all, " {}={:?}", attribute.name, node.value(attribute.name).unwrap()).unwrap();
        }
        all.push('\n');
    }
    all
}

struct File {
    path: String,
    text: String,
    id: Option<DocumentId>,
    undo: Vec<Edit>,
}

pub(super) struct Session<'a> {
    language: &'a Language,
    pub(super) workspace: Workspace,
    files: Vec<File>,
    sample: String,
    rng: Rng,
    pub(super) history: String,
    pub(super) edits: usize,
}

impl<'a> Session<'a> {
    pub(super) fn new(language: &'a Language, samples: &[(String, String)], seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let chosen = if language.links_documents() {
            samples
        } else {
            &samples[rng.usize(..samples.len())..][..1]
        };
        let file = |(path, text)| File { path, text, id: None, undo: Vec::new() };
        Session {
            language,
            workspace: Workspace::with_tuning(tuning(seed)),
            files: chosen.iter().cloned().map(file).collect(),
            sample: chosen.iter().map(|sample| &*sample.1).collect(),
            rng,
            history: format!("seed {seed}\n"),
            edits: 0,
        }
    }

    /// Gives an open file the text that `change` makes of its own, by `set_text`.
    fn set_text(&mut self, change: impl FnOnce(&mut Rng, &mut String, &str)) {
        let file = self.rng.usize(..self.files.len());
        let File { path, text, id: Some(id), undo } = &mut self.files[file] else { return };
        let old = text.clone();
        change(&mut self.rng, text, &self.sample);
        writeln!(self.history, "set {path} from {old:?} to {text:?}").unwrap();
        self.workspace.set_text(*id, text).unwrap();
        *undo = vec![(0..text.len(), old)];
        self.edits += 1;
    }

    /// One or two samples replace a text that has decayed.
    pub(super) fn start_afresh(&mut self, samples: &[(String, String)]) {
        self.set_text(|rng, text, _| {
            *text = (0..rng.usize(1..3)).map(|_| &*rng.choice(samples).unwrap().1).collect();
        });
        self.files.iter_mut().for_each(|file| file.undo.clear());
    }

    pub(super) fn step_twice_at_once(&mut self) {
        self.set_text(|rng, text, sample| {
            for _ in 0..2 {
                for (range, new) in mutate::edits(rng, text, sample) {
                    text.replace_range(range, &new);
                }
            }
        });
    }

    /// Key by key, with diagnostics after each. What follows moves in and out of half-typed blocks.
    pub(super) fn type_lines(&mut self) {
        const MOST_KEYS: usize = 60;
        let file = self.rng.usize(..self.files.len());
        let File { path, text, id: Some(id), undo } = &mut self.files[file] else { return };
        let typed = &self.sample[mutate::lines(&mut self.rng, &self.sample)];
        let typed = &typed[..typed.floor_char_boundary(MOST_KEYS)];
        let start = mutate::lines(&mut self.rng, text).start;
        writeln!(self.history, "type {path} {start} {typed:?}").unwrap();
        for (offset, key) in typed.char_indices() {
            let at = start + offset;
            self.workspace.edit(*id, at..at, &key.to_string()).unwrap();
            self.workspace.view().diagnostics();
            self.edits += 1;
        }
        text.insert_str(start, typed);
        undo.push((start..start + typed.len(), String::new()));
    }

    pub(super) fn step(&mut self) {
        let file = self.rng.usize(..self.files.len());
        let File { path, text, id, undo } = &mut self.files[file];
        let Some(open) = *id else {
            *id = Some(self.workspace.open(self.language, path, text));
            return writeln!(self.history, "open {path}").unwrap();
        };
        if self.language.links_documents() && self.rng.u8(..12) == 0 {
            self.workspace.close(id.take().unwrap()).unwrap();
            return writeln!(self.history, "close {path}").unwrap();
        }
        // Undoing keeps the text from decaying into one long syntax error.
        let undoes = !undo.is_empty() && self.rng.usize(..6) < undo.len();
        let edits = if undoes {
            Vec::from_iter(undo.pop())
        } else {
            mutate::edits(&mut self.rng, text, &self.sample)
        };
        for (range, new) in edits {
            writeln!(self.history, "edit {path} {range:?} {:?} to {new:?}", &text[range.clone()])
                .unwrap();
            if !undoes {
                undo.push((range.start..range.start + new.len(), text[range.clone()].to_owned()));
            }
            self.workspace.edit(open, range.clone(), &new).unwrap();
            text.replace_range(range, &new);
            self.edits += 1;
        }
    }

    pub(super) fn ask_at_random(&mut self) {
        for document in self.workspace.view().documents() {
            let nodes: Vec<_> = document.root().descendants().collect();
            for _ in 0..self.rng.usize(..12) {
                let node = nodes[self.rng.usize(..nodes.len())];
                let attributes: Vec<_> =
                    node.attributes().filter(|it| it.parameters == 0).collect();
                if let Some(attribute) = self.rng.choice(attributes) {
                    node.value(attribute.name).unwrap();
                }
            }
            if self.rng.bool() {
                document.diagnostics();
            }
        }
    }

    /// Asking for everything would leave no occurrence that only its neighbours have read, so most
    /// comparisons look at the diagnostics alone.
    pub(super) fn compare(&mut self, strategy: Strategy, is_thorough: bool) {
        let open: Vec<_> = self.files.iter().filter(|file| file.id.is_some()).collect();
        let sources = open.iter().map(|file| Source::new(&file.path, file.text.clone()));
        let fresh = self.language.evaluate(strategy, sources).unwrap();
        let look = |document: Document<'_>| match is_thorough {
            true => describe(document),
            false => document.diagnostics().iter().map(|it| format!("{it:?}\n")).collect(),
        };
        for (file, fresh) in open.iter().zip(fresh.documents()) {
            let edited = self.workspace.document(file.id.unwrap()).unwrap();
            assert_eq!(edited.text(), file.text);
            let (edited, fresh) = (look(edited) + "the end", look(fresh) + "the end");
            if let Some((edited, fresh)) = edited.lines().zip(fresh.lines()).find(|(a, b)| a != b) {
                let (history, File { path, text, .. }) = (&self.history, file);
                panic!(
                    "{path}:\n{text}\n{history}\nedited: {edited}\nfresh, by {strategy}: {fresh}"
                );
            }
        }
    }
}

/// Makes small documents take the paths of large ones, and of long sessions.
fn tuning(seed: u64) -> Tuning {
    let checked = Tuning { checks_invariants: true, ..Tuning::default() };
    match seed % 4 {
        0 | 1 => checked,
        2 => Tuning { garbage: 0, ..checked },
        _ => Tuning { garbage: 64, iteration_depth: 3, ..checked },
    }
}

fn check(language: &Language, samples: &[(String, String)], steps: usize) {
    for seed in seeds(0..8) {
        let mut session = Session::new(language, samples, seed);
        for step in 1..=steps {
            session.step();
            session.ask_at_random();
            if session.rng.u8(..4) > 0 {
                session.compare(Strategy::Once, step % 10 == 0);
            }
        }
        session.compare(Strategy::Demand, true);
    }
}

fn check_language(name: &str, steps: usize) {
    let language = Language::from_path(test_data(&format!("languages/{name}/{name}.ag"))).unwrap();
    check(&language, &samples(&language, &format!("languages/{name}/tests")), steps);
}

#[test]
fn every_construct() {
    let language = Language::from_path(test_data("constructs/sheet.ag")).unwrap();
    check(&language, &samples(&language, "constructs/tests"), 60);
}

#[test]
fn minipascal() {
    let language = Language::from_path(test_data("languages/minipascal/minipascal.ag")).unwrap();
    let function = |n: usize| {
        let body = format!("  a := g * f{}();\n  ok := ok AND (a = 2);\n", n / 2)
            .repeat(if n == 9 { 20 } else { 1 });
        format!("FUNCTION f{n} : INTEGER;\nVAR a : INTEGER;\nBEGIN\n{body}  RETURN (a)\nEND;\n")
    };
    let functions: String = (0..20).map(function).collect();
    let text = format!(
        "PROGRAM p;\nVAR g : INTEGER;\nok : BOOLEAN;\n{functions}BEGIN\n  g := f19();\nEND.\n"
    );
    check(&language, &[("main.pas".to_owned(), text)], 40);
}

#[test]
fn lua() {
    check_language("lua", 40);
}

#[test]
fn chocopy() {
    check_language("chocopy", 30);
}

#[test]
fn modules() {
    check_language("modules", 40);
}

#[test]
fn desugaring() {
    check_language("desugar", 40);
}

#[test]
fn syntax_beyond_lr1() {
    for name in ["go", "shell", "xml", "c"] {
        check_language(name, 20);
    }
}

#[test]
fn mainstream_languages() {
    for name in ["python", "java", "javascript"] {
        let language =
            Language::from_path(test_data(&format!("languages/{name}/{name}.ag"))).unwrap();
        check(&language, &samples(&language, &format!("languages/{name}/tests/{name}")), 8);
    }
}

#[test]
fn textbook_grammars() {
    for (name, text) in [
        ("calculator", "3 * (4 + 5) - 6 * 7\n+ 99999999999 * 99999999"),
        ("binary", "1101.011"),
        ("based", "3457o"),
        ("division", "5 / 2 / 2.0 / 1 / 0"),
        ("postfix", "9 - 5 + 2\n- 7 + 1"),
        ("declarations", "float x, y,\nz, w"),
    ] {
        let language = Language::from_path(test_data(&format!("textbook/{name}.ag"))).unwrap();
        check(&language, &[("input".to_owned(), text.to_owned())], 20);
    }
}

/// Tables that rules pass on in every way that the engine patches, and in some that it must not.
const TABLES: &str = r#"
    grammar Tables;
    skip SPACE = /\s+/;
    token ID = /[a-z]/;
    token NUM = /[0-9]/;
    type Scope = Map<String, Int>;
    chain before, after: Scope on Item;
    chain seen, seen_after: Set<String> on Item;
    inh outer: Scope = {};
    syn own: Scope on Item = {};
    coll numbers: Map<String, List<Int>> on File within File;

    fn first(scope: Scope, name: String, value: Int): Scope =
      if scope.contains(name) then scope else scope.insert(name, value);

    File = items:Item* { items.before = {}; items.seen = {}; items.outer = items.own.merge(); };
    Item
      = "set" ID NUM {
          after = before.insert(ID.text, int(NUM.text));
          own = {ID.text: int(NUM.text)};
          contribute int(NUM.text) to root.numbers[ID.text];
        }
      | "first" ID NUM { after = first(before, ID.text, int(NUM.text)).otherwise(before); }
      | "drop" ID { after = before.remove(ID.text); seen_after = seen.remove(ID.text); }
      | "count" ID { after = before.insert(ID.text, before.len()); }
      | "copy" to:ID from:ID { after = before.insert(to.text, (before + outer).get(from.text).or(0)); }
      | "{" items:Item* "}" {
          let inner = items.after;
          items.before = before;
          items.outer = outer + before;
          after = before + inner;
        }
      | "[" Item "]" { Item.before = outer + before; after = Item.after + before; }
      | "use" ID {
          seen_after = seen.insert(ID.text);
          warn false else "{before.get(ID.text)} {outer.get(ID.text)} {seen.contains(ID.text)}";
          warn false else "{root.numbers.get(ID.text)}";
        }
      ;
"#;

#[test]
fn patched_tables() {
    let lines = "set a 1\nuse a\nfirst b 2\n{\nset c 3\ndrop a\nuse c\n[ first a 4 ]\nuse b\n}\ncopy d c\n\
                 use d\ncount e\n[ { drop b set e 5 } ]\nuse e\n";
    check(&Language::from_text(TABLES).unwrap(), &[("input".to_owned(), lines.repeat(3))], 60);
}
