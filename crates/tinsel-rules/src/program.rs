//! A grammar's rules, compiled, with the tables that evaluators go by.

mod components;
mod environment;
mod failures;
mod forced;
mod importing;
mod light;
mod uses;

use std::collections::BTreeMap;
use std::sync::Arc;

use tinsel_grammar::{
    AttributeId, Cardinality, ChildId, Expr, FunctionId, Grammar, ProductionId, Rule, RuleId,
    Target, TokenId,
};
use tinsel_syntax::spec::{Item, Pattern};
use typed_index_collections::TiVec;

pub use self::components::ComponentId;
use self::components::Components;
pub use self::environment::Environment;
pub use self::uses::Reads;
use self::uses::Uses;
use crate::compile::Compiler;
use crate::machine::{Code, Machine, Routine};
use crate::meaning::Equation;
use crate::shortcut::Guard;
use crate::{Eval, Failure, FarEnd, Host, Limits, Source, Value};

/// How many steps loading spends on a rule or a `const` to see whether it is a constant.
const CONSTANT_STEPS: u64 = 100_000;

pub struct Program {
    grammar: Arc<Grammar>,
    limits: Limits,
    may_cycle: Vec<RuleId>,
    environment: Environment,
    far_ends: BTreeMap<FunctionId, FarEnd>,
    rules: TiVec<RuleId, CompiledRule>,
    /// `None` for an `extern fn`.
    functions: TiVec<FunctionId, Option<Routine>>,
    constants: TiVec<FunctionId, Option<Value>>,
    productions: TiVec<ProductionId, Rules>,
    root_inherited: ByAttribute<Option<RuleId>>,
    forced_at_root: Vec<RuleId>,
    components: Components,
    uses_documents: bool,
    copies_nodes: bool,
}

type ByAttribute<T> = TiVec<AttributeId, T>;

struct CompiledRule {
    routine: Routine,
    guard: Option<Guard>,
    shape: Shape,
    reads: Reads,
    is_per_element: bool,
    is_forced: bool,
    is_checked: bool,
    is_light: bool,
    bottom: Option<Value>,
}

/// The rules of a production, by what they define. A row ends at its last rule.
#[derive(Default)]
struct Rules {
    synthesized: ByAttribute<Option<RuleId>>,
    inherited: TiVec<ChildId, ByAttribute<Option<Equation>>>,
    contributions: ByAttribute<Vec<RuleId>>,
    conditions: Vec<RuleId>,
    trees: Vec<RuleId>,
    forced: Vec<RuleId>,
    importing: Vec<RuleId>,
}

/// An evaluator keeps no memo for a constant or a copy. Neither is ever forced, and no cycle
/// consists of copies alone.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Constant(Value),
    /// Of one occurrence, with the same arguments; never a [`Source::Remote`].
    Copy(Source),
    Computed,
}

/// How a rule ended.
#[derive(Debug)]
pub struct Completion {
    pub value: Eval,
    pub fault: Option<Box<Failure>>,
}

impl Program {
    /// `may_cycle` has every rule that lies on a cycle in some tree.
    pub fn new(grammar: Arc<Grammar>, may_cycle: &[RuleId], limits: Limits) -> Program {
        Program::compile_all(grammar, may_cycle, limits, Environment::default())
    }

    fn compile_all(
        grammar: Arc<Grammar>,
        may_cycle: &[RuleId],
        limits: Limits,
        environment: Environment,
    ) -> Program {
        let uses = Uses::of_rules(&grammar);
        let compiler = Compiler { grammar: &grammar, production: None };
        let functions = grammar.functions.iter();
        let mut program = Program {
            limits,
            may_cycle: may_cycle.to_vec(),
            environment,
            far_ends: BTreeMap::new(),
            rules: TiVec::new(),
            functions: functions
                .map(|it| it.body.as_ref().map(|body| compiler.routine(body)))
                .collect(),
            constants: grammar.functions.iter().map(|_| None).collect(),
            productions: grammar.productions.iter().map(|_| Rules::default()).collect(),
            root_inherited: TiVec::new(),
            forced_at_root: Vec::new(),
            components: Components::new(&grammar, &uses),
            uses_documents: uses.iter().any(|uses| uses.documents),
            copies_nodes: uses.iter().any(|uses| uses.copies),
            grammar: grammar.clone(),
        };
        for (setting, value) in &program.environment.settings {
            let code = Code::Constant(value.clone());
            program.functions[*setting] = Some(Routine { code, variables: 0 });
        }
        program.evaluate_constants();
        for (id, rule) in grammar.rules.iter_enumerated() {
            program.register(id, rule, &uses[id]);
        }
        program.rules = grammar
            .rules
            .iter()
            .zip(&uses)
            .map(|(rule, uses)| program.compile(rule, uses))
            .collect();
        program.force(&uses, may_cycle);
        program.mark_checked(&uses);
        program.find_importing(&uses);
        may_cycle.iter().for_each(|&rule| program.rules[rule].is_light = false);
        program
    }

