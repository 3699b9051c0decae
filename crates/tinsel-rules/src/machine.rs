//! The state of one run of a rule, and the form to which rules are compiled.

use std::cell::RefCell;
use std::cmp::Ordering;

use tinsel_grammar::FunctionId;

use crate::shortcut::Read;
use crate::show::{Show, production_name};
use crate::{
    Completion, Eval, Failure, FaultKind, Host, NodeRef, Nodes, Program, Stuck, Value, with_stack,
};

/// A frame of up to this many variables needs no allocation. Each costs a store and a test in
/// every call.
const INLINE_VARIABLES: usize = 4;

/// Lends `size` variables that are unknown.
#[inline(always)]
pub(crate) fn with_frame<T>(size: usize, body: impl FnOnce(&mut [Value]) -> T) -> T {
    let (mut small, mut large);
    body(if size <= INLINE_VARIABLES {
        small = [const { Value::Unknown }; INLINE_VARIABLES];
        &mut small[..size]
    } else {
        large = vec![Value::Unknown; size];
        &mut large
    })
}

type Closure = dyn Fn(&mut Machine, &mut [Value]) -> Eval + Send + Sync;

/// An expression, compiled to a tree of closures. Its leaves need no call.
pub(crate) enum Code {
    Constant(Value),
    Variable(usize),
    Read(Read),
    Closure(Box<Closure>),
}

impl Code {
    pub(crate) fn new(
        closure: impl Fn(&mut Machine, &mut [Value]) -> Eval + Send + Sync + 'static,
    ) -> Code {
        Code::Closure(Box::new(closure))
    }

    #[inline(always)]
    pub(crate) fn eval(&self, machine: &mut Machine, frame: &mut [Value]) -> Eval {
        // Tests in a row are better predicted than the jump table of a `match`.
        if let Code::Closure(closure) = self {
            return closure(machine, frame);
        }
        if let Code::Read(read) = self {
            return read.get(machine.host()?);
        }
        Ok(self.borrow(frame).cloned().unwrap_or_default())
    }

    /// The value of a constant or a variable.
    #[inline(always)]
    pub(crate) fn borrow<'a>(&'a self, frame: &'a [Value]) -> Option<&'a Value> {
        match self {
            Code::Constant(value) => Some(value),
            Code::Variable(index) => frame.get(*index),
            Code::Closure(_) | Code::Read(_) => None,
        }
    }
}

/// Evaluates `parts` into the first of `values`.
#[inline(always)]
pub(crate) fn eval_all(
    machine: &mut Machine,
    frame: &mut [Value],
    parts: &[Code],
    values: &mut [Value],
) -> Eval<()> {
    for (value, part) in values.iter_mut().zip(parts) {
        *value = part.eval(machine, frame)?;
    }
    Ok(())
}

/// The body of a rule or of a function.
pub(crate) struct Routine {
    pub(crate) code: Code,
    pub(crate) variables: usize,
}

impl Routine {
    #[inline(never)]
    fn call_with(&self, machine: &mut Machine, arguments: &[Value]) -> Eval {
        with_frame(self.variables.max(arguments.len()), |frame| {
            frame[..arguments.len()].clone_from_slice(arguments);
            self.code.eval(machine, frame)
        })
    }
}

/// The host gets a checkpoint once in this many steps.
const CHECKPOINT_STEPS: u64 = 1 << 14;

/// A pass over a value costs one step for this many bytes of its size.
pub(crate) const BYTES_PER_STEP: usize = 32;

/// A failed operation gives an unknown value, and the rule goes on. A limit ends the rule, by the
/// same `Err` as a read that is stuck.
pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program,
    /// Absent while constants are worked out: whatever needs a host is then stuck.
    host: Option<&'a mut dyn Host>,
    steps_left: u64,
    calls: u32,
    failure: Option<Box<Failure>>,
    hit_limit: bool,
}

impl<'a> Machine<'a> {
    #[inline]
    pub(crate) fn new(program: &'a Program, host: Option<&'a mut dyn Host>, steps: u64) -> Self {
        Machine { program, host, steps_left: steps, calls: 0, failure: None, hit_limit: false }
    }

    #[inline(always)]
    pub(crate) fn run(mut self, routine: &Routine, arguments: &[Value]) -> Completion {
        let value = match routine.variables {
            0 => routine.code.eval(&mut self, &mut []),
            _ => routine.call_with(&mut self, arguments),
        };
        Completion {
            value: if self.hit_limit { Ok(Value::Unknown) } else { value },
            fault: self.failure,
        }
    }

    #[inline]
    pub(crate) fn host(&mut self) -> Eval<&mut (dyn Host + 'a)> {
        self.host.as_deref_mut().ok_or(Stuck)
    }

