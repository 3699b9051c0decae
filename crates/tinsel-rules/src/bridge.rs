//! `extern fn name(..): .. from "other.ag"`: a *bridge* to an attribute of another language's roots.
//!
//! The two grammars are checked apart, so each has its own numbers for its enums and structs. A type
//! is the same on both sides if it is written the same, and a value that crosses is renumbered.

use std::sync::Arc;

use tinsel_grammar::{AdtId, AttributeId, AttributeKind, Function, Grammar, SymbolId, Type};

use crate::machine::Machine;
use crate::path::places_of_document;
use crate::{Eval, NodeRef, Value, with_stack};

const START: SymbolId = SymbolId(0);

/// The far end of a bridge.
#[derive(Clone, Debug)]
pub struct FarEnd {
    pub grammar: Arc<Grammar>,
    pub attribute: AttributeId,
}

/// The documents of other languages, for an evaluator that can hold them beside its own.
pub trait Neighbours {
    /// By a path in normal form.
    fn root_of(&mut self, language: &Arc<Grammar>, path: &str) -> Option<NodeRef>;
    fn roots_of(&mut self, language: &Arc<Grammar>) -> Vec<NodeRef>;
    /// Unknown if it has no value. What goes wrong there is for that document to report.
    fn attribute_of(&mut self, root: NodeRef, attribute: AttributeId, arguments: &[Value])
    -> Value;
}

/// The parameters that go to the attribute, and its type, as the near side writes them.
fn near_signature(function: &Function) -> (&[Type], &Type) {
    match &function.result {
        Type::Option(ty) => (&function.parameters[1..], ty),
        Type::List(ty) => (&function.parameters, ty),
        _ => unreachable!("the checker allows a bridge no other result"),
    }
}

impl FarEnd {
    /// Finds the attribute and compares the types, or says what is wrong.
    pub fn new(near: &Grammar, function: &Function, far: &Arc<Grammar>) -> Result<FarEnd, String> {
        let (name, start) = (&function.name, &far.symbols[START]);
        let is_offered = |it: &&AttributeId| {
            far.attributes[**it].name == *name
                && far.attributes[**it].kind != AttributeKind::Inherited
        };
        let &attribute = start.attributes.iter().find(is_offered).ok_or_else(|| {
            format!(
                "`{}`, the start symbol of {}, has no `syn` or `coll` named `{name}`",
                start.name, far.name
            )
        })?;
        let (declared, (parameters, ty)) = (&far.attributes[attribute], near_signature(function));
        let mut comparison = Comparison { near, far, assumed: Vec::new(), culprit: None };
        if comparison.all_agree(parameters, &declared.parameters)
            && comparison.agrees(ty, &declared.ty)
        {
            return Ok(FarEnd { grammar: Arc::clone(far), attribute });
        }
        Err(match comparison.culprit {
            Some(adt) => {
                format!("`{}` is declared differently in {}", near.adts[adt].name, far.name)
            }
            None => {
                let theirs = signature(far, &declared.parameters, &declared.ty);
                format!(
                    "`{name}` is `{theirs}` in {}, not `{}`",
                    far.name,
                    signature(near, parameters, ty)
                )
            }
        })
    }
}

fn signature(grammar: &Grammar, parameters: &[Type], ty: &Type) -> String {
    match Vec::from_iter(parameters.iter().map(|it| grammar.show_type(it))).join(", ") {
        none if none.is_empty() => grammar.show_type(ty),
        parameters => format!("({parameters}): {}", grammar.show_type(ty)),
    }
}

struct Comparison<'a> {
    near: &'a Grammar,
    far: &'a Grammar,
    /// The enums and structs that are being compared, or have been: a type may be recursive.
    assumed: Vec<AdtId>,
    /// The innermost one whose two declarations differ.
    culprit: Option<AdtId>,
}

