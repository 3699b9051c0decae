//! Type declarations, the types that are written in others, and the signatures of functions.

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::Declarations;
use crate::diagnostic::count;
use crate::findings::{Category, Findings, Meaning, candidates};
use crate::sources::Sources;
use crate::syntax::ast::{self, Node, Word};
use crate::ty::Ty;
use crate::{Adt, AdtId, Function, FunctionId, Span, SymbolId, Variant, catalogue, limits};

const SCALARS: [(&str, Ty); 6] = [
    ("Int", Ty::Int),
    ("Rational", Ty::Rational),
    ("Float", Ty::Float),
    ("Bool", Ty::Bool),
    ("String", Ty::String),
    ("Token", Ty::Token),
];
/// With the number of their arguments.
const GENERICS: [(&str, usize); 6] =
    [("Option", 1), ("List", 1), ("Set", 1), ("Map", 2), ("Node", 1), ("Tree", 1)];

pub(crate) struct VariantInfo {
    pub(crate) span: Span,
    /// Each with the place of its name, or of its type if it has none.
    pub(crate) fields: Vec<(Span, Ty)>,
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) parameters: Vec<(Option<Word>, Ty)>,
    pub(crate) result: Ty,
    /// Whether a syntax error may hide some of the parameters.
    pub(crate) is_broken: bool,
}

impl Signature {
    pub(crate) fn finished_parameters(&self) -> Vec<crate::Type> {
        self.parameters.iter().map(|(_, ty)| ty.finished()).collect()
    }

    pub(crate) fn parameter_names(&self) -> Vec<String> {
        let names = self.parameters.iter().map(|(name, _)| name.as_ref().map_or("_", Word::text));
        names.map(str::to_owned).collect()
    }
}

pub(crate) struct FunctionInfo {
    pub(crate) signature: Signature,
    pub(crate) body: Option<ast::Expr>,
    /// Whether it is named without parentheses.
    pub(crate) is_constant: bool,
}

/// The aliases that are not resolved yet. One that is being resolved has no declaration.
type Aliases = FxHashMap<String, Option<ast::AliasDecl>>;

impl Declarations {
    pub(super) fn declare_types(&mut self, sources: &Sources, out: &mut Findings) {
        let enums: Vec<_> = sources
            .all::<ast::EnumDecl>()
            .filter_map(|it| Some((self.declare_adt(&it.name()?, out), it)))
            .collect();
        let structs: Vec<_> = sources
            .all::<ast::StructDecl>()
            .filter_map(|it| Some((self.declare_adt(&it.name()?, out), it)))
            .collect();
        for name in sources.all::<ast::ExternTypeDecl>().filter_map(|it| it.name()) {
            let adt = self.declare_adt(&name, out);
            self.grammar.adts[adt].is_extern = true;
        }
        let mut aliases = Aliases::default();
        for alias in sources.all::<ast::AliasDecl>() {
            if let Some(name) = alias.name().filter(|name| self.declare_type(name, Ty::Error, out))
            {
                aliases.insert(name.to_string(), Some(alias));
            }
        }
        for name in sources.all::<ast::AliasDecl>().filter_map(|it| it.name()) {
            self.resolve_alias(&name, &mut aliases, out);
        }
        for (adt, declaration) in enums {
            declaration.variants().for_each(|variant| self.declare_variant(adt, &variant, out));
        }
        for (adt, declaration) in structs {
            self.declare_fields(adt, &declaration, out);
        }
    }

    fn declare_type(&mut self, name: &Word, ty: Ty, out: &mut Findings) -> bool {
        if let Some((_, first)) = self.type_names.get(name.text()) {
            out.duplicate("type", name, *first);
            return false;
        }
        if SCALARS.iter().any(|(scalar, _)| *scalar == name.text()) {
            let mistake = catalogue::duplicate_name(name.span(), "type", name);
            out.report(mistake.hint(format!("`{name}` is built in: choose another name")));
        }
        out.refer(name, Category::Type, name.span());
        self.type_names.insert(name.to_string(), (ty, name.span()));
        true
    }

    fn declare_adt(&mut self, name: &Word, out: &mut Findings) -> AdtId {
        let adt = self.variants.push_and_get_key(TiVec::new());
        self.grammar.adts.push(Adt {
            name: name.to_string(),
            is_struct: false,
            is_extern: false,
            variants: TiVec::new(),
        });
        self.declare_type(name, Ty::Adt(adt), out);
        adt
    }

    /// Resolves the alias that this mention of a type names, after those that it mentions itself.
    fn resolve_alias(&mut self, name: &Word, aliases: &mut Aliases, out: &mut Findings) {
        let Some(pending) = aliases.get_mut(name.text()) else { return };
        let Some(alias) = pending.take() else {
            let why = format!("the alias `{name}` contains itself");
            return out.report(catalogue::bad_type(
                name.span(),
                why,
                "only an `enum` or a `struct` can recurse",
            ));
        };
        let tokens = alias.ty().into_iter().flat_map(|ty| ty.syntax().descendants_with_tokens());
        for inner in tokens.filter_map(|it| Word::new(it.as_token()?)) {
            if self.names_type(&inner) {
                limits::with_stack(|| self.resolve_alias(&inner, aliases, out));
            }
        }
        aliases.remove(name.text());
        let ty = self.resolve_type(alias.ty().filter(|_| !self.is_broken(alias.span())), out);
        self.type_names.entry(name.to_string()).and_modify(|entry| entry.0 = ty);
    }

