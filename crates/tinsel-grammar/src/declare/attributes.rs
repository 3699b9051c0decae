//! Attribute declarations, and the lookup of an attribute on a symbol.

use super::START;
use super::{Declarations, FunctionInfo, Signature};
use crate::diagnostic::enumerate;
use crate::findings::{Candidates, Category, Findings, candidates};
use crate::infer::{FAILED_CHECKS, HAS_ERRORS};
use crate::sources::Sources;
use crate::syntax::ast::{self, Node, Word};
use crate::ty::Ty;
use crate::{
    Attribute, AttributeId, AttributeKind, FunctionId, ProductionId, Span, SymbolId, catalogue,
    graph,
};

/// The attribute that `emit` adds to.
const OUTPUT: &str = "output";

pub(crate) struct AttributeInfo {
    pub(crate) signature: Signature,
    pub(crate) reach: Reach,
    pub(crate) default: Option<ast::Expr>,
    /// Whether it is the implicit [`OUTPUT`].
    pub(crate) is_output: bool,
}

/// Where several declarations of a name reach a symbol, the least counts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// Sorted.
    On(Vec<SymbolId>),
    /// An `inh` without `on`. Symbols get it once it is known where it is read.
    Broadcast,
    /// The declaration has a mistake, so any symbol may have been meant, and none must define it.
    Unclear,
}

impl Declarations {
    pub(super) fn declare_attributes(&mut self, sources: &Sources, out: &mut Findings) {
        for declaration in sources.all::<ast::AttributeDecl>() {
            self.attribute_declaration(&declaration, out);
        }
        self.declare_output(out);
        self.declare_failed_checks(sources, out);
    }

    fn attribute_declaration(&mut self, declaration: &ast::AttributeDecl, out: &mut Findings) {
        let Some(keyword) = declaration.keyword() else { return };
        let mut signature = self.signature(declaration, declaration.ty(), out);
        let mut reach = self.reach(declaration, out);
        let within = self.within(declaration, out);
        if let Some((span, why, remedy)) = flaw(keyword.text(), declaration, &signature.result) {
            out.report(catalogue::bad_attribute(span, why, remedy));
            reach = Reach::Unclear;
            signature.is_broken = true;
        }
        let bottom = self.declare_bottom(declaration, &signature);
        let mut declared = Vec::new();
        for (index, name) in declaration.names().enumerate() {
            let kind = match keyword.text() {
                "coll" => AttributeKind::Collection,
                "inh" => AttributeKind::Inherited,
                "chain" if index == 0 => AttributeKind::Inherited,
                _ => AttributeKind::Synthesized,
            };
            let default = declaration.default().filter(|_| keyword.text() != "chain" || index == 0);
            let info = AttributeInfo {
                signature: signature.clone(),
                reach: reach.clone(),
                default,
                is_output: false,
            };
            out.refer(&name, Category::Attribute, name.span());
            let attribute = self.add_attribute(name.text(), name.span(), kind, info, out);
            self.grammar.attributes[attribute].doc = declaration.doc();
            self.grammar.attributes[attribute].bottom = bottom;
            self.grammar.attributes[attribute].within = within.clone();
            declared.push(attribute);
        }
        if let ("chain", &[before, after]) = (keyword.text(), &declared[..]) {
            self.link_chain(before, after);
        }
    }

    fn link_chain(&mut self, before: AttributeId, after: AttributeId) {
        let is_clear = |half: AttributeId| self.attributes[half].reach != Reach::Unclear;
        if is_clear(before) && is_clear(after) {
            self.grammar.attributes[before].chain = Some(after);
            self.grammar.attributes[after].chain = Some(before);
            return;
        }
        for half in [before, after] {
            self.attributes[half].reach = Reach::Unclear;
            self.grammar.symbols.iter_mut().for_each(|it| it.attributes.retain(|it| *it != half));
        }
    }

    fn reach(&self, declaration: &ast::AttributeDecl, out: &mut Findings) -> Reach {
        let names = declaration.on().into_iter().flat_map(|on| on.symbols());
        match self.all_symbols(names, out).filter(|_| !self.is_broken(declaration.span())) {
            None => Reach::Unclear,
            Some(symbols) if symbols.is_empty() => Reach::Broadcast,
            Some(symbols) => Reach::On(symbols),
        }
    }

    fn within(&self, declaration: &ast::AttributeDecl, out: &mut Findings) -> Vec<ProductionId> {
        let names = declaration.within().into_iter().flat_map(|within| within.names());
        names.filter_map(|name| self.productions_named(&name, out)).flatten().collect()
    }

