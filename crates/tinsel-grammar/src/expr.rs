//! The bodies of rules and functions, with names resolved and types checked.

use num_rational::BigRational;
use tinsel_syntax::index;
use tinsel_syntax::spec::{ChildId, ProductionId, SymbolId};

use crate::{AdtId, AttributeId, Builtin, FunctionId, RuleId, Type, VariantId};

index! {
    /// A parameter, or a name bound by a pattern. Each binding in a [`Body`] has its own.
    pub struct VariableId(u16);
}

#[derive(Clone, Debug)]
pub struct Body {
    pub expr: Expr,
    pub variables: usize,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Unknown,
    Literal(Literal),
    Variable(VariableId),
    /// The displayed parts, joined.
    Interpolate(Vec<Expr>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Tuple(Vec<Expr>),
    Option(Option<Box<Expr>>),
    Construct(AdtId, VariantId, Vec<Expr>),
    /// A field of a struct or a tuple.
    Field(Box<Expr>, usize),
    /// Of a list or a map.
    Index(Box<Expr>, Box<Expr>),
    /// `e?`
    Unwrap(Box<Expr>),
    Not(Box<Expr>),
    Negate(Operand, Box<Expr>),
    /// Both sides have the operand type: the checker makes widening explicit.
    Binary(BinaryOp, Operand, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Also `let`, as one arm. A pattern that must look into an unknown value makes it unknown.
    Match(Box<Expr>, Vec<Arm>),
    Is(Box<Expr>, Pattern),
    Call(FunctionId, Vec<Expr>),
    /// With the type of its result.
    Builtin(Builtin, Vec<Expr>, Type),
    /// Only as an argument of a builtin.
    Lambda(Vec<Pattern>, Box<Expr>),

    /// An attribute of the head, with its arguments.
    Own(AttributeId, Vec<Expr>),
    /// An attribute of a child: an `Option` or a `List` if the child is optional or repeated. Not
    /// for a chain, which has [`Expr::ThreadEnd`] and the [`Expr::Local`] of its thread rule.
    Child(ChildId, AttributeId, Vec<Expr>),
    /// What leaves the thread of this [`crate::Target::Thread`] rule.
    ThreadEnd(RuleId),
    /// The value of a [`crate::Target::Local`] or [`crate::Target::Thread`] rule of this
    /// production.
    Local(RuleId),
    /// An attribute of the node that the expression refers to. Where `Node<A | B>` has two
    /// declarations of the name, the checker writes a `match`; for an `Option` or `List`, a `map`.
    Remote(Box<Expr>, AttributeId, Vec<Expr>),
    /// A child as a `Node` or a `Token`, in the shape of its cardinality.
    ChildRef(ChildId),
    /// A token child's text, in the shape of its cardinality.
    Text(ChildId),
    /// `index`, in an equation for the elements of a repeated child.
    ElementIndex,
    /// `args[index]`, in an equation for the elements of `args`.
    Element,
    This,
    Root,
    /// A `Tree`. Children that are not listed are tokens with a fixed text, or absent.
    Build(ProductionId, Vec<(ChildId, Expr)>),
    /// The `Tree` that copies a node.
    Copy(Box<Expr>),
    /// The `Tree` of a text, as an `Option`.
    Parse(SymbolId, Box<Expr>),

    /// Statements, for their effects.
    Block(Vec<Expr>),
    /// Over a list, a set, a map's pairs or an option.
    For(Pattern, Box<Expr>, Box<Expr>),
    Check(Box<Check>),
    Contribute {
        value: Box<Expr>,
        target: Box<Expr>,
        /// For a keyed collection.
        key: Option<Box<Expr>>,
    },
}

impl Expr {
    /// Visits this expression and all inside it, the outer ones first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            visit(expr);
            let first = pending.len();
            expr.push_operands(&mut pending);
            pending[first..].reverse();
        }
    }

    /// Adds the expressions directly inside this one.
    pub fn push_operands<'a>(&'a self, operands: &mut Vec<&'a Expr>) {
        use Expr::*;
        match self {
            Unknown | Literal(_) | Variable(_) | ThreadEnd(_) | Local(_) | ChildRef(_)
            | Text(_) | ElementIndex | Element | This | Root => {}
            Interpolate(all)
            | List(all)
            | Set(all)
            | Tuple(all)
            | Construct(_, _, all)
            | Call(_, all)
            | Builtin(_, all, _)
            | Own(_, all)
            | Child(_, _, all)
            | Block(all) => {
                operands.extend(all);
            }
            Field(one, _)
            | Unwrap(one)
            | Not(one)
            | Negate(_, one)
            | Is(one, _)
            | Lambda(_, one)
            | Parse(_, one)
            | Copy(one) => operands.push(one),
            Index(a, b) | Binary(_, _, a, b) | For(_, a, b) => operands.extend([&**a, &**b]),
            Contribute { value, target, key } => {
                operands.extend([&**value, target].into_iter().chain(key.as_deref()))
            }
            Option(content) => operands.extend(content.as_deref()),
            Map(entries) => operands.extend(entries.iter().flat_map(|(key, value)| [key, value])),
            If(condition, then, otherwise) => operands.extend([&**condition, then, otherwise]),
            Match(value, arms) => {
                operands.push(value);
                operands.extend(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.value])));
            }
            Remote(node, _, arguments) => operands.extend([&**node].into_iter().chain(arguments)),
            Build(_, children) => operands.extend(children.iter().map(|(_, child)| child)),
            Check(check) => {
                operands.extend([&check.condition, &check.message].into_iter().chain(&check.at));
                operands.extend(check.notes.iter().flat_map(|(text, place)| [text, place]));
                operands.extend(check.fixes.iter().flat_map(|fix| [&fix.message, &fix.edits]));
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Rational(BigRational),
    Float(f64),
    Bool(bool),
    String(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// As much of an operand's type as picks the operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Int,
    Rational,
    Float,
    String,
    List,
    Set,
    Map,
    Other,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    Bind(VariableId),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    Option(Option<Box<Pattern>>),
    Variant(VariantId, Vec<Pattern>),
    /// A node of one of these productions.
    Production(Vec<ProductionId>),
    /// The alternatives bind the same variables.
    Or(Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub struct Check {
    pub severity: Severity,
    /// `check` or `warn` where the author gave none.
    pub code: String,
    pub condition: Expr,
    pub message: Expr,
    /// A node or a token, or an `Option` of one. `None` and an unknown place mean the head.
    pub at: Option<Expr>,
    /// Each a text and its place.
    pub notes: Vec<(Expr, Expr)>,
    pub fixes: Vec<Fix>,
}

/// A `fix` or a `suggest`.
#[derive(Clone, Debug)]
pub struct Fix {
    pub is_safe: bool,
    pub message: Expr,
    /// A list of triples: the number of an [`Action`], a place as in [`Check::at`], and what is to
    /// stand there (a string, a token, a node or a tree).
    pub edits: Expr,
}

/// What an edit does at its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Delete,
    Replace,
    InsertBefore,
    InsertAfter,
}

impl Action {
    pub const ALL: [Action; 4] =
        [Action::Delete, Action::Replace, Action::InsertBefore, Action::InsertAfter];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}
