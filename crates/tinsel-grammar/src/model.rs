//! A checked grammar. Every implicit rule is spelled out, so each inner attribute occurrence of a
//! production has exactly one [`Rule`].

pub use tinsel_ids::{AdtId, RuleId, VariantId};
use tinsel_syntax::spec::{ChildId, ProductionId, Spec, SymbolId};
use tinsel_syntax::{TextRange, index};
use typed_index_collections::TiVec;

use crate::{Body, Fragments};

index! {
    /// A file of the grammar. The first is the main one.
    pub struct FileId(u16);
}
index! {
    /// One declared attribute, on all the symbols that its declaration names.
    pub struct AttributeId(u16);
}
index! { pub struct FunctionId(u16); }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub range: TextRange,
}

impl Span {
    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.range.contains_range(other.range)
    }
}

#[derive(Clone, Debug)]
pub struct File {
    pub path: String,
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Grammar {
    pub name: String,
    pub extensions: Vec<String>,
    pub files: TiVec<FileId, File>,
    /// The quoted path of each `import`, and the file that it names.
    pub imports: Vec<(Span, FileId)>,
    pub syntax: Spec,
    pub fragments: Fragments,
    pub symbols: TiVec<SymbolId, Symbol>,
    pub productions: TiVec<ProductionId, Production>,
    pub attributes: TiVec<AttributeId, Attribute>,
    /// Whether some check has a fix.
    pub has_fixes: bool,
    /// Those that an `editor` line names, and that have the type for it.
    pub editor_attributes: Vec<AttributeId>,
    pub rules: TiVec<RuleId, Rule>,
    pub functions: TiVec<FunctionId, Function>,
    pub adts: TiVec<AdtId, Adt>,
    pub project: Project,
}

impl Grammar {
    /// The `extern fn`s that a host must bind.
    pub fn host_functions(&self) -> impl Iterator<Item = FunctionId> {
        let is_bridge = |id| self.project.bridges.iter().any(|bridge| bridge.function == id);
        self.functions.keys().filter(move |&id| self.functions[id].body.is_none() && !is_bridge(id))
    }
}

/// What a grammar says about the projects of its language.
#[derive(Debug, Default)]
pub struct Project {
    /// The constants that a project can give other values.
    pub settings: Vec<FunctionId>,
    /// A comment with one of these texts silences the diagnostics of a line.
    pub silencers: Vec<String>,
    pub bridges: Vec<Bridge>,
}

/// An `extern fn` that reads the attribute of its name at the roots of another language.
#[derive(Clone, Debug)]
pub struct Bridge {
    pub function: FunctionId,
    /// That language's grammar, as it is written.
    pub path: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub span: Span,
    pub productions: Vec<ProductionId>,
    /// In order of declaration. An `inh` without `on` is here if it is read at or below the symbol.
    pub attributes: Vec<AttributeId>,
}

#[derive(Debug)]
pub struct Production {
    pub head: SymbolId,
    pub name: Option<String>,
    /// As messages show it: `List = List Bit`.
    pub display: String,
    pub span: Span,
    /// The parsed children, numbered as in the [`Spec`], then the built ones.
    pub children: TiVec<ChildId, Child>,
    pub rules: Vec<RuleId>,
    /// The built child of `forward`. The checks, failures and contributions of the parsed
    /// children's subtrees then do not count.
    pub forward: Option<ChildId>,
}

#[derive(Debug)]
pub struct Child {
    /// The label, or else the symbol's or token's name.
    pub name: String,
    pub span: Span,
    /// `None` for a token.
    pub symbol: Option<SymbolId>,
    pub cardinality: Cardinality,
    /// The [`Target::Tree`] rule of a built child.
    pub built_by: Option<RuleId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cardinality {
    One,
    Optional,
    Many,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub span: Span,
    pub doc: String,
    pub ty: Type,
    pub kind: AttributeKind,
    pub parameters: Vec<Type>,
    pub parameter_names: Vec<String>,
    /// For a circular attribute, the constant that iteration starts from.
    pub bottom: Option<FunctionId>,
    /// The other half of a `chain`.
    pub chain: Option<AttributeId>,
    /// A collection hears from the subtree of the nearest node of these productions at or above the
    /// target; if there is no such node, from its document. If this is empty, from every document.
    pub within: Vec<ProductionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Synthesized,
    Inherited,
    /// It is *keyed* if its type is a map.
    Collection,
}

#[derive(Debug)]
pub struct Rule {
    pub production: ProductionId,
    pub target: Target,
    /// A parameterized attribute's arguments are its first variables.
    pub body: Body,
    /// For an implicit rule, the production's span; for a default, the default's.
    pub span: Span,
    pub origin: Origin,
    /// For a rule written in the production's own blocks, the number of children left of its block.
    pub position: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Synthesized(AttributeId),
    /// Holds for each element of an optional or repeated child. A chain's has [`Target::Thread`].
    Inherited(ChildId, AttributeId),
    /// The default of an inherited attribute of the start symbol, used only at the root. Each
    /// production of that symbol has the rule, which reads nothing of the node.
    RootInherited(AttributeId),
    /// The value that enters a thread of a chain, by its inherited half. A thread is one child, or all
    /// the children of one repetition that have the chain. Its first element inherits this value,
    /// and each other one what leaves the element before. What leaves an element is its synthesized
    /// half, or what entered it if that half is unknown and the element holds a syntax error.
    Thread(Vec<ChildId>, AttributeId),
    /// A `let`, or what an `emit` adds, which the implicit rule for `output` reads.
    Local(String),
    /// The `Tree` value from which a built child is made.
    Tree(ChildId),
    /// Reports diagnostics; its value means nothing.
    Condition,
    /// Contributes to this collection only; its value means nothing.
    Contribution(AttributeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    Emit,
    Default,
    /// A copy, a link of a chain, a forwarded attribute, or the joining of `output`.
    Implicit,
}

/// A `fn`, or a `const`, which has no parameters.
#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Type>,
    pub parameter_names: Vec<String>,
    pub result: Type,
    /// `None` for an `extern fn`. The arguments are its first variables.
    pub body: Option<Body>,
}

#[derive(Debug)]
pub struct Adt {
    pub name: String,
    /// A struct has one variant, of its own name, with named fields.
    pub is_struct: bool,
    /// An `extern type` has no variants. Its values are the host's.
    pub is_extern: bool,
    pub variants: TiVec<VariantId, Variant>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: String,
    /// The names are empty in an enum.
    pub fields: Vec<(String, Type)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Rational,
    Float,
    Bool,
    String,
    Token,
    Option(Box<Type>),
    List(Box<Type>),
    Set(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    Adt(AdtId),
    /// A node of any of these symbols, which are sorted.
    Node(Vec<SymbolId>),
    Tree(SymbolId),
}
