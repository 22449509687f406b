//! An image in this process's memory, by way of `cranelift-jit`.

use std::collections::HashMap;

use anyhow::{Context as _, Result};
use cranelift_codegen::binemit::Reloc;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, ModuleReloc, default_libcall_names};

use super::image::{Entry, Image, Reference, Unit};
use super::libcalls;

/// The code stays mapped until the process ends.
pub struct Loaded {
    pub(super) addresses: Vec<usize>,
}

impl Loaded {
    pub fn new(image: &Image) -> Result<Self> {
        Self::from_units(&image.units)
    }

    pub(super) fn from_units(units: &[Unit]) -> Result<Self> {
        let mut builder = JITBuilder::new(default_libcall_names())?;
        builder.symbol_lookup_fn(Box::new(libcalls::address));
        let mut module = JITModule::new(builder);
        // The units are compiled already, so their declared signature is never read.
        let signature = module.make_signature();
        let ids: Vec<FuncId> = units
            .iter()
            .map(|_| Ok(module.declare_anonymous_function(&signature)?))
            .collect::<Result<_>>()?;
        let mut by_name: HashMap<&str, FuncId> =
            units.iter().map(|unit| unit.name.as_str()).zip(ids.iter().copied()).collect();
        for (unit, &id) in units.iter().zip(&ids) {
            let mut relocs = Vec::new();
            for Reference { offset, name, addend, .. } in &unit.references {
                if !by_name.contains_key(name.as_str()) {
                    libcalls::address(name).with_context(|| {
                        format!("{} refers to {name}, which is not defined", unit.name)
                    })?;
                    by_name
                        .insert(name, module.declare_function(name, Linkage::Import, &signature)?);
                }
                relocs.push(ModuleReloc {
                    offset: *offset,
                    kind: Reloc::Abs8,
                    name: by_name[name.as_str()].into(),
                    addend: *addend,
                });
            }
            module.define_function_bytes(id, unit.alignment, &unit.code, &relocs)?;
        }
        module.finalize_definitions()?;
        Ok(Self {
            addresses: ids
                .iter()
                .map(|&id| module.get_finalized_function(id).expose_provenance())
                .collect(),
        })
    }

    /// Where each function of `image` begins, by name.
    pub fn addresses<'a>(&self, image: &'a Image) -> HashMap<&'a str, usize> {
        image
            .units
            .iter()
            .map(|unit| unit.name.as_str())
            .zip(self.addresses.iter().copied())
            .collect()
    }

    /// `arguments` holds those of each call in turn, and so does the result.
    pub fn call(&self, entry: Entry, arguments: &[u128]) -> Vec<u128> {
        let calls = entry.calls(arguments);
        let arguments: Vec<u128> = arguments.iter().map(|value| value.to_le()).collect();
        let mut results = vec![0u128; calls * entry.results];
        let address = std::ptr::with_exposed_provenance::<u8>(self.addresses[entry.unit]);
        #[allow(unsafe_code)]
        // SAFETY: an entry has this signature in the host's calling convention, and reads and writes
        // `calls` rows of slots, which both buffers hold. What the function under it does is the
        // caller's concern: the user's code runs only in a child process.
        unsafe {
            let call: extern "C" fn(*const u128, *mut u128, usize) = std::mem::transmute(address);
            call(arguments.as_ptr(), results.as_mut_ptr(), calls);
        }
        results.into_iter().map(u128::from_le).collect()
    }
}
