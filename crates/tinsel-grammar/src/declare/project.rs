//! What a grammar says about the projects of its language: settings, the comment that silences a
//! diagnostic, and the attributes that it reads in the documents of other languages.

use super::Declarations;
use crate::findings::Findings;
use crate::sources::Sources;
use crate::syntax::ast;
use crate::{Bridge, FunctionId, Type, catalogue};

impl Declarations {
    pub(super) fn declare_silence(&mut self, sources: &Sources, out: &mut Findings) {
        for marker in sources.all::<ast::SilenceDecl>().filter_map(|it| it.marker()) {
            let text = marker.value();
            if text.trim().is_empty() || text.contains(['\n', '\r']) {
                let why = "the text that silences a diagnostic is a few words on one line";
                out.report(catalogue::bad_literal(marker.span(), why));
            }
            self.grammar.project.silencers.push(text);
        }
    }

    /// Notes a function that is a `setting`, or that comes `from` another grammar.
    pub(super) fn declare_project_function(
        &mut self,
        function: FunctionId,
        declaration: &ast::FunctionDecl,
        out: &mut Findings,
    ) {
        let declared = &self.grammar.functions[function];
        let mut refuse = |why: &str, remedy: &str| {
            out.report(catalogue::bad_type(declared.span, why, remedy));
        };
        if declaration.keyword().is_some_and(|it| it.text() == "setting") {
            if !declared.parameters.is_empty() {
                refuse("a setting has no parameters", "make it a `Map`, or a `fn`");
            }
            if self.holds(&declared.result, |it| matches!(it, Type::Token) || is_syntax(it)) {
                refuse("a setting is plain data", "a project file cannot name a node or a token");
            }
            self.grammar.project.settings.push(function);
        }
        let Some(path) = declaration.grammar() else { return };
        if declared.parameters.iter().chain([&declared.result]).any(|it| self.holds(it, is_syntax))
        {
            refuse("a node cannot pass between languages", "pass a `Token`, or plain data");
        }
        match (declared.parameters.first(), &declared.result) {
            (Some(Type::String), Type::Option(_)) | (_, Type::List(_)) => {}
            _ => refuse(
                "this reads an attribute of one document, or of all",
                "write `(path: String): Option<T>` for one, or `(): List<T>` for all",
            ),
        }
        self.grammar.project.bridges.push(Bridge {
            function,
            path: path.value(),
            span: path.span(),
        });
    }

    /// Whether a value of the type can have a part whose type passes the test.
    fn holds(&self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop() {
            match ty {
                _ if test(ty) => return true,
                Type::Option(part) | Type::List(part) | Type::Set(part) => pending.push(part),
                Type::Map(key, value) => pending.extend([&**key, value]),
                Type::Tuple(parts) => pending.extend(parts),
                Type::Adt(adt) if !seen.contains(adt) => {
                    seen.push(*adt);
                    let variants = self.grammar.adts[*adt].variants.iter();
                    pending.extend(variants.flat_map(|it| &it.fields).map(|it| &it.1));
                }
                _ => {}
            }
        }
        false
    }
}

fn is_syntax(ty: &Type) -> bool {
    matches!(ty, Type::Node(_) | Type::Tree(_))
}
