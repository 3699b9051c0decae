//! The most common reads and checks, in a form that needs no closure and no machine.

use tinsel_grammar::{AttributeId, ChildId, RuleId};

use crate::{Eval, Host, Value};

#[derive(Clone, Copy)]
pub(crate) enum Read {
    Local(RuleId),
    /// `local.field` or `local?.field`.
    Field(RuleId, u32),
    /// Of a child that occurs once.
    Child(ChildId, AttributeId),
    Own(AttributeId),
    /// Of a token child that occurs once.
    Text(ChildId),
}

impl Read {
    #[inline(always)]
    pub(crate) fn get(self, host: &mut (impl Host + ?Sized)) -> Eval {
        match self {
            Read::Local(rule) => host.read_local(rule),
            Read::Field(rule, index) => host.read_field(rule, index as usize),
            Read::Child(child, attribute) => host.read_only_child(child, attribute),
            Read::Own(attribute) => host.read_own(attribute),
            Read::Text(child) => host.only_text(child),
        }
    }

    /// [`Value::equals`] of what is read and a constant.
    #[inline(always)]
    pub(crate) fn equals(self, host: &mut (impl Host + ?Sized), constant: &Value) -> Eval {
        match self {
            Read::Local(rule) => host.local_equals(rule, constant),
            _ => Ok(self.get(host)?.equals(constant)),
        }
    }
}

/// The condition of a check that compares a read with a constant. Nearly all checks pass, and then
/// their rule has nothing else to do.
pub struct Guard {
    pub(crate) read: Read,
    pub(crate) constant: Value,
    /// What the comparison for equality gives if the check fails.
    pub(crate) failing: bool,
}

impl Guard {
    #[inline(always)]
    pub(crate) fn passes(&self, host: &mut impl Host) -> Eval<bool> {
        Ok(self.read.equals(host, &self.constant)?.as_bool() != Some(self.failing))
    }
}
