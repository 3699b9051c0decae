//! What the grammar alone says about where values are, in tables that one index reaches.
//!
//! They hold the answers of [`tinsel_rules::meaning::resolve`] for each place in the grammar, so that
//! a read need not work them out again.

use std::mem::replace;

use fixedbitset::FixedBitSet;
use tinsel_grammar::{
    AttributeId, AttributeKind, ChildId, Grammar, ProductionId, Rule, RuleId, SymbolId, Target,
};
use tinsel_rules::meaning::Equation;
use tinsel_rules::{Program, Shape, Source, Value};
use typed_index_collections::TiVec;

use crate::tree::Detail;

pub(crate) struct Routes {
    pub(crate) of_rule: TiVec<RuleId, Route>,
    /// Whether the rule is not iterated, its result is its value as it stands, and it is no
    /// [export](is_export).
    pub(crate) is_ordinary: TiVec<RuleId, bool>,
    /// A line for each production, then one for each site, with an entry for each attribute.
    table: Vec<Route>,
    attributes: usize,
    /// The first is the unknown value.
    pub(crate) constants: Vec<Value>,
    /// How many cells a node has in its row.
    pub(crate) widths: TiVec<ProductionId, u16>,
    /// For each child of each production, which starts at its entry in `first_sites`.
    sites: Vec<Option<Site>>,
    first_sites: TiVec<ProductionId, u32>,
    /// The sites at which the elements of a list inherit different things.
    uneven: FixedBitSet,
    pub(crate) root: Site,
}

/// A place where a node can stand, as the start of the line that says what it inherits there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Site(u32);

/// The next step from a node to a value. The routes of a site start from the parent.
#[derive(Clone, Copy)]
pub(crate) enum Route {
    /// The rule's value, in this column of the node's row.
    Column(RuleId, u16),
    /// An index into [`Routes::constants`].
    Constant(u32),
    Inherited(AttributeId),
    /// A synthesized attribute or a collection, for which the node's production has the route.
    Own(AttributeId),
    /// Of a parsed child that occurs once.
    Child(ChildId, AttributeId),
    Hashed(RuleId),
    /// With its column, if the production has one to spare.
    Collection(AttributeId, Option<u16>),
    /// Only at a site: the element itself.
    Element,
    /// Only at a site: the rule's value for this element.
    PerElement(RuleId),
    /// Only at a site: what leaves the element before, in this column of this element's row.
    Link(RuleId, u16),
}

impl Route {
    const UNKNOWN: Route = Route::Constant(0);
}

impl Routes {
    pub(crate) fn new(program: &Program, detail: Detail) -> Routes {
        let grammar = program.grammar();
        let own: Vec<_> = grammar.attributes.keys().map(|id| own_route(grammar, id)).collect();
        // A node has no synthesized attribute but those for which its production has rules.
        let absent = |route: &Route| match route {
            Route::Own(_) => Route::UNKNOWN,
            _ => *route,
        };
        let is_ordinary = |(id, rule): (RuleId, &Rule)| {
            program.component(id).is_none()
                && !matches!(rule.target, Target::Tree(_) | Target::Contribution(_))
                && !is_export(program, id)
        };
        let mut routes = Routes {
            of_rule: TiVec::new(),
            is_ordinary: grammar.rules.iter_enumerated().map(is_ordinary).collect(),
            table: Vec::from_iter(own.iter().map(absent)).repeat(grammar.productions.len()),
            attributes: own.len(),
            constants: vec![Value::Unknown],
            widths: vec![0; grammar.productions.len()].into(),
            sites: vec![None; grammar.productions.iter().map(|it| it.children.len()).sum()],
            first_sites: (grammar.productions.iter())
                .scan(0, |next, it| Some(replace(next, *next + it.children.len() as u32)))
                .collect(),
            uneven: FixedBitSet::new(),
            root: Site((own.len() * grammar.productions.len()) as u32),
        };
        let default = |id| program.root_inherited(id).map_or(Route::UNKNOWN, Route::Hashed);
        routes.table.extend(grammar.attributes.keys().map(default));
        let links: TiVec<AttributeId, _> =
            grammar.attributes.keys().map(|id| routes.add_link(grammar, id)).collect();
        routes.add_collections(grammar);
        for (id, rule) in grammar.rules.iter_enumerated() {
            let route =
                routes.add_rule(program, id, detail == Detail::Full || program.is_checked(id));
            routes.of_rule.push(route);
            let (children, attribute) = match rule.target {
                Target::Synthesized(attribute) => {
                    let line = routes.line(rule.production);
                    routes.table[line + usize::from(attribute)] = route;
                    continue;
                }
                Target::Thread(ref children, attribute) => (&children[..], attribute),
                Target::Inherited(ref child, attribute) => (std::slice::from_ref(child), attribute),
                _ => continue,
            };
            let route = match program.equation(rule.production, children[0], attribute) {
                Some(Equation::Threaded(_)) => Route::Link(id, links[attribute]),
                Some(Equation::PerElement(_)) if program.is_element_itself(id) => Route::Element,
                Some(Equation::PerElement(_)) => Route::PerElement(id),
                Some(Equation::Shared(_)) | None => route,
            };
            if !matches!(route, Route::Inherited(source) if source == attribute) {
                for child in children {
                    let Site(line) = routes.add_site(rule.production, *child, &own);
                    routes.table[line as usize + usize::from(attribute)] = route;
                    if matches!(route, Route::Link(..) | Route::Element | Route::PerElement(_)) {
                        routes.uneven.grow_and_insert(line as usize);
                    }
                }
            }
        }
        routes
    }

