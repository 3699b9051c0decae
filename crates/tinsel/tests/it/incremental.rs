//! Which queries and rules run, and which nodes survive.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use expect_test::expect;
use tinsel::testing::Fixture;
use tinsel::{DocumentId, Documents, Error, Language, Workspace, salsa};

use crate::support::{Open, language, pascal};

/// A database that counts salsa's events.
#[salsa::db]
#[derive(Clone)]
struct Db {
    storage: salsa::Storage<Db>,
}

#[salsa::db]
impl salsa::Database for Db {}

struct Observed {
    db: Db,
    documents: Documents,
    id: DocumentId,
    events: Arc<[AtomicUsize; 2]>,
}

#[derive(Debug, PartialEq)]
struct Events {
    executed: usize,
    validated: usize,
}

impl Observed {
    fn new(language: &Language, text: &str) -> Observed {
        let events = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
        let counts = Arc::clone(&events);
        let count = move |event: salsa::Event| match event.kind {
            salsa::EventKind::WillExecute { .. } => _ = counts[0].fetch_add(1, Relaxed),
            salsa::EventKind::DidValidateMemoizedValue { .. } => {
                _ = counts[1].fetch_add(1, Relaxed)
            }
            _ => {}
        };
        let mut db = Db { storage: salsa::Storage::new(Some(Box::new(count))) };
        let documents = Documents::new(&db);
        let id = documents.open(&mut db, language, "input", text);
        // Setting up has run queries of its own.
        events[0].store(0, Relaxed);
        Observed { id, db, documents, events }
    }

