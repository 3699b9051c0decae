//! The standard library's names and signatures. `tinsel-rules` gives them their meaning.

macro_rules! builtins {
    ($($variant:ident $signature:literal $doc:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = $doc] $variant,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            /// A name may have several, told apart by their arguments. `T`, `U`, `K` and `V` are
            /// any types, `N` a number type, `Each<T>` a list or a set, `Root` the start symbol,
            /// and `Place` a node or a token.
            pub fn signature(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $signature,)*
                }
            }

            pub fn doc(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $doc,)*
                }
            }
        }
    };
}

impl Builtin {
    /// Whether it gives the roots of other documents.
    pub fn finds_documents(self) -> bool {
        matches!(self, Builtin::Document | Builtin::Included | Builtin::Documents)
    }

    /// Whether it concerns just one entry of a set or a map, whose key is its second argument.
    pub fn takes_key(self) -> bool {
        use Builtin::*;
        matches!(self, MapGet | MapContains | Contains) || self.updates_key()
    }

    /// Whether it also gives that table, with the entry changed.
    pub fn updates_key(self) -> bool {
        use Builtin::*;
        matches!(self, MapInsert | MapRemove | SetInsert | SetRemove)
    }
}

builtins! {
    Known "known(T): Bool" "Whether the value is not unknown.",
    Otherwise "otherwise(T, T): T" "The first value, or the second if that is unknown.",
    Show "string(T): String" "The value as interpolation shows it.",
    Fail "fail(String): T" "Unknown, with an `evaluation` diagnostic.",

    Pow "pow(N, Int): N" "A power. That of an `Int` needs an exponent of 0 or more.",
    Abs "abs(N): N" "The absolute value.",
    Min "min(N, N): N" "The smaller.",
    Max "max(N, N): N" "The larger.",
    Least "min(List<N>): Option<N>" "The smallest, if there is any.",
    Greatest "max(List<N>): Option<N>" "The largest, if there is any.",
    Sum "sum(List<N>): N" "The sum.",
    Sqrt "sqrt(Float): Float" "The square root.",
    Floor "floor(N): Int" "Rounds down.",
    ToRational "rational(N): Rational" "The exact value.",
    ToFloat "float(N): Float" "The nearest `Float`.",
    ParseInt "int(String): Int" "Reads decimal digits with an optional sign, or fails.",
    ParseRational "rational(String): Rational" "Reads `12`, `1.5` or `1e3`, or fails.",
    ParseFloat "float(String): Float" "Reads `12`, `1.5` or `1e3`, or fails.",
    TryParseInt "parse_int(String, Int): Option<Int>" "Reads digits in a base from 2 to 36.",
    Range "range(Int, Int): List<Int>" "From the first up to the second, which is left out.",

    StringLen "len(String): Int" "The number of characters.",
    StringIsEmpty "is_empty(String): Bool" "Whether it has no characters.",
    StringContains "contains(String, String): Bool" "Whether the second occurs in the first.",
    StartsWith "starts_with(String, String): Bool" "Whether it begins so.",
    EndsWith "ends_with(String, String): Bool" "Whether it ends so.",
    IndexOf "index_of(String, String): Option<Int>" "Where the second first occurs in the first.",
    StringSlice "slice(String, Int, Int): String" "The characters from one index up to another; a negative one counts from the end.",
    Chars "chars(String): List<String>" "Each character.",
    Split "split(String, String): List<String>" "The parts between separators; the characters if that is empty.",
    Replace "replace(String, String, String): String" "Replaces each occurrence.",
    Repeat "repeat(String, Int): String" "So many times over; empty for 0 or less.",
    Trim "trim(String): String" "Without white space at its ends.",
    Lower "lower(String): String" "In lower case.",
    Upper "upper(String): String" "In upper case.",
    Nfc "nfc(String): String" "In Unicode's normal form C, where a letter with a combining accent equals the composed one.",
    Nfkc "nfkc(String): String" "In normal form KC, which also folds variants such as `ﬁ` and `²`, as Python does in names.",
    CodePoint "code_point(String): Option<Int>" "The Unicode number of the first character.",
    Character "character(Int): Option<String>" "The character with this Unicode number.",
    Join "join(Each<String>, String): String" "The strings, with a separator between them.",

    OptionOr "or(Option<T>, T): T" "The content, or else the second.",
    OptionOrElse "or_else(Option<T>, Option<T>): Option<T>" "The first if it has content, or else the second.",
    OptionMap "map(Option<T>, (T) => U): Option<U>" "Applies a function to the content.",
    OptionFlatMap "flat_map(Option<T>, (T) => Option<U>): Option<U>" "The function's result for the content.",
    OptionFilter "filter(Option<T>, (T) => Bool): Option<T>" "Keeps content that passes.",
    OptionToList "list(Option<T>): List<T>" "No element or one.",

    Len "len(Each<T>): Int" "The number of elements.",
    IsEmpty "is_empty(Each<T>): Bool" "Whether it has no elements.",
    Contains "contains(Each<T>, T): Bool" "Whether it has the element.",
    Map "map(Each<T>, (T) => U): List<U>" "Applies a function to each element.",
    FlatMap "flat_map(Each<T>, (T) => List<U>): List<U>" "Joins the function's results.",
    FilterMap "filter_map(Each<T>, (T) => Option<U>): List<U>" "The contents of the function's results.",
    Fold "fold(Each<T>, U, (U, T) => U): U" "Folds from the left.",
    Find "find(Each<T>, (T) => Bool): Option<T>" "The first element that passes.",
    AnyOf "any(Each<T>, (T) => Bool): Bool" "Whether some element passes.",
    AllOf "all(Each<T>, (T) => Bool): Bool" "Whether every element passes.",
    Sorted "sorted(Each<T>): List<T>" "In ascending order; nodes in document order.",

    Any "any(List<Bool>): Bool" "Whether one is true.",
    All "all(List<Bool>): Bool" "Whether none is false.",
    ListGet "get(List<T>, Int): Option<T>" "The element at an index.",
    First "first(List<T>): Option<T>" "The first element.",
    Last "last(List<T>): Option<T>" "The last element.",
    Push "push(List<T>, T): List<T>" "With one more element at the end.",
    ListSlice "slice(List<T>, Int, Int): List<T>" "The elements from one index up to another; a negative one counts from the end.",
    ListFilter "filter(List<T>, (T) => Bool): List<T>" "The elements that pass.",
    Position "position(List<T>, (T) => Bool): Option<Int>" "The index of the first element that passes.",
    Reverse "reverse(List<T>): List<T>" "From last to first.",
    Zip "zip(List<T>, List<U>): List<(T, U)>" "Pairs, as many as the shorter has.",
    Enumerate "enumerate(List<T>): List<(Int, T)>" "Each element with its index.",
    Flatten "flatten(List<List<T>>): List<T>" "Joins the lists, passing over unknown ones.",
    Concat "concat(List<String>): String" "Joins the strings, passing over unknown ones.",
    Union "union(List<Set<T>>): Set<T>" "Unites the sets, passing over unknown ones.",
    Merge "merge(List<Map<K, V>>): Map<K, V>" "Unites the maps, passing over unknown ones; a later one wins.",
    ToSet "set(List<T>): Set<T>" "The distinct elements.",
    ToMap "to_map(List<(K, V)>): Map<K, V>" "A later pair wins.",

    SetInsert "insert(Set<T>, T): Set<T>" "With the element.",
    SetRemove "remove(Set<T>, T): Set<T>" "Without the element.",
    SetFilter "filter(Set<T>, (T) => Bool): Set<T>" "The elements that pass.",
    Intersection "intersection(Set<T>, Set<T>): Set<T>" "The elements of both.",
    SetToList "list(Set<T>): List<T>" "In ascending order.",

    MapLen "len(Map<K, V>): Int" "The number of keys.",
    MapIsEmpty "is_empty(Map<K, V>): Bool" "Whether it has no keys.",
    MapGet "get(Map<K, V>, K): Option<V>" "A key's value.",
    MapContains "contains(Map<K, V>, K): Bool" "Whether it has the key.",
    MapInsert "insert(Map<K, V>, K, V): Map<K, V>" "With the key set.",
    MapRemove "remove(Map<K, V>, K): Map<K, V>" "Without the key.",
    Keys "keys(Map<K, V>): Set<K>" "The keys.",
    Values "values(Map<K, V>): List<V>" "The values, in the order of their keys.",
    Entries "list(Map<K, V>): List<(K, V)>" "The pairs, in the order of their keys.",

    TokenText "text(Token): String" "A token's text, also written `token.text`.",
    Path "path(Node): String" "The path of a node's document.",
    Document "document(String): Option<Node<Root>>" "The root of a document, by a path relative to this one or else to a [root](projects.md#imports).",
    Included "included(String): Option<Node<Root>>" "The same under the roots only. Without any, under this document's folder or one above.",
    Documents "documents(): List<Node<Root>>" "The roots of all documents of the language, by path, but for libraries.",
    HasSyntaxErrors "has_syntax_errors(Node): Bool" "Whether text is missing or was skipped in a node or, for a root, anywhere in its document.",
    HasErrors "has_errors(Node<Root>): Bool" "Whether a document has a syntax error or a `check` that fails.",

    NodeText "text(Node): String" "A node's [text](text.md), with the trivia inside it.",
    Line "line(Place): Int" "The line on which it starts, from 1.",
    Column "column(Place): Int" "The column at which it starts, from 1 and in characters.",
    EndLine "end_line(Place): Int" "The line on which it ends.",
    EndColumn "end_column(Place): Int" "The column just after its end.",
    TriviaBefore "trivia_before(Place): String" "All that is skipped between the token before and it.",
    TriviaAfter "trivia_after(Place): String" "All that is skipped between it and the next token.",
    CommentsBefore "comments_before(Place): List<String>" "The [comments](text.md#comments) directly above or before it.",
    CommentsAfter "comments_after(Place): List<String>" "The comments after it on its last line.",
}

impl Builtin {
    /// Whether it looks at the text of a document, and not at its tree.
    pub fn reads_text(self) -> bool {
        self == Builtin::NodeText || self.signature().contains("(Place)")
    }
}
