//! Every change to the function, as data. The emitter adds no trap, guard, load or block parameter
//! that is not listed here.

use cranelift_codegen::ir::{Block, Inst, SourceLoc, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::arith::range::Range;
use remopt_core::recipe::Input;

use crate::find::{Demand, Test};
use crate::ir::{Edge, Formula, Loop};
use crate::report::Plan;

#[derive(Default)]
pub(crate) struct Edits {
    /// If there are any, they alone are carried out, and the rest is decided anew.
    pub versions: Vec<Version>,
    /// Each after those of its operands.
    pub moves: Vec<Move>,
    pub traps: Vec<Trap>,
    /// Each after those that dominate it.
    pub rewrites: Vec<Rewrite>,
    /// Results whose instructions go once nothing uses them. A divide among them cannot trap, or
    /// `traps` or a guard does that for it.
    pub retired: Vec<Value>,
    /// Some divide has 128 bits. Cranelift cannot compile one, so each that stays becomes a loop,
    /// or the call that it was.
    pub has_wide_divide: bool,
}

/// A copy of an innermost loop, which runs in its place unless all the tests pass.
#[derive(Clone)]
pub(crate) struct Version {
    /// The only edge into the loop.
    pub entry: Edge,
    /// Each block after those that dominate it.
    pub body: Vec<Block>,
    /// There is at least one.
    pub tests: Vec<EntryTest>,
    pub exits: Vec<LoopExit>,
}

/// Its values are defined ahead of the loop.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EntryTest {
    /// `divisor cond bound`.
    Divisor { divisor: Value, cond: Cond, bound: u128 },
    /// The loop's counter has far to go: `to - from >= least`, unsigned.
    Distance { from: Bound, to: Bound, least: u128 },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    Constant(u128),
    Value(Value),
}

/// An edge out of a loop.
#[derive(Clone)]
pub(crate) struct LoopExit {
    pub branch: Inst,
    pub index: u32,
    pub to: Block,
    /// The loop's values that are used behind this edge, each with a user.
    pub uses: Vec<(Value, Inst)>,
}

/// An invariant instruction that leaves a loop for its preheader.
pub(crate) struct Move {
    pub inst: Inst,
    pub ahead_of: Loop,
    /// Its operands, without block parameters of the loop that only hand them on.
    pub operands: Vec<Value>,
    /// For a load, an equal one that has moved there already, and takes over all its uses.
    pub merged_into: Option<Value>,
}

/// A trap of a divide, as an instruction of its own in the place of that divide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trap {
    ZeroDivisor(Inst),
    /// `MIN / -1`.
    Overflow(Inst),
}

/// New code for the divisions of one numerator by one divisor.
pub(crate) struct Rewrite {
    /// The divide or branch that dominates them all. The code goes ahead of it, in its `block`.
    pub before: Inst,
    pub block: Block,
    pub srcloc: SourceLoc,
    pub operands: Operands,
    pub set_up: Option<SetUp>,
    pub answer: Answer,
    pub counter: Option<SecondCounter>,
    pub guard: Option<Guard>,
    /// For the self-check: whether the old results stay, to be compared with the new.
    pub is_compared: bool,
    /// For the self-check: what must hold wherever the answer is used.
    pub checked: Vec<Premise>,
    /// One for each division.
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub numerator: Value,
    /// `None` for a constant, which may stand for the operands of several divides.
    pub divisor: Option<Value>,
    pub factor: Option<Value>,
    pub scale: Option<Value>,
    pub addend: Option<Value>,
}

/// The steps of a recipe that read only one input go to a loop's preheader.
pub(crate) struct SetUp {
    pub ahead_of: Loop,
    pub input: Input,
    pub value: Early,
}

/// An input as the preheader has it.
pub(crate) enum Early {
    /// The operand or a value equal to it, which is in scope there after the moves.
    Proved(Value),
    /// New code computes a guess at it, which the guard compares with the operand.
    Guessed(Formula),
}

pub(crate) enum Answer {
    /// The remainder or quotient is computed, and any tests compare it.
    Value(Box<Plan>),
    /// Each test has a recipe of its own.
    Tests(Vec<(Test, Plan)>),
}

/// The answer serves where the premises hold, and a cold block elsewhere.
pub(crate) struct Guard {
    pub premises: Vec<Premise>,
    pub fallback: Fallback,
    /// The premises rule these out, so the cold block alone tests for them, ahead of its recipe.
    pub traps: Vec<Trap>,
    /// Once the guard has failed, it fails for the rest of this loop. It runs on every trip.
    pub latched_in: Option<Loop>,
}

pub(crate) enum Fallback {
    /// A recipe that needs no guess.
    Recipe(Box<Plan>),
    /// A divide of the numerator by this divisor, which traps as the original does.
    Divide(Value),
}

/// A new parameter of the set-up's loop that holds `counter % d`, and that the recipe steps. The
/// numerator is `counter + offset`, and the counter rises by `step` without wrapping.
#[derive(Clone, Copy)]
pub(crate) struct SecondCounter {
    pub counter: Value,
    pub start: Start,
    pub step: usize,
    pub offset: usize,
}

/// The counter's first value.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// So small that stepping up to it beats a divide.
    Small(usize),
    Constant(u128),
    /// Defined ahead of the loop.
    Value(Value),
}

/// Something that a recipe relies on, in a form that code can test.
#[derive(Clone, Copy)]
pub(crate) enum Premise {
    Within(Value, Range),
    /// `0 <= value < |divisor|`.
    Below {
        value: Value,
        divisor: Value,
    },
    /// `0 <= value < 2·|divisor|`.
    BelowTwice {
        value: Value,
        divisor: Value,
    },
    /// Values of 128 bits only extend their low words, and the divisor's is in `divisors`.
    Words {
        numerator: Option<Value>,
        divisor: Value,
        divisors: Range,
    },
    /// The operand equals the set-up's guess at it.
    AsGuessed(Value),
}

/// The uses that receive the quotient, or else the remainder.
pub(crate) struct Output {
    pub is_quotient: bool,
    pub demand: Demand,
}

impl Trap {
    pub fn divide(self) -> Inst {
        let (Self::ZeroDivisor(divide) | Self::Overflow(divide)) = self;
        divide
    }
}

impl EntryTest {
    pub fn operands(&self) -> impl Iterator<Item = Value> + use<> {
        let bounds = match *self {
            Self::Divisor { divisor, .. } => [Bound::Value(divisor), Bound::Constant(0)],
            Self::Distance { from, to, .. } => [from, to],
        };
        bounds.into_iter().filter_map(|bound| match bound {
            Bound::Constant(_) => None,
            Bound::Value(value) => Some(value),
        })
    }
}

impl Operands {
    pub fn get(&self, input: Input) -> Option<Value> {
        match input {
            Input::Numerator => Some(self.numerator),
            Input::Divisor => self.divisor,
            Input::Factor => self.factor,
            Input::Scale => self.scale,
            Input::Addend => self.addend,
        }
    }
}

impl Answer {
    /// They all have the same operands and facts. There is at least one.
    pub fn plans(&self) -> impl Iterator<Item = &Plan> {
        let (value, tests) = match self {
            Self::Value(plan) => (Some(&**plan), &[][..]),
            Self::Tests(tests) => (None, &tests[..]),
        };
        value.into_iter().chain(tests.iter().map(|(_, plan)| plan))
    }

    pub fn first_plan(&self) -> &Plan {
        match self {
            Self::Value(plan) => plan,
            Self::Tests(tests) => &tests[0].1,
        }
    }
}
