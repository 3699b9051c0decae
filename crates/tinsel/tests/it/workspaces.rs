//! Documents among other databases, other documents and other threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tinsel::foreign::{Rules, Trees};
use tinsel::salsa::{self, Database, DatabaseImpl};
use tinsel::{DiagnosticsCursor, Documents, Error, Language, NodeId, Workspace};

use crate::support::{Open, language};

#[test]
fn several_edits_are_one_step() {
    let mut open = Open::new(&language("textbook/calculator"), "1 + 2 * 3");
    let two = open.node("2").id();
    open.workspace.edit_all(open.id, [(8..9, "4)"), (0..0, "("), (0..0, "5 + ")]).unwrap();
    assert_eq!(
        (open.document().text(), open.value("val")),
        ("(5 + 1 + 2 * 4)".into(), "14".into())
    );
    assert_eq!(open.workspace.view().node(two).unwrap().range(), 9..10);

    let refused = open.workspace.edit_all(open.id, [(1..2, "6"), (4..8, ""), (7..9, "")]);
    assert_eq!(refused.unwrap_err().to_string(), "the edits of 4..8 and 7..9 overlap");
    assert_eq!(open.value("val"), "14");
}

#[test]
fn a_refused_or_empty_edit_leaves_snapshots_alone() {
    let mut open = Open::new(&language("textbook/calculator"), "1 + 2");
    let closed = open.workspace.open(&language("textbook/calculator"), "closed", "");
    open.workspace.close(closed).unwrap();
    let (snapshot, id) = (open.workspace.snapshot(), open.id);
    let read = || snapshot.read(|view| view.document(id)?.root().get::<i64>("val"));

    assert!(open.workspace.edit(id, 3..9, "").is_err() && open.workspace.close(closed).is_err());
    open.workspace.edit(id, 1..1, "").unwrap();
    open.workspace.set_text(id, "1 + 2").unwrap();
    assert_eq!(read(), Ok(3));
    open.replace("2", "3");
    assert_eq!(read(), Err(Error::Cancelled));
}

#[test]
fn a_workspace_works_inside_a_query_of_another_database() {
    #[salsa::tracked(returns(copy))]
    fn calculate(_db: &dyn Database) -> (i64, usize) {
        let mut open = Open::new(&language("textbook/calculator"), "1 + 2");
        open.value("val");
        open.replace("1", "10");
        (open.document().root().get("val").unwrap(), open.workspace.view().diagnostics().len())
    }
    assert_eq!(calculate(&DatabaseImpl::new()), (12, 0));
}

#[test]
fn another_database_is_refused() {
    let (language, mut db, mut other) =
        (language("textbook/calculator"), DatabaseImpl::new(), DatabaseImpl::new());
    let (documents, others) = (Documents::new(&db), Documents::new(&other));
    let id = documents.open(&mut db, &language, "input", "1 +");
    others.open(&mut other, &language, "input", "2");
    let node = documents.view(&db.clone()).document(id).unwrap().root().id();

    let view = documents.view(&other);
    assert_eq!(view.document(id).err(), Some(Error::WrongDatabase));
    assert_eq!(view.node(node).err(), Some(Error::WrongDatabase));
    assert!(
        view.documents().is_empty()
            && view.diagnostics().is_empty()
            && view.find("input").is_none()
    );
    assert_eq!(documents.edit(&mut other, id, 0..1, "3"), Err(Error::WrongDatabase));
    assert_eq!(documents.close(&mut other, id), Err(Error::WrongDatabase));

    let trees = Trees::new(&db, Rules::<rnix_0_14::NixLanguage>::new()).unwrap();
    let tree = trees.open(&mut db, &rnix_0_14::Root::parse("1").syntax());
    assert_eq!(trees.root(&other, tree).err(), Some(Error::WrongDatabase));
}

/// A language that holds on to `token` for as long as it lives.
fn holding(token: &Arc<()>) -> Language {
    let grammar = r#"grammar G; extern fn f(): Int; syn val: Int on G; G = "x" { val = f(); };"#;
    let token = Arc::clone(token);
    let count = move |_: tinsel::Call<'_>, ()| Ok(Arc::strong_count(&token));
    Language::loader().file("g.ag", grammar).function("f", count).load("g.ag").unwrap()
}

