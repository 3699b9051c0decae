//! Every diagnostic that a grammar can get. A constructor's name is its code, which is stable; each
//! has a faulty grammar in the tests and a row in `docs/diagnostics.md`.

use std::fmt::Display;

use crate::{Diagnostic, Severity, Span};

macro_rules! catalogue {
    ($($severity:ident $code:ident($($part:ident),*) $message:literal $(hint $hint:literal)?;)*) => {
        /// The code of each diagnostic that a grammar can get.
        pub const CODES: &[&str] = &[$(stringify!($code)),*];

        $(pub(crate) fn $code(span: Span $(, $part: impl Display)*) -> Diagnostic {
            Diagnostic {
                code: stringify!($code),
                severity: Severity::$severity,
                message: format!($message),
                span,
                labels: Vec::new(),
                hint: None $(.or(Some(format!($hint))))?,
            }
        })*
    };
}

catalogue! {
    // Text
    Error syntax(expected, found) "expected {expected}, found {found}"
        hint "write {expected} here";
    Error unclosed(what, closer) "this {what} is never closed" hint "end it with `{closer}`";
    Error pasted_character(name, plain) "this is {name}, perhaps pasted from a document"
        hint "type {plain} in its place";
    Error foreign_syntax(written, ours) "{written} is not part of the notation" hint "write {ours}";
    Error bad_literal(why) "{why}";
    Error limit(what) "{what}" hint "make this part of the grammar smaller";

    // Files
    Error import_failed(path, why) "cannot import `{path}`: {why}"
        hint "the path is relative to the file that imports it";
    Error import_cycle(cycle) "these files import each other: {cycle}"
        hint "remove this import: all files of a grammar see each other's declarations";
    Error no_productions() "the grammar has no productions"
        hint "add one, such as `Start = \"hello\";`";

    // Names
    Error unknown_name(what, name) "there is no {what} named `{name}`";
    Error unknown_member(owner, what, name) "{owner} has no {what} `{name}`";
    Error duplicate_name(what, name) "the {what} `{name}` is declared twice"
        hint "rename or remove one of them";
    Error ambiguous_name(name, why, remedy) "`{name}` is ambiguous: {why}" hint "{remedy}";
    Error misplaced(what, why) "{what} cannot stand here" hint "{why}";

    // Tokens and productions
    Error bad_token(why) "{why}";
    Warning hidden_token(name, other) "`{name}` never matches: `{other}` takes its text"
        hint "declare it first, or write its texts as quoted literals";
    Warning lazy_quantifier(name)
        "a lazy quantifier does not stop `{name}` early: the longest match always wins"
        hint "stop at the first closer with `until`, as in `\"/*\" until \"*/\"`, or keep the closer out of the repeated part";
    Warning import_order(what)
        "{what}: a file's declarations come before those of the files that it imports";
    Error bad_item(why, remedy) "{why}" hint "{remedy}";
    Warning unreachable_symbol(name, start)
        "`{name}` cannot be reached from the start, `{start}`"
        hint "use it in a production, or remove it";
    Error unproductive_symbol(name) "`{name}` derives no text: it recurses without end"
        hint "add an alternative that does not recurse";
    Error self_derivation(name, path) "`{name}` can derive just itself, by {path}"
        hint "a text would have endlessly many trees: remove the alternative, or add a token to it";
    Error conflict(kind, lookahead, example, choices)
        "{kind} conflict on {lookahead}: at {example} the parser can {choices}";
    Warning leaked_preference(kind, lookahead, example, choices)
        "{kind} conflict on {lookahead}: at {example} the parser can {choices}"
        hint "it is settled by the `prefer` of another production that has the same list: write \
              that `prefer` here too if it is meant, or put a `fork` in its place";
    Warning lost_text(text, name) "`prefer` makes `{text}` a syntax error, although it is derived"
        hint "to keep both readings, remove the `prefer` and declare `fork {name};`";
    Warning unused_precedence(line) "`{line}` settles no conflict"
        hint "precedence counts only for a token that stands in the production itself: write the \
              operator there, or remove this line";

    // Attributes and equations
    Error bad_attribute(why, remedy) "{why}" hint "{remedy}";
    Error missing_equation(production, occurrences)
        "`{production}` has no equation for {occurrences}";
    Error duplicate_equation(occurrence) "`{occurrence}` has two equations"
        hint "keep one; `if c then a else b` chooses between values";
    Error misdirected_equation(occurrence, why, remedy)
        "`{occurrence}` cannot be defined here: {why}" hint "{remedy}";
    Error undefined_inherited(name, path)
        "nothing defines the inherited attribute `{name}` on the path {path}"
        hint "add an equation on that path, or give `{name}` a default";
    Error local_cycle(path) "these depend on each other: {path}"
        hint "break the cycle, or declare an attribute on it `circular from` its least value";

    // Types
    Error type_mismatch(expected, found) "expected {expected}, found {found}";
    Error bad_type(why, remedy) "{why}" hint "{remedy}";
    Error bad_operands(operator, types) "`{operator}` does not apply to {types}";
    Error bad_arguments(name, why) "`{name}` {why}";
    Error cannot_infer(what) "the type of {what} is not known here"
        hint "name it with its type, as in `let names: List<String> = [];`";
    Error bad_constant(name, why) "`{name}` {why}"
        hint "a constant is computed once, from literals, functions and other constants";
    Error bad_pattern(why) "{why}";
    Error not_exhaustive(what, witness) "this {what} does not cover `{witness}`";
    Warning unreachable_arm() "this arm never matches"
        hint "the arms above it cover all that it does";
    Warning rounded_quotient(wanted)
        "a quotient of two `Int`s is rounded before it becomes a `{wanted}`"
        hint "write `rational(a) / b` to keep the fraction, or `rational(a / b)` to round";
}
