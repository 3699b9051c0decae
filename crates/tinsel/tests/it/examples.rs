//! Each example prints what it should. Here they are modules, whose printing is caught.

use std::cell::RefCell;

use expect_test::{Expect, expect};

thread_local! {
    static OUTPUT: RefCell<String> = const { RefCell::new(String::new()) };
}

macro_rules! print {
    ($($arguments:tt)*) => {{
        let text = format!($($arguments)*);
        crate::examples::OUTPUT.with_borrow_mut(|output| output.push_str(&text))
    }};
}

macro_rules! println {
    ($($arguments:tt)*) => { print!("{}\n", format!($($arguments)*)) };
}

#[path = "../../examples/foreign_tree.rs"]
pub(crate) mod foreign_tree;
#[path = "../../examples/own_database.rs"]
mod own_database;
#[path = "../../examples/own_lexer.rs"]
mod own_lexer;
#[path = "../../examples/quickstart.rs"]
mod quickstart;

fn check(main: fn() -> Result<(), tinsel::Error>, expected: Expect) {
    main().unwrap();
    expected.assert_eq(&OUTPUT.take());
}

#[test]
fn quickstart() {
    check(
        quickstart::main,
        expect![[r#"
        Expr { val = 4 }
          Expr { val = 1 }
            NUM "1"
          "+"
          Expr { val = 3 }
            Expr { val = 12 }
              NUM "12"
            "/"
            Expr { val = 4 }
              NUM "4"
        sum.calc:1:10: error[zero]: cannot divide by zero
        the rest is still there: 12
    "#]],
    );
}

#[test]
fn own_database() {
    check(
        own_database::main,
        expect![[r#"
          (writing the invoice)
        Ada owes 11
        The host raises a price:
          (writing the invoice)
        Ada owes 13
        An edit that keeps the cost:
        Ada owes 13
        An edit that changes it:
          (writing the invoice)
        Ada owes 23
    "#]],
    );
}

#[test]
fn foreign_tree() {
    check(
        foreign_tree::main,
        expect![[r#"
            at first: 18121 rules ran, 0 unbound
            after a typo in a use: 18 rules ran, 1 unbound
              `y` at 12679..12680
            after one in a binding: 19 rules ran, 1 unbound
              `f500` at 12699..12703
        "#]],
    );
}

#[test]
fn own_lexer() {
    check(
        own_lexer::main,
        expect![[r#"
            Total { minutes = 135 }
              Duration { minutes = 120 }
                HOURS "2h"
              "+"
              Duration { minutes = 15 }
                MINUTES "15m"
            195 minutes
            day:1:15: error[syntax]: unexpected `?`
        "#]],
    );
}