impl Comparison<'_> {
    fn all_agree(&mut self, near: &[Type], far: &[Type]) -> bool {
        near.len() == far.len() && near.iter().zip(far).all(|(near, far)| self.agrees(near, far))
    }

    fn agrees(&mut self, near: &Type, far: &Type) -> bool {
        with_stack(|| match (near, far) {
            (Type::Option(a), Type::Option(b))
            | (Type::List(a), Type::List(b))
            | (Type::Set(a), Type::Set(b)) => self.agrees(a, b),
            (Type::Map(a, x), Type::Map(b, y)) => self.agrees(a, b) && self.agrees(x, y),
            (Type::Tuple(a), Type::Tuple(b)) => self.all_agree(a, b),
            (&Type::Adt(a), &Type::Adt(b)) => {
                self.near.adts[a].name == self.far.adts[b].name && self.adts_agree(a, b)
            }
            _ => near == far,
        })
    }

    fn adts_agree(&mut self, id: AdtId, far: AdtId) -> bool {
        if self.assumed.contains(&id) {
            return true;
        }
        self.assumed.push(id);
        let (near, far) = (&self.near.adts[id], &self.far.adts[far]);
        let agree = (near.is_struct, near.variants.len()) == (far.is_struct, far.variants.len())
            && near.variants.iter().zip(&far.variants).all(|(a, b)| {
                (&a.name, a.fields.len()) == (&b.name, b.fields.len())
                    && a.fields
                        .iter()
                        .zip(&b.fields)
                        .all(|(a, b)| a.0 == b.0 && self.agrees(&a.1, &b.1))
            });
        if !agree {
            self.culprit.get_or_insert(id);
        }
        agree
    }
}

/// Calls a bridge with arguments that are known.
pub(crate) fn cross(
    machine: &mut Machine,
    function: &Function,
    end: &FarEnd,
    arguments: &[Value],
) -> Eval {
    let (near, (parameters, ty)) = (machine.program.grammar(), near_signature(function));
    let roots = &machine.program.environment().roots;
    let (path, arguments) = arguments.split_at(arguments.len() - parameters.len());
    let wanted = &end.grammar.attributes[end.attribute].parameters;
    let arguments =
        Vec::from_iter(arguments.iter().zip(wanted).map(|(it, ty)| renumber(it, ty, &end.grammar)));

    let host = machine.host()?;
    let this = host.this();
    let from = host.path(this).unwrap_or_default();
    let mut values = Vec::new();
    if let Some(neighbours) = host.neighbours() {
        let found = match path.first() {
            Some(path) => {
                let places = places_of_document(&from, &path.text(), roots);
                Vec::from_iter(places.iter().find_map(|it| neighbours.root_of(&end.grammar, it)))
            }
            None => neighbours.roots_of(&end.grammar),
        };
        values.extend(
            found.into_iter().map(|it| neighbours.attribute_of(it, end.attribute, &arguments)),
        );
    }
    machine.charge(values.len())?;
    let mut values = values.iter().map(|it| renumber(it, ty, near));
    machine.admit(if path.is_empty() { Value::list(values) } else { Value::option(values.next()) })
}

/// The value as one of `ty`, which is a type of `grammar`.
fn renumber(value: &Value, ty: &Type, grammar: &Grammar) -> Value {
    if value.is_unknown() || !has_adt(ty) {
        return value.clone();
    }
    let part = |value: &Value, ty: &Type| renumber(value, ty, grammar);
    with_stack(|| match ty {
        Type::Option(content) => Value::option(value.content().map(|it| part(&it, content))),
        Type::List(element) => Value::list(value.elements().map(|it| part(it, element))),
        Type::Set(element) => Value::set(value.elements().map(|it| part(it, element))),
        Type::Map(key, entry) => Value::map(
            value.elements().map(|it| (part(&it.field(0), key), part(&it.field(1), entry))),
        ),
        Type::Tuple(types) => {
            Value::tuple(value.fields().iter().zip(types).map(|(it, ty)| part(it, ty)))
        }
        Type::Adt(adt) if let Some((_, variant, fields)) = value.as_variant() => {
            let types = &grammar.adts[*adt].variants[variant].fields;
            Value::variant(*adt, variant, fields.iter().zip(types).map(|(it, ty)| part(it, &ty.1)))
        }
        _ => value.clone(),
    })
}

fn has_adt(ty: &Type) -> bool {
    match ty {
        Type::Adt(_) => true,
        Type::Option(part) | Type::List(part) | Type::Set(part) => has_adt(part),
        Type::Map(key, value) => has_adt(key) || has_adt(value),
        Type::Tuple(parts) => parts.iter().any(has_adt),
        _ => false,
    }
}
