//! An image of Pulley bytecode in this process's memory, and the interpreter that runs it.

use std::ptr::NonNull;

use anyhow::{Result, anyhow};
use cranelift_codegen::ir::{Endianness, TrapCode};
use pulley_interpreter::interp::{DoneReason, RegType, TrapKind, Val, Vm};

use super::image::{Entry, Image, Unit};
use super::link;
use super::protocol::Stop;

pub struct Interpreted {
    /// It holds its own addresses, so it must not be moved or resized.
    code: Vec<u8>,
    pub(super) addresses: Vec<u64>,
}

impl Interpreted {
    pub fn new(image: &Image) -> Result<Self> {
        Self::from_units(&image.units)
    }

    pub(super) fn from_units(units: &[Unit]) -> Result<Self> {
        let mut code = vec![0; link::offsets(units).1];
        let order = if cfg!(target_endian = "big") { Endianness::Big } else { Endianness::Little };
        let (linked, addresses) =
            link::link(units, code.as_ptr().expose_provenance() as u64, order)?;
        code.copy_from_slice(&linked);
        Ok(Self { code, addresses })
    }

    /// `arguments` holds those of each call in turn, and so does the result.
    pub fn call(&self, entry: Entry, arguments: &[u128]) -> Result<Vec<u128>> {
        self.run(entry, arguments)?.map_err(|_| anyhow!("the code trapped"))
    }

    pub(super) fn run(&self, entry: Entry, arguments: &[u128]) -> Result<Result<Vec<u128>, Stop>> {
        let calls = entry.calls(arguments);
        let mut arguments: Vec<u128> = arguments.iter().map(|value| value.to_le()).collect();
        let mut results = vec![0u128; calls * entry.results];
        let registers: [Val; 3] =
            [arguments.as_mut_ptr().into(), results.as_mut_ptr().into(), (calls as u64).into()];
        let offset = self.addresses[entry.unit] as usize - self.code.as_ptr().addr();
        let mut vm = Vm::new().map_err(|_| anyhow!("there is no memory for Pulley's stack"))?;
        #[allow(unsafe_code)]
        // SAFETY: an entry is bytecode with this signature, and reads and writes `calls` rows of
        // slots, which both buffers hold. What the function under it does is the caller's concern:
        // the user's code runs only in a child process.
        let done = unsafe {
            vm.call(
                NonNull::from(&self.code[..]).cast().add(offset),
                &registers,
                [RegType::XReg; 0],
            )
        };
        match done {
            DoneReason::ReturnToHost(_) => Ok(Ok(results.into_iter().map(u128::from_le).collect())),
            DoneReason::Trap { pc, kind } => {
                Ok(Err(Stop { address: pc.addr().get() as u64, code: kind.and_then(trap_code) }))
            }
            DoneReason::CallIndirectHost { .. } => Err(anyhow!("the code calls the host")),
        }
    }
}

/// The traps that the interpreter raises by itself, and that Cranelift therefore does not record.
fn trap_code(kind: TrapKind) -> Option<TrapCode> {
    match kind {
        TrapKind::DivideByZero => Some(TrapCode::INTEGER_DIVISION_BY_ZERO),
        TrapKind::IntegerOverflow => Some(TrapCode::INTEGER_OVERFLOW),
        TrapKind::BadConversionToInteger => Some(TrapCode::BAD_CONVERSION_TO_INTEGER),
        TrapKind::StackOverflow => Some(TrapCode::STACK_OVERFLOW),
        TrapKind::MemoryOutOfBounds | TrapKind::DisabledOpcode => None,
    }
}
