//! What the tree needs to know of each production's children.

use tinsel_grammar::{ChildId, ProductionId, TokenId};
use tinsel_rules::Program;
use tinsel_syntax::spec::Item;
use typed_index_collections::TiVec;

/// Which tokens a tree keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// All, for a tree that is shown.
    Full,
    /// Those that rules read, which is enough for values and problems.
    Lean,
}

pub(crate) struct Children {
    productions: TiVec<ProductionId, TiVec<ChildId, Child>>,
    /// For the productions that are just one token, of one kind.
    lone_tokens: TiVec<ProductionId, Option<(ChildId, TokenId)>>,
    /// Whether some production forwards.
    pub(crate) forwards: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Child {
    pub(crate) is_kept: bool,
    /// The first and the last child of the outermost repetition around it, or else itself. The parts
    /// of a node are sorted by this.
    section: (ChildId, ChildId),
}

impl Children {
    pub(crate) fn new(program: &Program, detail: Detail) -> Children {
        let grammar = program.grammar();
        // A fix looks at the tokens in and around its places.
        let keeps_all = detail == Detail::Full || program.copies_nodes() || grammar.has_fixes;
        let productions = grammar.productions.iter().zip(&grammar.syntax.productions).map(
            |(production, syntax)| {
                let children = production.children.iter_enumerated();
                let mut children: TiVec<_, _> = children
                    .map(|(id, child)| Child {
                        is_kept: keeps_all || child.symbol.is_some(),
                        section: (id, id),
                    })
                    .collect();
                for child in production.rules.iter().flat_map(|rule| &program.reads(*rule).children)
                {
                    children[*child].is_kept = true;
                }
                syntax.items.iter().for_each(|item| _ = mark_sections(item, &mut children));
                children
            },
        );
        let forwards = grammar.productions.iter().any(|production| production.forward.is_some());
        let lone_tokens = grammar.syntax.productions.iter().map(|it| match &it.items[..] {
            [Item::Token(child, kinds)] if let [kind] = kinds[..] => Some((*child, kind)),
            _ => None,
        });
        Children {
            productions: productions.collect(),
            lone_tokens: lone_tokens.collect(),
            forwards,
        }
    }

    #[inline]
    pub(crate) fn of(&self, production: ProductionId) -> &TiVec<ChildId, Child> {
        &self.productions[production]
    }

    #[inline(always)]
    pub(crate) fn lone_token(&self, production: ProductionId) -> Option<(ChildId, TokenId)> {
        self.lone_tokens[production]
    }

    pub(crate) fn section(&self, production: ProductionId, child: ChildId) -> (ChildId, ChildId) {
        self.productions[production][child].section
    }
}

/// Gives the children in the item.
fn mark_sections(item: &Item, children: &mut TiVec<ChildId, Child>) -> Vec<ChildId> {
    let items: Vec<&Item> = match item {
        Item::Token(child, _) | Item::Symbol(child, _) => return vec![*child],
        Item::Choice(alternatives) => alternatives.iter().flatten().collect(),
        Item::Optional(item) => vec![item],
        Item::Mark(_) => Vec::new(),
        Item::Repeat(repeat) => [&repeat.item].into_iter().chain(&repeat.separator).collect(),
    };
    let inside: Vec<_> = items.into_iter().flat_map(|item| mark_sections(item, children)).collect();
    if let (Item::Repeat(_), Some(first), Some(last)) =
        (item, inside.iter().min(), inside.iter().max())
    {
        inside.iter().for_each(|child| children[*child].section = (*first, *last));
    }
    inside
}
