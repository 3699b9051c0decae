//! Tokens that depend on the parser, line breaks that matter, and forks.

use expect_test::{Expect, expect};
use tinsel_syntax::bnf::RuleId;
use tinsel_syntax::spec::TokenId;
use tinsel_syntax::{Limits, Sink, TextRange};

use crate::support::{JAVASCRIPT, Language, errors, range};

/// The troubles of JavaScript.
pub(crate) const SCRIPT: &str = r#"
    skip SPACE = /\s+/; skip COMMENT = "/*" until "*/"; skip LINE = /\/\/.*/;
    token ID = /[a-z$]+/; token STRING = /"[^"\n]*"/;
    token REGEX = /\/[^*\/\n][^\/\n]*\//; token CHARS = /[^`$]+|\$/;
    soft "let", "async", REGEX, CHARS, "${";
    implied END before "}";
    fork Pattern;
    right "=>" "="; left "+"; left "/"; left "++" "(" "[";
    Program = Stmt*;
    Stmt = not "{" Expr (";" | END) | "{" Stmt* "}" | ";" | "let" Pattern "=" Expr (";" | END)
         | "return" (nobreak Expr)? (";" | END) | "if" Args Stmt ("else" Stmt)? prefer shift;
    Expr = ID | STRING | REGEX | Template | "(" Expr ")" | "[" Expr* sep "," "]" | "{" ID* sep "," "}"
         | Expr ("+" | "/") Expr | Expr Args | Expr "[" Expr "]" | "++" Expr | Expr nobreak "++"
         | Pattern "=" Expr | ("async" nobreak)? Params nobreak "=>" Expr;
    Args = "(" Expr* sep "," ")";
    Params = "(" Pattern* sep "," ")";
    Pattern = ID | "[" Pattern* sep "," "]";
    fork Params;
    Template = "`" (nospace CHARS | nospace "${" Expr "}")* nospace "`";"#;

/// Those of Java and C.
pub(crate) const TYPED: &str = r#"
    skip SPACE = /\s+/; token ID = /[a-z]+/; token INT = /[0-9]+/;
    soft ">>", "record";
    fork Type; prefer Declaration, Cast;
    left "<" ">"; left ">>"; left "-"; left "*"; right CAST;
    Program = Stmt*;
    Stmt = Modifiers "record" ID "{" Stmt* "}" | Type ID ";" as Declaration | Expr ";";
    Modifiers = "@"*;
    Type = ID | ID "<" Type+ sep "," ">" | Type "*";
    fork Expr;
    Expr = ID | INT | "(" Expr ")" | "(" Type ")" Expr prec CAST as Cast | "-" Expr prec CAST
         | Expr ("<" | ">" | ">>" | "-" | "*") Expr;"#;

/// Those of Python.
pub(crate) const OFFSIDE: &str = r#"
    layout "(" ")", "{" "}"; skip COMMENT = /#.*/;
    token ID = /[a-z]+/; token STRING = /"[^"\n]*"/; token TEXT = /([^"{}]|\{\{|\}\})+/;
    token SPEC = /[^{}\n]+/; token QUOTE = /"/;
    soft "match", "case", ":=", TEXT, SPEC, QUOTE;
    fork Target;
    Program = Stmt*;
    Stmt = (Target+ sep "," "=")? Expr+ sep "," NEWLINE | "match" Expr ":" NEWLINE INDENT Case+ DEDENT;
    Case = "case" ID ":" NEWLINE INDENT Stmt+ DEDENT;
    Target = ID | "(" Target+ sep "," ")";
    Expr = ID | STRING | "(" Expr+ sep "," ")" | "(" ID ":=" Expr ")" | Expr "(" Expr? ")"
         | "f\"" (nospace TEXT | nospace Field)* nospace QUOTE;
    Field = "{" Expr (":" (nospace SPEC | nospace Field)* nospace)? "}";"#;

pub(crate) const GO: &str = r#"
    skip SPACE = /\s+/; skip COMMENT = "/*" until "*/"; token ID = /[a-z]+/;
    implied END after ID, ")", "}", "return" before "}";
    left "+"; left "(";
    Program = (Stmt (";" | END))*;
    Stmt = Expr | "return" Expr? | "if" Expr "{" Program "}";
    Expr = ID | Expr "+" Expr | Expr "(" Expr* sep "," trailing ")" | "(" Expr ")";"#;

/// Bodies that productions see, and bodies that are trivia.
pub(crate) const HEREDOCS: &str = r#"
    skip SPACE = / +|\\\n/; token BREAK = /\n+/; token WORD = /[a-z]+/;
    token OPEN = /<<([A-Z]+)/; token BODY = after OPEN until "$1";
    token NOTE = /<<-([A-Z]+)/; skip ASIDE = after NOTE until / *$1/;
    Script = (Command? BREAK BODY*)*;
    Command = (WORD | OPEN | NOTE | "(" Script ")")+;"#;

