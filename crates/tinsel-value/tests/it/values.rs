//! Values against the standard collections as models, and at sizes that punish recursion.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use expect_test::expect;
use fastrand::Rng;
use rustc_hash::FxBuildHasher;
use tinsel_ids::{AdtId, VariantId};
use tinsel_value::{Fold, Value};

fn ints(numbers: impl IntoIterator<Item = i64>) -> Value {
    Value::list(numbers.into_iter().map(Value::Int))
}

#[track_caller]
fn assert_same(a: &Value, b: &Value) {
    assert!(a == b, "the values differ");
    assert_eq!(FxBuildHasher.hash_one(a), FxBuildHasher.hash_one(b));
    assert_eq!((a.len(), a.size()), (b.len(), b.size()));
}

/// Tests run on threads with Rust's default stack of 2 MB.
fn check_deep(build: impl Fn(i64) -> Value, printed: usize) {
    let (a, b, other) = (build(0), build(0), build(1));
    assert_same(&a, &b);
    assert!(a != other);
    assert!(a.compare(&other, &|a, b| a.0.cmp(&b.0)).is_lt());
    assert_eq!(format!("{a:?}").len(), printed);
}

/// Two strings with the same polynomial hash modulo 2^64: Thue-Morse words.
fn colliding() -> [Value; 2] {
    let word =
        |flip: u32| (0..2048u32).map(move |i| ["a", "b"][((i.count_ones() + flip) % 2) as usize]);
    let words = [0, 1].map(|flip| Value::string(&word(flip).collect::<String>()));
    assert_eq!(FxBuildHasher.hash_one(&words[0]), FxBuildHasher.hash_one(&words[1]));
    words
}

#[test]
fn a_value_is_two_words() {
    assert_eq!(size_of::<Value>(), 16);
    assert_eq!(size_of::<Option<Value>>(), 16);
}

#[test]
fn a_list_is_the_same_however_it_was_joined() {
    let mut rng = Rng::with_seed(1);
    let mut pool = vec![(Value::EmptyList, Vec::new())];
    for step in 0..600 {
        let [(a, left), (b, right)] =
            [(); 2].map(|()| &pool[rng.usize(pool.len().saturating_sub(9)..pool.len())]);
        let (list, model) = match rng.u8(0..5) {
            0 if left.len() + right.len() < 600 => (a.append(b), [&left[..], right].concat()),
            1 => (ints([step]).append(a), [&[step], &left[..]].concat()),
            _ => (a.push(Value::Int(step)), [&left[..], &[step]].concat()),
        };
        assert_same(&list, &ints(model.iter().copied()));
        let index = rng.usize(0..=model.len());
        assert_eq!(list.element(index).and_then(Value::as_int), model.get(index).copied());
        pool.push((list, model));
    }
}

#[test]
fn a_string_is_the_same_however_it_was_joined() {
    let mut rng = Rng::with_seed(2);
    let seeds = ["", "a", "é", "12345678", "𐐷\0 and a longer text"];
    let mut pool = seeds.map(|text| (Value::string(text), text.to_owned())).to_vec();
    for _ in 0..600 {
        let [(a, left), (b, right)] = [(); 2].map(|()| &pool[rng.usize(..pool.len())]);
        let (string, model) = (a.concat(b), format!("{left}{right}"));
        assert_same(&string, &Value::string(&model));
        assert_eq!(string.as_text().as_deref(), Some(&*model));
        assert_eq!(string.len(), model.chars().count());
        pool.extend((model.len() < 500).then_some((string, model)));
    }
}

#[test]
fn a_map_is_the_same_in_any_order_of_insertion() {
    let mut rng = Rng::with_seed(3);
    let keys: Vec<_> = (0..200).map(Value::Int).chain(colliding()).collect();
    let (mut map, mut model) = (Value::EmptyMap, BTreeMap::new());
    for step in 0..300 {
        let added: Vec<_> = (0..rng.usize(0..4))
            .map(|more| (rng.usize(..keys.len()), step + more as i64))
            .collect();
        let entry = |(key, value): (usize, i64)| (keys[key].clone(), Value::Int(value));
        map = map.union(&Value::map(added.iter().copied().map(entry)));
        model.extend(added);
        assert_same(&map, &Value::map(model.iter().map(|(key, value)| entry((*key, *value)))));
        for (index, key) in keys.iter().enumerate() {
            assert_eq!(map.get(key).and_then(Value::as_int), model.get(&index).copied());
        }
    }
}

#[test]
fn values_with_one_hash_are_told_apart() {
    let [a, b] = colliding();
    let half = a.concat(&a);
    assert!(a != b && half.concat(&a) != half.concat(&b));
    let both = Value::set([a.clone()]).union(&Value::set([b.clone()]));
    assert_same(&both, &Value::set([b.clone(), a.clone(), b.clone()]));
    assert_eq!((both.len(), Value::set([a]).lookup(&b)), (2, Value::False));
}

#[test]
fn a_tree_of_100_000_levels_needs_no_stack() {
    let wrap = |inner, _| Value::variant(AdtId(0), VariantId(1), [Value::some(inner)]);
    check_deep(|leaf| (0..100_000).fold(Value::Int(leaf), wrap), 1_000_001);
}

#[test]
fn a_rope_of_a_million_pieces_needs_no_stack() {
    let piece = Value::string("x");
    let build = |first: i64| {
        (0..1_000_000).fold(Value::string(&first.to_string()), |rope, _| rope.concat(&piece))
    };
    check_deep(build, 1_000_003);
}

#[test]
fn a_list_of_100_000_pushes_stays_shallow() {
    check_deep(
        |first| (0..100_000).fold(ints([first]), |list, _| list.push(Value::Int(7))),
        300_003,
    );
}

#[test]
fn folding_the_parts_folds_gives_the_wholes() {
    let strings = ["a", "b", "c"].map(Value::string);
    let cases = [
        (Fold::Flatten, [ints([1]), Value::Unknown, ints([2, 3])]),
        (Fold::Concat, strings.clone()),
        (Fold::Union, strings.clone().map(|string| Value::set([string]))),
        (Fold::Merge, strings.map(|string| Value::map([(Value::Int(0), string)]))),
        (Fold::Any, [Value::False, Value::Unknown, Value::True]),
        (Fold::All, [Value::True, Value::Unknown, Value::True]),
    ];
    let wholes = cases.map(|(fold, elements)| {
        let of = |elements: &[Value]| fold.of_list(&Value::list(elements.to_vec()));
        for split in 0..=3 {
            assert_eq!(of(&[of(&elements[..split]), of(&elements[split..])]), of(&elements));
        }
        of(&elements)
    });
    expect![[r#"[[1, 2, 3], "abc", {"a", "b", "c"}, {0: "c"}, true, unknown]"#]]
        .assert_eq(&format!("{wholes:?}"));
}

#[test]
fn a_tokens_text_has_one_kind_of_line_end() {
    assert_eq!(Value::token_text("a\r\nb\rc\n"), Value::string("a\nb\nc\n"));
}
