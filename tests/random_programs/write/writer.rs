//! Writes instructions to a program of four `i64` arguments that returns a checksum.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt;

use cranelift_codegen::ir::{Block, SourceLoc};

use super::claim::{Aim, Claim};
use super::dice::Dice;
use super::reference::{FUEL, TOO_LONG};

pub const ARGUMENTS: usize = 4;
/// The address of a copy of the arguments, which a program may load and change.
pub const MEMORY: Value = Value { number: 5, width: 64 };

/// The only instruction that names a block and is no branch.
pub const HANDLER_OF: &str = "get_exception_handler_address.i64";

#[derive(Clone, Copy)]
pub struct Value {
    number: u32,
    pub width: u32,
}

impl Value {
    /// The source location of the instruction that defines it, if that can trap.
    pub fn srcloc(self) -> SourceLoc {
        SourceLoc::new(self.number)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.number)
    }
}

/// A value, or a constant that takes the width of the other operand.
pub trait Operand: Copy {
    fn value(self, w: &Writer, width: u32) -> Value;
}

impl Operand for Value {
    fn value(self, _: &Writer, _: u32) -> Value {
        self
    }
}

impl Operand for u128 {
    fn value(self, w: &Writer, width: u32) -> Value {
        w.constant(width, self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A shape as the pass should know it.
    Exact,
    /// One of the shape's conditions does not hold.
    NearMiss,
    /// Some instructions are changed at random, for the near misses that nobody thought of.
    Mutated,
}

#[derive(Default)]
pub struct Program {
    pub text: String,
    pub reference: String,
    /// The constants in it, around which its inputs gather.
    pub constants: Vec<u128>,
    pub aims: Vec<Aim>,
}

/// Where a value is handed to the [`Surround`].
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// It was just defined. What comes back must be equal, since it may be a counter or an address.
    Result,
    /// The same, of the result of a divide.
    Site,
    /// It is about to be an operand of something new, and any value of its width will do.
    Input,
}

/// Writes other instructions at a value, and returns the value to use in its place.
pub type Surround = Box<dyn Fn(&Writer, Value, Place) -> Value>;

/// A value that was defined, its block, and the lengths of the text and of the reference just after it.
#[derive(Clone, Copy)]
pub struct Mark {
    pub value: Value,
    block: Block,
    lengths: [usize; 2],
}

pub struct Writer {
    pub dice: Dice,
    pub form: Cell<Form>,
    /// The values that dominate the end of the text, the arguments first.
    pub pool: RefCell<Vec<Value>>,
    /// Every definition that dominates the end of the text, if all branches were `scoped`.
    pub trail: RefCell<Vec<Mark>>,
    pub surround: Cell<Option<Surround>>,
    /// The block that is being written.
    pub current: Cell<Block>,
    /// The calling convention of the program.
    pub convention: Cell<&'static str>,
    /// Further lines of the function's preamble.
    pub declarations: RefCell<BTreeSet<String>>,
    program: RefCell<Program>,
    /// The last number given to a value, a block or a source location.
    numbered: Cell<u32>,
    /// The near miss that is being written, or 0.
    miss: Cell<usize>,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let arguments = (0..ARGUMENTS as u32).map(|number| Value { number, width: 64 });
        Self {
            dice: Dice::new(seed),
            form: Cell::new(Form::Exact),
            pool: RefCell::new(arguments.collect()),
            trail: RefCell::default(),
            surround: Cell::new(None),
            current: Cell::new(Block::from_u32(0)),
            convention: Cell::new("fast"),
            declarations: RefCell::default(),
            program: RefCell::default(),
            numbered: Cell::new(9),
            miss: Cell::new(0),
        }
    }

