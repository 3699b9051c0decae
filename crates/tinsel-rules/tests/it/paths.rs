use tinsel_rules::resolve_path;

#[test]
fn paths_are_resolved_by_their_text() {
    let cases = [
        ("main.mod", "lib.mod", "lib.mod"),
        ("a/b/main.mod", "../c/./lib.mod", "a/c/lib.mod"),
        ("./main.mod", "../../lib.mod", "../../lib.mod"),
        ("/a/main.mod", "../../lib.mod", "/lib.mod"),
        ("a\\main.mod", "/lib.mod", "/lib.mod"),
        ("a\\main.mod", "b//lib.mod", "a/b/lib.mod"),
    ];
    for (from, path, resolved) in cases {
        assert_eq!(resolve_path(from, path), resolved);
    }
}
