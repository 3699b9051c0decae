//! Which nodes live on.

use crate::toy::Open;

/// The texts of the nodes that keep their ids, before and after.
fn survivors(old: &str, new: &str) -> String {
    let mut open = Open::new(old);
    let before = open.nodes();
    open.set_text(new);
    let after = open.nodes();
    let kept = before[1..].iter().filter_map(|(id, old)| {
        let (_, new) = after.iter().find(|it| it.0 == *id)?;
        Some(if old == new { old.clone() } else { format!("{old}>{new}") })
    });
    Vec::from_iter(kept).join(" ")
}

#[test]
fn a_node_lives_on_under_a_new_parent() {
    assert_eq!(survivors("a (b) c", "(a (b)) c"), "a (b) b c");
    assert_eq!(survivors("(x (a) y)", "x (a) y"), "x (a) a y");
}

#[test]
fn an_edited_node_lives_on() {
    assert_eq!(survivors("(one b)", "(once b)"), "(one b)>(once b) one>once b");
}

#[test]
fn a_sibling_with_the_same_beginning_does_not_take_the_id() {
    assert_eq!(survivors("(let b)", "(let z) (let b)"), "(let b) let b");
    assert_eq!(survivors("(let z) (let b) ", "(let b) "), "(let b) let b");
}

#[test]
fn what_lies_between_two_changes_lives_on() {
    assert_eq!(survivors("(a)\n(b)\n(c)\n", "(x)\n(y)\n(a)\n(b)\n"), "(a) a (b) b");
    assert_eq!(survivors("(a b c)", "(x a b c y)"), "(a b c)>(x a b c y) a b c");
}

#[test]
fn a_node_that_is_split_stays_with_its_oldest_child() {
    let mut open = Open::new("(old)");
    let id = open.node("(old)");
    open.edit(1..1, "a_longer_name ");
    open.replace(" ", ") (");
    assert_eq!(open.node("(old)"), id);
}
