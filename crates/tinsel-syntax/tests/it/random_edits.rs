//! Random edits give the tree and the errors of a fresh parse.

use fastrand::Rng;
use tinsel_syntax::Limits;

use crate::choices;
use crate::samples::{self, plain};
use crate::support::{CHOCOPY, JAVASCRIPT, LUA, Language, PASCAL, range, seeds};

fn check(language: &Language, text: &str, snippets: &[&str]) {
    for seed in seeds(0..4) {
        let mut rng = Rng::with_seed(seed);
        let mut text = text.replace('\n', ["\n", "\n", "\r\n", "\r"][seed as usize % 4]);
        let mut parse = language.parse(&text);
        let mut undo: Vec<Edit> = Vec::new();
        for _ in 0..30 {
            let is_undone = !undo.is_empty() && rng.usize(..5) < 2;
            let (start, end, new) =
                undo.pop_if(|_| is_undone).unwrap_or_else(|| edit(&mut rng, &text, snippets));
            if !is_undone {
                undo.push((start, start + new.len(), text[start..end].to_owned()));
            }
            let before = text.clone();
            text.replace_range(start..end, &new);
            parse.edit(&language.parser, range(start, end), &new);
            let story = || format!("seed {seed}: {start}..{end} became {new:?} in\n{before}");
            assert!(language.leaves(&parse) == text, "text is lost. {}", story());
            let (edited, fresh) = (language.dump(&parse), language.dump(&language.parse(&text)));
            let difference = edited.lines().zip(fresh.lines()).find(|(a, b)| a != b);
            assert!(edited == fresh, "{difference:#?}\n{}", story());
        }
    }
}

type Edit = (usize, usize, String);

/// Types, deletes, or replaces characters; or deletes, copies or moves lines.
fn edit(rng: &mut Rng, text: &str, snippets: &[&str]) -> Edit {
    let at = text.floor_char_boundary(rng.usize(..=text.len()));
    let near = text.floor_char_boundary(at + rng.usize(1..6));
    let snippet = snippets[rng.usize(..snippets.len())].to_owned();
    let breaks = text.match_indices(['\n', '\r']).map(|(at, _)| at + 1);
    let lines: Vec<usize> = [0].into_iter().chain(breaks).chain([text.len()]).collect();
    let first = rng.usize(..lines.len());
    let line = |more: usize| lines[(first + more).min(lines.len() - 1)];
    let (start, middle, end) = (line(0), line(rng.usize(1..4)), line(rng.usize(4..12)));
    let elsewhere = lines[rng.usize(..lines.len())];
    match rng.usize(..9) {
        0..3 => (at, at, snippet),
        3 => (at, near, String::new()),
        4 => (at, near, snippet),
        5 => (start, start, snippet + "\n"),
        6 => (start, middle, String::new()),
        7 => (elsewhere, elsewhere, text[start..end].to_owned()),
        _ => (start, end, format!("{}{}", &text[middle..end], &text[start..middle])),
    }
}

#[test]
fn in_lua() {
    let text = plain(samples::LUA) + &"x = f(x)\ndo y() end\n".repeat(20);
    let snippets = [
        " ",
        "\n",
        "x",
        "(",
        ")",
        "{",
        "}",
        ",",
        "=",
        "\"",
        "'",
        "--",
        "[[",
        "]]",
        "--[==[",
        "]==]",
        "é",
        "@",
        ".",
        "1",
        "end",
        "if x then",
        "  if x then",
        "function f()",
        "local",
        "do ",
        "\u{feff}",
        "\\",
        "else",
        "x = 1",
    ];
    check(&LUA, &text, &snippets);
}

#[test]
fn in_pascal() {
    let text = plain(samples::PASCAL).replace("  a := 1;\n", &"  a := a * 1;\n".repeat(70));
    let snippets = [
        " ",
        "\n",
        "b",
        ";",
        "(",
        ")",
        ":=",
        ":",
        "*",
        "END",
        "BEGIN",
        "é",
        "?",
        "a := 2;",
        "FUNCTION h",
    ];
    check(&PASCAL, &text, &snippets);
}

