//! The trees and messages of texts with errors. `<x>` is a missing child and `#` is skipped text.

use expect_test::{Expect, expect};
use tinsel_syntax::{GreenNodeData, Parse, Part};

use crate::samples::{self, plain};
use crate::support::{CHOCOPY, LUA, Language, PASCAL, errors, range};

fn check(language: &Language, text: &str, expect: Expect) {
    expect.assert_eq(&language.show(text));
}

fn sums() -> Language {
    Language::new(
        r#"skip SPACE = / +/; token N = /[0-9]/; nonassoc "<"; left "+"; E = E ("+" | "<") E | "(" E ")" | N;"#,
    )
}

#[test]
fn a_missing_operand_is_a_missing_child() {
    check(
        &sums(),
        "+ (1 + ) + 2 +",
        expect![[r#"
            [[[<N> + [( [1 + <E>] )]] + 2] + <E>]
            1:1 expected an expression, found `+`
            1:8 expected an expression, found `)`
            1:15 expected an expression after `+`
        "#]],
    );
}

#[test]
fn an_empty_text_still_has_a_root() {
    check(
        &sums(),
        " ",
        expect![[r#"
            <N>
            1:1 expected an expression, found the end of the text
        "#]],
    );
}

#[test]
fn a_token_too_many_is_skipped() {
    check(
        &sums(),
        "1 + 2 ) + 3",
        expect![[r#"
            [[1 + 2] # + 3]
            1:7 unexpected `)`
        "#]],
    );
}

#[test]
fn operators_that_do_not_associate_are_an_error() {
    check(
        &sums(),
        "1 < 2 < 3",
        expect![[r#"
            [1 < [2 <("+" | "<")> # 3]]
            1:7 unexpected `<`
        "#]],
    );
}

#[test]
fn a_file_that_ends_in_a_call_keeps_the_function() {
    check(
        &LUA,
        "function g(a)\n  local b = a\n  f(",
        expect![[r#"
            [function g [( a ) [[local b = a] [f ( <arguments> <)>]] <end>]]
            3:5 the `(` on line 3 is not closed: expected `)`
        "#]],
    );
    check(
        &LUA,
        "function g(a)\nlocal b = a\nf(",
        expect![[r#"
            [function g [( a ) [[local b = a] [f ( <arguments> <)>]] <end>]]
            3:3 the `(` on line 3 is not closed: expected `)`
        "#]],
    );
}

#[test]
fn one_missing_parenthesis_is_one_error() {
    check(
        &PASCAL,
        "PROGRAM p; VAR BEGIN a := (1 * 2; b := 3; END.",
        expect![[r#"
            [PROGRAM p ; [VAR BEGIN [[a := [( [1 * 2] <)>] ;] [b := 3 ;]] END] .]
            1:33 the `(` on line 1 is not closed: expected `)` or an operator, found `;`
        "#]],
    );
}

#[test]
fn an_unfinished_line_does_not_take_from_the_next() {
    check(
        &PASCAL,
        "PROGRAM p; VAR BEGIN\na :=\nb := 3;\nEND.",
        expect![[r#"
            [PROGRAM p ; [VAR BEGIN [[a := <value> <;>] [b := 3 ;]] END] .]
            2:5 expected an expression after `:=`
        "#]],
    );
    check(
        &LUA,
        "f(\ng(1)\nh(2)",
        expect![[r#"
            [[f ( <arguments> <)>] [g ( 1 )] [h ( 2 )]]
            1:3 the `(` on line 1 is not closed: expected `)`
        "#]],
    );
}

#[test]
fn mistakes_on_neighbouring_lines_are_each_reported() {
    check(
        &PASCAL,
        "PROGRAM p; VAR BEGIN\na := ;\nb := ;\nc := 1 2;\nEND.",
        expect![[r#"
            [PROGRAM p ; [VAR BEGIN [[a := <value> ;] [b := <value> ;] [c := 1 # ;]] END] .]
            2:6 expected an expression, found `;`
            3:6 expected an expression, found `;`
            4:8 unexpected `2`: expected `;` or an operator
        "#]],
    );
}

#[test]
fn a_stray_closer_does_not_end_the_file() {
    check(
        &LUA,
        "a = 1 end b = 2",
        expect![[r#"
            [[a = 1] # [b = 2]]
            1:7 unexpected `end`
        "#]],
    );
}

#[test]
fn a_misspelt_keyword_is_taken_for_the_keyword() {
    check(
        &LUA,
        "fucntion f(a)\n  whle a do g() end\nend",
        expect![[r#"
            [[<function> f [( a ) # [<while> a do [g ( )] end] end]] #]
            1:1 expected `function`, found `fucntion`
            2:3 expected `while`, found `whle`
        "#]],
    );
}

#[test]
fn a_bad_string_is_a_missing_string() {
    check(
        &LUA,
        "f(\"abc\ng()",
        expect![[r#"
            [[f ( <STRING> <arguments> <)>] # [g ( )]]
            1:3 this string is not closed
        "#]],
    );
}

#[test]
fn an_unterminated_comment_is_the_only_error() {
    check(
        &LUA,
        "do f() --[[ a\nend",
        expect![[r#"
            [do [f ( )] # end]
            1:8 this comment is not closed
        "#]],
    );
}

#[test]
fn a_block_without_an_end_is_closed_where_its_indentation_ends() {
    check(
        &LUA,
        "function f()\n  if a then\n    b()\n  c()\nend\nfunction g()\nend",
        expect![[r#"
            [[function f [( [] ) [[if [a then [b ( )]] <end>] [c ( )]] end]] [function g [( [] ) [] end]]]
            3:8 the `if` on line 2 is not closed: expected `end`
        "#]],
    );
    check(
        &LUA,
        "do\n  if a then\n    b()\n  elseif c then\n    d()\nend\ne()",
        expect![[r#"
            [[do [if [a then [b ( )]] elseif [c then [d ( )]] <end>] end] [e ( )]]
            5:8 the `if` on line 2 is not closed: expected `end`
        "#]],
    );
}

#[test]
fn two_unclosed_blocks_are_two_errors() {
    check(
        &LUA,
        "do\n  while a do\n    do\n      b()\n    c()\n  d()\nend\ne()",
        expect![[r#"
            [[do [[while a do [[do [b ( )] <end>] [c ( )]] <end>] [d ( )]] end] [e ( )]]
            4:10 the `do` on line 3 is not closed: expected `end`
            5:8 the `while` on line 2 is not closed: expected `end`
        "#]],
    );
}

#[test]
fn indentation_means_nothing_in_a_valid_text() {
    check(
        &LUA,
        "do\n  if a then\n  b()\nend\n    end",
        expect![[r#"
        [do [if [a then [b ( )]] end] end]
    "#]],
    );
}

/// The depth and text of each node that has text and starts after `offset`.
fn nodes_after(language: &Language, parse: &Parse, offset: usize) -> Vec<(usize, String)> {
    let (start, root) = language.parser.root(parse);
    let mut pending: Vec<(usize, _, &GreenNodeData)> = vec![(0, start, root)];
    let mut nodes = Vec::new();
    while let Some((depth, start, node)) = pending.pop() {
        if usize::from(start) > offset && node.text_len() > 0.into() {
            nodes.push((depth, node.to_string()));
        }
        for (inner, part) in language.flat_parts(node, None) {
            if let Part::Node(_, child) = part {
                pending.push((depth + 1, start + inner, child));
            }
        }
    }
    nodes
}

/// Types each statement key by key on a new line before each `$` of `sample`. Shows each prefix
/// that somewhere gives more than one error, or disturbs a node beyond the next line.
fn check_typing(language: &Language, sample: &str, statements: &[&str], expect: Expect) {
    let mut faults = std::collections::BTreeMap::new();
    for (mark, _) in sample.match_indices('$') {
        let (text, at) = (plain(sample), plain(&sample[..mark]).len());
        let margin = &text[text[..at].rfind('\n').unwrap() + 1..at];
        let mut parse = language.parse(&text);
        parse.edit(&language.parser, range(at, at), &format!("\n{margin}"));
        let next_line_end = at + 1 + margin.len() + text[at..].find('\n').unwrap();
        let later = nodes_after(language, &parse, next_line_end);
        for statement in statements {
            for len in 1..=statement.len() {
                parse.edit(
                    &language.parser,
                    range(at + len - 1, at + len - 1),
                    &statement[len - 1..len],
                );
                let is_local = || nodes_after(language, &parse, next_line_end + len) == later;
                if parse.errors().len() > 1 || !is_local() {
                    faults.entry(&statement[..len]).or_insert_with(|| {
                        format!(
                            "line {}\n{}",
                            parse.position((at as u32).into()).line + 1,
                            errors(&parse)
                        )
                    });
                }
            }
            parse.edit(&language.parser, range(at, at + statement.len()), "");
        }
    }
    expect.assert_eq(
        &faults.iter().map(|(typed, fault)| format!("`{typed}` in {fault}")).collect::<String>(),
    );
}

#[test]
fn typing_pascal_stays_local() {
    check_typing(&PASCAL, samples::PASCAL, &["ok := (a = f()) AND ok;"], expect![[""]]);
}

/// After `a.b =` the next statement, a call of several lines, is a valid value.
#[test]
fn typing_lua_stays_local() {
    let statements = [
        "if x then y() else z = 1 end",
        "local function f(a, b) g(a) end",
        "for k, v in p(t) do end",
        "a.b = f(\"s\", { c = 1 })",
    ];
    check_typing(
        &LUA,
        samples::LUA,
        &statements,
        expect![[r#"
            `a.b =` in line 11
            `a.b = ` in line 11
        "#]],
    );
}

/// The module's own block is not indented, so only the closer that was taken tells where to look.
#[test]
fn typing_nested_blocks_leaves_the_rest_of_a_flat_module_alone() {
    let function = "local function f(a)\n  local b = a\n  return b\nend\n";
    let module = format!("do\n{}end\n", function.repeat(3));
    let at = module.len() + module.find("\n  return b").unwrap();
    let mut parse = LUA.parse(&module.repeat(3));
    let keys = "\n  for index, entry in ipairs(seen) do\n    if entry ~= nil and index > count then\n      \
                count = count + #tostring(entry) -- so far\n    end\n  end";
    check_later_nodes(&LUA, &mut parse, at, keys);
}

#[test]
fn typing_chocopy_stays_local() {
    check_typing(
        &CHOCOPY,
        samples::CHOCOPY,
        &["a.b[1] = f(\"s\", [c])", "while not a < 1:", "for x in y:"],
        expect![[""]],
    );
}

/// Functions may be nested and nothing is indented, so the new one could hold all that follow it.
#[test]
fn typing_a_pascal_function_leaves_the_later_ones_alone() {
    let function = "FUNCTION f : INTEGER;\nVAR\nBEGIN\n  RETURN 1\nEND;\n";
    let before = format!("PROGRAM p;\nVAR\n{function}");
    let mut parse =
        PASCAL.parse(&format!("{before}\n{}BEGIN\n  a := 1;\nEND.", function.repeat(9)));
    let keys = "FUNCTION g : INTEGER;\nVAR q : INTEGER;\nBEGIN\n  q := 1;\n  RETURN q\nEND;";
    check_later_nodes(&PASCAL, &mut parse, before.len(), keys);
}

/// The new function takes the module's `end`, which stands under both.
#[test]
fn typing_a_function_in_a_flat_module_leaves_the_rest_alone() {
    let function = "local function f(a)\n  return a\nend\n";
    let module = format!("do\n{}end\n", function.repeat(40));
    let at = module.len() + "do\n".len() + function.len();
    let mut parse = LUA.parse(&module.repeat(3));
    parse.edit(&LUA.parser, range(at, at), "local function g\n");
    let keys = "(a, b)\n  if a then\n    return b\n  end\n  return a\nend";
    check_later_nodes(&LUA, &mut parse, at + "local function g".len(), keys);
}

/// Types `keys` at `at`, which must give at most one error, and move no later node.
fn check_later_nodes(language: &Language, parse: &mut Parse, at: usize, keys: &str) {
    let later = nodes_after(language, parse, at);
    for (index, key) in keys.char_indices() {
        parse.edit(&language.parser, range(at + index, at + index), &key.to_string());
        let is_local = nodes_after(language, parse, at + index + 1) == later;
        assert!(is_local && parse.errors().len() <= 1, "{}\n{}", &keys[..=index], errors(parse));
    }
}
