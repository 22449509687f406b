//! Lays units out as one block of code, and fills in their references to one another.

use std::collections::HashMap;

use anyhow::{Context as _, Result};
use cranelift_codegen::ir::Endianness;

use super::image::{Reference, Unit};

/// Where each unit begins within the block, and the block's size.
pub(super) fn offsets(units: &[Unit]) -> (Vec<usize>, usize) {
    let mut size = 0usize;
    let place = |unit: &Unit| {
        let offset = size.next_multiple_of(unit.alignment as usize);
        size = offset + unit.code.len();
        offset
    };
    (units.iter().map(place).collect(), size)
}

/// The block as it must be at the address `base`, and the address of each unit there.
pub(super) fn link(units: &[Unit], base: u64, order: Endianness) -> Result<(Vec<u8>, Vec<u64>)> {
    let (offsets, size) = offsets(units);
    let addresses: Vec<u64> = offsets.iter().map(|&offset| base + offset as u64).collect();
    let by_name: HashMap<&str, u64> =
        units.iter().map(|unit| unit.name.as_str()).zip(addresses.iter().copied()).collect();
    let mut code = vec![0; size];
    for (unit, start) in units.iter().zip(offsets) {
        code[start..][..unit.code.len()].copy_from_slice(&unit.code);
        for Reference { offset, name, addend, is_relative } in &unit.references {
            let target = by_name
                .get(name.as_str())
                .with_context(|| format!("{} refers to {name}, which is not defined", unit.name))?
                .wrapping_add_signed(*addend);
            let place = start + *offset as usize;
            if *is_relative {
                let field = code[place..].first_chunk_mut().context("a reference is cut off")?;
                let distance = target.wrapping_sub(base + place as u64) as i32;
                *field = i32::from_le_bytes(*field).wrapping_add(distance).to_le_bytes();
            } else {
                code[place..][..8].copy_from_slice(&match order {
                    Endianness::Little => target.to_le_bytes(),
                    Endianness::Big => target.to_be_bytes(),
                });
            }
        }
    }
    Ok((code, addresses))
}
