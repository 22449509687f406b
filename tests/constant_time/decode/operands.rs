//! The parts of an instruction's text that all back ends share.

use crate::constant_time::taint::{Effect, Location};

pub const FLAGS: &str = "flags";

/// Splits at the commas that are outside brackets.
pub fn split(operands: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from("[(".contains(character)) - i32::from("])".contains(character));
        character == ',' && depth == 0
    };
    operands.split(is_separator).map(str::trim).filter(|operand| !operand.is_empty()).collect()
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

pub fn number(word: &str) -> Option<u32> {
    match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => word.parse().ok(),
    }
}

pub fn starts_with_any(mnemonic: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| mnemonic.starts_with(prefix))
}

impl Effect {
    /// Takes note of a memory operand that is formed from `registers`. If it is relative to the
    /// stack pointer, this returns its spill slot.
    pub fn access(
        &mut self,
        operand: &str,
        registers: Vec<Location>,
        stack_pointer: &str,
    ) -> Vec<Location> {
        let is_slot = registers == [stack_pointer];
        self.address.extend(registers);
        let offset = words(operand).find_map(number).unwrap_or(0);
        Vec::from_iter(is_slot.then(|| format!("stack+{}", offset & !7)))
    }
}
