//! The flat tree is the same whether it comes from the parser's steps or from the green tree.

use std::sync::Arc;

use tinsel_once::{Detail, Once, Tables, Tree};
use tinsel_rules::{Attributed, NodeRef, Part};

use super::Language;

/// Each node in preorder, with all that the tree says of it.
fn dump(once: &Once, root: NodeRef) -> Vec<String> {
    let (mut stack, mut lines, mut previous) = (vec![root], Vec::new(), None);
    while let Some(node) = stack.pop() {
        assert!(previous.replace(node).is_none_or(|previous| once.compare(previous, node).is_lt()));
        let parts = once.parts(node);
        lines.push(format!(
            "{:?} {:?} {:?} {parts:?}",
            once.production(node),
            once.range(node),
            once.parent(node)
        ));
        stack.extend(parts.iter().rev().filter_map(|(_, part)| match part {
            Part::Node(child) => Some(*child),
            _ => None,
        }));
    }
    lines
}

#[track_caller]
fn check(declarations: &str, texts: &[&str]) {
    let language = Language::new(declarations);
    for text in texts {
        let tables = Arc::new(Tables::new(language.program.clone(), Detail::Full));
        let [mut direct, mut green] = [(); 2].map(|()| Tree::new(tables.clone()));
        let root = direct.add(&language.parser, "", text.to_string());
        assert_eq!(direct.errors(root), []);
        assert_eq!(green.add_parse(&language.parser, "", &language.parser.parse(text)), root);
        let [direct, green] = [direct, green].map(|tree| dump(&Once::new(&tables, tree), root));
        assert_eq!(direct, green, "{text:?}");
    }
}

#[test]
fn lists_groups_and_empty_nodes() {
    check(
        r#"
        S = a:Gap (ID ("=" Item)? | "[" (N Gap)* sep ("," | ";") trailing "]")* b:End;
        Item = Gap "(" S ")" End;
        Gap = "_"?;
        End = empty;"#,
        &["", "  ", " a = ( ) b ", " _ [1, 2 _; 3,] x = _ ( y ) ", &"a [1, 2] b = (c) ".repeat(40)],
    );
}

#[test]
fn layout_tokens() {
    check(
        r#"
        layout;
        S = Stmt*;
        Stmt = ID Mark NEWLINE | N ":" Block Mark;
        Block = NEWLINE INDENT Stmt+ DEDENT;
        Mark = empty;"#,
        &["a", "\n1:\n  a\n\n  2:\n    b  \n\nc\n\n", "1:\r\n  a"],
    );
}
