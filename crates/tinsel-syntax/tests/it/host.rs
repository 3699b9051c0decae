//! Tokens from a host's lexer.

use std::sync::Arc;

use expect_test::expect;
use tinsel_syntax::HostToken;

use crate::support::{Language, range};

/// A lexer with a mode, which no patterns could have: after a `!`, words are `LOUD`.
fn language() -> Language {
    let mut language = Language::new(
        "extern token SOFT; extern token LOUD; All = Item*; Item = SOFT | LOUD LOUD;",
    );
    let id = |name| language.grammar.syntax.tokens.position(|token| token.name == name).unwrap();
    let (soft, loud) = (id("SOFT"), id("LOUD"));
    language.parser.set_lexer(Arc::new(move |text| {
        let mut word = soft;
        let token = |char: char| match char {
            '!' | ' ' | '\n' => {
                word = if char == '!' { loud } else { word };
                (HostToken::Trivia, 1)
            }
            'a'..='z' => (HostToken::Token(word), 1),
            _ => (HostToken::Error, char.len_utf8()),
        };
        text.chars().map(token).collect()
    }));
    language
}

#[test]
fn its_tokens_are_parsed() {
    expect![[r#"
        [a # [e f]]
        1:3 unexpected `é`
    "#]]
    .assert_eq(&language().show("a é b c ! d e f"));
}

#[test]
fn an_edit_reparses_just_the_tokens_that_changed() {
    let language = language();
    let mut text = "a b\n".repeat(500);
    let mut parse = language.parse(&text);
    for (at, new, cost) in [(1_000, "c ", 0..100), (1_602, "!", 200..500), (1_800, "d e ", 0..100)]
    {
        text.insert_str(at, new);
        let bytes = parse.edit(&language.parser, range(at, at), new).bytes;
        assert!(cost.contains(&bytes), "{bytes}");
        assert_eq!(language.dump(&parse), language.dump(&language.parse(&text)));
    }
}

#[test]
fn tokens_that_do_not_cover_the_text_lose_none_of_it() {
    let mut language = language();
    language.parser.set_lexer(Arc::new(|_| {
        vec![(HostToken::Trivia, 1), (HostToken::Trivia, 0), (HostToken::Trivia, 2)]
    }));
    expect![[r#"
        #
        1:3 unexpected `bc`
    "#]]
    .assert_eq(&language.show("éabc"));
}
