//! The fixes of checks: what their edits do to a text, and how the safe ones are applied.

use expect_test::{Expect, expect};
use tinsel::{Error, Fix, Fixed, Language, Source};

use crate::support::{Open, grammar_errors};

/// A small language with layout. Each test adds its own rules.
const SYNTAX: &str = r#"
grammar Small;
layout "(" ")";
skip SPACE = /\s+/;
skip JOIN = /\\\r?\n/;
skip COMMENT = /#[^\r\n]*/;
token ID = /[a-z_é]+/;
token TEXT = /'[^']*'/;
left "+" "-";
left "*";
right NEGATION;
Program = body:Stmt*;
Stmt
  = "use" names:Name+ sep "," NEWLINE                               as Use
  | "use" "(" names:Name+ sep "," trailing ")" NEWLINE              as UseAll
  | "if" test:Expr ":" Block ("else" ":" other:Block)?              as If
  | "unless" test:Expr ":" Block                                    as Unless
  | Expr NEWLINE                                                    as Do
  ;
Block = NEWLINE INDENT body:Stmt+ DEDENT;
Name = id:ID ("as" alias:ID)?;
Expr
  = id:ID                                as Var
  | TEXT                                 as Text
  | id:ID "(" args:Expr* sep "," ")"     as Call
  | "(" Expr ")"                         as Group
  | "-" Expr prec NEGATION               as Negate
  | left:Expr op:("+" | "-") right:Expr  as Sum
  | left:Expr "*" right:Expr             as Product
  ;
"#;

fn language(rules: &str) -> Language {
    Language::from_text(&format!("{SYNTAX}{rules}")).unwrap_or_else(|error| panic!("{error:?}"))
}

fn fix_all(language: &Language, text: &str) -> Fixed {
    let check = |source: &Source| Ok::<_, Error>(language.check([source.clone()]));
    Fix::apply_safe(&Source::new("input", text), check).unwrap()
}

/// Shows what each fix of each text gives by itself.
fn check(rules: &str, texts: &[&str], expected: Expect) {
    let (language, mut shown) = (language(rules), String::new());
    for text in texts {
        let open = Open::new(&language, text);
        open.assert_fresh();
        let fixes =
            Vec::from_iter(open.document().diagnostics().into_iter().flat_map(|it| it.fixes));
        for fix in &fixes {
            let mark = if fix.is_safe { "" } else { " (not safe)" };
            shown += &format!("{:?}{mark}\n", fix.apply(text).unwrap());
        }
        shown += if fixes.is_empty() { "no fix\n" } else { "" };
    }
    expected.assert_eq(&shown);
}

const DELETE_X: &str =
    r#"extend Name { warn id.text != "x" else "unused" fix "Remove" { delete self; }; }"#;

