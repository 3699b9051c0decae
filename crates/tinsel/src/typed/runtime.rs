//! Not part of the API: what generated code calls. The numbers that it passes are those of the
//! grammar's model, which the fingerprint vouches for.

use std::sync::Arc;

use tinsel_grammar::{AttributeId, ChildId, Function};
use tinsel_rules::Value;

pub use super::convert::{FromValue, Incoming, Outgoing, Target, ToValue};
use crate::externs::Binding;
use crate::value::Origin;
use crate::{Call, Child, Error, Language, Loader, Node, Token};

/// `files` has the main one first.
pub fn load(loader: Loader, files: &[(&str, &str)]) -> Result<Language, Error> {
    let loader = files.iter().fold(loader, |loader, (path, text)| loader.file(path, *text));
    loader.without_disk().load(files[0].0)
}

/// The outer error is one of converting the arguments.
type Method<E, R> = fn(&E, Call<'_>, &Incoming<'_>) -> Result<Result<R, String>, Error>;

pub fn bind<E: Send + Sync + 'static, R: ToValue + 'static>(
    mut loader: Loader,
    name: &str,
    externs: &Arc<E>,
    method: Method<E, R>,
) -> Loader {
    let externs = Arc::clone(externs);
    let call = move |call: Call<'_>, declared: &Function, arguments: &[Value]| {
        let arguments = Value::tuple(arguments.iter().cloned());
        let arguments = Incoming { value: arguments, origin: Origin::Call(call) };
        let result = method(&externs, call, &arguments).map_err(|error| error.to_string())??;
        let result =
            result.to_value(Target { ty: &declared.result, grammar: call.grammar, tree: None });
        result.map(|it| it.0).map_err(|error| error.to_string())
    };
    loader.functions.push(Binding::unchecked(name, Box::new(call)));
    loader
}

/// `None` if the node is of another grammar.
pub fn symbol(node: Node<'_>, fingerprint: u64) -> Option<usize> {
    (node.tree.language.fingerprint() == fingerprint).then(|| node.definition().head.into())
}

pub fn production(node: Node<'_>) -> usize {
    node.tree.read(|tree| tree.production(node.node)).into()
}

pub fn nodes(node: Node<'_>, child: usize) -> impl Iterator<Item = Node<'_>> {
    node.children_of(ChildId::from(child)).into_iter().filter_map(Child::into_node)
}

pub fn tokens(node: Node<'_>, child: usize) -> impl Iterator<Item = Token<'_>> {
    node.tokens(ChildId::from(child)).into_iter()
}

pub fn attribute<'a, T: FromValue<'a>>(
    node: Node<'a>,
    attribute: usize,
    arguments: &[&dyn ToValue],
) -> Result<T, Error> {
    let (attribute, grammar) = (AttributeId::from(attribute), node.tree.language.grammar());
    let typed = arguments.iter().zip(&grammar.attributes[attribute].parameters);
    let arguments = typed.map(|(argument, ty)| {
        Ok(argument.to_value(Target { ty, grammar, tree: Some(node.tree) })?.0)
    });
    let arguments: Vec<Value> = arguments.collect::<Result<_, Error>>()?;
    let value = node.value_of(attribute, &arguments).value;
    if value.is_partial() {
        return Err(Error::UnknownValue);
    }
    T::from_value(Incoming { value, origin: Origin::Tree(node.tree) })
}