#[test]
fn in_chocopy() {
    let text = plain(samples::CHOCOPY) + &"n = 1\nif n:\n  f(n)\n".repeat(12);
    let snippets = [
        " ", "    ", "\t", "\n", "x", "(", ")", ":", "#", "\"", "if x:", "else:", "pass",
        "def g():", "?",
    ];
    check(&CHOCOPY, &text, &snippets);
}

#[test]
fn under_layout_with_brackets() {
    let language = Language::new(
        r#"layout "(" ")", "[" "]"; skip COMMENT = /#.*/; skip JOIN = /\\\n/; token ID = /[a-z]+/;
        Program = Line*;
        Line = Term+ NEWLINE | Term+ ":" Block;
        Block = NEWLINE INDENT Line+ DEDENT;
        Term = ID | "(" Term* sep "," trailing ")" | "[" Term* "]";"#,
    );
    let text = "a b:\n  c (d,\n e, [f\n g],\n)\n  h: # i\n    j \\\n k\n\n  l\nm (n)\n".repeat(7);
    check(&language, &text, &[" ", "  ", "\n", "x", "(", ")", "[", "]", ":", ",", "#", "\\", "y:"]);
}

const SPARSE: &str = r#"
    skip SPACE = /\s+/; skip COMMENT = "/*" nested "*/"; skip LINE = /\/\/.*/;
    token ID = /[a-z]+/; token QUOTED = /"[^"]*"/; token ARROW = /-+>/; token FIRST = /(?m)^%/;
    nonassoc "<"; left "-" "/"; right "^";
    Program = Items;
    Items = Item* sep ";" trailing;
    Item = Flags Flags2 Expr | "{" Items "}" | FIRST (ID "=" Expr?)* sep "," | "if" Item ("else" Item)? prefer shift;
    Flags = "!"*;
    Flags2 = "?"?;
    Expr = Expr ("<" | "-" | "/" | "^") Expr | ID | QUOTED | ARROW | "(" Items ")";"#;

fn sparse_text() -> String {
    "a - b ^ c; {! d; ? (); /* e /* f */ */ \"g\"};\n% h = i, j =;\nif k else l < m; ------------>; // n\n".repeat(6)
}

const SPARSE_SNIPPETS: [&str; 18] = [
    " ", "\n", "x", ";", "{", "}", "(", ")", "\"", "/*", "*/", "-", ">", "!", "%", ",", "<", "if ",
];

#[test]
fn with_empty_nodes_and_far_lookahead() {
    check(&Language::new(SPARSE), &sparse_text(), &SPARSE_SNIPPETS);
}

#[test]
fn at_the_limits() {
    let limits = Limits {
        nesting: 12,
        syntax_errors: 4,
        recovery_effort: 60,
        input_size: 900,
        ..Limits::default()
    };
    check(&Language::limited(SPARSE, &limits), &sparse_text(), &SPARSE_SNIPPETS);
}

#[test]
fn with_many_errors() {
    check(
        &LUA,
        &"function f()\n  x = 1\n  y = = 2\n  g(x, y)\n  z = (3\n  return z\nend\n".repeat(20),
        &["x", " ", "end", "do", "("],
    );
}

#[test]
fn with_many_errors_under_layout() {
    let function = "def f():\n  a()\n  b = = (1\n  if c\n      d()\n    e()\n  g(1, 2, 3)\n  g(4, 5, 6)\n  h()\n";
    check(
        &CHOCOPY,
        &(function.to_owned() + &function.replace("    e", "      e")).repeat(5),
        &["x", " ", "  ", ":", "("],
    );
}

#[test]
fn with_blocks_to_close_in_a_flat_module() {
    let module =
        format!("do\n{}end\n", "function f()\n  x = 1 if a then\n    b()\n  end\nend\n".repeat(4));
    let unclosed = module.replacen("  end\n", "", 1);
    check(&LUA, &(module + &unclosed), &[" ", "  ", "\n", "  do", "end", "x"]);
}

#[test]
fn with_soft_tokens_and_implied_terminators() {
    let text = "let [a] = (b, c) => `x ${d / e} // ${`${f}`}`\nasync(/g/)\n{ h++\n++i }\nif (j) return\nelse [k, l] = m /* n */\nlet\no = async (p) => p;\n".repeat(5);
    let snippets = [
        " ", "\n", "x", ";", "{", "}", "(", ")", "[", "]", "`", "${", "/", "/*", "*/", "=", "=>",
        ",", "++", "let ", "async", "return",
    ];
    check(&Language::new(choices::SCRIPT), &text, &snippets);
}

