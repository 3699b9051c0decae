//! What must hold for any grammar, on random ones. `TINSEL_SEEDS=200..900` tries others.

use std::collections::BTreeMap;

use fastrand::Rng;
use tinsel::{Analysis, Class, Language, Source, Strategy};

use super::assert_agreement;
use super::generate::Grammar;

/// Each class lies within the next.
const HIERARCHIES: [&[Class]; 3] = {
    use Class::*;
    [
        &[SAttributed, LAttributed, Ordered, Partitionable, AbsolutelyNoncircular, LocallyAcyclic],
        &[Lr1WithMarkers, LAttributed, Passes, AlternatingPasses, Partitionable],
        &[SAttributed, Lr1WithMarkers, Lr1],
    ]
};

/// These fall into the narrowest gaps, which about one grammar in a thousand does.
const RARE_SEEDS: [u64; 8] = [233, 331, 548, 618, 750, 836, 925, 2111];

fn is(analysis: &Analysis, class: Class) -> bool {
    analysis.finding(class).answer == Some(true)
}

fn check_classes(analysis: &Analysis, context: &str) {
    for pair in HIERARCHIES.iter().flat_map(|classes| classes.windows(2)) {
        assert!(!is(analysis, pair[0]) || is(analysis, pair[1]), "{pair:?} in {context}");
    }
    let is = |class| is(analysis, class);
    assert!(!(is(Class::AbsolutelyNoncircular) && is(Class::Circular)), "{context}");
    assert!(!is(Class::Ll1) || is(Class::Lr1WithMarkers) == is(Class::LAttributed), "{context}");
    for &class in Class::ALL.iter().filter(|&&class| is(class) == (class == Class::Circular)) {
        assert!(!analysis.finding(class).notes.is_empty(), "{class:?} has no path in {context}");
    }
}

fn has_cycle(language: &Language, text: &str) -> bool {
    language.check([Source::new("input", text)]).iter().any(|it| it.code == "cycle")
}

fn fitting(analysis: &Analysis) -> Vec<Strategy> {
    let fits = |strategy: &Strategy| match strategy {
        Strategy::Passes => is(analysis, Class::AlternatingPasses),
        Strategy::Visits => is(analysis, Class::Partitionable),
        Strategy::Ll => is(analysis, Class::LAttributed) && is(analysis, Class::Ll1),
        Strategy::Lr => is(analysis, Class::Lr1WithMarkers),
        _ => true,
    };
    Strategy::ALL.iter().copied().filter(fits).collect()
}

fn check_grammar(grammar: &Grammar, language: &Language, rng: &mut Rng) -> Analysis {
    let analysis = language.analyze();
    let context = format!("\n{}\n{analysis}", grammar.text);
    assert!(Class::ALL.iter().all(|&it| analysis.finding(it).answer.is_some()), "{context}");
    check_classes(&analysis, &context);
    let is_circular = is(&analysis, Class::Circular);
    assert_eq!(
        language.warnings().iter().any(|it| it.code == "circular"),
        is_circular,
        "{context}"
    );
    assert_eq!(
        analysis.witness().is_some_and(|it| has_cycle(language, it)),
        is_circular,
        "{context}"
    );
    if !is_circular && !is(&analysis, Class::AbsolutelyNoncircular) {
        for text in (0..100).map(|_| grammar.sentence(rng, 4).join(" ")) {
            assert!(!has_cycle(language, &text), "{text} in {context}");
        }
    }
    for depth in [2, 3, 3, 4] {
        let mut words = grammar.sentence(rng, depth);
        assert!(is_circular || !has_cycle(language, &words.join(" ")), "{words:?} in {context}");
        assert_eq!(assert_agreement(language, &words.join(" ")), fitting(&analysis), "{context}");
        if depth == 4 {
            words.remove(rng.usize(..words.len()));
            assert_agreement(language, &words.join(" "));
        }
    }
    analysis
}

/// The first of these classes that a grammar is in.
fn narrowest(analysis: &Analysis) -> String {
    use Class::*;
    let order = [
        SAttributed,
        Lr1WithMarkers,
        LAttributed,
        Passes,
        Ordered,
        Partitionable,
        AbsolutelyNoncircular,
        Circular,
    ];
    let class = order.into_iter().find(|&class| is(analysis, class));
    class.map_or("Noncircular".to_owned(), |class| format!("{class:?}"))
}

#[test]
fn classes_nest_witnesses_cycle_and_strategies_agree() {
    let mut census: BTreeMap<String, Vec<u64>> = BTreeMap::new();
    for seed in crate::support::seeds(0..120).chain(RARE_SEEDS) {
        let mut rng = Rng::with_seed(seed);
        let grammar = Grammar::new(&mut rng);
        // Some have a conflict, or a cycle within one production.
        let Ok(language) = Language::from_text(&grammar.text) else { continue };
        census
            .entry(narrowest(&check_grammar(&grammar, &language, &mut rng)))
            .or_default()
            .push(seed);
    }
    assert_eq!(census.len(), 9, "some gap has no grammar: {census:?}");
}