    fn declare_bottom(
        &mut self,
        declaration: &ast::AttributeDecl,
        signature: &Signature,
    ) -> Option<FunctionId> {
        let value = declaration.bottom()?.value()?;
        let signature = Signature { parameters: Vec::new(), ..signature.clone() };
        let name = format!("{}.bottom", declaration.names().next()?);
        let span = value.span();
        Some(self.add_function(
            name,
            span,
            FunctionInfo { signature, body: Some(value), is_constant: true },
        ))
    }

    fn add_attribute(
        &mut self,
        name: &str,
        span: Span,
        kind: AttributeKind,
        mut info: AttributeInfo,
        out: &mut Findings,
    ) -> AttributeId {
        let attribute = self.attributes.next_key();
        let namesakes = self.attribute_names.entry(name.to_owned()).or_default();
        if let Some(first) =
            namesakes.iter().find(|it| self.attributes[**it].reach.overlaps(&info.reach))
        {
            let hint = match info.is_output {
                true => "`emit` declares `output` for the symbols at and above it",
                false => "a name can be declared again only `on` other symbols",
            };
            let mistake = catalogue::duplicate_name(span, "attribute", name).hint(hint.to_owned());
            out.report(mistake.label(self.grammar.attributes[*first].span, "first here"));
            info.reach = Reach::Unclear;
        }
        namesakes.push(attribute);
        if let Reach::On(symbols) = &info.reach {
            symbols.iter().for_each(|it| self.grammar.symbols[*it].attributes.push(attribute));
        }
        self.grammar.attributes.push(Attribute {
            name: name.to_owned(),
            span,
            doc: String::new(),
            ty: info.signature.result.finished(),
            kind,
            parameters: info.signature.finished_parameters(),
            parameter_names: info.signature.parameter_names(),
            bottom: None,
            chain: None,
            within: Vec::new(),
        });
        self.attributes.push(info);
        attribute
    }

    /// Gives [`OUTPUT`] to each symbol that has an `emit` at or below it.
    fn declare_output(&mut self, out: &mut Findings) {
        let mut emits = Vec::new();
        for (production, info) in self.grammar.productions.iter().zip(&self.productions) {
            let first = info.statements.iter().find(|(statement, _)| statement.emits());
            emits.extend(
                first.map(|(statement, _)| (usize::from(production.head), statement.span())),
            );
        }
        let Some(&(_, span)) = emits.first() else { return };
        let mut parents = vec![Vec::new(); self.grammar.symbols.len()];
        for (head, children) in self.symbol_graph().into_iter().enumerate() {
            children.into_iter().for_each(|child| parents[child].push(head));
        }
        let mut symbols = graph::reach(&parents, emits.iter().map(|(head, _)| *head)).order;
        symbols.sort_unstable();
        let info = AttributeInfo {
            signature: Signature { parameters: Vec::new(), result: Ty::String, is_broken: false },
            reach: Reach::On(symbols.into_iter().map(SymbolId::from).collect()),
            default: None,
            is_output: true,
        };
        let output = self.add_attribute(OUTPUT, span, AttributeKind::Synthesized, info, out);
        self.grammar.attributes[output].doc = "What the subtree emits.".to_owned();
    }

    fn declare_failed_checks(&mut self, sources: &Sources, out: &mut Findings) {
        let is_taken = self.function_names.contains_key(HAS_ERRORS)
            || self.attribute_names.contains_key(HAS_ERRORS)
            || self.production_names.contains_key(HAS_ERRORS)
            || self.variant_names.contains_key(HAS_ERRORS);
        let is_mentioned = sources.files.iter().any(|file| file.text.contains(HAS_ERRORS));
        if is_taken || !is_mentioned || self.grammar.symbols.is_empty() {
            return;
        }
        let calls = sources.root.descendants().filter_map(ast::CallExpr::cast);
        let Some(call) = calls.filter_map(|it| it.name()).find(|it| it.text() == HAS_ERRORS) else {
            return;
        };
        let result = Ty::Set(Ty::String.into());
        let info = AttributeInfo {
            signature: Signature { parameters: Vec::new(), result, is_broken: false },
            reach: Reach::On(vec![START]),
            default: None,
            is_output: false,
        };
        let id =
            self.add_attribute(FAILED_CHECKS, call.span(), AttributeKind::Collection, info, out);
        let attribute = &mut self.grammar.attributes[id];
        attribute.doc = "The codes of the document's checks that fail.".to_owned();
        attribute.within = self.grammar.symbols[START].productions.clone();
        self.failed_checks = Some(id);
    }