#[test]
fn an_element_goes_with_one_separator_and_comments_stay() {
    check(
        DELETE_X,
        &[
            "use x, a, b\n",
            "use a, x, b\n",
            "use é, x  # why\n",
            "use a, \\\n  x\nb\n",
            "use (x, a)\n",
            "use (a, x,)\n",
            "use (\n  a,\n  x,\n  b,\n)\n",
            "use (\r\n  a,  # kept\r\n  x\r\n)\r\n",
            "use (\n  x,  # about x\n  a\n)\n",
            "use (a, x # inside\n as y)\n",
        ],
        expect![[r#"
            "use a, b\n"
            "use a, b\n"
            "use é  # why\n"
            "use a\nb\n"
            "use (a)\n"
            "use (a,)\n"
            "use (\n  a,\n  b,\n)\n"
            "use (\r\n  a  # kept\r\n)\r\n"
            "use (\n  # about x\n  a\n)\n"
            "use (a)\n" (not safe)
        "#]],
    );
}

#[test]
fn one_fix_may_delete_neighbours() {
    check(
        r#"extend Use { warn false else "" fix "" { for name in names.slice(1, 9) { delete name; } }; }"#,
        &["use a, b, c\n", "use a\n"],
        expect![[r#"
            "use a\n"
            no fix
        "#]],
    );
}

#[test]
fn a_group_goes_with_the_child_that_it_was_for() {
    check(
        r#"extend Name { warn alias.text != Some(id.text) else "" fix "" { delete alias; }; }"#,
        &["use a as a, b\n"],
        expect![[r#"
            "use a, b\n"
        "#]],
    );
}

const DELETE_NOTHING: &str =
    r#"extend Do { warn not (Expr is Text) else "no effect" fix "Remove" { delete self; }; }"#;

#[test]
fn a_line_that_is_left_blank_goes() {
    check(
        DELETE_NOTHING,
        &["a\n''\nb\n", "a\r''\rb", "a\n''", "if a:\n  b\n  '' # why\n\n# next\nc\n"],
        expect![[r#"
            "a\nb\n"
            "a\rb"
            "a\n"
            "if a:\n  b\n  # why\n\n# next\nc\n"
        "#]],
    );
}

#[test]
fn a_string_takes_the_line_breaks_and_the_indentation_of_its_place() {
    check(
        r#"extend Do { warn false else "" suggest "" { insert "one\n\ntwo\n" before self; }; }
           extend Name { warn false else "" fix "" { insert "_" before id; insert "!" after id; }; }"#,
        &["if a:\r\n\tb\r\n", "use a\n"],
        expect![[r#"
            "if a:\r\n\tone\r\n\r\n\ttwo\r\n\tb\r\n" (not safe)
            "use _a!\n"
        "#]],
    );
}

#[test]
fn inserted_syntax_becomes_a_neighbour() {
    check(
        r#"extend Do { warn false else "" fix "" { insert Do(Expr: Call(id: "log")) after self; }; }
           extend Name { warn false else "" fix "" { insert self before self; }; }"#,
        &["if a:\n  b # why\n", "use a as b\n", "use (\n  a\n)\n"],
        expect![[r#"
            "if a:\n  b # why\n  log()\n"
            "use a as b, a as b\n"
            "use (\n  a,\n  a\n)\n"
        "#]],
    );
}

#[test]
fn a_built_tree_gets_its_separators_and_the_parentheses_that_it_needs() {
    check(
        r#"extend Call {
             let a = args[0];
             let b = args[1];
             warn id.text != "add" else "" fix "" { replace self with Sum(left: a, op: "+", right: b); };
             warn id.text != "mul" else "" fix "" { replace self with Product(left: a, right: b); };
             warn id.text != "neg" else "" fix "" { replace self with Negate(Expr: a); };
             warn id.text != "swap" else "" fix "" { replace self with Call(id, args: [b, a]); };
             warn id.text != "first" else "" fix "" { replace self with a; };
           }"#,
        &[
            "add(a+b, c-d)\n",
            "mul(a + b, -c)\n",
            "x * add(a, b)\n",
            "add(a, b) + x\n",
            "neg(a, a) + neg(-a, a) + neg(a * b, a)\n",
            "swap(a, g( b,c ))\n",
            "x - first(a - b, c)\n",
            "first(a, # lost\n b)\n",
        ],
        expect![[r#"
            "a+b + (c-d)\n"
            "(a + b) * -c\n"
            "x * (a + b)\n"
            "a + b + x\n"
            "-a + neg(-a, a) + neg(a * b, a)\n"
            "neg(a, a) + - -a + neg(a * b, a)\n"
            "neg(a, a) + neg(-a, a) + -(a * b)\n"
            "swap(g( b,c ), a)\n"
            "x - (a - b)\n"
            "a\n" (not safe)
        "#]],
    );
}

#[test]
fn moved_lines_follow_their_new_depth_but_not_inside_a_token() {
    check(
        r#"extend Unless {
             warn false else "" fix "" {
               let inner = If(test: Negate(Expr: test), Block: Block);
               replace self with If(test: Var(id: "on"), Block: Block(body: [inner]));
             };
           }"#,
        &["unless a: # head\n  # why\n  b('x\ny')\n\n  c\nd\n"],
        expect![[r#"
            "if on:\n    if -a: # head\n      # why\n      b('x\ny')\n\n      c\nd\n"
        "#]],
    );
}

#[test]
fn half_a_fix_is_not_offered() {
    check(
        r#"extend Name {
             warn false else ""
               fix "unknown text" { delete id; insert "{alias?.text}" after self; }
               fix "no place" { replace id with "b"; delete alias; }
               fix "unknown condition" { replace id with "b"; if alias?.text == "" { delete id; } }
               fix "overlap" { replace id with "b"; replace self with "c"; }
               fix "no change" { replace id with id; };
           }"#,
        &["use a\n"],
        expect![[r#"
            no fix
        "#]],
    );
}

#[test]
fn a_copy_stands_for_its_original_and_a_made_up_node_for_nothing() {
    check(
        r#"extend Unless { forward If(test: Sum(left: Var(id: "x"), op: "-", right: test), Block: Block); }
           extend Var { warn id.text != "x" else "" fix "" { replace id with "y"; }; }"#,
        &["unless x:\n  a\n"],
        expect![[r#"
            "unless y:\n  a\n"
        "#]],
    );
}

#[test]
fn a_fix_follows_the_edits_around_it() {
    let mut open = Open::new(&language(DELETE_X), "use a\nuse x, b\n");
    open.diagnostics();
    open.replace("use a", "# above\nuse (a,\n c)");
    open.replace(", b", " ,  b");
    open.assert_fresh();
    let json = serde_json::to_string(&open.document().diagnostics()[0].fixes).unwrap();
    expect![[r#"[{"message":"Remove","safe":true,"edits":[{"file":"input","line":4,"column":4,"start":23,"end":27,"text":""}]}]"#]].assert_eq(&json);
}

#[test]
fn safe_fixes_are_applied_until_none_is_left() {
    let rules = format!(
        r#"{DELETE_X} extend Group {{
             warn not (Expr is Var | Group) else "" fix "" {{ replace self with Expr; }};
           }}
           extend Var {{ warn false else "" suggest "" {{ replace id with "never"; }}; }}"#
    );
    let fixed = fix_all(&language(&rules), "use x, x, a, x, x\nif(((b))):\n  c\n");
    assert_eq!((&*fixed.text, fixed.count), ("use a\nif b:\n  c\n", 7));
}

#[test]
fn a_fix_that_breaks_the_syntax_is_passed_over_and_the_others_are_not() {
    let fixed = fix_all(&language(DELETE_NOTHING), "''\nif a:\n  ''\n  ''\nb\n''\n");
    assert_eq!(fixed.text, "if a:\n  ''\nb\n");
    assert_eq!(fixed.refusals, ["`Remove` would bring a syntax error"]);
}

#[test]
fn nothing_is_fixed_in_a_broken_text_or_without_end() {
    let endless = r#"extend Name { warn false else "" fix "" { insert "_" before id; }; }"#;
    let cases = [(DELETE_X, "use a, x\nb c\n"), (endless, "use a\n")];
    let refusals = cases.map(|(rules, text)| {
        let fixed = fix_all(&language(rules), text);
        assert_eq!((&*fixed.text, fixed.count), (text, 0));
        fixed.refusals.concat() + "\n"
    });
    expect![[r#"
        nothing is fixed in a text with syntax errors
        the fixes do not end within 200 rounds, so none is applied
    "#]]
    .assert_eq(&refusals.concat());
}

#[test]
fn mistakes_in_a_fix_or_an_editor_line_are_located() {
    let grammar = r#"grammar G; editor docs, highlight, signature; syn highlight: Int on G = 1;
G = a:"a"? {
  delete a;
  warn false else "" fix "" { emit 1; replace 1 with a; insert "" at a; };
};"#;
    expect![[r#"
        g.ag:1:19: error[unknown_name]: there is no editor attribute named `docs`
          hint: did you mean `doc`?
        g.ag:1:36: error[unknown_name]: there is no attribute named `signature`
          hint: declare it: `syn signature: Option<(String, List<String>)> on ...;`
        g.ag:1:51: error[bad_attribute]: an editor cannot use this `highlight`
          g.ag:1:25: it is handed to the editor here
          hint: give it no parameters, and the type `Option<String>`
        g.ag:3:3: error[misplaced]: an edit cannot stand here
          hint: it belongs to a check: `warn c else "..." fix "..." { ... };`
        g.ag:4:31: error[misplaced]: this rule cannot stand here
          hint: a fix holds `delete`, `replace` and `insert`
        g.ag:4:47: error[type_mismatch]: expected a node or a token, found `Int`
          hint: name the child itself, not its text or an attribute
        g.ag:4:54: error[type_mismatch]: expected a string, a token, a node or a tree, found `Option<Token>`
          hint: take each with `for`
        g.ag:4:67: error[syntax]: expected `before` or `after`, found `at`
          hint: write `before` or `after` here
    "#]].assert_eq(&grammar_errors(Language::loader(), grammar));
}

#[test]
fn the_new_words_are_still_good_names() {
    let grammar = r#"grammar G; syn delete, fix: Int on G; syn replace(n: Int): Int on G;
G = insert:
editor { delete = 1; fix = 2; replace(n) = n; warn fix > 1 else "" at insert; };
editor = "a";"#;
    Language::from_text(grammar).unwrap();
}
