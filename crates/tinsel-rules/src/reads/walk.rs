//! One pass over the body of a rule or a function.

use tinsel_grammar::{Body, Builtin, Expr, Pattern};

pub(super) struct Walk<'a> {
    /// The expressions that read something or call a function.
    pub(super) uses: Vec<&'a Expr>,
    /// For each variable, the expressions that its value is taken from. A parameter has none.
    pub(super) binders: Vec<Vec<&'a Expr>>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(body: &'a Body) -> Walk<'a> {
        let mut walk = Walk { uses: Vec::new(), binders: vec![Vec::new(); body.variables] };
        body.expr.walk(&mut |expr| match expr {
            Expr::Match(subject, arms) => {
                arms.iter().for_each(|it| walk.bind(&it.pattern, subject))
            }
            Expr::Is(subject, pattern) | Expr::For(pattern, subject, _) => {
                walk.bind(pattern, subject)
            }
            Expr::Builtin(builtin, arguments, _) => {
                walk.bind_lambdas(*builtin, arguments);
                walk.uses.push(expr);
            }
            Expr::Literal(_) | Expr::Variable(_) | Expr::Binary(..) => {}
            _ => walk.uses.push(expr),
        });
        walk
    }

    /// A lambda is given parts of the other arguments, and in a fold also its own results.
    fn bind_lambdas(&mut self, builtin: Builtin, arguments: &'a [Expr]) {
        let is_source = |it: &&Expr| builtin == Builtin::Fold || !matches!(it, Expr::Lambda(..));
        for argument in arguments {
            let Expr::Lambda(patterns, _) = argument else { continue };
            for source in arguments.iter().filter(is_source) {
                patterns.iter().for_each(|pattern| self.bind(pattern, source));
            }
        }
    }

    fn bind(&mut self, pattern: &Pattern, subject: &'a Expr) {
        match pattern {
            Pattern::Bind(variable) => self.binders[usize::from(*variable)].push(subject),
            Pattern::Tuple(parts) | Pattern::Variant(_, parts) | Pattern::Or(parts) => {
                parts.iter().for_each(|part| self.bind(part, subject));
            }
            Pattern::Option(Some(content)) => self.bind(content, subject),
            Pattern::Option(None)
            | Pattern::Wildcard
            | Pattern::Literal(_)
            | Pattern::Production(_) => {}
        }
    }
}
