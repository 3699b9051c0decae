//! No text crashes the loader: what is too large gets a `limit`, and what is damaged a diagnostic.
//! Tests run on threads with a stack of 2 MB.

use tinsel_grammar::ide::Analysis;
use tinsel_grammar::{FileId, Severity};
use tinsel_syntax::{Limits, TextSize};

use crate::fixture::{self, EVERYTHING};

fn codes(text: &str) -> Vec<&'static str> {
    fixture::load(text).diagnostics.iter().map(|it| it.code).collect()
}

/// The grammar that `make` gives loads at one size, and has only a `limit` at the other.
#[track_caller]
fn check(within: usize, beyond: usize, make: impl Fn(usize) -> String) {
    assert_eq!(codes(&make(within)), [""; 0]);
    assert_eq!(codes(&make(beyond)), ["limit"]);
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn rules(statements: String) -> String {
    format!("S = \"a\" {{ {statements} }};")
}

#[test]
fn nesting_of_expressions() {
    let forms = [
        ("(", ")"),
        ("- ", ""),
        ("abs(", ")"),
        ("", " + 1"),
        ("", ".abs()"),
        ("if true then 1 else ", ""),
    ];
    for (open, close) in forms {
        check(90, 5000, |depth| {
            rules(format!("let x: Float = {};", nest(open, "1", close, depth)))
        });
    }
    check(90, 5000, |depth| rules(format!("let x = {};", nest("\"a{ ", "1", "}\"", depth))));
}

#[test]
fn chains_inside_chains_count_together() {
    check(3, 90, |depth| {
        rules(format!("let x = {};", nest("(", "1", &format!("){}", "+1".repeat(50)), depth)))
    });
}

#[test]
fn nesting_of_types_patterns_blocks_and_groups() {
    check(190, 5000, |depth| format!("type T = {}; S = \"a\";", nest("List<", "Int", ">", depth)));
    check(190, 5000, |depth| rules(format!("let {} = 1;", nest("(", "x", ")", depth))));
    check(90, 5000, |depth| rules(nest("if true {", "", "}", depth)));
    check(90, 5000, |depth| rules(nest("if true {} else ", "{}", "", depth)));
    check(190, 5000, |depth| rules(format!("if true {{ {} }}", "let x = 1;".repeat(depth))));
    check(60, 5000, |depth| format!("S = {};", nest("(", "\"a\"", ")", depth)));
}

#[test]
fn a_type_that_doubles() {
    check(6, 7, |n| {
        each(n, |i| format!("type T{} = (T{i}, T{i});", i + 1)) + "type T0 = Int; S = \"a\";"
    });
    check(6, 7, |n| rules(each(n, |i| format!("let x{} = (x{i}, x{i});", i + 1)) + "let x0 = 1;"));
}

#[test]
fn long_chains_of_definitions_need_no_stack() {
    let lets = each(3000, |i| format!("let x{i} = x{};", i + 1)) + "let x3000 = 1;";
    let aliases = each(3000, |i| format!("type T{i} = T{};", i + 1)) + "type T3000 = Int;";
    assert_eq!(codes(&(aliases + &rules(lets))), [""; 0]);
}

#[test]
fn counts_that_have_small_indices() {
    check(250, 251, |count| format!("S = {};", "\"a\" ".repeat(count)));
    check(1000, 10_001, |count| {
        format!("enum E {{ {} }} S = \"a\";", each(count, |i| format!("V{i},")))
    });
    check(1000, 10_001, |count| each(count, |i| format!("fn f{i}(): Int = 1;")) + "S = \"a\";");
    check(1000, 10_002, |count| rules(format!("let x = [{}];", "let y = 1 in y,".repeat(count))));
}

#[test]
fn size_of_the_text() {
    check(100_000, 4_200_000, |size| format!("S = \"a\"; // {}", "x".repeat(size)));
}

#[test]
fn number_of_files() {
    check(999, 1000, |count| {
        let imports = each(count, |i| format!("import \"{i}.ag\";"));
        format!("{imports} S = \"a\";{}", each(count, |i| format!("//- {i}.ag\n")))
    });
}

#[test]
fn number_of_rules() {
    check(20, 5001, |count| {
        let alternatives = each(99, |i| format!("\"t{i}\" | "));
        let lets = each(count, |i| format!("let x{i} = 1;"));
        format!("S = {alternatives} \"a\"; extend S {{ {lets} }}")
    });
}

#[test]
fn imports_that_never_end() {
    let import = "import \"more/next.ag\";";
    let loaded =
        tinsel_grammar::load("main.ag", import, &mut |it| Ok(it.found(import)), &Limits::default());
    let messages: Vec<_> = loaded.diagnostics.iter().map(|it| it.message.as_str()).collect();
    assert_eq!(messages, ["more than 64 nested imports"]);
}

#[test]
fn a_match_that_takes_exponential_time() {
    check(4, 24, |width| {
        let last = |value: bool| format!("({}{value}) => 0,", "true | false,".repeat(width - 1));
        format!(
            "fn f(t: ({})): Int = match t {{ {}{} }}; S = \"a\";",
            "Bool,".repeat(width),
            last(true),
            last(false)
        )
    });
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    let codes = codes(&rules(each(300, |i| format!("check 1 else \"{i}\";"))));
    assert_eq!((codes.len(), codes[199], codes[200]), (201, "type_mismatch", "limit"));
}

#[test]
fn damaged_grammars_get_located_diagnostics() {
    let words: Vec<&str> =
        EVERYTHING.split_inclusive(|c: char| !c.is_alphanumeric()).flat_map(split_last).collect();
    for seed in 0..std::env::var("TINSEL_ROUNDS").map_or(100, |it| it.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut damaged = words.clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..damaged.len()), words[random.usize(..words.len())]);
            match random.u8(..20) {
                0 => damaged.truncate(at + 1),
                1..7 => _ = damaged.remove(at),
                7..11 => damaged.insert(at, other),
                _ => damaged[at] = other,
            }
        }
        let text = damaged.concat();
        let loaded = fixture::load(&text);
        let has_error = loaded.diagnostics.iter().any(|it| it.severity == Severity::Error);
        assert_eq!(loaded.language.is_none(), has_error, "seed {seed}");
        for span in loaded.diagnostics.iter().map(|it| it.span) {
            assert!(text.get(std::ops::Range::<usize>::from(span.range)).is_some(), "seed {seed}");
        }
        if seed % 4 == 0 {
            ask_everything(&text, TextSize::new(random.u32(..=text.len() as u32)));
        }
    }
}

fn split_last(word: &str) -> impl Iterator<Item = &str> {
    <[&str; 2]>::from(word.split_at(word.len() - 1)).into_iter().filter(|it| !it.is_empty())
}

fn ask_everything(text: &str, offset: TextSize) {
    let analysis = Analysis::new("main.ag", text, &mut |_| Err(String::new()));
    let (file, end) = (FileId(0), TextSize::of(text));
    assert!(analysis.highlights(file).windows(2).all(|pair| pair[0].0.end() <= pair[1].0.start()));
    assert!(analysis.outline(file).iter().all(|it| it.range.contains_range(it.name_range)));
    assert!(analysis.hover(file, offset).is_none_or(|it| it.range.contains_inclusive(offset)));
    assert!(analysis.references(file, offset).iter().all(|it| it.range.end() <= end));
    assert!(
        analysis.completions(file, offset).iter().all(|it| it.range.contains_inclusive(offset))
    );
}