    pub(crate) fn attribute(&self, symbol: SymbolId, name: &str) -> Option<AttributeId> {
        let namesakes = self.attribute_names.get(name)?.iter().copied();
        let reaching = namesakes.filter(|it| self.attributes[*it].reach.includes(symbol));
        reaching.min_by_key(|it| &self.attributes[*it].reach)
    }

    pub(crate) fn attribute_candidates(&self, symbol: SymbolId) -> Candidates {
        let names = self.attribute_names.keys();
        candidates(Category::Attribute, names.filter(|name| self.attribute(symbol, name).is_some()))
    }

    /// Reports that a symbol lacks an attribute. `others` could also have stood in its place.
    pub(crate) fn no_attribute(
        &self,
        symbol: SymbolId,
        name: &Word,
        others: impl FnOnce() -> Candidates,
        out: &mut Findings,
    ) {
        let owner = self.symbol_name(symbol);
        let namesakes = self.attribute_names.get(name.text()).into_iter().flatten();
        let owners: Vec<_> =
            namesakes.flat_map(|it| self.attributes[*it].reach.symbols()).collect();
        let hint = (!owners.is_empty()).then(|| {
            let owners = enumerate(owners.iter().map(|it| self.symbol_name(**it)));
            format!("`{name}` is declared on {owners}: add `{owner}` there")
        });
        let mistake =
            catalogue::unknown_member(name.span(), format!("`{owner}`"), "attribute", name);
        out.suggest(mistake.hint(hint), name, || {
            [self.attribute_candidates(symbol), others()].concat()
        });
    }

    /// The inherited half of the chain that an attribute is a half of.
    pub(crate) fn chain_of(&self, attribute: AttributeId) -> Option<AttributeId> {
        let Attribute { kind, chain, .. } = &self.grammar.attributes[attribute];
        chain.map(|other| if *kind == AttributeKind::Inherited { attribute } else { other })
    }
}

impl Reach {
    pub(crate) fn symbols(&self) -> &[SymbolId] {
        match self {
            Reach::On(symbols) => symbols,
            Reach::Broadcast | Reach::Unclear => &[],
        }
    }

    pub(crate) fn includes(&self, symbol: SymbolId) -> bool {
        !matches!(self, Reach::On(symbols) if symbols.binary_search(&symbol).is_err())
    }

    fn overlaps(&self, other: &Reach) -> bool {
        match (self, other) {
            (Reach::On(symbols), Reach::On(_)) => {
                symbols.iter().any(|symbol| other.includes(*symbol))
            }
            (Reach::Broadcast, Reach::Broadcast) => true,
            _ => false,
        }
    }
}

/// A part of a declaration that its keyword does not allow, why, and what to do.
fn flaw(
    keyword: &str,
    declaration: &ast::AttributeDecl,
    ty: &Ty,
) -> Option<(Span, &'static str, &'static str)> {
    let name = declaration.names().next()?.span();
    let has_parameters = declaration.parameters().next().is_some();
    let has_value = declaration.default().is_some() || declaration.bottom().is_some();
    Some(match keyword {
        "syn" | "chain" | "coll" if declaration.on().is_none() => (
            name,
            "only an inherited attribute can do without `on`",
            "list its symbols, as in `on Expr, Stmt`",
        ),
        "syn" | "inh" | "chain" if declaration.within().is_some() => (
            declaration.within()?.span(),
            "only a collection has `within`",
            "remove it, or write `coll`",
        ),
        "chain" if declaration.names().count() != 2 => (
            name,
            "a chain has two names",
            "name what goes in and what comes out: `chain before, after`",
        ),
        "chain" | "coll" if has_parameters => (
            name,
            "a chain or a collection has no parameters",
            "use `syn` or `inh`, or hold a `Map`",
        ),
        "coll" if has_value => (
            name,
            "a collection has no default and is not circular",
            "remove that: it starts empty",
        ),
        "coll" if !can_collect(ty) => (
            declaration.ty()?.span(),
            "a collection is a `List`, a `Set`, or a `Map` with one of those for each key",
            "collect a list, and fold it in a `syn`",
        ),
        _ => return None,
    })
}

fn can_collect(ty: &Ty) -> bool {
    let elements = if let Ty::Map(parts) = ty { &parts[1] } else { ty };
    matches!(elements, Ty::List(_) | Ty::Set(_) | Ty::Error)
}
