//! Values as text, with a grammar's names.

use tinsel_grammar::{
    AdtId, AttributeId, ChildId, Grammar, ProductionId, RuleId, Target, VariantId,
};
use tinsel_value::{Names, Nodes, Value};

pub trait Show {
    /// As `--attr` and interpolation show it: a string bare, and quoted inside another value.
    fn display(&self, grammar: &Grammar, nodes: Nodes) -> String;
    /// With every string quoted, so on one line.
    fn display_quoted(&self, grammar: &Grammar, nodes: Nodes) -> String;
}

impl Show for Value {
    fn display(&self, grammar: &Grammar, nodes: Nodes) -> String {
        match self.as_token().map_or(self, |token| &token.text).as_text() {
            Some(text) => text.to_owned(),
            None => self.display_quoted(grammar, nodes),
        }
    }

    fn display_quoted(&self, grammar: &Grammar, nodes: Nodes) -> String {
        self.print(&GrammarNames(grammar), nodes)
    }
}

struct GrammarNames<'a>(&'a Grammar);

impl Names for GrammarNames<'_> {
    fn production(&self, id: ProductionId) -> &str {
        production_name(self.0, id)
    }

    fn variant(&self, adt: AdtId, id: VariantId) -> &str {
        let adt = &self.0.adts[adt];
        if adt.is_struct { &adt.name } else { &adt.variants[id].name }
    }

    fn field(&self, adt: AdtId, index: usize) -> &str {
        &self.0.adts[adt].variants[VariantId(0)].fields[index].0
    }

    fn is_struct(&self, adt: AdtId) -> bool {
        self.0.adts[adt].is_struct
    }
}

/// A production's own name, or else its symbol's.
pub(crate) fn production_name(grammar: &Grammar, id: ProductionId) -> &str {
    let production = &grammar.productions[id];
    production.name.as_ref().unwrap_or(&grammar.symbols[production.head].name)
}

/// What a rule defines, as its production's other rules would name it.
pub fn rule_name(grammar: &Grammar, rule: RuleId) -> String {
    let rule = &grammar.rules[rule];
    let attribute = |id: AttributeId| &grammar.attributes[id].name;
    let child = |id: ChildId| &grammar.productions[rule.production].children[id].name;
    match &rule.target {
        Target::Synthesized(it) | Target::RootInherited(it) | Target::Contribution(it) => {
            attribute(*it).clone()
        }
        Target::Inherited(id, it) => format!("{}.{}", child(*id), attribute(*it)),
        Target::Thread(children, it) => format!("{}.{}", child(children[0]), attribute(*it)),
        Target::Local(name) => name.clone(),
        Target::Tree(id) => child(*id).clone(),
        Target::Condition => "check".to_owned(),
    }
}