    pub fn finish(self, name: &str) -> Program {
        let convention = self.convention.get();
        let declarations = Vec::from_iter(self.declarations.take()).join("\n");
        let start = |results: &str| {
            format!(
                "function %{name}(i64, i64, i64, i64) -> {results} {convention} {{
                    ss0 = explicit_slot 16, align = 8
                    ss1 = explicit_slot 32, align = 16
                    fn0 = %udivide(i128, i128) -> i128, i128
                    fn1 = %sdivide(i128, i128) -> i128, i128
                    fn2 = %increment(i64)
                    sig9 = (i64) -> i64 tail
                    fn3 = %invert sig9
                    {declarations}
                block0(v0: i64, v1: i64, v2: i64, v3: i64):
                    v4 = stack_addr.i64 ss0
                    v5 = stack_addr.i64 ss1
                    v6 = iconst.i64 0
                    store v6, v4
                    store v0, v5 store v1, v5+8 store v2, v5+16 store v3, v5+24\n"
            )
        };
        let body = self.program.into_inner();
        Program {
            text: format!("{}{}v7 = load.i64 v4\nreturn v7\n}}", start("i64"), body.text),
            reference: format!(
                "{}v9 = iconst.i64 {FUEL} store v9, v4+8\n{}jump block1(v6)
                block1(v8: i64): v7 = load.i64 v4 return v7, v8 }}",
                start("i64, i64"),
                body.reference
            ),
            ..body
        }
    }

    /// Which of a shape's near misses to write, counted from 1, or else 0.
    pub fn miss(&self, count: usize) -> usize {
        let is_near = self.form.get() == Form::NearMiss;
        self.miss.set(if is_near { 1 + self.dice.below(count) } else { 0 });
        self.miss.get()
    }

    /// Whether to change the instruction that is being written.
    pub fn mutates(&self) -> bool {
        self.form.get() == Form::Mutated && self.dice.one_in(12)
    }

    /// Says what the pass must find at the divide that gave `result`, and in which near misses it
    /// must not. Of the others nothing is said.
    pub fn aim(&self, result: Value, claim: Claim, spoiled_by: &[usize]) -> Value {
        let (divide, holds) = (result.srcloc(), self.miss.get() == 0);
        if holds || spoiled_by.contains(&self.miss.get()) {
            self.program.borrow_mut().aims.push(Aim { divide, claim, holds });
        }
        result
    }

    pub fn fresh(&self, width: u32) -> Value {
        self.numbered.set(self.numbered.get() + 1);
        Value { number: self.numbered.get(), width }
    }

    pub fn block(&self) -> Block {
        Block::from_u32(self.fresh(0).number)
    }

    pub fn line(&self, line: String) {
        self.lines(&line, &line);
    }

    /// Writes one thing to the program, and another to its reference.
    pub fn lines(&self, text: &str, reference: &str) {
        let mut program = self.program.borrow_mut();
        program.text.extend([text, "\n"].into_iter().filter(|_| !text.is_empty()));
        program.reference.extend([reference, "\n"]);
    }

    pub fn emit(&self, width: u32, instruction: String) -> Value {
        let value = self.fresh(width);
        self.line(format!("{value} = {instruction}"));
        if !self.dice.one_in(25) {
            return self.defined(value, Place::Result);
        }
        let alias = self.fresh(width);
        self.line(format!("{alias} -> {value}"));
        self.defined(alias, Place::Result)
    }

    pub(super) fn defined(&self, value: Value, place: Place) -> Value {
        let value = self.surrounded(value, place);
        let lengths = {
            let program = self.program.borrow();
            [program.text.len(), program.reference.len()]
        };
        self.trail.borrow_mut().push(Mark { value, block: self.current.get(), lengths });
        value
    }

    pub fn surrounded(&self, value: Value, place: Place) -> Value {
        // What the surroundings write is itself neither surrounded nor mutated.
        let Some(surround) = self.surround.take() else { return value };
        let form = self.form.replace(Form::Exact);
        let value = surround(self, value, place);
        self.form.set(form);
        self.surround.set(Some(surround));
        value
    }

    /// Writes just after a definition of the trail, instead of at the end. This empties the trail.
    pub fn insert_after<T>(&self, mark: Mark, write: impl FnOnce() -> T) -> T {
        let (text, reference) = {
            let mut program = self.program.borrow_mut();
            (program.text.split_off(mark.lengths[0]), program.reference.split_off(mark.lengths[1]))
        };
        let last = self.current.replace(mark.block);
        let result = write();
        // The rest of the block may have moved to another, and with it a `try_call`.
        let [old, new] = [mark.block, self.current.get()].map(|it| format!("{HANDLER_OF} {it},"));
        self.lines(&text.replace(&old, &new), &reference);
        if last != mark.block {
            self.current.set(last);
        }
        self.trail.take();
        result
    }

    /// How many aims there are so far.
    pub fn aim_count(&self) -> usize {
        self.program.borrow().aims.len()
    }

    /// Starts a block, and returns its parameters.
    pub fn label(&self, block: Block, widths: &[u32]) -> Vec<Value> {
        let parameters: Vec<Value> = widths.iter().map(|&width| self.fresh(width)).collect();
        let typed: Vec<String> = parameters.iter().map(|p| format!("{p}: i{}", p.width)).collect();
        self.line(format!("{block}({}):", typed.join(", ")));
        let [fuel, one, left, empty] = [64, 64, 64, 8].map(|width| self.fresh(width));
        let burn = format!(
            "{fuel} = load.i64 v4+8 {one} = iconst.i64 1 {left} = isub {fuel}, {one}
             store {left}, v4+8 {empty} = icmp eq {fuel}, {one}"
        );
        self.lines("", &burn);
        self.stop_reference_if(empty, TOO_LONG);
        self.current.set(block);
        parameters.into_iter().map(|parameter| self.defined(parameter, Place::Result)).collect()
    }

    pub(super) fn stop_reference_if(&self, condition: Value, why: u128) {
        let (number, next) = (self.fresh(64), self.block());
        let stop = format!("brif {condition}, block1({number}), {next}\n{next}:");
        self.lines("", &format!("{number} = iconst.i64 {why} {stop}"));
    }

    /// Lets the inputs gather around a number.
    pub fn note_constant(&self, bits: u128) {
        self.program.borrow_mut().constants.push(bits);
    }
}
