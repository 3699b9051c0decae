//! The bodies of functions and constants.

use crate::declare::Declarations;
use crate::findings::Findings;
use crate::infer::{self, Scope};
use crate::{Expr, Function, FunctionId, catalogue, graph};

pub(super) fn check(declarations: &mut Declarations, out: &mut Findings) {
    for function in declarations.functions.keys() {
        let info = &declarations.functions[function];
        let Some(body) = &info.body else { continue };
        let inferred = infer::infer(declarations, Scope::default(), out, |it| {
            it.parameters(&info.signature.parameters);
            it.check(Some(body.clone()), &info.signature.result)
        });
        declarations.grammar.functions[function].body = Some(inferred.accept(out));
    }
    check_constants(declarations, out);
}

/// A constant may not need its own value, nor a document, even through the functions that it calls.
fn check_constants(declarations: &Declarations, out: &mut Findings) {
    let functions = &declarations.grammar.functions;
    let (calls, mut needs_document): (Vec<_>, Vec<_>) = functions.iter().map(needs).unzip();
    for bridge in &declarations.grammar.project.bridges {
        needs_document[usize::from(bridge.function)] = true;
    }
    let mut is_reported = vec![false; functions.len()];
    for (constant, Function { name, span, .. }) in functions.iter().enumerate() {
        if !declarations.functions[FunctionId::from(constant)].is_constant || is_reported[constant]
        {
            continue;
        }
        let reached = graph::reach(&calls, calls[constant].iter().copied());
        if reached.contains(constant) {
            let back = reached.path_back(constant);
            back.iter().for_each(|it| is_reported[*it] = true);
            let path = graph::show_path(
                [constant].iter().chain(back.iter().rev()).map(|it| &functions.raw[*it].name),
            );
            out.report(catalogue::bad_constant(*span, name, format!("depends on itself: {path}")));
        } else if reached.order.iter().chain([&constant]).any(|it| needs_document[*it]) {
            out.report(catalogue::bad_constant(*span, name, "depends on a document"));
        }
    }
}

/// The functions that one calls, and whether it asks for a document itself.
fn needs(function: &Function) -> (Vec<usize>, bool) {
    let mut calls = Vec::new();
    let mut needs_document = false;
    if let Some(body) = &function.body {
        body.expr.walk(&mut |expr| match expr {
            Expr::Call(callee, _) => calls.push(usize::from(*callee)),
            Expr::Root => needs_document = true,
            Expr::Builtin(builtin, ..) if builtin.finds_documents() => needs_document = true,
            _ => {}
        });
    }
    (calls, needs_document)
}