    #[inline(always)]
    pub(crate) fn of_attribute(&self, production: ProductionId, attribute: AttributeId) -> &Route {
        &self.table[self.line(production) + usize::from(attribute)]
    }

    #[inline(always)]
    pub(crate) fn at_site(&self, Site(line): Site, attribute: AttributeId) -> &Route {
        &self.table[line as usize + usize::from(attribute)]
    }

    /// `None` for a child that only inherits its parent's attributes of the same names.
    #[inline(always)]
    pub(crate) fn site(&self, production: ProductionId, child: ChildId) -> Option<Site> {
        self.sites[self.site_index(production, child)]
    }

    /// Whether all the elements of a list inherit the same there.
    #[inline]
    pub(crate) fn is_even(&self, Site(line): Site) -> bool {
        !self.uneven.contains(line as usize)
    }

    #[inline(always)]
    fn site_index(&self, production: ProductionId, child: ChildId) -> usize {
        self.first_sites[production] as usize + usize::from(child)
    }

    #[inline(always)]
    fn line(&self, production: ProductionId) -> usize {
        usize::from(production) * self.attributes
    }

    fn add_site(&mut self, production: ProductionId, child: ChildId, copies: &[Route]) -> Site {
        let index = self.site_index(production, child);
        *self.sites[index].get_or_insert_with(|| {
            self.table.extend(copies);
            Site((self.table.len() - copies.len()) as u32)
        })
    }

    /// Gives the inherited half of a chain one column in all the productions that have it.
    fn add_link(&mut self, grammar: &Grammar, id: AttributeId) -> u16 {
        let attribute = &grammar.attributes[id];
        let Some(after) = attribute.chain.filter(|_| attribute.kind == AttributeKind::Inherited)
        else {
            return 0;
        };
        let symbols = grammar.symbols.iter().filter(|symbol| symbol.attributes.contains(&after));
        let productions = symbols.flat_map(|symbol| &symbol.productions);
        let column =
            productions.clone().map(|production| self.widths[*production]).max().unwrap_or(0);
        productions.for_each(|production| self.widths[*production] = column + 1);
        column
    }

    /// Only a rule that is likely to be asked for gets a column.
    fn add_rule(&mut self, program: &Program, id: RuleId, is_likely: bool) -> Route {
        let grammar = program.grammar();
        let rule = &grammar.rules[id];
        let is_parsed = |child: ChildId| {
            grammar.productions[rule.production].children[child].built_by.is_none()
        };
        let is_plain = |attribute: AttributeId| grammar.attributes[attribute].parameters.is_empty();
        match (program.shape(id), &rule.target) {
            (Shape::Constant(value), _) => {
                self.constants.push(value.clone());
                Route::Constant(self.constants.len() as u32 - 1)
            }
            (_, Target::RootInherited(_) | Target::Condition) => Route::Hashed(id),
            (&Shape::Copy(Source::Own(attribute)), _) => own_route(grammar, attribute),
            (&Shape::Copy(Source::Child(child, attribute)), _) if is_parsed(child) => {
                Route::Child(child, attribute)
            }
            (_, &(Target::Synthesized(attribute) | Target::Inherited(_, attribute)))
                if !is_plain(attribute) =>
            {
                Route::Hashed(id)
            }
            _ if !is_likely || program.is_per_element(id) => Route::Hashed(id),
            _ => self
                .add_column(rule.production)
                .map_or(Route::Hashed(id), |it| Route::Column(id, it)),
        }
    }

    fn add_column(&mut self, production: ProductionId) -> Option<u16> {
        let column = self.widths[production];
        self.widths[production] = column.checked_add(1)?;
        Some(column)
    }

    fn add_collections(&mut self, grammar: &Grammar) {
        for (id, production) in grammar.productions.iter_enumerated() {
            for &attribute in &grammar.symbols[production.head].attributes {
                if grammar.attributes[attribute].kind == AttributeKind::Collection {
                    let place = self.line(id) + usize::from(attribute);
                    self.table[place] = Route::Collection(attribute, self.add_column(id));
                }
            }
        }
    }
}

/// The route to an attribute of the node itself, whatever its production.
fn own_route(grammar: &Grammar, attribute: AttributeId) -> Route {
    match grammar.attributes[attribute].kind {
        AttributeKind::Synthesized | AttributeKind::Collection => Route::Own(attribute),
        AttributeKind::Inherited => Route::Inherited(attribute),
    }
}

/// Whether the rule gives a root an attribute that other documents may read.
pub(crate) fn is_export(program: &Program, rule: RuleId) -> bool {
    let (grammar, rule) = (program.grammar(), &program.grammar().rules[rule]);
    program.uses_documents()
        && matches!(rule.target, Target::Synthesized(_))
        && grammar.productions[rule.production].head == SymbolId(0)
}
