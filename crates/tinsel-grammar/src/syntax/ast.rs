//! Typed views of the tree. Any part may be absent, since the text may be unfinished.

use rowan::{GreenToken, Language, NodeOrToken, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::{Kind, Notation, SyntaxNode, SyntaxToken, literal};
use crate::{FileId, Span};

pub(crate) trait Node: Sized {
    fn cast(node: SyntaxNode) -> Option<Self>;
    fn syntax(&self) -> &SyntaxNode;

    fn span(&self) -> Span {
        span_in(self.syntax().clone(), self.syntax().text_range())
    }

    /// The `///` lines before the node.
    fn doc(&self) -> String {
        doc_before(self.syntax())
    }
}

pub(crate) fn span_in(node: SyntaxNode, range: TextRange) -> Span {
    let file = node.ancestors().find(|it| it.kind() == Kind::File).unwrap_or(node);
    Span { file: FileId::from(file.index()), range: range - file.text_range().start() }
}

pub(crate) fn doc_before(node: &SyntaxNode) -> String {
    let before = node.siblings_with_tokens(rowan::Direction::Prev).skip(1);
    let mut lines: Vec<String> = before
        .map_while(NodeOrToken::into_token)
        .filter(|token| !matches!(token.kind(), Kind::Whitespace | Kind::Bar | Kind::Equals))
        .map_while(|token| {
            let line = token.text().strip_prefix("///")?;
            Some(line.strip_prefix(' ').unwrap_or(line).trim_end().to_owned())
        })
        .collect();
    lines.reverse();
    lines.join("\n")
}

/// A token: a name, a keyword or a literal. Unlike a [`SyntaxToken`], it costs no allocation.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) parent: SyntaxNode,
    token: GreenToken,
    start: TextSize,
}

impl Word {
    pub(crate) fn new(token: &SyntaxToken) -> Option<Word> {
        Some(Word {
            parent: token.parent()?,
            token: token.green().to_owned(),
            start: token.text_range().start(),
        })
    }

    pub(crate) fn kind(&self) -> Kind {
        Notation::kind_from_raw(self.token.kind())
    }

    pub(crate) fn text(&self) -> &str {
        self.token.text()
    }

    /// What a quoted literal stands for.
    pub(crate) fn value(&self) -> String {
        literal::unquote(self.text())
    }

    pub(crate) fn span(&self) -> Span {
        span_in(self.parent.clone(), TextRange::at(self.start, self.token.text_len()))
    }
}

impl std::fmt::Display for Word {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.text())
    }
}

pub(crate) fn children<T: Node>(node: &SyntaxNode) -> impl Iterator<Item = T> + use<T> {
    node.children().filter_map(T::cast)
}

fn words(node: &SyntaxNode, kinds: &'static [Kind]) -> impl Iterator<Item = Word> + use<> {
    let (parent, mut end, mut next) = (node.clone(), node.text_range().start(), 0);
    std::iter::from_fn(move || {
        parent.green().children().skip(next).find_map(|child| {
            let start = end;
            (end, next) = (start + child.text_len(), next + 1);
            let token = child
                .into_token()
                .filter(|it| kinds.contains(&Notation::kind_from_raw(it.kind())))?;
            Some(Word { parent: parent.clone(), token: token.to_owned(), start })
        })
    })
}

/// `Expr[1]` is the second child of that type and `Expr[..]` all of them; `(Name)` is a token.
macro_rules! accessor {
    ($name:ident ($($kind:ident)|+) [..]) => {
        pub(crate) fn $name(&self) -> impl Iterator<Item = Word> + use<> {
            words(&self.0, &[$(Kind::$kind),+])
        }
    };
    ($name:ident ($($kind:ident)|+) [$index:literal]) => {
        pub(crate) fn $name(&self) -> Option<Word> {
            words(&self.0, &[$(Kind::$kind),+]).nth($index)
        }
    };
    ($name:ident $child:ident [..]) => {
        pub(crate) fn $name(&self) -> impl Iterator<Item = $child> + use<> {
            children(&self.0)
        }
    };
    ($name:ident $child:ident [$index:literal]) => {
        pub(crate) fn $name(&self) -> Option<$child> {
            children(&self.0).nth($index)
        }
    };
}

