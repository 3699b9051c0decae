//! Several threads give what one does.

use std::sync::Arc;

use tinsel_once::{Once, Tree};
use tinsel_rules::Attributed;

use super::Language;

/// Modules that read each other, in a cycle too, and some of which build a child.
const MODULES: &str = r#"
extern fn halve(n: Int): Int;
syn size, total: Int on S;
coll users: List<Node<Use>> on S;
S = "uses" other:N uses:Use* {
  let imported = document(other.text);
  size = uses.len();
  total = size + imported?.total;
  check crowded: users.len() < 500 else "{users.len()} users";
};
Use = ID N as Plain {
    contribute self to document(N.text).users;
    check odd: halve(2 * document(N.text)?.size) != 303 else "odd";
  }
  | "!" N as Sugar { forward Plain(ID: "x", N); }
  ;"#;

fn module(index: usize, count: usize, sugar: &str) -> String {
    let uses = (0..300 + index % 5).map(|n| format!(" a {}", (index * n) % count));
    let broken = if index % 17 == 3 { " b" } else { "" };
    format!("uses {}{}{sugar}{broken}", (index + 1) % 4, String::from_iter(uses))
}

/// A line for each problem of each document.
fn problems(language: &Language, texts: &[String], threads: usize) -> Vec<String> {
    let paths = Vec::from_iter((0..texts.len()).map(|index| index.to_string()));
    let named = paths.iter().zip(texts).map(|(path, text)| (&**path, Arc::new(text.clone())));
    let mut tree = Tree::new(language.tables.clone());
    let roots = tree.add_all(&language.parser, &Vec::from_iter(named), threads);
    let once = Once::new(&language.tables, tree).with_externs(&super::halve).with_threads(threads);
    once.probe();
    let mut lines = Vec::from_iter(roots.iter().enumerate().flat_map(|(index, root)| {
        let (once, problems) = (&once, once.problems(*root).into_iter());
        problems.map(move |it| format!("{index}: {}", language.describe(once, it)))
    }));
    lines.sort();
    lines
}

#[test]
fn threads_find_the_problems_that_one_does() {
    let language = Language::new(MODULES);
    for sugar in ["", " ! 3"] {
        let texts = Vec::from_iter((0..100).map(|index| module(index, 100, sugar)));
        let alone = problems(&language, &texts, 1);
        for kind in ["cycle", "crowded", "odd"] {
            assert!(alone.iter().any(|line| line.contains(kind)), "no {kind}");
        }
        assert_eq!(problems(&language, &texts, 3), alone);
    }
}
