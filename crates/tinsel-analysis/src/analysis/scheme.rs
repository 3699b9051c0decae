//! Whether the blocks of a grammar, run where they stand, would be a working translation scheme.

use tinsel_grammar::{AttributeKind, ChildId, Grammar, Rule, RuleId, Target};
use tinsel_rules::reads::Read;

use crate::reason::{Names, Note};

/// A note for each action that stands too late for its child or too early for what it reads.
pub(crate) fn misplaced_actions(names: Names) -> Vec<Note> {
    let note = |(id, rule): (RuleId, &Rule)| {
        let position = rule.position?;
        let fault = match receiver(rule).filter(|&child| is_parsed(names.grammar, rule, child)) {
            Some(child) if usize::from(child) < position => {
                format!("is set after `{}`", child_name(names.grammar, rule, child))
            }
            _ => {
                names.plain.reads[id].iter().find_map(|&it| too_early(names, rule, position, it))?
            }
        };
        Some(Note::new(format!("`{}` {fault}", names.rule(id)), rule.span))
    };
    names.grammar.rules.iter_enumerated().filter_map(note).collect()
}

fn too_early(names: Names, rule: &Rule, position: usize, read: Read) -> Option<String> {
    let grammar = names.grammar;
    let rules = &grammar.productions[rule.production].rules;
    let defining = |target| rules.iter().copied().find(|&it| grammar.rules[it].target == target);
    let set_later = |other: RuleId| {
        (place(grammar, &grammar.rules[other]) > position)
            .then(|| format!("reads `{}`, which is set later", names.rule(other)))
    };
    let to_the_right = |child: ChildId| {
        (usize::from(child) >= position && is_parsed(grammar, rule, child))
            .then(|| format!("reads `{}`, which is to its right", child_name(grammar, rule, child)))
    };
    match read {
        Read::Own(attribute) => set_later(defining(Target::Synthesized(attribute))?),
        Read::Child(child, it) if grammar.attributes[it].kind == AttributeKind::Inherited => {
            set_later(defining(Target::Inherited(child, it))?)
        }
        Read::Child(child, _) | Read::Part(child) => to_the_right(child),
        Read::Local(other) => set_later(other),
        Read::ThreadEnd(other) => to_the_right(receiver(&grammar.rules[other])?),
        Read::Element(_) | Read::Remote(_) | Read::Tree => None,
    }
}

/// A rule that stands in no block is taken to be just before its child, or else at the end.
fn place(grammar: &Grammar, rule: &Rule) -> usize {
    let children = &grammar.productions[rule.production].children;
    let end = children.iter().filter(|child| child.built_by.is_none()).count();
    rule.position.or(receiver(rule).map(usize::from)).map_or(end, |place| place.min(end))
}

/// The first child to which a rule gives an inherited attribute.
pub(crate) fn receiver(rule: &Rule) -> Option<ChildId> {
    match &rule.target {
        Target::Inherited(child, _) => Some(*child),
        Target::Thread(children, _) => children.first().copied(),
        _ => None,
    }
}

fn is_parsed(grammar: &Grammar, rule: &Rule, child: ChildId) -> bool {
    grammar.productions[rule.production].children[child].built_by.is_none()
}

fn child_name<'a>(grammar: &'a Grammar, rule: &Rule, child: ChildId) -> &'a str {
    &grammar.productions[rule.production].children[child].name
}
