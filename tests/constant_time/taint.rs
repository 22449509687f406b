//! Follows secrets through registers, flags and spill slots, along every path of the machine code.
//!
//! Only a marked load yields a secret, so this needs no calling convention. A write replaces a whole
//! register, since Cranelift never reads the bits above a value's type.

use std::collections::{BTreeMap, BTreeSet};

/// A register by its widest name, `flags`, or a spill slot such as `stack+16`.
pub type Location = String;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Flow {
    #[default]
    Next,
    Jump(u32),
    /// Goes to the target or on, by what the instruction reads. Without a target it traps.
    Branch(Option<u32>),
    End,
}

/// What one instruction does with data. All that it writes depends on all that it reads.
#[derive(Debug, Default)]
pub struct Effect {
    pub reads: Vec<Location>,
    pub writes: Vec<Location>,
    /// The registers from which it forms an address.
    pub address: Vec<Location>,
    /// The condition of a branch that is hidden inside the instruction.
    pub chooses_by: Vec<Location>,
    pub divides: bool,
    pub flow: Flow,
}

#[derive(Debug)]
pub struct Instruction {
    pub text: String,
    /// Where the next instruction starts.
    pub end: u32,
    pub effect: Effect,
}

impl Instruction {
    pub fn successors(&self) -> Vec<u32> {
        match self.effect.flow {
            Flow::Next | Flow::Branch(None) => vec![self.end],
            Flow::Jump(target) => vec![target],
            Flow::Branch(Some(target)) => vec![self.end, target],
            Flow::End => vec![],
        }
    }
}

/// The instructions that control can reach, by offset.
pub type Code = BTreeMap<u32, Instruction>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leak {
    Branch,
    Divide,
    Address,
}

/// The offset of each instruction whose timing shows a secret.
pub fn leaks(code: &Code, is_secret_load: impl Fn(u32) -> bool) -> BTreeMap<u32, Leak> {
    let mut secrets_before: BTreeMap<u32, BTreeSet<&Location>> = [(0, BTreeSet::new())].into();
    let (mut found, mut pending) = (BTreeMap::new(), BTreeSet::from([0]));
    while let Some(offset) = pending.pop_first() {
        let instruction @ Instruction { effect, .. } = &code[&offset];
        let mut secrets = secrets_before[&offset].clone();
        let any_secret = |all: &[Location]| all.iter().any(|each| secrets.contains(each));
        let reads_secret = any_secret(&effect.reads) || is_secret_load(offset);
        let leak = match effect.flow {
            _ if any_secret(&effect.address) => Some(Leak::Address),
            _ if reads_secret && effect.divides => Some(Leak::Divide),
            _ if any_secret(&effect.chooses_by) => Some(Leak::Branch),
            Flow::Branch(_) if reads_secret => Some(Leak::Branch),
            _ => None,
        };
        found.extend(leak.map(|leak| (offset, leak)));

        secrets.retain(|location| !effect.writes.contains(location));
        if reads_secret {
            secrets.extend(&effect.writes);
        }
        for next in instruction.successors() {
            if secrets_before.get(&next).is_none_or(|known| !secrets.is_subset(known)) {
                secrets_before.entry(next).or_default().extend(&secrets);
                pending.insert(next);
            }
        }
    }
    found
}