#[test]
fn with_forks_and_ambiguities() {
    let text = "a<b<c>> d; e < f >> 1;\nrecord g {\n  h * i; (j) - k;\n  @ record record { record l; }\n}\n(m<n, o>) p * q;\n".repeat(6);
    let snippets =
        [" ", "x", "1", ";", "{", "}", "(", ")", "<", ">", ">>", "*", "-", "@", "record "];
    check(&Language::new(choices::TYPED), &text, &snippets);
    let undecided = choices::TYPED.replace("prefer Declaration, Cast;", "");
    check(
        &Language::limited(&undecided, &Limits { readings: 4, ..Limits::default() }),
        &text,
        &snippets,
    );
}

#[test]
fn with_choices_under_layout() {
    let text = "match (a):\n  case b:\n    c, (d, e) = f\"g {h:i{j}}\n #{f\"{k}\"}\"\n    match(l)\n  case case:\n    (m := n) # o\nmatch = p\n".repeat(5);
    let snippets =
        [" ", "  ", "\n", "x", "(", ")", "{", "}", ":", "=", ",", "\"", "f\"", "match ", "case "];
    check(&Language::new(choices::OFFSIDE), &text, &snippets);
}

#[test]
fn with_terminators_after_listed_tokens() {
    let text = "a +\n  b\nif c {\n  d(e,\n  )\n  return\n  (f) /* g\n*/ if h { i }\n}\n".repeat(7);
    let snippets = [" ", "\n", "x", ";", "{", "}", "(", ")", "+", ",", "/*", "return"];
    check(&Language::new(choices::GO), &text, &snippets);
}

#[test]
fn with_heredocs() {
    let text = "a <<X b <<-Y\n c (\nX\n d\n Y\ne (f <<Z\nZ\n) \\\n g\n\n".repeat(8);
    let snippets = [" ", "\n", "x", "X", "Y", "<<X", "<<-Y", "(", ")", "\\", "<"];
    check(&Language::new(choices::HEREDOCS), &text, &snippets);
}

/// Edits the inputs of an example language's snapshots, joined into one text.
fn check_shipped(name: &str, snippets: &str) {
    let language = Language::shipped(name);
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data");
    let folder = data.join(format!("languages/{name}/tests/{name}"));
    let mut inputs: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    let extensions = &language.grammar.extensions;
    inputs.retain(|path| {
        extensions.iter().any(|it| path.extension().is_some_and(|own| own == &**it))
    });
    inputs.sort();
    let snippets: Vec<&str> = [" ", "  ", "\n", "x", "(", ")", "{", "}", "[", "]", ",", "=", "\""]
        .into_iter()
        .chain(snippets.split(' '))
        .collect();
    let text: String = inputs.iter().map(|it| std::fs::read_to_string(it).unwrap()).collect();
    check(&language, &text, &snippets);
}

#[test]
fn in_python() {
    check_shipped("python", ": := f\" f''' ! # match case type with lambda * \\");
}

#[test]
fn in_java() {
    check_shipped("java", "; < > >> -> :: . @ /* record var yield new");
}

#[test]
fn in_javascript() {
    check_shipped(
        "javascript",
        "; / /* ` ${ => ++ ?. let async await yield of get return function",
    );
}

#[test]
fn with_forks_inside_forks() {
    let nested = format!("x = {}1{};\n", "(a = ".repeat(8), ") => 1, b)".repeat(4));
    let text =
        format!("{nested}async function f() {{\n  await (async (c) => {{\n{nested}}})();\n}}\n");
    check(&JAVASCRIPT, &text, &["(", ")", "=>", "=", "a", ",", "await ", "async ", "{", "}"]);
}

#[test]
fn with_decisions_in_many_runs() {
    let text = "let [a] = (b, c) => /d/\nasync(e)\n{ f\n++g }\n".repeat(250);
    check(
        &Language::new(choices::SCRIPT),
        &text,
        &["\n", "x", "{", "}", "(", ")", "/", "=>", "let "],
    );
}