    /// Whether a word in a type means a declared type, rather than a container or a nonterminal.
    fn names_type(&self, word: &Word) -> bool {
        let mut around = word.parent.ancestors().filter_map(ast::NamedType::cast);
        let own = ast::NamedType::cast(word.parent.clone()).and_then(|_| around.next());
        let container = around.next().and_then(|it| it.name());
        let is_symbol = container.is_some_and(|it| matches!(it.text(), "Node" | "Tree"))
            && self.symbol_names.contains_key(word.text());
        !is_symbol && own.is_none_or(|it| it.arguments().next().is_none())
    }

    fn declare_variant(&mut self, adt: AdtId, variant: &ast::Variant, out: &mut Findings) {
        let Some(name) = variant.name() else { return };
        let fields: Vec<_> =
            variant.fields().map(|it| (it.span(), self.resolve_type(Some(it), out))).collect();
        let namesakes = self.variant_names.entry(name.to_string()).or_default();
        if let Some((_, first)) = namesakes.iter().find(|(owner, _)| *owner == adt) {
            return out.duplicate("variant", &name, self.variants[adt][*first].span);
        }
        out.refer(&name, Category::Variant, name.span());
        let unnamed = fields.iter().map(|(_, ty)| (String::new(), ty.finished())).collect();
        self.grammar.adts[adt].variants.push(Variant { name: name.to_string(), fields: unnamed });
        namesakes.push((
            adt,
            self.variants[adt].push_and_get_key(VariantInfo { span: name.span(), fields }),
        ));
    }

    fn declare_fields(&mut self, adt: AdtId, declaration: &ast::StructDecl, out: &mut Findings) {
        let fields = self.parameters(declaration.fields(), Category::Field, out);
        let fields: Vec<_> =
            fields.into_iter().filter_map(|(name, ty)| Some((name?, ty))).collect();
        let model = &mut self.grammar.adts[adt];
        model.is_struct = true;
        model.variants.push(Variant {
            name: model.name.clone(),
            fields: fields.iter().map(|(name, ty)| (name.to_string(), ty.finished())).collect(),
        });
        let fields = fields.into_iter().map(|(name, ty)| (name.span(), ty)).collect();
        self.variants[adt].push(VariantInfo { span: declaration.span(), fields });
    }

    fn parameters(
        &self,
        parameters: impl Iterator<Item = ast::Parameter>,
        category: Category,
        out: &mut Findings,
    ) -> Vec<(Option<Word>, Ty)> {
        let mut seen = FxHashMap::default();
        let resolve = |parameter: ast::Parameter| {
            let ty = self.resolve_type(parameter.ty(), out);
            let name = parameter.name().filter(|name| {
                out.mention(name, category, Meaning::Value(Some(name.span()), ty.clone()));
                let first =
                    seen.insert(name.to_string(), name.span()).filter(|_| name.text() != "_");
                let what = if category == Category::Field { "field" } else { "parameter" };
                first.inspect(|first| out.duplicate(what, name, *first)).is_none()
            });
            (name, ty)
        };
        parameters.map(resolve).collect()
    }

    pub(super) fn signature(
        &self,
        declaration: &impl Node,
        result: Option<ast::Type>,
        out: &mut Findings,
    ) -> Signature {
        Signature {
            parameters: self.parameters(
                ast::children(declaration.syntax()),
                Category::Variable,
                out,
            ),
            result: self.resolve_type(result, out),
            is_broken: self.is_broken(declaration.span()),
        }
    }

    pub(super) fn declare_functions(&mut self, sources: &Sources, out: &mut Findings) {
        for declaration in sources.all::<ast::FunctionDecl>() {
            let Some(name) = declaration.name() else { continue };
            let signature = self.signature(&declaration, declaration.ty(), out);
            let is_constant =
                declaration.keyword().is_some_and(|it| matches!(it.text(), "const" | "setting"))
                    && signature.parameters.is_empty();
            out.refer(
                &name,
                if is_constant { Category::Constant } else { Category::Function },
                name.span(),
            );
            let info = FunctionInfo { signature, body: declaration.body(), is_constant };
            let function = self.add_function(name.to_string(), name.span(), info);
            self.declare_project_function(function, &declaration, out);
            let first = *self.function_names.entry(name.to_string()).or_insert(function);
            if first != function {
                out.duplicate("function or constant", &name, self.grammar.functions[first].span);
            }
        }
    }

    pub(super) fn add_function(
        &mut self,
        name: String,
        span: Span,
        info: FunctionInfo,
    ) -> FunctionId {
        let (parameters, result) =
            (info.signature.finished_parameters(), info.signature.result.finished());
        let parameter_names = info.signature.parameter_names();
        self.grammar.functions.push(Function {
            name,
            span,
            parameters,
            parameter_names,
            result,
            body: None,
        });
        self.functions.push_and_get_key(info)
    }

