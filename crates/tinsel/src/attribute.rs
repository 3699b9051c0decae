//! Attributes that are looked up and type-checked once.

use std::fmt;
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tinsel_grammar::AttributeId;

use crate::value::{arguments_from_rust, arguments_type, check_from_rust, check_to_rust};
use crate::{Error, Language, Node};

/// An attribute whose values are known to convert to `T`. If it has parameters, `A` is the one
/// argument or a tuple of them.
///
/// ```
/// use tinsel::{Attribute, Language, Workspace};
///
/// let language = Language::from_text(
///     r#"grammar G; syn times(n: Int): Int on G; G = bars:"|"* { times(n) = n * bars.len(); };"#,
/// )?;
/// assert!(language.attribute::<bool, i64>("G", "times").is_err());
/// let times: Attribute<u32, i64> = language.attribute("G", "times")?;
///
/// let mut workspace = Workspace::new();
/// let id = workspace.open(&language, "input", "|||");
/// assert_eq!(times.call(workspace.document(id)?.root(), &14)?, 42);
/// # Ok::<(), tinsel::Error>(())
/// ```
pub struct Attribute<T, A = ()> {
    language: Language,
    id: AttributeId,
    types: PhantomData<fn(A) -> T>,
}

impl Language {
    /// Finds an attribute of a nonterminal, and checks `T` and `A` against its declaration. The
    /// handle serves for all the symbols of that declaration.
    pub fn attribute<T, A>(&self, symbol: &str, name: &str) -> Result<Attribute<T, A>, Error>
    where
        T: DeserializeOwned,
        A: Serialize + DeserializeOwned,
    {
        let grammar = self.grammar();
        let owners = grammar.symbols.iter().filter(|it| it.name == symbol);
        let id = owners
            .flat_map(|it| &it.attributes)
            .copied()
            .find(|&id| grammar.attributes[id].name == name);
        let id = id.ok_or_else(|| Error::NoAttribute {
            symbol: symbol.to_owned(),
            name: name.to_owned(),
        })?;
        let declared = &grammar.attributes[id];
        check_to_rust::<T>(&declared.ty, grammar, &format!("the type of `{name}`"))?;
        check_from_rust::<A>(
            &arguments_type(&declared.parameters),
            grammar,
            &format!("the parameters of `{name}`"),
        )?;
        Ok(Attribute { language: self.clone(), id, types: PhantomData })
    }
}

impl<T: DeserializeOwned> Attribute<T> {
    /// Its value at a node.
    pub fn get(&self, node: Node<'_>) -> Result<T, Error> {
        self.call(node, &())
    }
}

impl<T: DeserializeOwned, A: Serialize> Attribute<T, A> {
    /// Its value at a node, for these arguments.
    pub fn call(&self, node: Node<'_>, arguments: &A) -> Result<T, Error> {
        let grammar = self.language.grammar();
        let declared = &grammar.attributes[self.id];
        if !self.language.is_same(node.tree.language) || !node.attribute_ids().contains(&self.id) {
            return Err(Error::NoAttribute {
                symbol: node.symbol().to_owned(),
                name: declared.name.clone(),
            });
        }
        let symbol_of = |id| node.tree.symbol_of(id);
        node.value_of(
            self.id,
            &arguments_from_rust(arguments, &declared.parameters, grammar, &symbol_of)?,
        )
        .to()
    }
}

impl<T, A> Clone for Attribute<T, A> {
    fn clone(&self) -> Self {
        Attribute { language: self.language.clone(), ..*self }
    }
}

impl<T, A> fmt::Debug for Attribute<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Attribute").field(&self.language.grammar().attributes[self.id].name).finish()
    }
}