    #[inline(always)]
    pub(crate) fn run(
        &self,
        rule: RuleId,
        arguments: &[Value],
        host: &mut impl Host,
    ) -> Completion {
        let CompiledRule { routine, guard, .. } = &self.rules[rule];
        let passes = match guard {
            Some(guard) => guard.passes(host),
            None => Ok(false),
        };
        match passes {
            Ok(false) => Machine::new(self, Some(host), self.limits.steps).run(routine, arguments),
            passed => Completion { value: passed.map(Value::bool), fault: None },
        }
    }

    #[inline]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// `None` if the production's head has no such attribute.
    #[inline]
    pub fn find_synthesized(&self, production: ProductionId, of: AttributeId) -> Option<RuleId> {
        *self.productions[production].synthesized.get(of)?
    }

    #[inline]
    pub fn synthesized(&self, production: ProductionId, attribute: AttributeId) -> RuleId {
        self.find_synthesized(production, attribute).expect(COMPLETE)
    }

    /// `None` if the child has no such attribute.
    #[inline]
    pub fn equation(
        &self,
        production: ProductionId,
        child: ChildId,
        attribute: AttributeId,
    ) -> Option<Equation> {
        *self.productions[production].inherited.get(child)?.get(attribute)?
    }

    /// A [`Target::Inherited`] or a [`Target::Thread`].
    #[inline]
    pub fn inherited(&self, production: ProductionId, child: ChildId, of: AttributeId) -> RuleId {
        self.equation(production, child, of).expect(COMPLETE).rule()
    }

    /// `None` if the attribute has no default. It is then unknown at the root.
    pub fn root_inherited(&self, attribute: AttributeId) -> Option<RuleId> {
        self.root_inherited.get(attribute).copied().flatten()
    }

    #[inline]
    pub fn shape(&self, rule: RuleId) -> &Shape {
        &self.rules[rule].shape
    }

    /// See [`passes`](crate::meaning::passes).
    #[inline]
    pub fn guard(&self, condition: RuleId) -> Option<&Guard> {
        self.rules[condition].guard.as_ref()
    }

    /// Whether the rule uses `index` or the element.
    #[inline]
    pub fn is_per_element(&self, rule: RuleId) -> bool {
        self.rules[rule].is_per_element
    }

    /// Whether the rule gives each element itself, and so needs no memo.
    #[inline]
    pub fn is_element_itself(&self, rule: RuleId) -> bool {
        matches!(self.grammar.rules[rule].body.expr, Expr::Element) && self.bottom(rule).is_none()
    }

    #[inline]
    pub fn reads(&self, rule: RuleId) -> &Reads {
        &self.rules[rule].reads
    }

    #[inline]
    pub fn conditions(&self, production: ProductionId) -> &[RuleId] {
        &self.productions[production].conditions
    }

    #[inline]
    pub fn contributions(&self, production: ProductionId, attribute: AttributeId) -> &[RuleId] {
        self.productions[production].contributions.get(attribute).map_or(&[], Vec::as_slice)
    }

    /// The rules of the built children.
    #[inline]
    pub fn trees(&self, production: ProductionId) -> &[RuleId] {
        &self.productions[production].trees
    }

    /// The rules that run at each node for a document's problems, besides its conditions.
    #[inline]
    pub fn forced(&self, production: ProductionId) -> &[RuleId] {
        &self.productions[production].forced
    }

    /// The forced [`Target::RootInherited`] rules, which [`Program::forced`] leaves out.
    pub fn forced_at_root(&self) -> &[RuleId] {
        &self.forced_at_root
    }

