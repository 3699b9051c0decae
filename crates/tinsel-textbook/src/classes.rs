//! The classes that say which parser can evaluate a grammar as it goes.

use tinsel_analysis::plain::Plain;
use tinsel_analysis::{Answer, Finding, Names, Reason};
use tinsel_grammar::Grammar;
use tinsel_rules::Program;
use tinsel_syntax::{BuildError, Parser, Table};

use crate::online::predict::Predictions;
use crate::online::{self, lr};

#[derive(Clone, Debug)]
pub struct ParsingClasses {
    pub ll1: Finding,
    pub lr1: Finding,
    pub lr1_with_markers: Finding,
}

impl ParsingClasses {
    pub fn new(program: &Program, parser: &Parser, l_attributed: &Finding) -> ParsingClasses {
        let grammar = program.grammar();
        ParsingClasses {
            ll1: Finding::of(&Predictions::new(grammar).map_err(Finding::no)),
            lr1: lr1(grammar, parser),
            lr1_with_markers: lr1_with_markers(program, parser, l_attributed),
        }
    }
}

/// A grammar with a conflict that is neither settled nor forked does not load. So without a fork,
/// this tells only whether there was any to settle.
fn lr1(grammar: &Grammar, parser: &Parser) -> Finding {
    if let Some(reason) = lr::first_fork(grammar, parser) {
        return Finding::no(reason);
    }
    let mut bare = lr::without_forks(parser);
    let mut is_marked = false;
    bare.tokens.iter_mut().for_each(|precedence| *precedence = None);
    for rule in &mut bare.rules {
        is_marked |= rule.precedence.take().is_some() | rule.prefer.take().is_some();
    }
    let errors = is_marked.then(|| Table::new(&bare, parser.limits()).err()).flatten();
    let Some(BuildError::Conflict(conflict)) = errors.iter().flatten().next() else {
        let Some(keyword) = parser.doubtful_keyword() else { return Finding::of(&Ok(())) };
        let name = &grammar.syntax.tokens[keyword].name;
        let message = format!("only once {name} is told from a name, by reading further ahead");
        return Finding::yes(Reason::new(message, []));
    };
    let Reason { message, notes } = lr::explain(grammar, conflict);
    Finding::yes(Reason::new(format!("only once precedence or `prefer` settles {message}"), notes))
}

fn lr1_with_markers(program: &Program, parser: &Parser, l_attributed: &Finding) -> Finding {
    if l_attributed.answer != Answer::Yes {
        let mut finding = l_attributed.clone();
        if let (Answer::No, Some(reason)) = (finding.answer, &mut finding.reason) {
            reason.message = "markers serve only an L-attributed grammar".to_owned();
        }
        return finding;
    }
    let (grammar, plain) = (program.grammar(), &Plain::new(program.grammar()));
    match online::needs_no_tree(Names { grammar, plain }).map(|()| lr::Lr::new(program, parser)) {
        Ok((Ok(_), markers)) if markers.is_empty() => {
            Finding::yes(Reason::new("it needs no marker", []))
        }
        Ok((Ok(_), markers)) => Finding::yes(Reason::new("its markers add no conflict", markers)),
        Ok((Err(reason), _)) | Err(reason) => Finding::no(reason),
    }
}