macro_rules! nodes {
    ($($node:ident { $($name:ident: $child:tt $index:tt),* })*) => {$(
        #[derive(Clone, Debug)]
        pub(crate) struct $node(SyntaxNode);

        impl Node for $node {
            fn cast(node: SyntaxNode) -> Option<Self> {
                (node.kind() == Kind::$node).then_some(Self(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        impl $node {
            $(accessor!($name $child $index);)*
        }
    )*};
}

macro_rules! choices {
    ($($choice:ident { $($variant:ident($node:ident)),* })*) => {$(
        #[derive(Clone, Debug)]
        pub(crate) enum $choice {
            $($variant($node),)*
        }

        impl Node for $choice {
            fn cast(node: SyntaxNode) -> Option<Self> {
                match node.kind() {
                    $(Kind::$node => Some(Self::$variant($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $(Self::$variant(node) => &node.0,)*
                }
            }
        }
    )*};
}

nodes! {
    GrammarDecl { name: (Name)[0] }
    ImportDecl { path: (String)[0] }
    TokenDecl {
        keywords: (Keyword)[..], name: (Name)[0], opener: (String | Regex)[0], link: (Keyword)[1],
        closer: (String | Regex)[1], after: After[0]
    }
    IgnoreCaseDecl {}
    LayoutDecl { brackets: (String)[..] }
    ExtensionsDecl { extensions: (String)[..] }
    SilenceDecl { marker: (String)[0] }
    ReservedDecl { words: (String)[..] }
    SoftDecl { tokens: (Name | String)[..] }
    ImpliedDecl { name: (Name)[0], after: After[0], before: Before[0] }
    After { tokens: (Name | String)[..] }
    Before { tokens: (Name | String)[..] }
    DescribeDecl { names: (Name | String)[..], message: Wording[0] }
    MistakeDecl { written: (String)[0], meant: Meant[0], message: Wording[0] }
    Meant { token: (Name | String)[0] }
    Wording { text: (String)[0] }
    ForkDecl { names: (Name)[..] }
    PreferDecl { names: (Name)[..] }
    PrecedenceDecl { keyword: (Keyword)[0], tokens: (Name | String)[..], looser: Looser[0] }
    Looser { token: (Name | String)[0] }
    AttributeDecl {
        keyword: (Keyword)[0], names: (Name)[..], parameters: Parameter[..], ty: Type[0], on: On[0],
        within: Within[0], bottom: Bottom[0], default: Expr[0]
    }
    EditorDecl { names: (Name)[..] }
    On { symbols: (Name)[..] }
    Within { names: (Name)[..] }
    Bottom { value: Expr[0] }
    ExternTypeDecl { name: (Name)[0] }
    AliasDecl { name: (Name)[0], ty: Type[0] }
    EnumDecl { name: (Name)[0], variants: Variant[..] }
    Variant { name: (Name)[0], fields: Type[..] }
    StructDecl { name: (Name)[0], fields: Parameter[..] }
    FunctionDecl {
        keyword: (Keyword)[0], name: (Name)[0], ty: Type[0], body: Expr[0],
        grammar: (String)[0]
    }
    Parameter { name: (Name)[0], ty: Type[0] }
    NonterminalDecl { name: (Name)[0], alternatives: Alternative[..] }
    ExtendDecl { targets: (Name)[..], block: Block[0], alternatives: Alternative[..] }

    Alternative { parts: Part[..], prec: Prec[0], prefer: Prefer[0], name: As[0] }
    Item {
        label: Label[0], symbol: (Name | String)[0], group: Group[0],
        suffix: (Question | Star | Plus)[0], separator: Separator[0]
    }
    Label { name: (Name)[0] }
    Group { sequences: Sequence[..] }
    Sequence { items: Item[..] }
    Separator { item: Item[0], trailing: (Keyword)[1] }
    Prec { token: (Name | String)[0] }
    Prefer { action: (Keyword)[1] }
    As { built: (Keyword)[1], name: (Name)[0] }

    NamedType { name: (Name)[0], arguments: Type[..] }
    TupleType { fields: Type[..] }
    UnionType { symbols: (Name)[..] }

    Block { statements: Stmt[..] }
    Equation { first: (Name)[0], second: (Name)[1], parameters: Pattern[..], value: Expr[0] }
    LetStmt { pattern: Pattern[0], ty: Type[0], value: Expr[0] }
    CheckStmt {
        keyword: (Keyword)[0], code: (Name)[0], condition: Expr[0], message: Expr[1], at: At[0],
        notes: Note[..], fixes: Fix[..]
    }
    Fix { keyword: (Keyword)[0], message: Expr[0], body: Block[0] }
    EditStmt { keyword: (Keyword)[0], link: (Keyword)[1], first: Expr[0], second: Expr[1] }
    At { place: Expr[0] }
    Note { text: Expr[0], place: Expr[1] }
    ContributeStmt { value: Expr[0], target: Expr[1] }
    IfStmt { condition: Expr[0], then: Block[0], otherwise: Block[1] }
    ForStmt { pattern: Pattern[0], source: Expr[0], body: Block[0] }
    EmitStmt { value: Expr[0] }
    TreeStmt { keyword: (Keyword)[0], name: (Name)[0], ty: Type[0], value: Expr[0] }

    Missing {}
    LiteralExpr { token: (Int | Decimal | String | Keyword)[0] }
    TemplateExpr {}
    NameExpr { name: (Name)[0] }
    ParenExpr { inner: Expr[0] }
    TupleExpr { fields: Expr[..] }
    ListExpr { elements: Expr[..] }
    BraceExpr { entries: Entry[..] }
    Entry { key: Expr[0], value: Expr[1] }
    StructExpr { name: (Name)[0], fields: Argument[..], spread: Spread[0] }
    Spread { value: Expr[0] }
    FieldExpr { receiver: Expr[0], name: (Name | Int)[0] }
    IndexExpr { receiver: Expr[0], index: Expr[1] }
    UnwrapExpr { inner: Expr[0] }
    CallExpr { receiver: Expr[0], name: (Name)[0], arguments: Argument[..] }
    Argument { label: (Name)[0], value: Expr[0] }
    PrefixExpr { minus: (Minus)[0], operand: Expr[0] }
    BinaryExpr {
        left: Expr[0], right: Expr[1],
        operator: (Keyword | Foreign | EqualEqual | NotEqual | Less | LessEqual | Greater
            | GreaterEqual | Plus | Minus | Star | Slash | Percent)[0]
    }
    IsExpr { value: Expr[0], pattern: Pattern[0] }
    IfExpr { condition: Expr[0], then: Expr[1], otherwise: Expr[2] }
    LetExpr { pattern: Pattern[0], ty: Type[0], value: Expr[0], body: Expr[1] }
    MatchExpr { value: Expr[0], arms: Arm[..] }
    Arm { pattern: Pattern[0], guard: Guard[0], value: Expr[0] }
    Guard { condition: Expr[0] }
    LambdaExpr { parameters: Pattern[..], body: Expr[0] }

    LiteralPattern { minus: (Minus)[0], token: (Int | Decimal | String | Keyword)[0] }
    NamePattern { first: (Name)[0], second: (Name)[1], fields: Pattern[..] }
    TuplePattern { fields: Pattern[..] }
    StructPattern { name: (Name)[0], fields: FieldPattern[..] }
    FieldPattern { name: (Name)[0], pattern: Pattern[0] }
    OrPattern { alternatives: Pattern[..] }
}

choices! {
    Part { Item(Item), Block(Block) }
    Type { Named(NamedType), Tuple(TupleType), Union(UnionType) }
    Stmt {
        Equation(Equation), Let(LetStmt), Check(CheckStmt), Contribute(ContributeStmt), If(IfStmt),
        For(ForStmt), Emit(EmitStmt), Tree(TreeStmt), Edit(EditStmt)
    }
    Expr {
        Missing(Missing), Literal(LiteralExpr), Template(TemplateExpr), Name(NameExpr),
        Paren(ParenExpr), Tuple(TupleExpr), List(ListExpr), Brace(BraceExpr), Struct(StructExpr),
        Field(FieldExpr), Index(IndexExpr), Unwrap(UnwrapExpr), Call(CallExpr), Prefix(PrefixExpr),
        Binary(BinaryExpr), Is(IsExpr), If(IfExpr), Let(LetExpr), Match(MatchExpr),
        Lambda(LambdaExpr)
    }
    Pattern {
        Literal(LiteralPattern), Name(NamePattern), Tuple(TuplePattern), Struct(StructPattern),
        Or(OrPattern)
    }
}

impl Expr {
    /// The name that is the whole expression.
    pub(crate) fn as_name(&self) -> Option<Word> {
        match self {
            Expr::Name(name) => name.name(),
            _ => None,
        }
    }
}

impl Pattern {
    /// The name of a pattern that is one variable. Those begin with no capital.
    pub(crate) fn as_variable(&self) -> Option<Word> {
        let Pattern::Name(pattern) = self else { return None };
        let is_bare = pattern.second().is_none() && pattern.fields().next().is_none();
        pattern.first().filter(|name| is_bare && !name.text().starts_with(char::is_uppercase))
    }

    /// Each once, although alternatives repeat them.
    pub(crate) fn variables(&self) -> Vec<Word> {
        let variable = |node: SyntaxNode| match FieldPattern::cast(node.clone()) {
            Some(field) => field.name().filter(|_| field.pattern().is_none()),
            None => Pattern::cast(node)?.as_variable(),
        };
        let mut seen = FxHashSet::from_iter(["_".to_owned()]);
        self.syntax()
            .descendants()
            .filter_map(variable)
            .filter(|it| seen.insert(it.to_string()))
            .collect()
    }
}

impl Stmt {
    pub(crate) fn emits(&self) -> bool {
        match self {
            Stmt::Emit(_) => true,
            Stmt::If(_) | Stmt::For(_) => children::<Block>(self.syntax())
                .any(|block| block.statements().any(|statement| statement.emits())),
            _ => false,
        }
    }
}
