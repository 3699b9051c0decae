//! Patterns, in three-valued logic: a test that must look into an unknown value gives `None`.

use tinsel_grammar::{self as grammar, ProductionId, VariantId};

use crate::machine::Machine;
use crate::{Eval, Value};

pub(super) enum Pattern {
    Wildcard,
    Bind(usize),
    Constant(Value),
    Some(Box<Pattern>),
    /// A tuple has no variant.
    Fields(Option<VariantId>, Vec<Pattern>),
    Production(Vec<ProductionId>),
    Or(Vec<Pattern>),
}

impl Pattern {
    pub(super) fn new(pattern: &grammar::Pattern) -> Pattern {
        let all = |patterns: &[grammar::Pattern]| patterns.iter().map(Pattern::new).collect();
        match pattern {
            grammar::Pattern::Wildcard => Pattern::Wildcard,
            grammar::Pattern::Bind(variable) => Pattern::Bind((*variable).into()),
            grammar::Pattern::Literal(literal) => Pattern::Constant(super::constant(literal)),
            grammar::Pattern::Tuple(fields) => Pattern::Fields(None, all(fields)),
            grammar::Pattern::Option(None) => Pattern::Constant(Value::None),
            grammar::Pattern::Option(Some(content)) => {
                Pattern::Some(Box::new(Pattern::new(content)))
            }
            grammar::Pattern::Variant(variant, fields) => {
                Pattern::Fields(Some(*variant), all(fields))
            }
            grammar::Pattern::Production(productions) => Pattern::Production(productions.clone()),
            grammar::Pattern::Or(alternatives) => Pattern::Or(all(alternatives)),
        }
    }

    /// Whether the value matches. Unless it does not, this binds every variable of the pattern.
    #[inline(always)]
    pub(super) fn test(
        &self,
        machine: &mut Machine,
        frame: &mut [Value],
        value: &Value,
    ) -> Eval<Option<bool>> {
        if let Pattern::Bind(variable) = self {
            frame[*variable] = value.clone();
            return Ok(Some(true));
        }
        self.look_into(machine, frame, value)
    }

    fn look_into(
        &self,
        machine: &mut Machine,
        frame: &mut [Value],
        value: &Value,
    ) -> Eval<Option<bool>> {
        Ok(match self {
            Pattern::Wildcard => Some(true),
            Pattern::Bind(_) => unreachable!("`test` binds"),
            _ if value.is_unknown() => self.undecided(frame),
            Pattern::Constant(constant) => Some(constant == value),
            Pattern::Some(pattern) => match value.content() {
                Some(content) => pattern.test(machine, frame, &content)?,
                None => Some(false),
            },
            Pattern::Fields(variant, patterns) => {
                if *variant != value.as_variant().map(|(_, variant, _)| variant) {
                    return Ok(Some(false));
                }
                let mut all = Some(true);
                for (pattern, field) in patterns.iter().zip(value.fields()) {
                    match pattern.test(machine, frame, field)? {
                        Some(true) => {}
                        Some(false) => return Ok(Some(false)),
                        None => all = None,
                    }
                }
                all
            }
            Pattern::Production(productions) => match value {
                Value::Node(node) => Some(productions.contains(&machine.host()?.production(*node))),
                _ => Some(false),
            },
            Pattern::Or(alternatives) => {
                let mut undecided = false;
                for pattern in alternatives {
                    match pattern.test(machine, frame, value)? {
                        Some(true) => return Ok(Some(true)),
                        other => undecided |= other.is_none(),
                    }
                }
                if undecided { self.undecided(frame) } else { Some(false) }
            }
        })
    }

    /// Makes the variables unknown, since the right side of an `and` may still read them.
    fn undecided(&self, frame: &mut [Value]) -> Option<bool> {
        match self {
            Pattern::Bind(variable) => frame[*variable] = Value::Unknown,
            Pattern::Some(pattern) => _ = pattern.undecided(frame),
            Pattern::Fields(_, patterns) | Pattern::Or(patterns) => {
                patterns.iter().for_each(|pattern| _ = pattern.undecided(frame));
            }
            Pattern::Wildcard | Pattern::Constant(_) | Pattern::Production(_) => {}
        }
        None
    }
}
