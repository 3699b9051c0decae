//! Where the files of a grammar come from: disk, links, and a bundle.

use std::path::Path;

use expect_test::expect;
use tinsel::{Language, Source};

use crate::support::language;

fn reload(bundle: &[Source]) -> Language {
    let supply = |loader: tinsel::Loader, file: &Source| loader.file(file.path(), file.text());
    bundle.iter().fold(Language::loader().without_disk(), supply).load(bundle[0].path()).unwrap()
}

/// A text `-> target` makes a symbolic link.
#[cfg(unix)]
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        match text.strip_prefix("-> ") {
            Some(target) => std::os::unix::fs::symlink(target, path).unwrap(),
            None => std::fs::write(path, text).unwrap(),
        }
    }
    folder
}

/// The bundle of a grammar, which must load as well.
#[cfg(unix)]
fn bundle_of(files: &[(&str, &str)]) -> String {
    let folder = folder(files);
    let main = folder.path().canonicalize().unwrap().join(files[0].0);
    let bundle = Language::from_path(main).unwrap().bundle();
    assert_eq!(reload(&bundle).sources(), bundle);
    bundle.iter().map(|file| format!("{}: {}\n", file.path(), file.text())).collect()
}

#[test]
#[cfg(unix)]
fn a_file_that_is_imported_by_two_paths_is_read_once() {
    expect![[r#"
        main.ag: import "lib/b.ag"; import "lib/b.ag"; import "lib/b.ag"; S = B;
        lib/b.ag: B = "b";
    "#]]
    .assert_eq(&bundle_of(&[
        ("main.ag", r#"import "lib/b.ag"; import "alias.ag"; import "link/b.ag"; S = B;"#),
        ("lib/b.ag", r#"B = "b";"#),
        ("alias.ag", "-> lib/b.ag"),
        ("link", "-> lib"),
    ]));
}

#[test]
#[cfg(unix)]
fn an_import_is_found_from_where_its_file_really_lies() {
    expect![[r#"
        app/main.ag: import "lib/a.ag"; import "b.ag"; S = A B;
        app/lib/a.ag: import "../../far/x.ag"; A = X;
        far/x.ag: X = "x";
        app/b.ag: import "../far/y.ag"; B = Y;
        far/y.ag: Y = "y";
    "#]]
    .assert_eq(&bundle_of(&[
        ("app/main.ag", r#"import "lib/a.ag"; import "b.ag"; S = A B;"#),
        ("app/lib", "-> ../far/lib"),
        ("app/b.ag", "-> ../far/b.ag"),
        ("far/lib/a.ag", r#"import "../x.ag"; A = X;"#),
        ("far/b.ag", r#"import "y.ag"; B = Y;"#),
        ("far/x.ag", r#"X = "x";"#),
        ("far/y.ag", r#"Y = "y";"#),
    ]));
}

#[test]
#[cfg(unix)]
fn a_file_beside_the_link_comes_before_one_beside_its_target() {
    expect![[r#"
        main.ag: import "lib/a.ag"; S = X;
        lib/a.ag: import "../x.ag";
        x.ag: X = "near";
    "#]]
    .assert_eq(&bundle_of(&[
        ("app/main.ag", r#"import "lib/a.ag"; S = X;"#),
        ("app/lib", "-> ../far/lib"),
        ("app/x.ag", r#"X = "near";"#),
        ("far/lib/a.ag", r#"import "../x.ag";"#),
        ("far/x.ag", r#"X = "far";"#),
    ]));
}

#[test]
#[cfg(unix)]
fn a_link_to_the_main_file_is_a_cycle() {
    let folder = folder(&[("main.ag", r#"import "me.ag"; S = "s";"#), ("me.ag", "-> main.ag")]);
    let error = Language::from_path(folder.path().join("main.ag")).unwrap_err().to_string();
    assert_eq!((error.matches("error[").count(), error.contains("import_cycle")), (1, true));
}

#[test]
#[cfg(unix)]
fn the_guard_is_asked_about_a_file_behind_a_link() {
    let folder = folder(&[
        ("app/main.ag", "-> ../far/main.ag"),
        ("far/main.ag", r#"import "x.ag"; S = X;"#),
        ("far/x.ag", r#"X = "x";"#),
    ]);
    let app = folder.path().join("app");
    let guard = |path: &Path| if path.starts_with(&app) { Ok(()) } else { Err("outside".into()) };
    let error = Language::loader().load_guarded(app.join("main.ag"), guard).unwrap_err();
    assert!(error.to_string().ends_with("cannot import `x.ag`: outside"), "{error}");
}

#[test]
fn a_forgotten_file_is_not_read_from_disk_when_that_is_forbidden() {
    let original = language("lua");
    let main = &original.sources()[0];
    let loader = || Language::loader().file(main.path(), main.text());
    assert!(loader().load(main.path()).is_ok());
    let error = loader().without_disk().load(main.path()).unwrap_err().to_string();
    assert!(error.contains("it is not among the files that were supplied"), "{error}");
    assert!(Language::loader().without_disk().load(Path::new(main.path())).is_err());
}

#[test]
fn a_bundle_keeps_the_texts_and_drops_the_folder() {
    let original = language("lua");
    let bundle = original.bundle();
    assert_eq!(bundle[0].path(), "lua.ag");
    assert!(bundle.iter().map(Source::text).eq(original.sources().iter().map(Source::text)));
    assert_eq!(reload(&bundle).name(), original.name());
}