    /// `arguments` are evaluated in the caller's `frame`.
    #[inline]
    pub(crate) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Code],
        frame: &mut [Value],
    ) -> Eval {
        let program = self.program;
        let routine = program.function(function);
        let size = routine.map_or(0, |routine| routine.variables).max(arguments.len());
        with_frame(size, |variables| {
            eval_all(self, frame, arguments, variables)?;
            self.charge(1)?;
            let Some(routine) = routine else { return self.call_extern(function, variables) };
            if self.calls >= program.limits().recursion {
                let name = &program.grammar().functions[function].name;
                return self
                    .exceed(format!("calls of `{name}` nest more than {} deep", self.calls));
            }
            self.calls += 1;
            // Whoever runs a rule has made room for its own expressions, and those of one call.
            let result = match self.calls {
                1 => routine.code.eval(self, variables),
                _ => with_stack(|| routine.code.eval(self, variables)),
            };
            self.calls -= 1;
            result
        })
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Eval {
        if arguments.iter().any(Value::is_partial) {
            return Ok(Value::Unknown);
        }
        if let Some(end) = self.program.far_end(function) {
            let declared = &self.program.grammar().functions[function];
            return crate::bridge::cross(self, declared, end, arguments);
        }
        self.host()?.call_extern(function, arguments).or_else(|message| self.fail(message))
    }

    #[cold]
    pub(crate) fn fail(&mut self, message: impl Into<String>) -> Eval {
        self.record(FaultKind::Evaluation, message.into());
        Ok(Value::Unknown)
    }

    #[cold]
    pub(crate) fn exceed<T>(&mut self, message: String) -> Eval<T> {
        self.record(FaultKind::Limit, message);
        self.hit_limit = true;
        Err(Stuck)
    }

    fn record(&mut self, code: FaultKind, message: String) {
        self.failure.get_or_insert_with(|| Box::new(Failure { code, message }));
    }

    /// Counts work that is about to be done.
    #[inline]
    pub(crate) fn charge(&mut self, steps: usize) -> Eval<()> {
        if (steps as u64) <= self.steps_left % CHECKPOINT_STEPS {
            self.steps_left -= steps as u64;
            return Ok(());
        }
        self.charge_past_checkpoint(steps)
    }

    #[cold]
    fn charge_past_checkpoint(&mut self, steps: usize) -> Eval<()> {
        let Some(left) = self.steps_left.checked_sub(steps as u64) else {
            let limit = self.program.limits().steps;
            return self.exceed(format!("it takes more than {limit} steps"));
        };
        if let Some(host) = &mut self.host {
            host.checkpoint();
        }
        self.steps_left = left;
        Ok(())
    }

    /// Counts a pass over all of a value.
    #[inline]
    pub(crate) fn charge_size(&mut self, value: &Value) -> Eval<()> {
        self.charge(value.size() as usize / BYTES_PER_STEP)
    }

    /// Checks the size of a value that is about to be made.
    #[inline]
    pub(crate) fn reserve(&mut self, size: u64) -> Eval<()> {
        if size > u64::from(self.program.limits().size) { self.too_large() } else { Ok(()) }
    }

    #[cold]
    fn too_large(&mut self) -> Eval<()> {
        self.exceed(format!("a value is larger than {} bytes", self.program.limits().size))
    }

    /// Checks the size of a value that was cheap to make.
    #[inline(always)]
    pub(crate) fn admit(&mut self, value: Value) -> Eval {
        self.reserve(value.size().into())?;
        Ok(value)
    }

    pub(crate) fn order(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.host.as_ref().map_or(Ordering::Equal, |host| host.compare(a, b))
    }

    /// The elements of a list as they stand, and those of a set or a map in ascending order.
    /// Only the sorting is charged, since the caller may stop early.
    #[inline]
    pub(crate) fn each<'v>(&mut self, collection: &'v Value) -> Eval<Each<'v>> {
        match collection.as_slice() {
            Some(elements) => Ok(Each::Slice(elements.iter())),
            None => self.each_in_pieces(collection),
        }
    }

    #[inline(never)]
    fn each_in_pieces<'v>(&mut self, collection: &'v Value) -> Eval<Each<'v>> {
        if collection.is_list() {
            return Ok(Each::Other(Box::new(collection.elements())));
        }
        self.charge(collection.len())?;
        Ok(Each::Other(Box::new(collection.sorted(&|a, b| self.order(a, b)).into_iter())))
    }

    /// A value as a string. A node shows its production, since a rule must not see positions.
    pub(crate) fn show(&mut self, value: Value) -> Eval {
        if value.is_string() {
            return Ok(value);
        }
        if let Value::Int(number) = value {
            return Ok(Value::string(&number.to_string()));
        }
        self.charge_size(&value)?;
        let grammar = self.program.grammar();
        let this = RefCell::new(self);
        let show = |node| match this.borrow_mut().host() {
            Ok(host) => production_name(grammar, host.production(node)).to_owned(),
            Err(Stuck) => String::new(),
        };
        let nodes = Nodes { order: &|a, b| this.borrow().order(a, b), show: &show };
        Ok(Value::string(&value.display(grammar, nodes)))
    }
}

/// The elements of a collection. Nearly all that rules go through are short lists.
pub(crate) enum Each<'v> {
    Slice(std::slice::Iter<'v, Value>),
    Other(Box<dyn Iterator<Item = &'v Value> + 'v>),
}

impl<'v> Iterator for Each<'v> {
    type Item = &'v Value;

    #[inline]
    fn next(&mut self) -> Option<&'v Value> {
        match self {
            Each::Slice(elements) => elements.next(),
            Each::Other(elements) => elements.next(),
        }
    }
}
