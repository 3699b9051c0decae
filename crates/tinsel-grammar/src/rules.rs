//! Turns statements into rules, and adds the rules that nobody wrote.
//!
//! A written equation beats an implicit copy, which beats a default. The inherited attributes are
//! completed last: only when every body is checked is it known where an `inh` without `on` is read.

mod chains;
mod cycles;
mod equations;
mod functions;
mod inherited;
mod locals;
mod output;
mod synthesized;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::declare::Declarations;
use crate::diagnostic::enumerate;
use crate::findings::Findings;
use crate::infer::{self, ProductionScope, Scope, Typed};
use crate::syntax::ast::{self, Node};
use crate::ty::Ty;
use crate::{
    AttributeId, Body, ChildId, Expr, Grammar, Origin, Production, ProductionId, Rule, RuleId,
    Span, SymbolId, Target, VariableId, catalogue, limits,
};

/// An attribute of the head, or of a child.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    child: Option<ChildId>,
    attribute: AttributeId,
}

impl Occurrence {
    fn show(self, grammar: &Grammar, production: &Production) -> String {
        let name = &grammar.attributes[self.attribute].name;
        self.child
            .map_or(name.clone(), |child| format!("{}.{name}", production.children[child].name))
    }
}

/// A rule's body, and where it comes from.
#[derive(Clone)]
struct Definition {
    body: Body,
    span: Span,
    origin: Origin,
    position: Option<usize>,
}

struct ProductionRules {
    scope: ProductionScope,
    /// A chain's is under the first child of its run.
    definitions: FxHashMap<Occurrence, Definition>,
    /// The rules of `emit`s, each with the number of children before it.
    emits: Vec<(usize, RuleId)>,
    idle: Vec<ChildId>,
    missing: Vec<Occurrence>,
}

struct Rules<'a> {
    declarations: &'a mut Declarations,
    out: &'a mut Findings,
    productions: TiVec<ProductionId, ProductionRules>,
    /// That of a synthesized attribute is checked for each symbol that uses it.
    defaults: FxHashMap<(AttributeId, Option<SymbolId>), Definition>,
    /// How many more rules may be spelled out.
    budget: usize,
}

pub(crate) fn define(declarations: &mut Declarations, out: &mut Findings) {
    functions::check(declarations, out);
    let productions = declarations.productions.keys();
    let mut rules = Rules {
        declarations,
        out,
        productions: TiVec::new(),
        defaults: FxHashMap::default(),
        budget: limits::RULES,
    };
    let completed = productions.clone().try_for_each(|production| {
        rules.written(production)?;
        rules.find_idle_children(production);
        rules.link_chains(production);
        rules.complete_synthesized(production)
    });
    if completed.and_then(|()| rules.complete_inherited()).is_some() {
        productions.for_each(|production| rules.report_missing(production));
        cycles::check(declarations, out);
    }
}