    fn ask(&self, ask: impl FnOnce(tinsel::Document<'_>)) -> Events {
        ask(self.documents.view(&self.db).document(self.id).unwrap());
        Events {
            executed: self.events[0].swap(0, Relaxed),
            validated: self.events[1].swap(0, Relaxed),
        }
    }

    fn diagnose(&self) -> Events {
        self.ask(|document| _ = document.diagnostics())
    }

    fn replace(&mut self, old: &str, new: &str) -> Events {
        let text = self.documents.view(&self.db).document(self.id).unwrap().text();
        let start = text.find(old).unwrap();
        self.documents.edit(&mut self.db, self.id, start..start + old.len(), new).unwrap();
        self.diagnose()
    }
}

#[test]
fn asking_for_one_attribute_runs_only_what_it_needs() {
    let observed = Observed::new(&language("textbook/calculator"), "1 + 2 * 3 + 4");
    let value = |offset, expected: i64| {
        observed
            .ask(|document| assert_eq!(document.node_at(offset).unwrap().get("val"), Ok(expected)))
            .executed
    };
    assert_eq!(value(4, 2), 1);
    // The product, its left term, and the factor 3.
    assert_eq!(value(6, 6), 3);
}

#[test]
fn asking_again_runs_nothing() {
    let observed = Observed::new(&language("minipascal"), &pascal(5));
    assert!(observed.diagnose().executed > 0);
    assert_eq!(observed.diagnose(), Events { executed: 0, validated: 0 });
}

#[test]
fn white_space_and_comments_run_nothing() {
    let statements = "local a = 1\nprint(a + 2) -- note\n".repeat(30);
    let mut observed =
        Observed::new(&language("lua"), &format!("local function f(x)\n{statements}end\nf()\n"));
    observed.diagnose();
    for (old, new) in [
        ("a + 2", "a  +\n2"),
        ("note", "another"),
        ("f()", "--[[ ]] f()"),
        ("local f", "\n\nlocal f"),
    ] {
        assert_eq!(observed.replace(old, new).executed, 0, "{new}");
    }
}

#[test]
fn an_edit_in_one_function_runs_no_rule_of_another() {
    let mut fixture = Fixture::new(&language("minipascal"), &pascal(3));
    expect![[r#"
        Assign@12:3 check
        Assign@12:3 check
        Assign@12:3 check
        Assign@12:3 found
        Product@12:8 check
        Product@12:8 check
        Parentheses@12:8 ty
        Product@12:9 check
        Product@12:9 check
        Use@12:9 check
        Use@12:9 check
        Use@12:9 found
        Use@12:9 ty
        Truth@12:13 completions
        Call@12:21 check
        Call@12:21 check
        Call@12:21 found
        Call@12:21 ty
    "#]]
    .assert_eq(&fixture.edit("g * 1", "g * TRUE").unwrap());
    expect![[r#"
        Func@9:1 check
        Block@10:1 check
        Body@12:3 check
        Body@12:3 has_result
        Parentheses@13:10 ty
        Product@13:11 check
        Product@13:11 check
        Use@13:11 check
        Use@13:11 check
        Use@13:11 definition
        Use@13:11 found
        Use@13:11 found
        Use@13:11 found
        Use@13:11 hover
        Use@13:11 ty
        Use@13:11 ty
    "#]]
    .assert_eq(&fixture.edit("a * 1", "idle * 1").unwrap());
}

#[test]
fn an_equal_value_stops_the_recomputation() {
    let mut fixture = Fixture::new(&language("textbook/calculator"), "1 + (3 * 0) + 2");
    expect![[r#"
        Term@1:6 val
        Factor@1:6 val
        Term@1:6 val
    "#]]
    .assert_eq(&fixture.edit("3", "4").unwrap());
}

/// salsa's walk over memos that turn out to be valid is the cost that counting rules hides.
#[test]
fn revalidation_does_not_grow_with_the_file() {
    let language = language("minipascal");
    for functions in [500, 2000] {
        let mut observed = Observed::new(&language, &pascal(functions));
        observed.diagnose();
        for (old, new) in [
            ("g * 200", "g * TRUE"),
            ("g * TRUE", "g * 200"),
            ("(a * 300)", "(idle)"),
            ("  RETURN (a * 400)", "  a := \n  RETURN (a * 400)"),
            ("a := \n", "a := g;\n"),
        ] {
            let events = observed.replace(old, new);
            assert!(events.executed < 25 && events.validated < 150, "{new}: {events:?}");
        }
    }
}

#[test]
fn typing_where_statements_declare_names_revalidates_only_that_function() {
    let function = |n| {
        format!(
            "local function f{n}(x)\n  local y = x + {n}\n  print(y)\n  return y\nend\nf{n}()\n"
        )
    };
    let mut observed = Observed::new(&language("lua"), &String::from_iter((0..200).map(function)));
    let all = observed.diagnose().executed;
    observed.replace("x + 100\n", "x + 100\n  local z = 1\n");
    for (old, new) in [("z = 1", "z = y"), ("z = y", "z = y + x"), ("local z", "local w")] {
        let events = observed.replace(old, new);
        assert!(events.executed + events.validated < all / 5, "{new}: {events:?} of {all}");
    }
}

#[test]
fn renaming_an_unused_global_checks_no_statement_again() {
    let mut open = Open::new(&language("minipascal"), &pascal(50));
    open.cost();
    open.replace("idle", "spare");
    let (_, runs) = open.workspace.view().record_rules(|| open.cost());
    assert!(!runs.is_empty());
    assert_eq!(
        runs.iter().find(|run| ["Assign", "Expr"].contains(&run.node.symbol())).map(|run| run.node),
        None
    );
}

#[test]
fn an_edit_reparses_little() {
    let mut open = Open::new(&language("minipascal"), &pascal(500));
    assert!(open.replace("g * 250", "g * * 250").reparsed_bytes < 300);
    assert!(open.replace("g * 400", "g * 1").reparsed_bytes < 300);
}

#[test]
fn nodes_outlive_edits_around_and_inside_them() {
    let mut open = Open::new(&language("minipascal"), &pascal(40));
    let [function, statement, number] =
        ["FUNCTION f20", "a := (g * 20)", "20) * f19"].map(|at| open.node(at).id());
    open.replace(
        "FUNCTION f3 ",
        "FUNCTION extra : BOOLEAN; VAR BEGIN RETURN TRUE END;\nFUNCTION f3 ",
    );
    open.replace("g * 20", "g * TRUE");

    let view = open.workspace.view();
    assert!(view.node(function).unwrap().text().starts_with("FUNCTION f20"));
    assert_eq!(view.node(statement).unwrap().text(), "a := (g * TRUE) * f19();");
    assert_eq!(view.node(number), Err(Error::RemovedNode));
}

#[test]
fn an_old_id_never_names_a_new_node() {
    let language = language("minipascal");
    let mut workspace = Workspace::new();
    let first = workspace.open(&language, "a", &pascal(2));
    let ids: Vec<_> =
        workspace.document(first).unwrap().root().descendants().map(|node| node.id()).collect();
    workspace.close(first).unwrap();
    workspace.open(&language, "a", &pascal(2));
    assert!(ids.iter().all(|&id| workspace.view().node(id) == Err(Error::RemovedNode)));
    assert_eq!(workspace.edit(first, 0..0, " "), Err(Error::ClosedDocument));
}

#[test]
fn a_bad_range_changes_nothing() {
    let mut open = Open::new(&language("textbook/calculator"), "1 é");
    let (start, end) = (2, 1);
    let errors = [3..4, 2..9, start..end]
        .map(|range| open.workspace.edit(open.id, range, "x").unwrap_err().to_string());
    expect![[r#"
        [
            "the range 3..4 splits a character",
            "the range 2..9 reaches past the end of the text, at 4",
            "the range 2..1 ends before it starts",
        ]
    "#]]
    .assert_debug_eq(&errors);
    assert_eq!(open.document().text(), "1 é");
}

#[test]
fn one_of_many_documents() {
    let language = language("modules");
    let mut workspace = Workspace::new();
    let module = |n: usize| {
        let (library, name) = (n / 10 * 10, if n.is_multiple_of(2) { "even" } else { "odd" });
        match n == library {
            true => "export fn even(x) { return x * 2; }\nexport fn odd(x) { return x * 2 + 1; }\n"
                .to_owned(),
            false => format!(
                "import {name} from \"{library}.mod\";\nexport fn f(y) {{ let z = {name}(y); return z + y; }}\n"
            ),
        }
    };
    let ids: Vec<_> =
        (0..200).map(|n| workspace.open(&language, &format!("{n}.mod"), &module(n))).collect();
    let mut recomputed = |old: &str, new: &str| {
        let text = workspace.document(ids[50]).unwrap().text().replace(old, new);
        workspace.set_text(ids[50], &text).unwrap();
        let count =
            || ids.iter().map(|&id| workspace.diagnostics(id).unwrap().len()).sum::<usize>();
        let (errors, runs) = workspace.view().record_rules(count);
        let paths = runs.iter().map(|run| run.node.document().path().to_string());
        (errors, Vec::from_iter(paths.collect::<std::collections::BTreeSet<_>>()))
    };
    assert_eq!(recomputed("", "").1.len(), 200);
    assert_eq!(
        recomputed("return x * 2;", "let y = x; return y + q;"),
        (1, vec!["50.mod".to_owned()])
    );
    let users = ["50.mod", "51.mod", "53.mod", "55.mod", "57.mod", "59.mod"].map(str::to_owned);
    assert_eq!(recomputed("odd", "uneven"), (6, users.to_vec()));
}

#[test]
fn an_edit_cancels_a_reader_in_the_middle_of_a_rule() {
    let (started, has_started) = std::sync::mpsc::sync_channel(1);
    let mut limits = tinsel::Limits::default();
    limits.rule_steps = usize::MAX;
    let grammar = r#"
        grammar G;
        extern fn start(): Int;
        fn spin(n: Int): Int = if n == 0 then 0 else spin(n - 1) + spin(n - 1);
        syn val: Int on G;
        G = "a" { val = spin(start()); } | "b" { val = 1; };"#;
    let loader = Language::loader().file("g.ag", grammar).limits(limits);
    let language = loader
        .function("start", move |_, ()| Ok(started.send(()).map_or(0, |()| 200)))
        .load("g.ag")
        .unwrap();
    let mut open = Open::new(&language, "a");
    let (snapshot, id) = (open.workspace.snapshot(), open.id);
    let reader = std::thread::spawn(move || {
        snapshot.read(|view| view.document(id)?.root().get::<i64>("val"))
    });
    has_started.recv().unwrap();
    open.replace("a", "b");
    assert_eq!(reader.join().unwrap(), Err(Error::Cancelled));
    assert_eq!(open.value("val"), "1");
}

#[test]
fn readers_on_several_threads_agree() {
    let text =
        std::fs::read_to_string(crate::support::test_data("constructs/tests/a.sheet")).unwrap();
    let mut open = Open::new(&language("constructs/sheet"), &text);
    for (old, new) in
        [("m = 0", "m = 1"), ("s to a", "s to p"), ("m = 1", "m = 0"), ("t = 4", "t = v")]
    {
        open.replace(old, new);
        let (snapshot, id) = (open.workspace.snapshot(), open.id);
        let read = |seed| {
            snapshot.read(|view| {
                let mut nodes: Vec<_> = view.document(id)?.root().descendants().collect();
                fastrand::Rng::with_seed(seed).shuffle(&mut nodes);
                nodes
                    .iter()
                    .for_each(|node| node.attributes().for_each(|it| _ = node.value(it.name)));
                Ok(view.document(id)?.diagnostics())
            })
        };
        let found = std::thread::scope(|scope| {
            [1, 2, 3].map(|seed| scope.spawn(move || read(seed))).map(|it| it.join().unwrap())
        });
        assert!(found.iter().all(|it| *it == Ok(open.document().diagnostics())));
        open.assert_fresh();
    }
}