#[test]
fn a_language_is_dropped_with_its_last_document() {
    let (token, mut workspace) = (Arc::new(()), Workspace::new());
    for _ in 0..3 {
        let language = holding(&token);
        let ids = ["a", "b"].map(|path| workspace.open(&language, path, "x"));
        drop(language);
        workspace.close(ids[0]).unwrap();
        assert_eq!(workspace.document(ids[1]).unwrap().root().get("val"), Ok(2));
        workspace.close(ids[1]).unwrap();
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn new_documents_in_one_database_take_the_place_of_dropped_ones() {
    let (token, mut db) = (Arc::new(()), DatabaseImpl::new());
    for _ in 0..5 {
        let documents = Documents::new(&db);
        let id = documents.open(&mut db, &holding(&token), "input", "x");
        assert_eq!(documents.view(&db).document(id).unwrap().root().get("val"), Ok(2));
    }
}

#[test]
fn a_query_of_the_host_sees_that_a_node_has_moved() {
    #[salsa::input]
    struct File {
        documents: Documents,
        runs: AtomicUsize,
    }
    #[salsa::tracked(returns(copy))]
    fn depth(db: &dyn Database, file: File, node: NodeId) -> usize {
        file.runs(db).fetch_add(1, Relaxed);
        file.documents(db).view(db).node(node).unwrap().ancestors().count()
    }
    let mut db = DatabaseImpl::new();
    let documents = Documents::new(&db);
    let id = documents.open(&mut db, &language("lua"), "input", "break x = 1");
    let node = documents.view(&db).document(id).unwrap().node_at(0).unwrap().id();
    let file = File::new(&db, documents.clone(), 0.into());
    let results = ["break x = 1", "break x = 2", "do break end x = 2"].map(|text| {
        documents.set_text(&mut db, id, text).unwrap();
        (depth(&db, file, node), file.runs(&db).load(Relaxed))
    });
    assert_eq!(results, [(3, 1), (3, 1), (5, 2)]);
}

#[test]
fn a_cursor_tells_whose_diagnostics_have_changed() {
    let (language, mut workspace) = (language("modules"), Workspace::new());
    let library = workspace.open(&language, "library.mod", "export fn one() { return 1; }");
    let user = workspace.open(&language, "user.mod", r#"import one from "library.mod";"#);
    let other = workspace.open(&language, "./other.mod", "fn f() { return x; }");
    assert_eq!(workspace.view().find("other.mod").map(|it| it.id()), Some(other));

    let mut cursor = DiagnosticsCursor::default();
    assert_eq!(workspace.view().changed_diagnostics(&mut cursor), [library, user, other]);
    for (id, text, changed) in [
        (library, "export fn one() { return 2; }", vec![]),
        (library, "export fn two() { return 2; }", vec![user]),
        (other, "\nfn f() { return x; }", vec![other]),
        (library, "export fn one() { return y; }", vec![library, user]),
    ] {
        workspace.set_text(id, text).unwrap();
        // Another reader does not use the news up.
        workspace.view().diagnostics();
        assert_eq!(workspace.view().changed_diagnostics(&mut cursor), changed, "{text}");
    }
    workspace.close(library).unwrap();
    assert_eq!(workspace.view().changed_diagnostics(&mut cursor), [user]);
}

#[test]
fn a_note_moves_with_the_text_of_another_document() {
    let grammar = r#"
        grammar G; skip SPACE = /\s+/;
        G = "a" | "b" { check false else "b" note "a" at document("a")?; };"#;
    let (language, mut workspace) = (Language::from_text(grammar).unwrap(), Workspace::new());
    let (a, b) = (workspace.open(&language, "a", "a"), workspace.open(&language, "b", "b"));
    let line = |workspace: &Workspace| {
        workspace.diagnostics(b).unwrap()[0].notes[0].location.position.line
    };
    assert_eq!(line(&workspace), 1);
    workspace.edit(a, 0..0, "\n").unwrap();
    assert_eq!(line(&workspace), 2);
}