impl Rules<'_> {
    fn written(&mut self, production: ProductionId) -> Option<()> {
        let scope = ProductionScope {
            id: production,
            locals: Vec::new(),
            local_names: FxHashMap::default(),
            threads: FxHashMap::default(),
        };
        let definitions = FxHashMap::default();
        self.productions.push(ProductionRules {
            scope,
            definitions,
            emits: Vec::new(),
            idle: Vec::new(),
            missing: Vec::new(),
        });
        self.reserve_threads(production)?;
        let statements = self.declarations.productions[production].statements.clone();
        self.define_locals(production, &statements);
        self.define_trees(production, &statements);
        for (statement, position) in &statements {
            match statement {
                ast::Stmt::Equation(equation) => self.equation(production, equation, *position),
                ast::Stmt::Let(_) | ast::Stmt::Tree(_) => {}
                _ => self.effects(production, statement, *position),
            }
        }
        Some(())
    }

    fn define_trees(
        &mut self,
        production: ProductionId,
        statements: &[(ast::Stmt, Option<usize>)],
    ) {
        for child in self.declarations.productions[production].children.keys() {
            let Some(source) =
                self.declarations.productions[production].children[child].source.clone()
            else {
                continue;
            };
            let symbol = self.declarations.grammar.productions[production].children[child].symbol;
            let wanted = symbol.map_or(Ty::Error, Ty::Tree);
            let scope = self.scope(production);
            let body = infer::infer(self.declarations, scope, self.out, |it| {
                it.check(source.value(), &wanted)
            })
            .accept(self.out);
            let position = statements
                .iter()
                .find(|(it, _)| it.syntax() == source.syntax())
                .and_then(|it| it.1);
            let definition =
                Definition { body, span: source.span(), origin: Origin::Written, position };
            let rule = self.add(production, Target::Tree(child), definition);
            self.declarations.grammar.productions[production].children[child].built_by = Some(rule);
        }
    }

    fn effects(
        &mut self,
        production: ProductionId,
        statement: &ast::Stmt,
        position: Option<usize>,
    ) {
        let inferred = infer::infer(self.declarations, self.scope(production), self.out, |it| {
            it.effect(statement)
        });
        let refused = inferred.findings.diagnostics.iter().filter(|it| it.code == "misplaced");
        self.declarations.productions[production].failed.extend(refused.map(|it| it.span));
        self.out.append(inferred.findings);
        let (effect, variables, span) = (inferred.value, inferred.variables, statement.span());
        let definition =
            |expr, origin| Definition { body: Body { expr, variables }, span, origin, position };
        if let Some(expr) = effect.conditions() {
            let has_fixes = &mut self.declarations.grammar.has_fixes;
            expr.walk(&mut |it| {
                *has_fixes |= matches!(it, Expr::Check(it) if !it.fixes.is_empty())
            });
            self.add(production, Target::Condition, definition(expr, Origin::Written));
        }
        if let Some(collection) = self.declarations.failed_checks
            && let Some(expr) = effect.failed_checks()
        {
            let definition = definition(expr, Origin::Implicit);
            self.add(production, Target::Contribution(collection), definition);
        }
        let mut collections = Vec::new();
        effect.collections(&mut collections);
        for (collection, expr) in
            collections.into_iter().filter_map(|it| Some((it, effect.contributions(it)?)))
        {
            self.add(
                production,
                Target::Contribution(collection),
                definition(expr, Origin::Written),
            );
        }
        if let Some(expr) = effect.emitted() {
            let rule = self.add(
                production,
                Target::Local("emit".to_owned()),
                definition(expr, Origin::Emit),
            );
            self.productions[production].emits.push((position.unwrap_or(usize::MAX), rule));
        }
    }

    fn head(&self, production: ProductionId) -> SymbolId {
        self.declarations.grammar.productions[production].head
    }

    fn scope(&self, production: ProductionId) -> Scope<'_> {
        let scope = Some(&self.productions[production].scope);
        Scope { head: Some(self.head(production)), production: scope, ..Scope::default() }
    }

    fn add(&mut self, production: ProductionId, target: Target, definition: Definition) -> RuleId {
        let Definition { body, span, origin, position } = definition;
        let grammar = &mut self.declarations.grammar;
        let rule = grammar.rules.push_and_get_key(Rule {
            production,
            target,
            body,
            span,
            origin,
            position,
        });
        grammar.productions[production].rules.push(rule);
        rule
    }

    /// Gives its body to a rule that was added early, for others to refer to.
    fn fill(&mut self, rule: RuleId, Definition { body, span, origin, position }: Definition) {
        let rule = &mut self.declarations.grammar.rules[rule];
        (rule.body, rule.span, rule.origin, rule.position) = (body, span, origin, position);
    }

    /// Accounts for one more implicit rule, unless there are too many.
    fn spend(&mut self, production: ProductionId) -> Option<()> {
        if self.budget == 0 {
            let span = self.declarations.grammar.productions[production].span;
            self.out.report(limits::exceeded(span, limits::RULES, "rules"));
        }
        self.budget = self.budget.checked_sub(1)?;
        Some(())
    }

    fn implicit(&self, production: ProductionId, expr: Expr, variables: usize) -> Definition {
        let span = self.declarations.grammar.productions[production].span;
        Definition {
            body: Body { expr, variables },
            span,
            origin: Origin::Implicit,
            position: None,
        }
    }

    /// The rule that gives `to` the value of `from`, if their types allow.
    fn copy(
        &self,
        production: ProductionId,
        from: Occurrence,
        to: AttributeId,
    ) -> Option<Definition> {
        let [source, target] =
            [from.attribute, to].map(|it| &self.declarations.attributes[it].signature);
        let arguments =
            (0..target.parameters.len()).map(|it| Expr::Variable(VariableId::from(it))).collect();
        let expr = self.read(production, from, arguments);
        if from.attribute == to {
            return Some(self.implicit(production, expr, target.parameters.len()));
        }
        let inferred = infer::infer(self.declarations, Scope::default(), self.out, |it| {
            it.parameters(&target.parameters);
            it.try_coerce(Typed { expr: expr.clone(), ty: source.result.clone() }, &target.result)
        });
        let agrees = source.finished_parameters() == target.finished_parameters();
        Some(self.implicit(production, inferred.value.filter(|_| agrees)?, inferred.variables))
    }

    /// Reads an inherited attribute of the head, or a synthesized one of a child.
    fn read(
        &self,
        production: ProductionId,
        Occurrence { child, attribute }: Occurrence,
        arguments: Vec<Expr>,
    ) -> Expr {
        let Some(child) = child else { return Expr::Own(attribute, arguments) };
        match self.thread(production, child, attribute) {
            Some(rule) => Expr::ThreadEnd(rule),
            None => Expr::Child(child, attribute, arguments),
        }
    }

    /// An attribute's default, as checked for a head. That of an inherited attribute sees no node.
    fn default(&mut self, attribute: AttributeId, head: Option<SymbolId>) -> Option<Definition> {
        let info = &self.declarations.attributes[attribute];
        let value = info.default.clone()?;
        let definition = self.defaults.entry((attribute, head)).or_insert_with(|| {
            let inferred = infer::infer(
                self.declarations,
                Scope { head, ..Scope::default() },
                self.out,
                |it| {
                    it.parameters(&info.signature.parameters);
                    it.check(Some(value.clone()), &info.signature.result)
                },
            );
            Definition {
                body: inferred.accept(self.out),
                span: value.span(),
                origin: Origin::Default,
                position: None,
            }
        });
        Some(definition.clone())
    }

    fn report_missing(&mut self, production: ProductionId) {
        let mut missing = std::mem::take(&mut self.productions[production].missing);
        missing.retain(|it| !self.declarations.is_attempted(production, it.attribute));
        let Some(first) = missing.first() else { return };
        let model = &self.declarations.grammar.productions[production];
        let names: Vec<_> = missing.iter().map(|it| self.show(production, *it)).collect();
        let attribute = &self.declarations.grammar.attributes[first.attribute];
        let is_nameless = |child: ChildId| {
            self.declarations.children_named(production, &model.children[child].name) != [child]
        };
        let hint = match first.child {
            Some(child) if is_nameless(child) => {
                format!(
                    "label the child, as in `left:{}`, and add `left.{} = ...;`",
                    model.children[child].name, attribute.name
                )
            }
            Some(_) if attribute.chain.is_some() => {
                format!("the chain starts here: add `{} = ...;`", names[0])
            }
            _ => format!("add `{} = ...;`, or give `{}` a default", names[0], attribute.name),
        };
        let mistake = catalogue::missing_equation(model.span, &model.display, enumerate(&names));
        self.out.report(mistake.label(attribute.span, "declared here").hint(hint));
    }

    fn show(&self, production: ProductionId, occurrence: Occurrence) -> String {
        let grammar = &self.declarations.grammar;
        occurrence.show(grammar, &grammar.productions[production])
    }
}
