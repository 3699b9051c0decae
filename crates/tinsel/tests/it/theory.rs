//! The classes of grammars, and the strategies that they allow.

mod choices;
mod circularity;
mod classes;
mod generate;
mod pictures;
mod random;
mod strategies;
mod textbook;

use tinsel::{Evaluation, Language, Source, Strategy};

fn textbook(name: &str) -> Language {
    let path = format!("{}/../../test-data/textbook/{name}.ag", env!("CARGO_MANIFEST_DIR"));
    let (file, text) = (format!("{name}.ag"), std::fs::read_to_string(path).unwrap());
    Language::loader().file(&file, text).load(&file).unwrap()
}

/// A grammar that skips white space, and whose second line is the first of `body`.
fn grammar(body: &str) -> Language {
    Language::from_text(&format!(r"grammar Test; skip SPACE = /\s+/;{body}")).unwrap()
}

fn evaluate(language: &Language, strategy: Strategy, text: &str) -> Option<Evaluation> {
    language.evaluate(strategy, [Source::new("input", text)]).ok()
}

/// Asserts that every strategy that fits gives what `demand` gives, and returns those that fit.
fn assert_agreement(language: &Language, text: &str) -> Vec<Strategy> {
    let expected = evaluate(language, Strategy::Demand, text).unwrap();
    let agrees = |&strategy: &Strategy| {
        let Some(found) = evaluate(language, strategy, text) else { return false };
        let [expected_tree, tree] = [&expected, &found].map(|it| {
            let tree = it.documents()[0].root().decorated().to_string();
            let has_tree = !matches!(strategy, Strategy::Ll | Strategy::Lr);
            if has_tree { tree } else { tree.lines().take(1).collect() }
        });
        let context = || format!("{strategy} on {text:?} of\n{}", language.sources()[0].text());
        assert_eq!(tree, expected_tree, "{}", context());
        assert_eq!(found.diagnostics(), expected.diagnostics(), "{}", context());
        true
    };
    Strategy::ALL.iter().copied().filter(agrees).collect()
}
