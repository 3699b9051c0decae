//! A checked grammar's rules as text, with every conversion showing.

use tinsel_grammar::{AttributeId, ChildId, Expr, Grammar, Literal, Origin, Pattern, Rule, Target};

pub(crate) fn rules(grammar: &Grammar) -> String {
    let mut text = String::new();
    for production in &grammar.productions {
        text += &format!("{}\n", production.display);
        for rule in production.rules.iter().map(|rule| &grammar.rules[*rule]) {
            let origin = if rule.origin == Origin::Written {
                String::new()
            } else {
                format!("  // {:?}", rule.origin)
            };
            text += &format!("  {} = {}{origin}\n", target(grammar, rule), body(grammar, rule));
        }
    }
    text
}

pub(crate) fn body(grammar: &Grammar, rule: &Rule) -> String {
    Printer { grammar, rule }.expr(&rule.body.expr)
}

fn target(grammar: &Grammar, rule: &Rule) -> String {
    let child = |child: ChildId| grammar.productions[rule.production].children[child].name.clone();
    let name = |attribute: AttributeId| grammar.attributes[attribute].name.clone();
    match rule.target.clone() {
        Target::Synthesized(attribute) => name(attribute),
        Target::Inherited(of, attribute) => format!("{}.{}", child(of), name(attribute)),
        Target::RootInherited(attribute) => format!("root {}", name(attribute)),
        Target::Thread(run, attribute) => format!("<{}>.{}", join(run, child), name(attribute)),
        Target::Local(name) => format!("let {name}"),
        Target::Tree(built) => format!("tree {}", child(built)),
        Target::Condition => "condition".to_owned(),
        Target::Contribution(attribute) => format!("to {}", name(attribute)),
    }
}

fn join<T>(all: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    all.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

struct Printer<'a> {
    grammar: &'a Grammar,
    rule: &'a Rule,
}

impl Printer<'_> {
    fn expr(&self, expr: &Expr) -> String {
        let grammar = self.grammar;
        let one = |expr: &Expr| self.expr(expr);
        let all = |exprs: &[Expr]| join(exprs, one);
        let child =
            |child: ChildId| grammar.productions[self.rule.production].children[child].name.clone();
        let read = |attribute: AttributeId, arguments: &[Expr]| {
            let name = &grammar.attributes[attribute].name;
            if arguments.is_empty() { name.clone() } else { format!("{name}({})", all(arguments)) }
        };
        match expr {
            Expr::Literal(value) => literal(value),
            Expr::Variable(variable) => format!("v{}", variable.0),
            Expr::Interpolate(parts) => format!("Interpolate({})", all(parts)),
            Expr::List(elements) => format!("[{}]", all(elements)),
            Expr::Set(elements) => format!("Set{{{}}}", all(elements)),
            Expr::Map(entries) => {
                format!("Map{{{}}}", join(entries, |(k, v)| format!("{}: {}", one(k), one(v))))
            }
            Expr::Tuple(fields) => format!("({})", all(fields)),
            Expr::Option(content) => {
                content.as_ref().map_or("None".to_owned(), |it| format!("Some({})", one(it)))
            }
            Expr::Construct(adt, variant, fields) => {
                let adt = &grammar.adts[*adt];
                format!("{}.{}({})", adt.name, adt.variants[*variant].name, all(fields))
            }
            Expr::Field(value, index) => format!("{}.{index}", one(value)),
            Expr::Index(value, key) => format!("{}[{}]", one(value), one(key)),
            Expr::Unwrap(value) => format!("{}?", one(value)),
            Expr::Not(value) => format!("not {}", one(value)),
            Expr::Negate(operand, value) => format!("Negate{operand:?}({})", one(value)),
            Expr::Binary(op, operand, a, b) => format!("{op:?}{operand:?}({}, {})", one(a), one(b)),
            Expr::If(c, a, b) => format!("if {} then {} else {}", one(c), one(a), one(b)),
            Expr::Match(value, arms) => {
                let guard = |guard: &Option<Expr>| {
                    guard.as_ref().map_or(String::new(), |it| format!(" if {}", one(it)))
                };
                let arms = join(arms, |it| {
                    format!("{}{} => {}", pattern(&it.pattern), guard(&it.guard), one(&it.value))
                });
                format!("match {} {{ {arms} }}", one(value))
            }
            Expr::Is(value, test) => format!("{} is {}", one(value), pattern(test)),
            Expr::Call(function, arguments) => {
                format!("{}({})", grammar.functions[*function].name, all(arguments))
            }
            Expr::Builtin(builtin, arguments, _) => format!("{builtin:?}({})", all(arguments)),
            Expr::Lambda(parameters, body) => {
                format!("({}) => {}", join(parameters, pattern), one(body))
            }
            Expr::Own(attribute, arguments) => read(*attribute, arguments),
            Expr::Child(of, attribute, arguments) => {
                format!("{}.{}", child(*of), read(*attribute, arguments))
            }
            Expr::Remote(node, attribute, arguments) => {
                format!("{}->{}", one(node), read(*attribute, arguments))
            }
            Expr::ThreadEnd(rule) => format!("End({})", target(grammar, &grammar.rules[*rule])),
            Expr::Local(rule) => format!("({})", target(grammar, &grammar.rules[*rule])),
            Expr::ChildRef(it) => child(*it),
            Expr::Text(token) => format!("{}.text", child(*token)),
            Expr::Build(production, parts) => {
                format!(
                    "Build#{}({})",
                    production.0,
                    join(parts, |(it, value)| format!("{}: {}", it.0, one(value)))
                )
            }
            Expr::Parse(symbol, text) => format!("Parse#{}({})", symbol.0, one(text)),
            Expr::Copy(node) => format!("Copy({})", one(node)),
            Expr::Block(statements) => format!("{{{}}}", all(statements)),
            Expr::For(each, source, body) => {
                format!("for {} in {} do {}", pattern(each), one(source), one(body))
            }
            Expr::Check(check) => {
                format!("{:?} {} unless {}", check.severity, check.code, one(&check.condition))
            }
            Expr::Contribute { value, target, key } => {
                let key = key.as_deref().map_or(String::new(), |key| format!("[{}]", one(key)));
                format!("{} into {}{key}", one(value), one(target))
            }
            Expr::Unknown | Expr::ElementIndex | Expr::Element | Expr::This | Expr::Root => {
                format!("{expr:?}")
            }
        }
    }
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Int(value) => value.to_string(),
        Literal::Rational(value) => format!("{value}r"),
        Literal::Float(value) => format!("{value}f"),
        Literal::Bool(value) => value.to_string(),
        Literal::String(value) => format!("{value:?}"),
    }
}

fn pattern(it: &Pattern) -> String {
    match it {
        Pattern::Wildcard => "_".to_owned(),
        Pattern::Bind(variable) => format!("v{}", variable.0),
        Pattern::Literal(value) => literal(value),
        Pattern::Tuple(fields) => format!("({})", join(fields, pattern)),
        Pattern::Option(content) => {
            content.as_ref().map_or("None".to_owned(), |it| format!("Some({})", pattern(it)))
        }
        Pattern::Variant(variant, fields) => {
            format!("Variant#{}({})", variant.0, join(fields, pattern))
        }
        Pattern::Production(productions) => {
            format!("Production({})", join(productions, |it| it.0.to_string()))
        }
        Pattern::Or(alternatives) => format!("Or({})", join(alternatives, pattern)),
    }
}