    #[inline]
    pub fn is_forced(&self, rule: RuleId) -> bool {
        self.rules[rule].is_forced
    }

    /// Whether finding a document's problems may need the rule.
    #[inline]
    pub fn is_checked(&self, rule: RuleId) -> bool {
        self.rules[rule].is_checked
    }

    /// Whether the rule is a `let` or an equation for a synthesized attribute, is cheap to repeat,
    /// and lies on no cycle.
    #[inline]
    pub fn is_light(&self, rule: RuleId) -> bool {
        let compiled = &self.rules[rule];
        let runs = matches!(compiled.shape, Shape::Computed | Shape::Copy(Source::Child(..)));
        compiled.is_light && runs && !compiled.is_forced && self.component(rule).is_none()
    }

    /// The rule's strongly connected component, if that has a circular attribute.
    #[inline]
    pub fn component(&self, rule: RuleId) -> Option<ComponentId> {
        self.components.of_rule[rule]
    }

    #[inline]
    pub fn attribute_component(&self, attribute: AttributeId) -> Option<ComponentId> {
        self.components.of_attribute[attribute]
    }

    /// Where iteration starts, for the rule of a circular attribute.
    #[inline]
    pub fn bottom(&self, rule: RuleId) -> Option<&Value> {
        self.rules[rule].bottom.as_ref()
    }

    /// Whether some rule can reach another document.
    pub fn uses_documents(&self) -> bool {
        self.uses_documents
    }

    /// Whether some rule makes a `Tree` of a node.
    pub fn copies_nodes(&self) -> bool {
        self.copies_nodes
    }

    /// The kind of a token in a built node, which has only a text: that literal if the child can be
    /// it, and else the first pattern that the child can be.
    pub fn token_for(&self, production: ProductionId, child: ChildId, text: &str) -> TokenId {
        let syntax = &self.grammar.syntax;
        let mut items: Vec<_> = syntax.productions[production].items.iter().collect();
        let tokens = loop {
            match items.pop().expect("the child is a token") {
                Item::Token(id, tokens) if *id == child => break tokens,
                Item::Token(..) | Item::Symbol(..) | Item::Mark(_) => {}
                Item::Choice(alternatives) => items.extend(alternatives.iter().flatten()),
                Item::Optional(item) => items.push(item),
                Item::Repeat(repeat) => {
                    items.extend([&repeat.item].into_iter().chain(&repeat.separator))
                }
            }
        };
        let distance = |token: &&TokenId| match &syntax.tokens[**token].pattern {
            Pattern::Literal(literal) if literal == text => 0,
            Pattern::Literal(literal)
                if syntax.ignore_case && literal.to_lowercase() == text.to_lowercase() =>
            {
                0
            }
            Pattern::Literal(_) => 2,
            _ => 1,
        };
        *tokens.iter().min_by_key(distance).expect("a token child has a kind")
    }

    pub(crate) fn function(&self, function: FunctionId) -> Option<&Routine> {
        self.functions[function].as_ref()
    }

    pub(crate) fn constant(&self, function: FunctionId) -> Option<&Value> {
        self.constants[function].as_ref()
    }

    fn evaluate_constants(&mut self) {
        for (id, function) in self.grammar.clone().functions.iter_enumerated() {
            let is_bottom = self.grammar.attributes.iter().any(|it| it.bottom == Some(id));
            let steps = if is_bottom { self.limits.steps } else { CONSTANT_STEPS };
            let routine = self.function(id).filter(|_| function.parameters.is_empty());
            self.constants[id] = routine.and_then(|routine| self.evaluate(routine, steps));
        }
    }

    /// The value of a routine that needs no host and does not fail.
    fn evaluate(&self, routine: &Routine, steps: u64) -> Option<Value> {
        let run = Machine::new(self, None, steps.min(self.limits.steps)).run(routine, &[]);
        run.value.ok().filter(|_| run.fault.is_none())
    }

