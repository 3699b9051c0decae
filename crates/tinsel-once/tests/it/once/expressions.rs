//! Operators, the standard library, unknown values, failures and limits.

use expect_test::{Expect, expect};
use tinsel_rules::Limits;

use super::{Language, MINIPASCAL};

const PRELUDE: &str = r#"
    enum Type { Integer, Array(Int, Type), Pair(Type, Type) }
    struct Symbol { name: String, ty: Type }
    const NO: Int = unknown;
    const MAYBE: Bool = unknown;
    const TEXT: String = unknown;
    const MAX: Int = 9223372036854775807;
    extern fn half(n: Int): Int;
    fn count(n: Int): Int = if n == 0 then 0 else 1 + count(n - 1);
    fn fib(n: Int): Int = if n < 2 then n else fib(n - 1) + fib(n - 2);
    fn double(text: String): String = double(text + text);
    fn twin(ty: Type): Type = twin(Pair(ty, ty));
    fn square(x: Rational): Rational = square(x * x);
    syn val: String on S;
"#;

/// Each line is an expression, and gives a line with its value and its problems.
#[track_caller]
fn check(expressions: &str, expected: Expect) {
    let lines: Vec<_> = expressions.trim().lines().map(str::trim).collect();
    let alternative = |(index, line)| format!(r#""case{index}" {{ val = string({line}); }}"#);
    let alternatives: Vec<_> = lines.iter().enumerate().map(alternative).collect();
    let limits = Limits { steps: 300_000, recursion: 60_000, ..Limits::default() };
    let language =
        Language::with_limits(&format!("{PRELUDE} S = {};", alternatives.join("|")), limits);
    let run = |index| language.run(&[&format!("case{index}")]).replace('\n', "; ") + "\n";
    expected.assert_eq(&(0..lines.len()).map(run).collect::<String>());
}

#[test]
fn numbers_are_exact() {
    check(
        r#"
        (7 / 2, -7 / 2, -7 % 2, pow(2, 62), pow(-1, MAX), abs(-3), min(1, 2), max(1, 2))
        (0.1 + 0.2, 1.0 / 3, -1.0 / 8, 7.5 % 2, pow(2.0, -3), floor(-0.5), 1.0 / 3 < 0.34)
        (pow(10.0, 30) + 0.5 - pow(10.0, 30), pow(0.2, 25), -pow(2.0, 70) / 3)
        (rational("-1.5e2"), rational("25e-3"), int("+12"), parse_int("ff", 16), parse_int("g", 16))
        (float("1.5") * 2, sqrt(float(2)), float("1e300"), rational(float("0.5")), -float(0) == float(0))
        (sum([MAX, 1, -2]), sum([0.5, 0.25]), sum([float(1), float(2)]), sum(range(0, 0)))
        "#,
        expect![[r#"
            (3, -3, -1, 4611686018427387904, -1, 3, 1, 2)
            (0.3, 1/3, -0.125, 1.5, 0.125, -1, true)
            (0.5, 0.0000000000000000033554432, -1180591620717411303424/3)
            (-150, 0.025, 12, Some(255), None)
            (3, 1.4142135623730951, 1e300, 0.5, true)
            (9223372036854775806, 0.75, 3, 0)
        "#]],
    );
}

#[test]
fn a_failure_is_reported_once_and_gives_unknown() {
    check(
        r#"
        MAX + 1
        (1 / 0, 1 % 0, 2)
        1.5 / 0
        (-MAX - 1) / -1
        sum([MAX, 1])
        pow(2, -1)
        float("1e308") * 10
        sqrt(float(-1))
        [1, 2][2]
        {"a": 1}["b"]
        int("99999999999999999999")
        float("inf")
        (half(4), half(3), half(NO))
        if true then fail("no {1}") else 0
        "#,
        expect![[r#"
            unknown; val@0..5 evaluation: the result does not fit an `Int`
            (unknown, unknown, 2); val@0..5 evaluation: division by zero
            unknown; val@0..5 evaluation: division by zero
            unknown; val@0..5 evaluation: the result does not fit an `Int`
            unknown; val@0..5 evaluation: the result does not fit an `Int`
            unknown; val@0..5 evaluation: an `Int` has no power -1
            unknown; val@0..5 evaluation: the result does not fit a `Float`
            unknown; val@0..5 evaluation: a negative number has no square root
            unknown; val@0..5 evaluation: index 2 is outside a list of length 2
            unknown; val@0..5 evaluation: the map has no key `b`
            unknown; val@0..6 evaluation: `99999999999999999999` does not fit an `Int`
            unknown; val@0..6 evaluation: `inf` is not a number
            (2, unknown, unknown); val@0..6 evaluation: it is odd
            unknown; val@0..6 evaluation: no 1
        "#]],
    );
}

#[test]
fn strings_count_characters() {
    check(
        r#"
        ("a𐐷c".len(), "a𐐷c".slice(1, -1), "abc".slice(2, 99), "abc".slice(2, 1), "a𐐷".chars())
        ("a,,b".split(","), "ab".split(""), "aXbX".replace("X", "yy"), " a ".trim(), "ß".upper())
        ("abc".contains("bc"), "abc".starts_with("b"), "abc".ends_with("c"), "".is_empty(), "b" > "ab")
        ({"b", "a"}.join("+"), ["a", TEXT, "b"].concat(), ["a", TEXT].join("+"), "\"\n\u{1b}")
        ("a𐐷c".index_of("c"), "a".index_of("b"), "ab".repeat(2), "ab".repeat(-1), "".repeat(0x7fffffffffff))
        ("𐐷a".code_point(), "".code_point(), character(97), character(0xd800), character(-1))
        Symbol { name: "x", ty: Array(2, Integer) }
        "{TEXT.otherwise("bare")} {Some(self)}"
        "#,
        expect![[r#"
            (3, "𐐷", "c", "", ["a", "𐐷"])
            (["a", "", "b"], ["a", "b"], "ayybyy", "a", "SS")
            (true, false, true, true, true)
            ("a+b", "ab", unknown, "\"\n\u{1b}")
            (Some(2), None, "abab", "", "")
            (Some(66615), None, Some("a"), None, None)
            Symbol { name: "x", ty: Array(2, Integer) }
            bare Some(S)
        "#]],
    );
}

#[test]
fn collections_show_their_order() {
    check(
        r#"
        ([3, 1].push(2).sorted(), [1, 2, 3].reverse(), range(0, 40).slice(7, -30), [1].get(1), [1, 2].last())
        ([3, 1, 2].min(), [0.5, 1.5].max(), range(0, 0).max(), [1, unknown].max(), max(unknown, 1))
        ([1, 2].zip(["a"]), ["a"].enumerate(), [[1], [2, 3]].flatten(), [1, 2].flat_map(n => [n, n]))
        ({3, 1, 2}.map(n => -n), {1, 2, 3}.filter(n => n > 1), [1, 2].fold(10, (a, n) => a - n))
        ([1, 2, 3].find(n => n > 1), [1, 2].position(n => n > 5), [Some(1), None].filter_map(o => o))
        (range(0, 99).set() - range(2, 99).set(), {1, 2}.intersection({2, 3}), {1}.insert(2).remove(1))
        ({"b": 1, "a": 2} + {"b": 3}, [(1, 2), (1, 3)].to_map(), {2: "x", 1: "y"}.values(), {1: 2}.remove(1))
        ({1: 2}.keys(), {1: 2}.list(), {1: 2}.contains(1), [{1: 2}, {1: 3}].merge(), [{1}, {2}].union())
        (Some(1).map(n => n + 1), Some(1).filter(n => n > 1).or(5), Some(1).or(1 / 0), Some(2).list())
        {Pair(Integer, Integer), Array(2, Integer), Integer, Array(1, Integer)}
        "#,
        expect![[r#"
            ([1, 2, 3], [3, 2, 1], [7, 8, 9], None, Some(2))
            (Some(1), Some(1.5), None, unknown, unknown)
            ([(1, "a")], [(0, "a")], [1, 2, 3], [1, 1, 2, 2])
            ([-1, -2, -3], {2, 3}, 7)
            (Some(2), None, [1])
            ({0, 1}, {2}, {2})
            ({"a": 2, "b": 3}, {1: 3}, ["y", "x"], {})
            ({1}, [(1, 2)], true, {1: 3}, {1, 2})
            (Some(2), 5, 1, [2])
            {Integer, Array(1, Integer), Array(2, Integer), Pair(Integer, Integer)}
        "#]],
    );
}

#[test]
fn unknown_spreads_no_further_than_it_must() {
    check(
        r#"
        (NO + 1, "{NO}", known(NO), NO.otherwise(2), if MAYBE then 1 else 1)
        (MAYBE and false, false and MAYBE, MAYBE or true, MAYBE and true, not MAYBE)
        ((1, NO) == (1, 2), (1, NO) == (2, 2), [NO] == [1, 2], Some(NO) == None, {1: NO} == {2: 1}, {1: NO} == {1: 1})
        ({1, NO}, {NO: 1, 2: NO}, [1].push(NO), {1}.contains(NO), [NO, 1].contains(1), [NO, 1].contains(2))
        ([1, NO].any(n => n == 1), [1, NO].all(n => n == 1), [1, NO].filter(n => n == 1), sum([1, NO]))
        (match (NO, 1) { (0, 2) => 1, (_, 1) => 2, _ => 3 }, match NO { 0 => 1, _ => 2 })
        [Some(1), unknown].map(o => o is Some(n) and n == 2)
        "#,
        expect![[r#"
            (unknown, unknown, false, 2, unknown)
            (false, false, true, unknown, unknown)
            (unknown, false, false, false, false, unknown)
            ({1}, {2: unknown}, [1, unknown], unknown, true, unknown)
            (true, unknown, unknown, unknown)
            (2, unknown)
            [false, unknown]
        "#]],
    );
}

#[test]
fn work_without_end_meets_a_limit() {
    check(
        r#"
        count(50000)
        count(-1)
        fib(90)
        double("ab")
        twin(Integer)
        square(1.5)
        pow(3.0, MAX)
        rational("1e999999999999999999999")
        range(-MAX, MAX)
        "#,
        expect![[r#"
            50000
            unknown; val@0..5 limit: calls of `count` nest more than 60000 deep
            unknown; val@0..5 limit: it takes more than 300000 steps
            unknown; val@0..5 limit: a value is larger than 268435456 bytes
            unknown; val@0..5 limit: a value is larger than 268435456 bytes
            unknown; val@0..5 limit: it takes more than 300000 steps
            unknown; val@0..5 limit: a `Rational` has more than 262144 bits
            unknown; val@0..5 limit: a `Rational` has more than 262144 bits
            unknown; val@0..5 limit: it takes more than 300000 steps
        "#]],
    );
}

#[test]
fn only_what_may_fail_or_cycle_is_forced() {
    let forced = |language: &Language| {
        let rules = language.program.grammar().rules.keys();
        let forced = rules.filter(|rule| language.program.is_forced(*rule));
        forced.map(|rule| language.name(rule).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(forced(&Language::load(MINIPASCAL, Limits::default())), [""; 0]);
    let language = Language::new(
        r#"
        syn parsed, reader, through_let, through_call, small, constant: Int on S;
        syn call(n: Int): Int on S;
        syn once_doubled, joined, spelled: String on S;
        chain before, after: String on X;
        enum Type { Base, Many(Type) }
        fn spell(ty: Type): String = match ty { Base => "base", Many(element) => "[{spell(element)}]" };
        S = N xs:X* {
          xs.before = "x";
          spelled = spell(if N.text == "0" then Base else Many(Base));
          parsed = int(N.text);
          reader = max(parsed, 0);
          let x = 1 / reader;
          through_let = x;
          call(n) = n + 1;
          through_call = call(1);
          small = (N.text.len() + 1) / 2;
          constant = 6 * 7;
          joined = "<" + N.text + ">";
          once_doubled = joined + joined;
        };
        X = ID { after = before + before; };"#,
    );
    assert_eq!(forced(&language), ["parsed", "through_let", "through_call", "after"]);
}
