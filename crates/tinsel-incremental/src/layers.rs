//! Finds the rules that only pass a set or a map on, changing a few of its entries.
//!
//! Take `after = before.insert(name.text, self)`. If `before` gains a key other than `name.text`, then
//! `after` gains the same one, and the rule need not run to say so. `before` is then a *layer* of the
//! rule, and the engine patches the value: see [`tinsel_engine::Context::read_layer`]. In `outer + after`
//! there are two layers, of which the last wins.
//!
//! A table that a rule reads is a layer if it reaches the result in every branch, and if all that is
//! done with it, also in functions, is to insert, remove or look up single keys. Those keys are noted
//! while the rule runs.

use tinsel_grammar::{
    AttributeId, BinaryOp, Builtin, Cardinality, Expr, FunctionId, Grammar, Operand, Pattern, Rule,
};
use tinsel_rules::{Source, with_stack};

/// How many expressions are looked at for one rule. Calls are followed anew at each place.
const BUDGET: usize = 2000;

/// What is known of the value of an expression.
#[derive(Clone, Default, PartialEq)]
enum Flow {
    /// It is passed on from no table.
    #[default]
    Other,
    Unknown,
    /// If it is a table, it is these, one over the other, but for some keys.
    Layers(Vec<Source>),
}

struct Search<'g> {
    grammar: &'g Grammar,
    rule: &'g Rule,
    /// What is used in some other way.
    escaped: Vec<Source>,
    /// What is also read in a way that the evaluator could take for a layer.
    aliased: Vec<AttributeId>,
    has_thread_end: bool,
    calls: Vec<FunctionId>,
    budget: usize,
}

/// The layers of a rule, the lowest first. Most rules have none.
pub(crate) fn layers(grammar: &Grammar, rule: &Rule) -> Vec<Source> {
    let mut search = Search {
        grammar,
        rule,
        escaped: Vec::new(),
        aliased: Vec::new(),
        has_thread_end: false,
        calls: Vec::new(),
        budget: BUDGET,
    };
    let flow = search.flow(&rule.body.expr, &mut vec![Flow::Other; rule.body.variables]);
    let Flow::Layers(layers) = flow else { return Vec::new() };
    let is_sound = |(at, source): (usize, &Source)| {
        let is_aliased = matches!(source,
            Source::Own(attribute) | Source::Child(_, attribute) if search.aliased.contains(attribute));
        !is_aliased
            && !search.escaped.contains(source)
            && !layers[..at].contains(source)
            && (matches!(source, Source::Own(_)) || !search.has_thread_end)
    };
    if search.budget > 0 && layers.iter().enumerate().all(is_sound) { layers } else { Vec::new() }
}

impl Search<'_> {
    fn flow(&mut self, expr: &Expr, variables: &mut [Flow]) -> Flow {
        let Some(budget) = self.budget.checked_sub(1) else { return Flow::Other };
        self.budget = budget;
        with_stack(|| match expr {
            Expr::Unknown => Flow::Unknown,
            Expr::Variable(variable) => variables[usize::from(*variable)].clone(),
            Expr::Own(attribute, arguments) if arguments.is_empty() => {
                Flow::Layers(vec![Source::Own(*attribute)])
            }
            Expr::Child(child, attribute, arguments)
                if arguments.is_empty()
                    && self.grammar.productions[self.rule.production].children[*child]
                        .cardinality
                        == Cardinality::One =>
            {
                Flow::Layers(vec![Source::Child(*child, *attribute)])
            }
            Expr::Local(rule) => Flow::Layers(vec![Source::Local(*rule)]),
            Expr::Binary(BinaryOp::Add, Operand::Set | Operand::Map, below, above) => {
                match (self.flow(below, variables), self.flow(above, variables)) {
                    (Flow::Layers(below), Flow::Layers(above)) => {
                        Flow::Layers([below, above].concat())
                    }
                    (below, above) => self.escape([below, above]),
                }
            }
            Expr::If(condition, then, otherwise) => {
                self.consume(condition, variables);
                self.either([&**then, otherwise], variables)
            }
            Expr::Match(subject, arms) => {
                let subject = self.flow(subject, variables);
                for arm in arms {
                    match arm.pattern {
                        Pattern::Bind(name) => variables[usize::from(name)] = subject.clone(),
                        _ => _ = self.escape([subject.clone()]),
                    }
                    arm.guard.iter().for_each(|guard| self.consume(guard, variables));
                }
                self.either(arms.iter().map(|arm| &arm.value), variables)
            }
            Expr::Builtin(Builtin::Otherwise, both, _) => self.either(both, variables),
            Expr::Builtin(builtin, arguments, _) if builtin.takes_key() => {
                let table = self.flow(&arguments[0], variables);
                arguments[1..].iter().for_each(|argument| self.consume(argument, variables));
                if builtin.updates_key() { table } else { Flow::Other }
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, variables),
            _ => {
                self.has_thread_end |= matches!(expr, Expr::ThreadEnd(_));
                if let Expr::Remote(_, attribute, _) = expr {
                    self.aliased.push(*attribute);
                }
                let mut operands = Vec::new();
                expr.push_operands(&mut operands);
                operands.into_iter().for_each(|operand| self.consume(operand, variables));
                Flow::Other
            }
        })
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expr], variables: &mut [Flow]) -> Flow {
        let mut inner = Vec::from_iter(arguments.iter().map(|it| self.flow(it, variables)));
        let body = self.grammar.functions[function].body.as_ref();
        let Some(body) = body.filter(|_| !self.calls.contains(&function)) else {
            // A function that calls itself may hand back what an outer call was given.
            return self.escape(inner);
        };
        inner.resize(body.variables, Flow::Other);
        self.calls.push(function);
        let result = self.flow(&body.expr, &mut inner);
        self.calls.pop();
        result
    }

    /// One of several expressions gives the value.
    fn either<'e>(
        &mut self,
        choices: impl IntoIterator<Item = &'e Expr>,
        variables: &mut [Flow],
    ) -> Flow {
        let mut flows = Vec::from_iter(choices.into_iter().map(|it| self.flow(it, variables)));
        flows.retain(|flow| *flow != Flow::Unknown);
        flows.dedup();
        if flows.len() > 1 { self.escape(flows) } else { flows.pop().unwrap_or(Flow::Unknown) }
    }

    /// The value is used whole.
    fn consume(&mut self, expr: &Expr, variables: &mut [Flow]) {
        let flow = self.flow(expr, variables);
        self.escape([flow]);
    }

    fn escape(&mut self, flows: impl IntoIterator<Item = Flow>) -> Flow {
        for flow in flows {
            if let Flow::Layers(layers) = flow {
                self.escaped.extend(layers);
            }
        }
        Flow::Other
    }
}
