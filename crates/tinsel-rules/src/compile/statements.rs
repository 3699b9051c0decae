//! The statements of conditions and contributions. Their values mean nothing.

use tinsel_grammar::{self as grammar, BinaryOp, Check, Expr};

use super::Compiler;
use super::pattern::Pattern;
use crate::machine::{Code, Each, Machine};
use crate::meaning::Contribution;
use crate::shortcut::Guard;
use crate::{Eval, Place, Report, Value};

const DONE: Eval = Ok(Value::True);

impl Compiler<'_> {
    pub(super) fn block(self, statements: &[Expr]) -> Code {
        if let [only] = statements {
            return self.expr(only);
        }
        let statements = self.exprs(statements);
        Code::new(move |machine, frame| {
            for statement in &statements {
                statement.eval(machine, frame)?;
            }
            DONE
        })
    }

    pub(super) fn for_each(
        self,
        pattern: &grammar::Pattern,
        collection: &Expr,
        body: &Expr,
    ) -> Code {
        let (pattern, collection, body) =
            (Pattern::new(pattern), self.expr(collection), self.expr(body));
        Code::new(move |machine, frame| {
            let collection = collection.eval(machine, frame)?;
            let content = collection.content();
            let elements = match (&content, &collection) {
                (Some(_), _) | (_, Value::None) => Each::Slice(content.as_slice().iter()),
                _ => machine.each(&collection)?,
            };
            for element in elements {
                machine.charge(1)?;
                if pattern.test(machine, frame, element)? == Some(true) {
                    body.eval(machine, frame)?;
                }
            }
            DONE
        })
    }

    pub(super) fn contribute(self, value: &Expr, target: &Expr, key: Option<&Expr>) -> Code {
        let (value, target) = (self.expr(value), self.expr(target));
        let key = key.map(|key| self.expr(key));
        Code::new(move |machine, frame| {
            let target = target.eval(machine, frame)?;
            if let Value::Node(target) = target.content().unwrap_or(target) {
                let value = value.eval(machine, frame)?;
                let key = key.as_ref().map(|key| key.eval(machine, frame)).transpose()?;
                if !value.is_unknown() && !key.as_ref().is_some_and(Value::is_unknown) {
                    machine.host()?.contribute(Contribution { target, key, value });
                }
            }
            DONE
        })
    }

    pub(crate) fn guard(self, body: &Expr) -> Option<Guard> {
        let check = match body {
            Expr::Block(statements) if let [only] = &statements[..] => return self.guard(only),
            Expr::Check(check) => check,
            _ => return None,
        };
        let Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), _, left, right) =
            &check.condition
        else {
            return None;
        };
        match (self.expr(left), self.expr(right)) {
            (Code::Read(read), Code::Constant(constant)) => {
                Some(Guard { read, constant, failing: *op == BinaryOp::NotEqual })
            }
            _ => None,
        }
    }

    pub(super) fn check(self, check: &Check) -> Code {
        let label = |text: &Expr, place: Option<&Expr>| Label {
            text: match text {
                Expr::Interpolate(parts) => self.interpolate(parts, Value::string(UNKNOWN)),
                other => self.expr(other),
            },
            place: self.expr(place.unwrap_or(&Expr::This)),
        };
        let main = label(&check.message, check.at.as_ref());
        let notes: Vec<_> =
            check.notes.iter().map(|(text, place)| label(text, Some(place))).collect();
        let (condition, severity, code) =
            (self.expr(&check.condition), check.severity, check.code.clone());
        let fixes: Vec<_> = check.fixes.iter().map(|fix| self.fix(fix)).collect();
        let whole_message = self.expr(&check.message);
        let report = Code::new(move |machine, frame| {
            // A syntax error has a message of its own. Without one, half a message must do.
            if whole_message.eval(machine, frame)?.is_unknown() && machine.host()?.is_damaged() {
                return DONE;
            }
            if machine.host()?.is_guessed() {
                return DONE;
            }
            let (message, at) = main.eval(machine, frame)?;
            let notes = notes.iter().map(|note| note.eval(machine, frame)).collect::<Eval<_>>()?;
            let fixes = fixes.iter().filter_map(|fix| fix.eval(machine, frame).transpose());
            let fixes = fixes.collect::<Eval<_>>()?;
            let code = code.clone();
            machine.host()?.report(Report { severity, code, message, at, notes, fixes });
            DONE
        });
        Code::new(move |machine, frame| match condition.eval(machine, frame)? {
            Value::False => report.eval(machine, frame),
            _ => DONE,
        })
    }
}

const UNKNOWN: &str = "unknown";

/// A message or a note, and where it points.
struct Label {
    text: Code,
    place: Code,
}

impl Label {
    fn eval(&self, machine: &mut Machine, frame: &mut [Value]) -> Eval<(String, Place)> {
        let text = self.text.eval(machine, frame)?;
        machine.charge(text.byte_len())?;
        let text = text.as_text().as_deref().unwrap_or(UNKNOWN).to_owned();
        let place = match Place::of(&self.place.eval(machine, frame)?) {
            Some(place) => place,
            None => Place::Node(machine.host()?.this()),
        };
        Ok((text, place))
    }
}
