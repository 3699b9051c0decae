//! The host's functions, bound to a grammar's `extern fn`s.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::Database;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tinsel_grammar::{Function, FunctionId, Grammar};
use tinsel_incremental::Externs;
use tinsel_rules::Value;
use tinsel_rules::meaning::Passed;

use crate::value::{
    Deserializer, arguments_type, check_from_rust, check_to_rust, from_rust, has_nodes,
};
use crate::{Call, Error, Language};

type Erased = dyn Fn(Call<'_>, &Function, &[Value]) -> Result<Value, String> + Send + Sync;

pub(crate) struct Binding {
    name: String,
    check: fn(&Grammar, &Function) -> Result<(), Error>,
    call: Box<Erased>,
}

impl Binding {
    /// Whether the grammar has an `extern fn` of its name.
    pub(crate) fn is_for(&self, grammar: &Grammar) -> bool {
        grammar.functions.iter().any(|it| it.name == self.name && it.body.is_none())
    }

    pub(crate) fn new<A: DeserializeOwned + 'static, R: Serialize + DeserializeOwned + 'static>(
        name: &str,
        function: impl Fn(Call<'_>, A) -> Result<R, String> + Send + Sync + 'static,
    ) -> Binding {
        let call = move |call: Call<'_>, declared: &Function, arguments: &[Value]| {
            let packed = if let [only] = arguments {
                only.clone()
            } else {
                Value::tuple(arguments.iter().cloned())
            };
            let arguments = match Deserializer::in_call(call, packed).to() {
                Err(Error::UnknownValue) => return Ok(Value::Unknown),
                converted => converted.map_err(|error| error.to_string())?,
            };
            from_rust(&function(call, arguments)?, &declared.result, call.grammar, &|_| None)
                .map_err(|error| error.to_string())
        };
        Binding { name: name.to_owned(), check: check::<A, R>, call: Box::new(call) }
    }

    /// For generated code, whose types come from the grammar.
    pub(crate) fn unchecked(name: &str, call: Box<Erased>) -> Binding {
        Binding { name: name.to_owned(), check: |_, _| Ok(()), call }
    }
}

fn check<A: DeserializeOwned, R: Serialize + DeserializeOwned>(
    grammar: &Grammar,
    function: &Function,
) -> Result<(), Error> {
    let (name, parameters) = (&function.name, arguments_type(&function.parameters));
    if has_nodes(&function.result, grammar, &mut Vec::new()) {
        return Err(cannot_give(function));
    }
    check_to_rust::<A>(&parameters, grammar, &format!("the parameters of `{name}`"))?;
    check_from_rust::<R>(&function.result, grammar, &format!("the result of `{name}`"))
}

pub(crate) struct Bindings {
    grammar: Arc<Grammar>,
    bound: FxHashMap<FunctionId, Box<Erased>>,
}

impl Bindings {
    pub(crate) fn new(grammar: Arc<Grammar>, bindings: Vec<Binding>) -> Result<Bindings, Error> {
        let mut bound = FxHashMap::default();
        for Binding { name, check, call } in bindings {
            let mut functions = grammar.functions.iter_enumerated();
            let found =
                functions.find(|(_, function)| function.name == name && function.body.is_none());
            let (id, function) = found
                .ok_or_else(|| Error::Type(format!("the grammar has no `extern fn {name}`")))?;
            check(&grammar, function)?;
            bound.insert(id, call);
        }
        Ok(Bindings { grammar, bound })
    }
}

impl Externs for Bindings {
    fn call(
        &self,
        db: Option<&dyn Database>,
        id: FunctionId,
        arguments: &[Value],
        nodes: &mut dyn Passed,
    ) -> Result<Value, String> {
        let function = &self.grammar.functions[id];
        let call = self
            .bound
            .get(&id)
            .ok_or_else(|| format!("no Rust function is bound to `{}`", function.name))?;
        let name = &function.name;
        let run = |context: Call<'_>| contain(|| call(context, function, arguments));
        match crate::call::run(db, &self.grammar, nodes, run) {
            Some(Ok(result)) => result,
            Some(Err(message)) => Err(format!("`{name}` panicked: {message}")),
            None => Err(format!("`{name}` reads an attribute, which it must be passed instead")),
        }
    }

    fn is_bound(&self, function: FunctionId) -> bool {
        self.bound.contains_key(&function)
    }
}

impl Language {
    /// The `extern fn`s that were given no [function](crate::Loader::function). A call of one fails.
    pub fn unbound_functions(&self) -> Vec<&str> {
        let (grammar, externs) = (self.grammar(), &self.compiled().externs);
        let unbound = grammar.host_functions().filter(|&function| !externs.is_bound(function));
        unbound.map(|function| grammar.functions[function].name.as_str()).collect()
    }
}

/// Turns a panic of the host's code into its message. salsa's cancellation goes on unwinding.
pub(crate) fn contain<T>(host: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(host)).map_err(|payload| {
        if payload.is::<salsa::Cancelled>() {
            resume_unwind(payload);
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}

pub(crate) fn cannot_give(function: &Function) -> Error {
    let name = &function.name;
    Error::Type(format!("`{name}` gives a node, a token or a tree, which a Rust function cannot"))
}
