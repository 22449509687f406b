//! Makes generated code count its divides.

use std::mem::offset_of;
use std::sync::atomic::{AtomicU64, Ordering};

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{AliasRegionData, Function, InstBuilder, MemFlagsData, Value, types};

use crate::divides::Divide;

/// The generated code writes these. They are atomic only because Rust shares them with it.
#[derive(Default)]
pub struct Counter {
    executions: AtomicU64,
    divisor_changes: AtomicU64,
    last_divisor: AtomicU64,
}

impl Counter {
    /// Counts just ahead of `divide`, so that one that traps counts too.
    pub fn insert(func: &mut Function, divide: &Divide) -> &'static Self {
        // The code holds the address, so the counter must never be freed.
        let counter: &'static Self = Box::leak(Box::default());
        // In a region of their own, the stores do not keep the pass from hoisting a loaded divisor.
        let region = AliasRegionData { user_id: u32::MAX, description: "counters".into() };
        let region = func.dfg.alias_regions.insert(region);
        let flags = MemFlagsData::trusted().with_alias_region(Some(region));
        let mut cursor = FuncCursor::new(func).at_inst(divide.inst);
        let address = std::ptr::from_ref(counter).expose_provenance();
        let address = cursor.ins().iconst(types::I64, address as i64);
        let mut code = Emitter { cursor, address, flags };

        let one = code.cursor.ins().iconst(types::I64, 1);
        let earlier = code.add(offset_of!(Self, executions), one);
        if divide.constant.is_none() {
            let divisor = match divide.bits {
                64 => divide.divisor,
                _ => code.cursor.ins().uextend(types::I64, divide.divisor),
            };
            let last = code.load(offset_of!(Self, last_divisor));
            code.store(offset_of!(Self, last_divisor), divisor);
            // The first divisor is not a change.
            let last = code.cursor.ins().select(earlier, last, divisor);
            let changed = code.cursor.ins().icmp(IntCC::NotEqual, last, divisor);
            let changed = code.cursor.ins().uextend(types::I64, changed);
            code.add(offset_of!(Self, divisor_changes), changed);
        }
        counter
    }

    pub fn executions(&self) -> u64 {
        self.executions.load(Ordering::Relaxed)
    }

    pub fn divisor_changes(&self) -> u64 {
        self.divisor_changes.load(Ordering::Relaxed)
    }
}

/// Writes code that reaches the fields of the counter at `address`.
struct Emitter<'a> {
    cursor: FuncCursor<'a>,
    address: Value,
    flags: MemFlagsData,
}

impl Emitter<'_> {
    fn load(&mut self, field: usize) -> Value {
        self.cursor.ins().load(types::I64, self.flags, self.address, field as i32)
    }

    fn store(&mut self, field: usize, value: Value) {
        self.cursor.ins().store(self.flags, value, self.address, field as i32);
    }

    /// Returns what the field held before.
    fn add(&mut self, field: usize, amount: Value) -> Value {
        let before = self.load(field);
        let after = self.cursor.ins().iadd(before, amount);
        self.store(field, after);
        before
    }
}