    pub(crate) fn resolve_type(&self, written: Option<ast::Type>, out: &mut Findings) -> Ty {
        let Some(written) = written else { return Ty::Error };
        let ty = limits::with_stack(|| match &written {
            ast::Type::Named(named) => self.named_type(named, out).unwrap_or(Ty::Error),
            ast::Type::Tuple(tuple) => {
                let mut fields: Vec<_> =
                    tuple.fields().map(|it| self.resolve_type(Some(it), out)).collect();
                if fields.len() == 1 { fields.remove(0) } else { Ty::Tuple(fields.into()) }
            }
            ast::Type::Union(union) => {
                let remedy = "write `Node<A | B>`, or declare an `enum`";
                out.report(catalogue::bad_type(
                    union.span(),
                    "only `Node` takes alternatives",
                    remedy,
                ));
                Ty::Error
            }
        });
        if ty.is_too_large() {
            out.report(limits::exceeded(written.span(), limits::TYPE_SIZE, "parts of one type"));
            return Ty::Error;
        }
        ty
    }

    fn named_type(&self, named: &ast::NamedType, out: &mut Findings) -> Option<Ty> {
        let name = named.name()?;
        let arguments: Vec<_> = named.arguments().collect();
        let declared = self.type_names.get(name.text());
        if let Some((ty, span)) = declared.filter(|_| arguments.is_empty()) {
            out.refer(&name, Category::Type, *span);
            return Some(ty.clone());
        }
        let scalar = SCALARS.into_iter().find(|(it, _)| *it == name.text()).map(|(_, ty)| ty);
        let arity = match GENERICS.iter().find(|(it, _)| *it == name.text()) {
            Some(("Node", _)) if arguments.is_empty() => 0,
            Some((_, arity)) => *arity,
            None if scalar.is_some() || declared.is_some() => 0,
            None => return self.unknown_type(&name, out),
        };
        out.mention(&name, Category::Type, Meaning::Predefined);
        if arguments.len() != arity {
            let why = format!("`{name}` takes {}", count(arity, "type argument"));
            let example = ["", "<T>", "<K, V>"][arity];
            out.report(catalogue::bad_type(named.span(), why, format!("write `{name}{example}`")));
            return None;
        }
        let mut argument = |index: usize| self.resolve_type(arguments.get(index).cloned(), out);
        Some(match (name.text(), &arguments[..]) {
            ("Option", _) => Ty::Option(argument(0).into()),
            ("List", _) => Ty::List(argument(0).into()),
            ("Set", _) => Ty::Set(argument(0).into()),
            ("Map", _) => Ty::Map([argument(0), argument(1)].into()),
            ("Node", []) => Ty::node(self.grammar.symbols.keys()),
            ("Node", [ast::Type::Union(union)]) => {
                Ty::node(self.all_symbols(union.symbols(), out)?)
            }
            ("Node", [ast::Type::Named(named)]) if named.arguments().next().is_none() => {
                Ty::node(self.symbols(&named.name()?, out)?)
            }
            ("Node", [symbol]) => Ty::node([self.symbol_argument(symbol, out)?]),
            ("Tree", [symbol]) => Ty::Tree(self.symbol_argument(symbol, out)?),
            _ => scalar?,
        })
    }

    /// The nonterminal that stands where a type could.
    pub(super) fn symbol_argument(
        &self,
        written: &ast::Type,
        out: &mut Findings,
    ) -> Option<SymbolId> {
        if let ast::Type::Named(named) = written
            && named.arguments().next().is_none()
        {
            return self.symbol(&named.name()?, out);
        }
        let remedy = "write its name alone, as in `Tree<Stmt>` and `tree copy: Stmt = e;`";
        out.report(catalogue::bad_type(written.span(), "one nonterminal must stand here", remedy));
        None
    }

    fn unknown_type(&self, name: &Word, out: &mut Findings) -> Option<Ty> {
        let ours = match name.text().to_lowercase().as_str() {
            _ if self.symbol_names.contains_key(name.text()) => Some(format!("Node<{name}>")),
            "integer" | "i32" | "i64" | "usize" | "long" => Some("Int".to_owned()),
            "real" | "double" | "f64" => Some("Float".to_owned()),
            "str" | "text" | "char" => Some("String".to_owned()),
            "boolean" => Some("Bool".to_owned()),
            "vec" | "array" | "seq" => Some("List".to_owned()),
            "hashmap" | "dict" => Some("Map".to_owned()),
            "maybe" | "optional" => Some("Option".to_owned()),
            _ => None,
        };
        let mistake = catalogue::unknown_name(name.span(), "type", name)
            .hint(ours.map(|it| format!("write `{it}`")));
        out.suggest(mistake, name, || {
            let predefined =
                SCALARS.map(|(it, _)| it).into_iter().chain(GENERICS.map(|(it, _)| it));
            candidates(Category::Type, predefined.chain(self.type_names.keys().map(String::as_str)))
        });
        None
    }
}
