//! What an extension derives from a grammar. `cargo xtask e2e` sees the result in VS Code.

use expect_test::{Expect, expect};
use serde_json::Value;
use tinsel::Language;
use tinsel_ship::Bundle;
use tinsel_ship::vscode::Extension;

fn extension(rest: &str) -> Extension {
    let text = format!(
        r#"grammar G; extensions "g"; skip SPACE = /\s+/; token ID = /[a-z][\w-]*/; {rest}"#
    );
    let language = Language::from_text(&text).unwrap();
    Extension::for_language(&language, &Bundle::new(&language, "g", "1.0.0").unwrap()).unwrap()
}

fn check_colours(rest: &str, expected: Expect) {
    let line = |rule: &Value| {
        let parts = ["name", "match", "begin", "end"].iter().filter_map(|key| rule[key].as_str());
        Vec::from_iter(parts).join("  ") + "\n"
    };
    let rules = extension(rest).textmate["patterns"].take();
    expected.assert_eq(&String::from_iter(rules.as_array().unwrap().iter().map(line)));
}

fn check_configuration(rest: &str, expected: Expect) {
    let configuration = extension(rest).configuration;
    let entries = configuration.as_object().unwrap().iter().filter(|it| it.0 != "autoClosingPairs");
    expected.assert_eq(&String::from_iter(entries.map(|(key, value)| format!("{key}: {value}\n"))));
}

const BRACES: &str = r##"
    skip COMMENT = /\/\/.*|\/\*([^*]|\*+[^*\/])*\*+\//;
    token NUMBER = /[0-9]+|0x[0-9a-f]+|[0-9]+\.[0-9]+/;
    token TEXT = /r?("([^"\\\n]|\\(?s:.))*"|'[^'\n]*')/;
    G = ("for" ID ("<" | "<=") (NUMBER | TEXT) "{" G "}")*;
"##;

const KEYWORDS: &str = r##"
    ignore case;
    skip SHEBANG = /\A#!.*/;
    skip COMMENT = /--.*/;
    skip NESTED = "(*" nested "*)";
    token LONG = /\[(=*)\[/ until "]$1]";
    G = Block;
    Block = Stmt*;
    Stmt = "if" Branch+ sep "elseif" ("else" Block)? "end" | "def" ID Function | "print" "(" LONG ")";
    Branch = ID "then" Block;
    Function = "(" ID* sep "," ")" Block "end";
"##;

#[test]
fn a_pattern_that_spans_lines_becomes_a_beginning_and_an_end() {
    check_colours(
        BRACES,
        expect![[r#"
        comment.g  //[^\n]*
        comment.g  /\*  (?:\*)+/|(?!(?:(?:\*)+[^*/]|[^*]))(?=[\s\S])
        string.quoted.g  (?:r)?'[^\n']*'
        string.quoted.g  (?:r)?"  "|(?!(?:\\[\s\S]|[^\n"\\]))(?=[\s\S])
        constant.numeric.g  0x[0-9a-f]+
        constant.numeric.g  [0-9]+\.[0-9]+
        constant.numeric.g  [0-9]+
        keyword.control.g  (?:for)(?![\w\-])
        variable.other.g  [a-z][\w\-]*
        keyword.operator.g  (?:<=|<)
        punctuation.g  (?:\{|\})
    "#]],
    );
}

#[test]
fn delimited_tokens_come_before_the_patterns_that_begin_like_them() {
    check_colours(
        KEYWORDS,
        expect![[r#"
        comment.g  \A#![^\n]*
        comment.g  --[^\n]*
        comment.g  \(\*  \*\)
        string.quoted.g  \[((?:=)*)\[  \]\1\]
        keyword.control.g  (?i:elseif|print|else|then|end|def|if)(?![\w\-])
        variable.other.g  [a-z][\w\-]*
        punctuation.g  (?i:\(|\)|,)
    "#]],
    );
}

#[test]
fn comments_brackets_and_quotes_come_from_the_tokens() {
    check_configuration(
        BRACES,
        expect![[r#"
        brackets: [["{","}"]]
        comments: {"blockComment":["/*","*/"],"lineComment":"//"}
        surroundingPairs: [["{","}"],["\"","\""],["'","'"]]
    "#]],
    );
}

#[test]
fn keywords_around_a_list_of_statements_indent_it() {
    check_configuration(
        KEYWORDS,
        expect![[r#"
        brackets: [["(",")"]]
        comments: {"blockComment":["(*","*)"],"lineComment":"--"}
        indentationRules: {"decreaseIndentPattern":{"flags":"i","pattern":"^\\s*(?:\\belse\\b|\\belseif\\b|\\bend\\b)"},"increaseIndentPattern":{"flags":"i","pattern":"^(?:(?!--).)*(?:\\bdef\\b.*\\)|\\belse\\b|\\bthen\\b)\\s*(?:--.*)?$"}}
        surroundingPairs: [["(",")"]]
    "#]],
    );
}

#[test]
fn a_colon_indents_under_layout() {
    let grammar = r##"
        layout; skip COMMENT = /#.*/;
        G = Stmt*; Stmt = "pass" NEWLINE | "if" ID ":" Block; Block = NEWLINE INDENT Stmt+ DEDENT;
    "##;
    check_configuration(
        grammar,
        expect![[r##"
        brackets: []
        comments: {"lineComment":"#"}
        onEnterRules: [{"action":{"indent":"indent"},"beforeText":{"flags":"","pattern":"^(?:(?!#).)*(?::)\\s*(?:#.*)?$"}}]
        surroundingPairs: []
    "##]],
    );
}

#[test]
fn grammar_files_have_an_extension() {
    let extension = Extension::for_grammars();
    assert_eq!(extension.textmate["scopeName"], "source.ag");
    assert_eq!(extension.configuration["comments"]["lineComment"], "//");
}

#[test]
fn soft_tokens_are_left_to_the_server() {
    let grammar = r#"
        token REGEX = /\/[a-z]+\//; soft REGEX, "match";
        G = ("match" ID | ID "/" REGEX | "end")*;
    "#;
    check_colours(
        grammar,
        expect![[r#"
        keyword.control.g  (?:end)(?![\w\-])
        variable.other.g  [a-z][\w\-]*
        keyword.operator.g  (?:/)
    "#]],
    );
}