struct Silent;

impl Sink for Silent {
    fn shift(&mut self, _: TokenId, _: TextRange) {}
    fn reduce(&mut self, _: RuleId) {}
}

/// Shows each text's tree, and checks that the parser without trees accepts the same.
fn check(grammar: &str, texts: &[&str], expect: Expect) {
    let language = Language::new(grammar);
    let show = |text: &&str| {
        let parse = language.parse(text);
        assert_eq!(
            language.parser.run(text, &mut Silent).is_ok(),
            parse.errors().is_empty(),
            "{text}"
        );
        match parse.errors() {
            [] => {
                language
                    .brackets(language.parser.root(&parse).1)
                    .replace('\n', "⏎")
                    .replace('\r', "␍")
                    + "\n"
            }
            [first, ..] => format!("error at {:?}\n", &text[first.range.start().into()..]),
        }
    };
    expect.assert_eq(&texts.iter().map(show).collect::<String>());
}

#[test]
fn a_slash_is_a_regex_only_where_one_fits() {
    check(
        SCRIPT,
        &["a / b / c", "a / /b/ / c", "if (a) /b/; (a) /b/ c", "/* a */ /b/"],
        expect![[r#"
            [[[a / b] / c] END]
            [[[a / /b/] / c] END]
            [[if [( a )] [/b/ ;]] [[[[( a )] / b] / c] END]]
            [/b/ END]
        "#]],
    );
}

#[test]
fn a_template_has_no_trivia_and_no_other_tokens() {
    let texts = ["` // a ${b} \"c ${ `${d}` }\"`", "`$a ` + $", "`/*${a}*/`"];
    check(
        SCRIPT,
        &texts,
        expect![[r#"
            [[`  // a  ${ b }  "c  ${ [` ${ d } `] } " `] END]
            [[[` $ a  `] + $] END]
            [[` /* ${ a } */ `] END]
        "#]],
    );
}

#[test]
fn fields_nest_under_layout() {
    let texts = ["f\"\n # a {b:=c{d}} {{\" \n", "f\"{f\"{\"a\"}\"}\", \"b\"", "f\"{(a := b)\n}\""];
    check(
        OFFSIDE,
        &texts,
        expect![[r#"
        [[f" ⏎ # a  [{ b : =c [{ d }] }]  {{ "] NEWLINE]
        [[f" [{ [f" [{ "a" }] "] }] "] , "b" NEWLINE]
        [[f" [{ [( a := b )] }] "] NEWLINE]
    "#]],
    );
}

#[test]
fn each_reading_has_its_own_tokens() {
    let texts = ["a<b<c>> d;", "a < b >> 1;", "(a<b<c>>) d;", "(a < b >> c);"];
    check(
        TYPED,
        &texts,
        expect![[r#"
        [[a < [b < c >] >] d ;]
        [[a < [b >> 1]] ;]
        [[( [a < [b < c >] >] ) d] ;]
        [[( [a < [b >> c]] )] ;]
    "#]],
    );
}

#[test]
fn a_soft_keyword_is_a_name_where_it_does_not_fit() {
    let texts =
        ["match (a):\n case case:\n  match(a)\n  case = match\n", "match, a = b", "matches a"];
    check(
        OFFSIDE,
        &texts,
        expect![[r#"
        [match [( a )] : NEWLINE INDENT [case case : NEWLINE INDENT [[match ( a )] NEWLINE] [case = match NEWLINE] DEDENT] DEDENT]
        [match , a = b NEWLINE]
        error at "a"
    "#]],
    );
    check(
        SCRIPT,
        &["let [a] = b", "let = let", "async (a)", "async (a) => b"],
        expect![[r#"
            [let [[ a ]] = b END]
            [[let = let] END]
            [[async [( a )]] END]
            [[async [( a )] => b] END]
        "#]],
    );
}

#[test]
fn a_terminator_is_implied_before_what_does_not_fit() {
    let texts =
        ["a\nb", "a\n(b)", "a b", "{ a }", "a /*\n*/ b", "a /* */ b", "if (a)\nelse b", "a +\nb"];
    check(
        SCRIPT,
        &texts,
        expect![[r#"
            [[a END] [b END]]
            [[a [( b )]] END]
            error at "b"
            [{ [a END] }]
            [[a END] [b END]]
            error at "b"
            error at "\nelse b"
            [[a + b] END]
        "#]],
    );
}

#[test]
fn nobreak_ends_a_statement() {
    let texts = ["return\na", "return a", "a\n++b", "a++\nb", "(a)\n=> b", "return /*\n*/ a"];
    check(
        SCRIPT,
        &texts,
        expect![[r#"
            [[return END] [a END]]
            [return a END]
            [[a END] [[++ b] END]]
            [[[a ++] END] [b END]]
            error at "=> b"
            [[return END] [a END]]
        "#]],
    );
}

#[test]
fn a_break_after_a_listed_token_is_always_a_terminator() {
    let texts = ["a\n(b)", "a +\nb", "if a { return }", "f(a,\n)", "f(a\n)", "if a\n{ }"];
    check(
        GO,
        &texts,
        expect![[r#"
            [a END [( b )] END]
            [[a + b] END]
            [[if a { [return END] }] END]
            [[f ( a , )] END]
            error at "\n)"
            error at "\n{ }"
        "#]],
    );
}

#[test]
fn not_takes_away_a_first_token() {
    check(
        SCRIPT,
        &["{a}", "({a})", "{a, b}", "a + {b}"],
        expect![[r#"
            [{ [a END] }]
            [[( [{ a }] )] END]
            error at ", b}"
            [[a + [{ b }]] END]
        "#]],
    );
}

#[test]
fn not_takes_away_a_nonterminal_that_another_alternative_allows() {
    let grammar = r#"skip SPACE = / /; Program = Stmt*; Stmt = Class | not "class" Expr ";";
        Expr = Class | "x" | "(" Expr ")" | Expr "(" ")"; Class = "class" "x";"#;
    check(
        grammar,
        &["class x (x);", "(class x ());", "class x;"],
        expect![[r#"
        [[class x] [[( x )] ;]]
        [[( [[class x] ( )] )] ;]
        error at ";"
    "#]],
    );
}

#[test]
fn nospace_tells_two_constructs_apart() {
    let grammar = r#"skip SPACE = /\s+/; token ID = /[a-z]+/;
        List = Item*; Item = ID nospace "(" List ")" | "(" List ")" | ID prefer shift;"#;
    check(
        grammar,
        &["f(a) g (b)"],
        expect![[r#"
        [[f ( a )] g [( b )]]
    "#]],
    );
}

#[test]
fn the_reading_that_survives_wins() {
    check(
        SCRIPT,
        &["[a, [b]] = c", "[a, [b]] + c", "(a, b) => (c)", "(a = b)"],
        expect![[r#"
            [[[[ a , [[ b ]] ]] = c] END]
            [[[[ a , [[ b ]] ]] + c] END]
            [[[( a , b )] => [( c )]] END]
            [[( [a = b] )] END]
        "#]],
    );
}

#[test]
fn a_preference_settles_an_ambiguity() {
    check(
        TYPED,
        &["a * b;", "a * 2;", "(a) - b; c;", "(a * b) - c;"],
        expect![[r#"
        [[a *] b ;]
        [[a * 2] ;]
        [[[( a ) [- b]] ;] [c ;]]
        [[[( [a * b] )] - c] ;]
    "#]],
    );
    check(
        &TYPED.replace("Declaration, Cast;", "Declaration;"),
        &["(a) - b;", "(a) b;"],
        expect![[r#"
            error at "a) - b;"
            [[( a ) b] ;]
        "#]],
    );
}

#[test]
fn any_other_ambiguity_is_one_error() {
    let language = Language::new(&TYPED.replace("prefer Declaration, Cast;", ""));
    expect![[r#"
        2:1 this is ambiguous: it can be read as a type or as an expression
    "#]]
    .assert_eq(&errors(&language.parse("a;\nb * c;\nd;")));
    let sums = Language::new(r#"fork E; E = E "+" E | "n";"#);
    expect![[r#"
        1:3 this is ambiguous: it can be read as an expression in two ways
    "#]]
    .assert_eq(&errors(&sums.parse("n+n+n+n")));
}

#[test]
fn the_readings_are_limited() {
    let grammar = r#"S = A | B; A = X "(" S ")" "a" | "n"; B = Y "(" S ")" "b"; fork X; X = empty; Y = empty;"#;
    let language = Language::limited(grammar, &Limits { readings: 20, ..Limits::default() });
    let nested = |depth| format!("{}n{}", "(".repeat(depth), ")a".repeat(depth));
    assert_eq!(errors(&language.parse(&nested(6))), "");
    expect![[r#"
        1:1 limit: from here the text has more readings than the limit of 20
    "#]]
    .assert_eq(&errors(&language.parse(&nested(7))));
}

#[test]
fn forks_inside_forks_are_settled_one_by_one() {
    let count = |text: &str, production: &str| {
        let parse = JAVASCRIPT.parse(text);
        assert_eq!(errors(&parse), "", "in {text}");
        let mut productions = JAVASCRIPT.grammar.productions.iter_enumerated();
        let (id, _) = productions.find(|(_, it)| it.name.as_deref() == Some(production)).unwrap();
        JAVASCRIPT.dump(&parse).lines().filter(|it| it.starts_with(&format!("{id:?} "))).count()
    };
    let closers =
        |each: &str| String::from_iter((0..36).map(|n| if n % 3 == 0 { each } else { ")" }));
    assert_eq!(count(&format!("{}1{};", "(a = ".repeat(36), closers(") => 1")), "Arrow"), 12);
    let awaits = format!("{}{}", "await (async () => {\n".repeat(24), "})();\n".repeat(24));
    assert_eq!(count(&format!("async function f() {{\n{awaits}}}"), "Await"), 24);
}

#[test]
fn a_heredoc_in_the_last_line_lacks_its_body() {
    let language = Language::new(HEREDOCS);
    assert_eq!(errors(&language.parse("a <<X")), "1:6 expected a break after `<<X`\n");
    for text in ["a <<X\n", "a <<Y b <<X\nY\n"] {
        let parse = language.parse(text);
        let [error] = parse.errors() else { panic!("{}", errors(&parse)) };
        assert_eq!(parse.text(error.range), "<<X");
        assert_eq!(error.message, "expected a body below this line, but the text ends");
    }
}

#[test]
fn a_heredoc_starts_on_the_next_line() {
    let texts = [
        "a <<X b <<Y\n\n XX\nX\nX\nY\nc\n",
        "a <<-X \\\n b\n ( \n  X\nc\n",
        "a <<X\r\n(\r\nX\r\n",
        "a <<X\nb\n X\n",
    ];
    check(
        HEREDOCS,
        &texts,
        expect![[r#"
            [[a <<X b <<Y] ⏎ ⏎ XX⏎X⏎ X⏎Y⏎ c ⏎]
            [[a <<-X b] ⏎ c ⏎]
            [[a <<X] ␍⏎ (␍⏎X␍⏎]
            error at "b\n X\n"
        "#]],
    );
}

#[test]
fn an_edit_among_forks_reparses_little() {
    for (grammar, unit, new) in [
        (SCRIPT, "let [a] = (b) => `${c}`\nasync(/d/);\n[e, f] = g\n", "{ a }"),
        (TYPED, "record r { a<b<c>> d; (e) - f; }\n", "record s { t * u; }"),
        (OFFSIDE, "match (a):\n case b:\n  c, d = f\"{e}\"\n", "a, b = c\n"),
        (HEREDOCS, "a <<X\nb\nX\n", "c <<Y\nY\n"),
    ] {
        let language = Language::new(grammar);
        let mut parse = language.parse(&unit.repeat(500));
        assert_eq!(errors(&parse), "");
        let middle = unit.len() * 250;
        let reparsed = parse.edit(&language.parser, range(middle, middle), new);
        assert!(reparsed.bytes < unit.len() * 50, "{} bytes after {new}", reparsed.bytes);
    }
}

#[test]
fn a_key_in_a_block_that_is_still_open_reparses_little() {
    let unit = "let [a] = (b) => c\nif (d) {\n  [e, f] = async(g);\n}\n";
    let language = Language::new(SCRIPT);
    let mut parse = language.parse(&unit.repeat(500));
    let mut at = unit.len() * 250;
    for (index, typed) in ["if (x) {\n  y\n", "  z\n", "  let w = y\n"].into_iter().enumerate() {
        let reparsed = parse.edit(&language.parser, range(at, at), typed);
        assert!(
            index == 0 || reparsed.bytes < unit.len() * 40,
            "{} bytes after {typed}",
            reparsed.bytes
        );
        assert_eq!(parse.errors().len(), 1);
        at += typed.len();
    }
}

#[test]
fn an_editor_sees_a_soft_keyword_as_what_it_was_read_as() {
    let language = Language::new(SCRIPT);
    let parse = language.parse("let let = let");
    let name = |token: TokenId| language.grammar.syntax.tokens[token].name.as_str();
    let tokens = language.parser.tokens(&parse, range(0, 13)).filter_map(|(token, _)| token);
    let names: Vec<_> = tokens.map(name).filter(|&it| it != "SPACE").collect();
    assert_eq!(names, ["\"let\"", "ID", "\"=\"", "ID"]);
    let offered =
        |offset: u32| language.parser.expected(&parse, offset.into()).into_iter().map(name);
    assert!(offered(0).any(|it| it == "\"let\""));
    assert!(offered(10).all(|it| it != "\"let\""));
}
