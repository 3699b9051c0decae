//! One test for each diagnostic, named by its code.

use expect_test::expect;

use crate::fixture::check;

#[test]
fn every_code_has_a_test() {
    let tests = include_str!("catalogue.rs");
    for code in tinsel_grammar::CODES {
        assert!(tests.contains(&format!("fn {code}()")), "{code}");
    }
}

#[test]
fn limit() {
    check(
        &format!("S = {}", "(".repeat(300)),
        expect![[r#"
        limit «(»: more than 200 levels of nesting
          hint: name some of the parts; each operator of a chain is a level
    "#]],
    );
}

#[test]
fn pasted_character() {
    check(
        "S\u{a0}= “a” \"b\";",
        expect![[r#"
        pasted_character « »: this is a no-break space (U+00A0), perhaps pasted from a document
          hint: type a plain space in its place
        pasted_character «“a”»: this is a curly quote (U+201C), perhaps pasted from a document
          hint: type `"` in its place
    "#]],
    );
}

#[test]
fn syntax() {
    check(
        r#"syn v: Int on S; S = "a" { v = 1 +; };"#,
        expect![[r#"
            syntax «;»: expected an expression, found `;`
              hint: write an expression here
        "#]],
    );
}

#[test]
fn unclosed() {
    check(
        r#"S = "a"; /* to do"#,
        expect![[r#"
        unclosed «/*»: this comment is never closed
          hint: end it with `*/`
    "#]],
    );
}

#[test]
fn foreign_syntax() {
    check(
        r#"S ::= 'a' { check !true && 1 <> 2 || true else ""; }; # why"#,
        expect![[r#"
        foreign_syntax «::=»: `::=` is not part of the notation
          hint: write `=`
        foreign_syntax «'a'»: a single quote is not part of the notation
          hint: write `"`
        foreign_syntax «!»: `!` is not part of the notation
          hint: write `not`
        foreign_syntax «&&»: `&&` is not part of the notation
          hint: write `and`
        foreign_syntax «<>»: `<>` is not part of the notation
          hint: write `!=`
        foreign_syntax «||»: `||` is not part of the notation
          hint: write `or`
        foreign_syntax «# why»: a `#` comment is not part of the notation
          hint: write `//`
    "#]],
    );
}

#[test]
fn bad_literal() {
    check(
        r#"syn v: Int on S; S = "\q" { v = 9223372036854775808; };"#,
        expect![[r#"
        bad_literal «"\q"»: `\q` is not an escape
          hint: the escapes are \n, \r, \t, \0, \\, \", \{, \} and \u{41}
        bad_literal «9223372036854775808»: this number is out of range
          hint: an `Int` has 64 bits, and a decimal such as `1e30` up to a thousand digits
    "#]],
    );
}

#[test]
fn import_failed() {
    check(
        r#"import "names.ag"; S = Name;"#,
        expect![[r#"
        import_failed «"names.ag"»: cannot import `names.ag`: no such file
          hint: the path is relative to the file that imports it
    "#]],
    );
}

#[test]
fn import_cycle() {
    check(
        r#"
        import "a.ag"; S = "a";
//- a.ag
        import "./main.ag";
        "#,
        expect![[r#"
            import_cycle «"./main.ag"» in a.ag: these files import each other: main.ag -> a.ag -> main.ag
              hint: remove this import: all files of a grammar see each other's declarations
        "#]],
    );
}

#[test]
fn no_productions() {
    check(
        "grammar Empty;",
        expect![[r#"
        no_productions «»: the grammar has no productions
          hint: add one, such as `Start = "hello";`
    "#]],
    );
}

#[test]
fn unknown_name() {
    check(
        r#"Start = Exprr; Expr = "1";"#,
        expect![[r#"
        unknown_name «Exprr»: there is no nonterminal or token named `Exprr`
          hint: did you mean `Expr`?
    "#]],
    );
    check(
        r#"S = "a" as Use; extend Uses { }"#,
        expect![[r#"
        unknown_name «Uses»: there is no production or nonterminal named `Uses`
          hint: did you mean `Use`?
    "#]],
    );
}

#[test]
fn unknown_member() {
    check(
        r#"syn value: Int on S, A; S = "(" A { value = A.valeu; }; A = "a" { value = 1; };"#,
        expect![[r#"
        unknown_member «valeu»: `A` has no attribute `valeu`
          hint: did you mean `value`?
    "#]],
    );
}

#[test]
fn duplicate_name() {
    check(
        r#"syn v: Int on S = 1; syn v: Bool on S; S = "a";"#,
        expect![[r#"
        duplicate_name «v»: the attribute `v` is declared twice
          «v»: first here
          hint: a name can be declared again only `on` other symbols
    "#]],
    );
}

#[test]
fn ambiguous_name() {
    check(
        r#"syn v: Int on S, A = 0; S = A A { v = A.v; }; A = "a";"#,
        expect![[r#"
        ambiguous_name «A»: `A` is ambiguous: it occurs 2 times on the right
          hint: give each a label, as in `left:A`
    "#]],
    );
}

#[test]
fn misplaced() {
    check(
        r#"syn v: Int on S; S = "a" { if true { v = 1; } };"#,
        expect![[r#"
            misplaced «v = 1;»: a definition cannot stand here
              hint: move it out, and choose its value with `if c then a else b`
        "#]],
    );
}

#[test]
fn bad_token() {
    check(
        "token A = /x*/; S = A;",
        expect![[r#"
        bad_token «/x*/»: `A` matches the empty text
          hint: make it need a character, as with `+` for `*`, and write `?` where it is used
    "#]],
    );
    check(
        "token A = /(x/; S = A;",
        expect![[r#"
            bad_token «/(x/»: `A` has a bad pattern: unclosed group
              hint: the syntax is that of Rust's `regex`, with no look-around or back-references
        "#]],
    );
    check(
        r#"token A = "a"; token B = "a"; S = A B;"#,
        expect![[r#"
        bad_token «"a"»: `A` already has this text
          «"a"»: here
          hint: use that token: the lexer cannot tell them apart
    "#]],
    );
}

#[test]
fn bad_item() {
    check(
        r#"skip SPACE = / /; S = A* sep A SPACE; A = "a";"#,
        expect![[r#"
        bad_item «A»: a separator must be a token
          hint: repeat a group, as in `first:X (Separator rest:X)*`
        bad_item «SPACE»: `SPACE` is skipped, so no production sees it
          hint: declare it with `token`, or leave it out here
    "#]],
    );
}

#[test]
fn unreachable_symbol() {
    check(
        r#"S = "a"; A = B; B = "b";"#,
        expect![[r#"
        warning unreachable_symbol «A»: `A` cannot be reached from the start, `S`
          hint: use it in a production, or remove it
    "#]],
    );
}

#[test]
fn unproductive_symbol() {
    check(
        r#"S = A; A = "(" A ")";"#,
        expect![[r#"
            unproductive_symbol «A»: `A` derives no text: it recurses without end
              hint: add an alternative that does not recurse
        "#]],
    );
}

#[test]
fn self_derivation() {
    check(
        "A = A;",
        expect![[r#"
            self_derivation «A»: `A` can derive just itself, by A -> A
              hint: a text would have endlessly many trees: remove the alternative, or add a token to it
        "#]],
    );
    check(
        r#"A = B? C | "a"; B = "b"; C = A;"#,
        expect![[r#"
            self_derivation «A»: `A` can derive just itself, by A -> C -> A
              hint: a text would have endlessly many trees: remove the alternative, or add a token to it
        "#]],
    );
}

#[test]
fn conflict() {
    check(
        r#"S = "if" S | "if" S "else" S | "x";"#,
        expect![[r#"
            conflict «"if" S»: shift/reduce conflict on "else": at `if if x • else` the parser can reduce `S = "if" S`, or go on with `S = "if" S "else" S`
              «"if" S "else" S»: the parser could also go on with this
              hint: if later tokens tell the two apart, declare `fork S;`. If the text is ambiguous, write `prefer shift` after these symbols to take "else" as part of the inner construct, or `prefer reduce` to end it here
        "#]],
    );
    check(
        r#"E = E "+" E | "n";"#,
        expect![[r#"
            conflict «E "+" E»: shift/reduce conflict on "+": at `n + n • +` the parser can reduce `E = E "+" E`, or go on with `E = E "+" E`
              «E "+" E»: the parser could also go on with this
              hint: "+" has no precedence: add a line `left "+";`, below those of looser operators
        "#]],
    );
    check(
        r#"S = A | B; A = "x"; B = "x";"#,
        expect![[r#"
            conflict «"x"»: reduce/reduce conflict on the end of the input: at `x •` the parser can reduce `A = "x"`, or reduce `B = "x"`
              «"x"»: the parser could also reduce this
              hint: if later tokens tell the two apart, declare `fork A;`. If the text is ambiguous, write `prefer reduce` after the symbols of the one that wins
        "#]],
    );
}

const SHARED_LIST: &str = r#"token ID = /[a-z]+/; S = "import" I ";" | "case" V ";" | "case" P ";";
    I = ID+ sep "." prefer reduce; V = ID; P = ID+ sep ".";"#;

#[test]
fn a_conflict_in_a_shared_list_names_the_production_that_can_stand_there() {
    check(
        &SHARED_LIST.replace(" prefer reduce", ""),
        expect![[r#"
        conflict «ID+ sep "."»: reduce/reduce conflict on ";": at `case ID • ;` the parser can end an element of the list of `ID` in `P = ID+ sep "."`, or reduce `V = ID`
          «ID»: the parser could also reduce this
          hint: if later tokens tell the two apart, declare `fork P;`. If the text is ambiguous, write `prefer reduce` after the symbols of the one that wins
    "#]],
    );
}

#[test]
fn a_conflict_in_a_list_names_the_list() {
    check(
        r#"token ID = /[a-z]+/; E = ID | "(" E ")" | "(" ID+ sep "," ")" "->" E;"#,
        expect![[r#"
            conflict «ID»: reduce/reduce conflict on ")": at `( ID • )` the parser can reduce `E = ID`, or end an element of the list of `ID` in `E = "(" ID+ sep "," ")" "->" E`
              «"(" ID+ sep "," ")" "->" E»: the parser could also go on with this
              hint: if later tokens tell the two apart, declare `fork E;`. If the text is ambiguous, write `prefer reduce` after the symbols of the one that wins
        "#]],
    );
}

#[test]
fn a_conflict_names_all_its_tokens() {
    check(
        r#"S = A ("a" | "b" | "c") | B ("a" | "b" | "c") "!"; A = "x"; B = "x";"#,
        expect![[r#"
        conflict «"x"»: reduce/reduce conflict on "a", "b" and "c": at `x • a` the parser can reduce `A = "x"`, or reduce `B = "x"`
          «"x"»: the parser could also reduce this
          hint: if later tokens tell the two apart, declare `fork A;`. If the text is ambiguous, write `prefer reduce` after the symbols of the one that wins
    "#]],
    );
}

#[test]
fn operators_inside_a_nonterminal_are_to_be_written_in_place() {
    check(
        r#"left "+"; left "*"; E = E Op E | "n"; Op = "+" | "*";"#,
        expect![[r#"
        conflict «E Op E»: shift/reduce conflict on "+": at `n * n • +` the parser can reduce `E = E Op E`, or go on with `Op = "+"`
          «"+"»: the parser could also go on with this
          hint: precedence cannot see the operators inside `Op`: write them in its place, as in `op:("+" | "*")`, and list them in `left` or `right` lines
    "#]],
    );
}

#[test]
fn leaked_preference() {
    check(
        SHARED_LIST,
        expect![[r#"
        warning leaked_preference «ID+ sep "."»: reduce/reduce conflict on ";": at `case ID • ;` the parser can end an element of the list of `ID` in `P = ID+ sep "."`, or reduce `V = ID`
          «ID»: the parser could also reduce this
          hint: it is settled by the `prefer` of another production that has the same list: write that `prefer` here too if it is meant, or put a `fork` in its place
    "#]],
    );
    check(
        &SHARED_LIST.replace(r#"P = ID+ sep ".""#, r#"P = ID+ sep "." prefer reduce"#),
        expect![""],
    );
}

#[test]
fn lost_text() {
    check(
        r#"E = "[" "k" "]" "." "p" | B "." "q"; B = "[" "k" "]" prefer shift;"#,
        expect![[r#"
        warning lost_text «"[" "k" "]"»: `prefer` makes `[ k ] . q` a syntax error, although it is derived
          hint: to keep both readings, remove the `prefer` and declare `fork B;`
    "#]],
    );
    check(
        r#"E = "[" "k" "]" "." "p" | B "." "q"; B = "[" "k" "]" prefer reduce;"#,
        expect![[r#"
        warning lost_text «"[" "k" "]"»: `prefer` makes `[ k ] . p` a syntax error, although it is derived
          hint: to keep both readings, remove the `prefer` and declare `fork B;`
    "#]],
    );
    check(r#"fork B; E = "[" "k" "]" "." "p" | B "." "q"; B = "[" "k" "]";"#, expect![""]);
    check(r#"S = "if" S ("else" S)? prefer shift | "x";"#, expect![""]);
}

#[test]
fn unused_precedence() {
    check(
        r#"left "+"; left "*"; E = E Op E prefer reduce | "n"; Op = "+" | "*";"#,
        expect![[r#"
        warning unused_precedence «left "+";»: `left "+"` settles no conflict
          hint: precedence counts only for a token that stands in the production itself: write the operator there, or remove this line
        warning unused_precedence «left "*";»: `left "*"` settles no conflict
          hint: precedence counts only for a token that stands in the production itself: write the operator there, or remove this line
    "#]],
    );
}

#[test]
fn marks_and_dependent_tokens_are_checked() {
    check(
        r#"S = x:nobreak "a" | not "a" "b" | not S;"#,
        expect![[r#"
        bad_item «x:nobreak»: `nobreak` is a condition, and no child
          hint: write it with no label or suffix
        bad_item «not»: `not` takes a token or a choice of tokens, and then one nonterminal
          hint: write `not ("{" | "class") Expr`
        bad_item «not»: `not` takes a token or a choice of tokens, and then one nonterminal
          hint: write `not ("{" | "class") Expr`
    "#]],
    );
    check(
        r#"implied END; implied STOP; soft END, WORD; fork T; S = "a" END;"#,
        expect![[r#"
        bad_token «STOP»: a grammar has one implied token
          «END»: the other is here
          hint: use that one
        bad_token «END»: `END` has no pattern of its own, so it cannot be soft
          hint: leave it out here
        unknown_name «WORD»: there is no token named `WORD`
          hint: known here: `END` and `STOP`
        unknown_name «T»: there is no nonterminal or production named `T`
          hint: known here: `S`
    "#]],
    );
    check(
        r#"token A = after "<<" until "$1"; S = "<<" A;"#,
        expect![[r#"
        bad_token «"$1"»: `A` has a bad pattern: the opening pattern has no group 1
          hint: the syntax is that of Rust's `regex`, with no look-around or back-references
    "#]],
    );
}

#[test]
fn a_grammar_keeps_its_own_names_for_the_words_of_choices() {
    let text =
        "S = not nobreak\nsoft\nfork nospace implied; not = \"a\"; nobreak = \"b\"; soft = \"c\";
        fork = \"d\"; token nospace = \"e\"; implied = \"f\";";
    check(text, expect![""]);
}

#[test]
fn bad_attribute() {
    check(
        r#"coll n: Int on S; chain only: Int on S; syn v: Int; S = "a";"#,
        expect![[r#"
        bad_attribute «Int»: a collection is a `List`, a `Set`, or a `Map` with one of those for each key
          hint: collect a list, and fold it in a `syn`
        bad_attribute «only»: a chain has two names
          hint: name what goes in and what comes out: `chain before, after`
        bad_attribute «v»: only an inherited attribute can do without `on`
          hint: list its symbols, as in `on Expr, Stmt`
    "#]],
    );
}

#[test]
fn missing_equation() {
    check(
        r#"syn a, b: Int on S; inh i: Int on A; S = A "x"; A = "a";"#,
        expect![[r#"
        missing_equation «A "x"»: `S = A "x"` has no equation for `a`, `b` and `A.i`
          «a»: declared here
          hint: add `a = ...;`, or give `a` a default
    "#]],
    );
}

#[test]
fn duplicate_equation() {
    check(
        r#"syn v: Int on S; S = "a" { v = 1; }; extend S { self.v = 2; }"#,
        expect![[r#"
        duplicate_equation «self.v»: `v` has two equations
          «v = 1;»: the first
          hint: keep one; `if c then a else b` chooses between values
    "#]],
    );
}

#[test]
fn misdirected_equation() {
    check(
        r#"syn s: Int on A; inh i: Int on A; S = A { A.s = 1; }; A = "a" { i = 1; };"#,
        expect![[r#"
            missing_equation «A»: `S = A` has no equation for `A.i`
              «i»: declared here
              hint: add `A.i = ...;`, or give `i` a default
            misdirected_equation «A.s»: `A.s` cannot be defined here: it is synthesized
              «s»: declared here
              hint: `A` defines it; to pass a value down, declare it `inh`
            missing_equation «"a"»: `A = "a"` has no equation for `s`
              «s»: declared here
              hint: add `s = ...;`, or give `s` a default
            misdirected_equation «i»: `i` cannot be defined here: the head inherits it
              «i»: declared here
              hint: the users of `A` define it; a child's is `child.i = ...;`
        "#]],
    );
}

#[test]
fn undefined_inherited() {
    check(
        r#"
        inh depth: Int; syn v: Int on B;
        S = "(" A { A.depth = 1; } | "[" A; A = B; B = "b" { v = depth; };
        "#,
        expect![[r#"
            undefined_inherited «"[" A»: nothing defines the inherited attribute `depth` on the path the root -> S -> A -> B
              «depth»: declared here
              hint: add an equation on that path, or give `depth` a default
        "#]],
    );
    check(
        r#"inh depth: Int on S; S = "a";"#,
        expect![[r#"
            undefined_inherited «depth»: nothing defines the inherited attribute `depth` on the path the root -> S
              hint: the start symbol has no parent: give `depth` a default, or add a symbol above it
        "#]],
    );
}

#[test]
fn local_cycle() {
    check(
        r#"syn a, b: Int on S; S = "a" { a = x; let x = b + 1; b = a; };"#,
        expect![[r#"
        local_cycle «let x = b + 1;»: these depend on each other: `x` -> `b` -> `a` -> `x`
          «b = a;»: `b` is defined here
          «a = x;»: `a` is defined here
          hint: break the cycle, or declare an attribute on it `circular from` its least value
    "#]],
    );
}

#[test]
fn type_mismatch() {
    check(
        "token N = /1/; syn v: Int on S; S = N { v = N.text; };",
        expect![[r#"
        type_mismatch «N.text»: expected `Int`, found `String`
          hint: read a number from a text with `int(...)`, `rational(...)` or `float(...)`
    "#]],
    );
}

#[test]
fn bad_type() {
    check(
        r#"type A = List<A>; syn v: Map<Int> on S = {}; S = "a";"#,
        expect![[r#"
        bad_type «A»: the alias `A` contains itself
          hint: only an `enum` or a `struct` can recurse
        bad_type «Map<Int>»: `Map` takes 2 type arguments
          hint: write `Map<K, V>`
    "#]],
    );
}

#[test]
fn bad_operands() {
    check(
        r#"syn v: String on S; S = "a" { v = "n" + 1; };"#,
        expect![[r#"
            bad_operands «+»: `+` does not apply to `String` and `Int`
              hint: interpolate, as in "text {value}", or read a number with `int(text)`
        "#]],
    );
}

#[test]
fn bad_arguments() {
    check(
        r#"fn f(n: Int): Int = f(n, 1) + len(n); S = "a";"#,
        expect![[r#"
        bad_arguments «f»: `f` takes 1 argument, not 2
          hint: write `f(Int)`
        bad_arguments «len»: `len` does not take `Int` first
          hint: there is `len(String): Int`, `len(Each<T>): Int` and `len(Map<K, V>): Int`
    "#]],
    );
}

#[test]
fn cannot_infer() {
    check(
        r#"S = "a" { let names = []; };"#,
        expect![[r#"
        cannot_infer «let names = [];»: the type of this `let` is not known here
          hint: name it with its type, as in `let names: List<String> = [];`
    "#]],
    );
}

#[test]
fn bad_constant() {
    check(
        r#"const A: Int = f(1); fn f(n: Int): Int = A; const B: Int = documents().len(); S = "a";"#,
        expect![[r#"
        bad_constant «A»: `A` depends on itself: A -> f -> A
          hint: a constant is computed once, from literals, functions and other constants
        bad_constant «B»: `B` depends on a document
          hint: a constant is computed once, from literals, functions and other constants
    "#]],
    );
}

#[test]
fn bad_pattern() {
    check(
        r#"enum T { A, B(Int) } fn f(t: T): Int = match t { None => 0, B => 1 }; S = "a";"#,
        expect![[r#"
        bad_pattern «None»: this pattern is for `Option<_>`, but the value is `T`
          hint: a name that begins with a small letter matches anything
        bad_pattern «B»: `B` has 1 field, not 0
          hint: write `B(_)`
    "#]],
    );
}

#[test]
fn not_exhaustive() {
    check(
        r#"
        enum T { A, B(Bool) }
        fn f(t: Option<T>): Int = match t { None | Some(A) => 0, Some(B(true)) => 1 };
        fn g(t: T): Bool = let B(b) = t in b;
        S = "a";
        "#,
        expect![[r#"
            not_exhaustive «t»: this match does not cover `Some(B(false))`
              hint: add an arm `Some(B(false)) => ...`
            not_exhaustive «B(b)»: this pattern does not cover `A`
              hint: a pattern that can fail belongs in `match`, or after `is`
        "#]],
    );
}

#[test]
fn unreachable_arm() {
    check(
        r#"fn f(n: Int): Int = match n { other => 0, 1 => 1 }; S = "a";"#,
        expect![[r#"
        warning unreachable_arm «1»: this arm never matches
          hint: the arms above it cover all that it does
    "#]],
    );
}

#[test]
fn rounded_quotient() {
    check(
        r#"fn f(a: Int, b: Int): Rational = a / b; S = "a";"#,
        expect![[r#"
            warning rounded_quotient «a / b»: a quotient of two `Int`s is rounded before it becomes a `Rational`
              hint: write `rational(a) / b` to keep the fraction, or `rational(a / b)` to round
        "#]],
    );
}

#[test]
fn hidden_token() {
    check(
        r"token FIRST = /a|b/; token ID = /[a-z]+/; token LATE = /on|off/; token PART = /x|1/;
          S = FIRST ID LATE PART;",
        expect![[r#"
            warning hidden_token «/on|off/»: `LATE` never matches: `ID` takes its text
              «/[a-z]+/»: this wins a tie
              hint: declare it first, or write its texts as quoted literals
        "#]],
    );
}

#[test]
fn lazy_quantifier() {
    check(
        r#"skip C = /\/\*[\s\S]*?\*\//; S = "s";"#,
        expect![[r#"
        warning lazy_quantifier «/\/\*[\s\S]*?\*\//»: a lazy quantifier does not stop `C` early: the longest match always wins
          hint: write `"/*" until "*/"` to stop at the first
    "#]],
    );
}

#[test]
fn import_order() {
    check(
        "import \"base.ag\"; left \"*\"; E = E \"*\" E | \"1\";
//- base.ag
         left \"+\"; extend E = E \"+\" E;",
        expect![[r#"
            warning import_order «left "*";»: "*" binds looser than "+": a file's declarations come before those of the files that it imports
              «left "+";» in base.ag: this binds tighter
              hint: write `left "*" > "+";` to bind tighter, or move this line above the `import`
        "#]],
    );
}
