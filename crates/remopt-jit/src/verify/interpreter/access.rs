//! Loads, stores and atomic operations, in one run's view of memory.

use cranelift_codegen::ir::types::{I8, I8X8, I16, I16X4, I32, I32X2};
use cranelift_codegen::ir::{DataFlowGraph, Endianness, MemFlagsData, Opcode, Type};
use remopt_core::arith::bits::{mask, signed};

use super::effects::Effect;
use super::integers;
use super::memory::{Bytes, Memory, STACK, Space};
use super::program::{Halt, Step};
use super::world::World;

#[derive(Default)]
pub(super) struct View {
    stored: Memory,
    /// How often memory has been changed from outside.
    changes: u64,
}

impl View {
    /// At a call, a fence or an atomic operation, others' stores may become visible.
    pub fn synchronize(&mut self, world: &World) {
        self.changes += u64::from(world.changes_memory());
    }

    /// Returns the instruction's result and its effect, as far as it has those.
    pub fn access(
        &mut self,
        dfg: &DataFlowGraph,
        step: &Step,
        operands: &[u128],
        world: &mut World,
    ) -> Result<(Option<u128>, Option<Effect>), Halt> {
        let flags = step.data.memflags_data(dfg).ok_or(Halt::Unsupported)?;
        let base = operands[usize::from(step.results.is_empty())] as u64;
        let address = base.wrapping_add_signed(step.data.load_store_offset().unwrap_or(0).into());
        if let Some(code) = flags.trap_code().filter(|_| world.is_unmapped(address)) {
            return Err(Halt::Trap(code));
        }
        let is_atomic = step.data.load_store_offset().is_none();
        if is_atomic {
            self.synchronize(world);
        }
        let ty = dfg.value_type(step.results.first().map_or(step.operands[0], |result| result.0));
        let (in_memory, is_signed) = narrowed(step.opcode).unwrap_or((ty, false));
        let place = Place { space: self.space(flags, address), address, ty: in_memory, flags };
        if step.results.is_empty() {
            return Ok((None, Some(self.store(&place, operands[0]))));
        }

        let old = self.load(&place, world);
        let effect = match (step.opcode, step.data.atomic_rmw_op()) {
            (_, Some(op)) => self.store(&place, integers::modify(op, ty.bits(), old, operands[1])),
            (Opcode::AtomicCas, _) if old == operands[1] => self.store(&place, operands[2]),
            _ if is_atomic => Effect::Other(step.opcode, operands.to_vec()),
            _ => return Ok((Some(extend(old, in_memory, ty, is_signed)), None)),
        };
        Ok((Some(old), Some(effect)))
    }

    fn space(&self, flags: MemFlagsData, address: u64) -> Space {
        if flags.readonly() {
            return Space::Readonly;
        }
        let changes = if STACK.contains(&address) { 0 } else { self.changes };
        Space::Writable(flags.alias_region(), changes)
    }

    fn load(&self, place: &Place, world: &mut World) -> u128 {
        let all = mask(place.ty.bits());
        let mut bytes = self.stored.read(place.space, place.address, all);
        if bytes.known != all {
            bytes = bytes.or(world.load(place.space, place.address, place.ty));
        }
        place.in_byte_order(bytes.bits)
    }

    fn store(&mut self, place: &Place, value: u128) -> Effect {
        let known = mask(place.ty.bits());
        let bits = place.in_byte_order(value & known);
        if place.space != Space::Readonly {
            self.stored.write(place.space, place.address, Bytes { bits, known });
        }
        Effect::Store { address: place.address, bytes: place.ty.bytes(), bits }
    }
}

struct Place {
    space: Space,
    address: u64,
    ty: Type,
    flags: MemFlagsData,
}

impl Place {
    fn in_byte_order(&self, bits: u128) -> u128 {
        if !is_big_endian(self.flags) {
            return bits;
        }
        map_lanes(bits, self.ty, self.ty, |lane| lane.swap_bytes() >> (128 - self.ty.lane_bits()))
    }
}

/// Memory is little-endian for every target, unless the access says otherwise.
pub(super) fn is_big_endian(flags: MemFlagsData) -> bool {
    flags.explicit_endianness() == Some(Endianness::Big)
}

/// The type in memory where it is not the value's, and whether a load extends its sign.
fn narrowed(opcode: Opcode) -> Option<(Type, bool)> {
    Some(match opcode {
        Opcode::Uload8 | Opcode::Sload8 | Opcode::Istore8 => (I8, opcode == Opcode::Sload8),
        Opcode::Uload16 | Opcode::Sload16 | Opcode::Istore16 => (I16, opcode == Opcode::Sload16),
        Opcode::Uload32 | Opcode::Sload32 | Opcode::Istore32 => (I32, opcode == Opcode::Sload32),
        Opcode::Uload8x8 | Opcode::Sload8x8 => (I8X8, opcode == Opcode::Sload8x8),
        Opcode::Uload16x4 | Opcode::Sload16x4 => (I16X4, opcode == Opcode::Sload16x4),
        Opcode::Uload32x2 | Opcode::Sload32x2 => (I32X2, opcode == Opcode::Sload32x2),
        _ => return None,
    })
}

fn extend(bits: u128, from: Type, to: Type, is_signed: bool) -> u128 {
    if from == to {
        return bits;
    }
    map_lanes(bits, from, to, |lane| match is_signed {
        true => signed(lane, from.lane_bits()) as u128,
        false => lane,
    })
}

fn map_lanes(bits: u128, from: Type, to: Type, change: impl Fn(u128) -> u128) -> u128 {
    let (from, to, count) = (from.lane_bits(), to.lane_bits(), to.lane_count());
    let lane = |index: u32| change(bits >> (index * from) & mask(from)) & mask(to);
    (0..count).fold(0, |all, index| all | lane(index) << (index * to))
}
