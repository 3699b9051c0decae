//! Evaluates the fixes of a check that has failed.

use tinsel_grammar::{Action, Fix};

use super::Compiler;
use crate::machine::{Code, Machine};
use crate::{Change, Eval, Offer, Place, Value};

pub(super) struct FixCode {
    is_safe: bool,
    message: Code,
    edits: Code,
}

impl Compiler<'_> {
    pub(super) fn fix(self, fix: &Fix) -> FixCode {
        let Fix { is_safe, message, edits } = fix;
        FixCode { is_safe: *is_safe, message: self.expr(message), edits: self.expr(edits) }
    }
}

impl FixCode {
    /// Nothing is offered if there is no edit, or if any part is unknown: half a fix does harm.
    pub(super) fn eval(&self, machine: &mut Machine, frame: &mut [Value]) -> Eval<Option<Offer>> {
        let edits = self.edits.eval(machine, frame)?;
        if !edits.is_list() || edits.is_empty() {
            return Ok(None);
        }
        machine.charge(edits.len())?;
        let changes: Option<Vec<_>> = edits.elements().map(change).collect();
        let message = self.message.eval(machine, frame)?;
        let message = message.as_text().as_deref().map(str::to_owned);
        let offer = |(message, changes)| Offer { message, is_safe: self.is_safe, changes };
        Ok(message.zip(changes).map(offer))
    }
}

fn change(edit: &Value) -> Option<Change> {
    let [action, place, content] = edit.fields() else { return None };
    let action = Action::ALL.into_iter().find(|it| Some(*it as i64) == action.as_int())?;
    let place = Place::of(place)?;
    (!content.is_unknown()).then(|| Change { action, place, content: content.clone() })
}
