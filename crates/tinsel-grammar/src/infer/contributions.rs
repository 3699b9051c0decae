//! `contribute value to owner.collection`, with a `[key]` if the collection is keyed.

use super::access::innermost;
use super::statements::Effect;
use super::{Inference, Typed};
use crate::syntax::ast::{self, Node, Word};
use crate::ty::Ty;
use crate::{AttributeId, AttributeKind, Expr, Pattern, catalogue};

impl Inference<'_> {
    pub(super) fn contribute(&mut self, statement: &ast::ContributeStmt) -> Option<Effect> {
        let (collection, key) = match statement.target()? {
            ast::Expr::Index(entry) => (entry.receiver()?, Some(entry.index()?)),
            whole => (whole, None),
        };
        let Some((owner, name)) = self.collection_owner(&collection) else {
            self.check(statement.value(), &Ty::Error);
            return None;
        };
        let mut effects = Vec::new();
        let declared = self.declared(&owner.ty, &name).unwrap_or_default();
        let is_plain = declared.len() == 1 && matches!(owner.ty, Ty::Node(_));
        let (node, loops) = if is_plain { (owner.expr, Vec::new()) } else { self.each_node(owner) };
        for (collection, symbols) in &declared {
            let (key, element) = self.entry_of(*collection, &name, key.clone());
            let value = self.check(statement.value(), &element);
            let effect =
                Effect::Contribute { collection: *collection, value, target: node.clone(), key };
            let is_owner = Expr::Is(
                node.clone().into(),
                Pattern::Production(self.declarations.productions_of(symbols)),
            );
            effects.push(if declared.len() == 1 {
                effect
            } else {
                Effect::If(is_owner, effect.into(), Effect::NONE.into())
            });
        }
        let repeat =
            |body: Effect, (pattern, source)| Effect::For(pattern, source, None, body.into());
        Some(loops.into_iter().rfold(Effect::All(effects), repeat))
    }

    /// The node or nodes before the collection's name.
    fn collection_owner(&mut self, target: &ast::Expr) -> Option<(Typed, Word)> {
        let (owner, name) = match target {
            ast::Expr::Name(name) => {
                (Typed { expr: Expr::This, ty: Ty::node(self.scope.head) }, name.name()?)
            }
            ast::Expr::Field(field) => (self.infer_part(field.receiver(), None), field.name()?),
            _ => {
                self.out.report(catalogue::misplaced(
                    target.span(),
                    "this expression",
                    "write `to node.collection`",
                ));
                return None;
            }
        };
        match innermost(&owner.ty) {
            Ty::Node(_) => return Some((owner, name)),
            ty if ty.is_vague() => _ = self.too_vague(ty, target.span()),
            ty => self.mismatch("a node before the collection's name", ty, None, target.span()),
        }
        None
    }

    /// The loops that reach each node inside options and lists, and that node.
    fn each_node(&mut self, Typed { mut expr, mut ty }: Typed) -> (Expr, Vec<(Pattern, Expr)>) {
        let mut loops = Vec::new();
        while let Ty::Option(inner) | Ty::List(inner) = &ty {
            let variable = self.fresh_variable();
            loops.push((
                Pattern::Bind(variable),
                std::mem::replace(&mut expr, Expr::Variable(variable)),
            ));
            ty = (**inner).clone();
        }
        (expr, loops)
    }

    /// The checked key, and the type of what is contributed.
    fn entry_of(
        &mut self,
        collection: AttributeId,
        name: &Word,
        key: Option<ast::Expr>,
    ) -> (Option<Expr>, Ty) {
        let attribute = &self.declarations.grammar.attributes[collection];
        if !matches!(attribute.kind, AttributeKind::Collection) {
            let why = "it is not a collection, so it takes no contributions";
            let mistake =
                catalogue::misdirected_equation(name.span(), name, why, "declare it with `coll`");
            return (None, self.fail(mistake.label(attribute.span, "declared here")).ty);
        }
        let element = |elements: &Ty| elements.parts().first().cloned().unwrap_or(Ty::Error);
        let (why, remedy) = match (&self.declarations.attributes[collection].signature.result, key)
        {
            (Ty::Map(parts), key @ Some(_)) => {
                return (Some(self.check(key, &parts[0])), element(&parts[1]));
            }
            (Ty::Map(_), None) => {
                ("it is keyed, so a contribution needs a key", format!("write `{name}[key]`"))
            }
            (Ty::List(_) | Ty::Set(_), Some(_)) => {
                ("it has no keys", "leave the key out, or declare a `Map` of lists".to_owned())
            }
            (elements, _) => return (None, element(elements)),
        };
        let mistake = catalogue::misdirected_equation(name.span(), name, why, &remedy);
        (None, self.fail(mistake.label(attribute.span, "declared here")).ty)
    }
}
