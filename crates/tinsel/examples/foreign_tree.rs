//! Resolves the names of Nix code on the trees of rnix, and shows how little an edit recomputes.

use rnix::{NixLanguage, Root, SyntaxKind::*};
use tinsel::Error;
use tinsel::foreign::rowan_0_17::{Node, Rules, Trees};
use tinsel::foreign::{Attribute, NodeId};
use tinsel::salsa::DatabaseImpl;

/// The identifier that a binding or a plain parameter starts with.
fn bound_name(mut node: Node<'_, NixLanguage>) -> Option<String> {
    matches!(node.kind(), NODE_ATTRPATH_VALUE | NODE_IDENT_PARAM).then_some(())?;
    while matches!(node.kind(), NODE_ATTRPATH_VALUE | NODE_ATTRPATH | NODE_IDENT_PARAM) {
        node = *node.children().first()?;
    }
    node.tokens(TOKEN_IDENT).pop()
}

/// Gives the attribute that lists the unbound names below a node.
pub(crate) fn resolution(rules: &mut Rules<NixLanguage>) -> Attribute<Vec<NodeId>> {
    let binder: Attribute<Option<NodeId>, String> = rules.declare("binder");
    let lookup: Attribute<Option<NodeId>, String> = rules.declare("lookup");
    let unbound: Attribute<Vec<NodeId>> = rules.declare("unbound");

    rules.keyed(binder, |child| Ok(Vec::from_iter(bound_name(child))));
    rules.inherited(lookup, None, move |parent, _, name| match parent.kind() {
        NODE_LET_IN | NODE_LAMBDA => Ok(parent.call(binder, name)?.map(Some)),
        _ => Ok(None),
    });
    rules.folded(
        unbound,
        move |child, ()| match (child.kind(), child.tokens(TOKEN_IDENT).pop()) {
            (NODE_ATTRPATH | NODE_IDENT_PARAM, _) => Ok(Vec::new()),
            (NODE_IDENT, Some(name)) => {
                Ok(Vec::from_iter(child.call(lookup, &name)?.is_none().then_some(child.id())))
            }
            _ => child.get(unbound),
        },
        |lists| lists.concat(),
    );
    unbound
}

pub(crate) fn main() -> Result<(), Error> {
    let mut rules = Rules::new();
    let unbound = resolution(&mut rules);
    let mut db = DatabaseImpl::new();
    let trees = Trees::new(&db, rules)?;

    let functions: String =
        (1..1000).map(|n| format!("f{n} = x: f{} (x + {n});\n", n - 1)).collect();
    let text = format!("let f0 = x: x;\n{functions}in f999 0");
    let tree = trees.open(&mut db, &Root::parse(&text).syntax());

    for (what, text) in [
        ("at first", text.clone()),
        ("after a typo in a use", text.replace("x + 500", "y + 500")),
        ("after one in a binding", text.replace("f500 =", "g500 =")),
    ] {
        let before = trees.rules_run();
        trees.update(&mut db, tree, &Root::parse(&text).syntax())?;
        let found = trees.root(&db, tree)?.get(unbound)?;
        println!("{what}: {} rules ran, {} unbound", trees.rules_run() - before, found.len());
        for id in found {
            let name = trees.node(&db, id)?;
            println!("  `{}` at {:?}", name.syntax_0_17(), name.range());
        }
    }
    Ok(())
}