    fn register(&mut self, id: RuleId, rule: &Rule, uses: &Uses) {
        let rules = &mut self.productions[rule.production];
        match rule.target {
            Target::Synthesized(attribute) => *cell(&mut rules.synthesized, attribute) = Some(id),
            Target::Inherited(child, attribute) => {
                let equation =
                    if uses.element { Equation::PerElement(id) } else { Equation::Shared(id) };
                *cell(cell(&mut rules.inherited, child), attribute) = Some(equation)
            }
            Target::Thread(ref children, attribute) => {
                let declared = &self.grammar.productions[rule.production].children;
                let equation = match declared[children[0]].cardinality {
                    Cardinality::Many => Equation::Threaded(id),
                    Cardinality::One | Cardinality::Optional => Equation::Shared(id),
                };
                for child in children {
                    *cell(cell(&mut rules.inherited, *child), attribute) = Some(equation);
                }
            }
            Target::RootInherited(attribute) => {
                *cell(&mut self.root_inherited, attribute) = Some(id)
            }
            Target::Contribution(attribute) => cell(&mut rules.contributions, attribute).push(id),
            Target::Condition => rules.conditions.push(id),
            Target::Tree(_) => rules.trees.push(id),
            Target::Local(_) => {}
        }
    }

    fn compile(&self, rule: &Rule, uses: &Uses) -> CompiledRule {
        let compiler = Compiler { grammar: &self.grammar, production: Some(rule.production) };
        let routine = compiler.routine(&rule.body);
        let bottom = defined(rule).and_then(|attribute| self.grammar.attributes[attribute].bottom);
        CompiledRule {
            shape: self.find_shape(compiler, rule, &routine),
            routine,
            guard: compiler.guard(&rule.body.expr),
            reads: self.find_reads(rule, uses),
            is_per_element: uses.element,
            is_forced: false,
            is_checked: false,
            is_light: light::is_light(&self.grammar, rule),
            bottom: bottom.map(|bottom| self.constant(bottom).cloned().unwrap_or_default()),
        }
    }

    fn find_shape(&self, compiler: Compiler, rule: &Rule, routine: &Routine) -> Shape {
        if matches!(rule.target, Target::Tree(_) | Target::Condition | Target::Contribution(_)) {
            return Shape::Computed;
        }
        let attributes = &self.grammar.attributes;
        let parameters =
            defined(rule).map_or(0, |attribute| attributes[attribute].parameters.len());
        let Some((source, arguments)) = compiler.source(&rule.body.expr) else {
            let constant = match (parameters, &routine.code) {
                (_, Code::Constant(value)) => Some(value.clone()),
                (0, _) => self.evaluate(routine, CONSTANT_STEPS),
                _ => None,
            };
            return constant.map_or(Shape::Computed, Shape::Constant);
        };
        let copied = match source {
            Source::Own(attribute) | Source::Child(_, attribute) => Some(attribute),
            Source::Local(rule) | Source::ThreadEnd(rule) => defined(&self.grammar.rules[rule]),
            Source::Remote(..) => None,
        };
        let circular =
            defined(rule).into_iter().chain(copied).any(|it| attributes[it].bottom.is_some());
        if !circular && passes_on(arguments, parameters) {
            Shape::Copy(source)
        } else {
            Shape::Computed
        }
    }
}

const COMPLETE: &str = "a checked grammar has a rule for each inner occurrence";

/// The attribute that a rule is an equation for.
fn defined(rule: &Rule) -> Option<AttributeId> {
    match rule.target {
        Target::Synthesized(attribute)
        | Target::Inherited(_, attribute)
        | Target::RootInherited(attribute)
        | Target::Thread(_, attribute) => Some(attribute),
        Target::Local(_) | Target::Tree(_) | Target::Condition | Target::Contribution(_) => None,
    }
}

/// Whether the arguments are the rule's own parameters, in their order.
fn passes_on(arguments: &[Expr], parameters: usize) -> bool {
    let is_parameter = |(index, argument): (usize, &Expr)| matches!(argument, Expr::Variable(variable) if usize::from(*variable) == index);
    arguments.len() == parameters && arguments.iter().enumerate().all(is_parameter)
}

/// The place for `index` in a row that grows to hold it.
fn cell<I: Copy + Into<usize>, T: Default>(row: &mut TiVec<I, T>, index: I) -> &mut T {
    let index = index.into();
    if row.len() <= index {
        row.resize_with(index + 1, T::default);
    }
    &mut row.raw[index]
}
