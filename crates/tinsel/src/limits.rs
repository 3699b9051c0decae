//! The bounds that keep any grammar and any text from exhausting time or memory.

/// Going beyond one of these gives a diagnostic with the code `limit`. Change a field of the
/// [default](Limits::default), and pass the whole to [`Loader::limits`](crate::Loader::limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of a text.
    pub input_size: usize,
    /// Constructs that are open at once while parsing.
    pub nesting: usize,
    /// Bytes of the lexer's automaton.
    pub lexer_size: usize,
    /// Cells of the parser's table.
    pub table_size: usize,
    /// Readings of a text that the parser follows at once, from a `fork` or a soft keyword on.
    /// A tenth as many forks can be open inside each other.
    pub readings: usize,
    /// Repairs that are tried for one syntax error.
    pub recovery_effort: usize,
    /// Syntax errors in one text.
    pub syntax_errors: usize,
    /// Attribute occurrences that wait on each other at once.
    pub evaluation_depth: usize,
    /// Occurrences of parameterized attributes, beyond 64 for each parsed node. A built node counts
    /// as four.
    pub extra_occurrences: usize,
    /// Calls, and elements handled by the standard library, in one run of one rule.
    pub rule_steps: usize,
    /// Calls of a `fn` that are open at once.
    pub recursion: usize,
    /// The size of a value if nothing in it were shared: a byte of text counts 1, any other part 8.
    pub value_size: usize,
    /// Bits of a `Rational`'s numerator and denominator together.
    pub rational_bits: usize,
    /// Built trees that lie in each other.
    pub built_depth: usize,
    /// Changes of one occurrence on the way to a fixed point.
    pub iterations: usize,
    /// Vertices and edges that [one search](crate::Language::analyze) for a cycle or a partition
    /// walks. Beyond that its answer is undecided.
    pub analysis_steps: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        let (syntax, rules) = (tinsel_syntax::Limits::default(), tinsel_rules::Limits::default());
        Limits {
            input_size: syntax.input_size,
            nesting: syntax.nesting,
            lexer_size: syntax.lexer_size,
            table_size: syntax.table_size,
            readings: syntax.readings,
            recovery_effort: syntax.recovery_effort,
            syntax_errors: syntax.syntax_errors,
            evaluation_depth: rules.depth as usize,
            extra_occurrences: rules.extra as usize,
            rule_steps: rules.steps as usize,
            recursion: rules.recursion as usize,
            value_size: rules.size as usize,
            rational_bits: rules.rational_bits as usize,
            built_depth: rules.built_depth as usize,
            iterations: rules.changes as usize,
            analysis_steps: 20_000_000,
        }
    }
}

impl Limits {
    pub(crate) fn of_syntax(&self) -> tinsel_syntax::Limits {
        let Limits {
            input_size,
            nesting,
            lexer_size,
            table_size,
            recovery_effort,
            syntax_errors,
            ..
        } = *self;
        tinsel_syntax::Limits {
            input_size,
            nesting,
            lexer_size,
            table_size,
            recovery_effort,
            syntax_errors,
            readings: self.readings,
        }
    }

    pub(crate) fn of_rules(&self) -> tinsel_rules::Limits {
        let narrow = |limit: usize| u32::try_from(limit).unwrap_or(u32::MAX);
        tinsel_rules::Limits {
            depth: narrow(self.evaluation_depth),
            extra: narrow(self.extra_occurrences),
            steps: self.rule_steps as u64,
            recursion: narrow(self.recursion),
            size: narrow(self.value_size),
            rational_bits: self.rational_bits as u64,
            built_depth: narrow(self.built_depth),
            changes: narrow(self.iterations),
        }
    }
}
