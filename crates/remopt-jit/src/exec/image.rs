//! Compiled functions that refer to one another by name, ready to be loaded anywhere.

use std::collections::BTreeSet;
use std::fmt::Write;

use anyhow::{Context as _, Result, anyhow, ensure};
use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{ExternalName, Function, GlobalValueData, Signature};
use cranelift_codegen::isa::OwnedTargetIsa;
use serde::{Deserialize, Serialize};

use super::traps::Traps;
use crate::compile::compile_without_text;

/// The bytes of one value in the buffers of an entry.
pub(super) const SLOT: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Unit {
    pub name: String,
    pub code: Vec<u8>,
    pub alignment: u64,
    pub references: Vec<Reference>,
    #[serde(skip)]
    pub traps: Traps,
}

/// A place in the code that takes the address of a unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reference {
    pub offset: u32,
    pub name: String,
    pub addend: i64,
    /// Pulley adds the distance to four bytes. Otherwise eight take the address itself.
    pub is_relative: bool,
}

/// A way to call one function.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub(super) unit: usize,
    pub(super) parameters: usize,
    pub(super) results: usize,
}

impl Entry {
    /// How many calls the arguments are for. A function without parameters is called once.
    pub(super) fn calls(self, arguments: &[u128]) -> usize {
        arguments.len().checked_div(self.parameters).unwrap_or(1)
    }
}

#[derive(Clone)]
pub struct Image {
    pub(super) isa: OwnedTargetIsa,
    pub(super) units: Vec<Unit>,
}

impl Unit {
    pub fn from_bytes(name: &str, code: &[u8]) -> Self {
        Self {
            name: name.into(),
            code: code.into(),
            alignment: 16,
            references: Vec::new(),
            traps: Traps::default(),
        }
    }
}

/// How units name a callee: `%name`, `u0:1`, or `%CeilF32` for a library call.
fn symbol(func: &Function, name: &ExternalName) -> String {
    name.display(Some(&func.params)).to_string()
}

impl Image {
    pub fn new(isa: OwnedTargetIsa) -> Self {
        Self { isa, units: Vec::new() }
    }

    /// Compiles a function as it is, and returns the names that it refers to.
    pub fn define(&mut self, mut func: Function) -> Result<Vec<String>> {
        // Far calls need only absolute addresses, which keeps loading simple.
        // On Pulley a far call is one to the host, so there they are near.
        let is_pulley = self.isa.name().starts_with("pulley");
        // Nothing patches a call here, so a patchable one is an ordinary one.
        for callee in func.dfg.ext_funcs.values_mut() {
            (callee.colocated, callee.patchable) = (is_pulley, false);
        }
        for value in func.global_values.values_mut() {
            if let GlobalValueData::Symbol { colocated, .. } = value {
                *colocated = false;
            }
        }
        let name = func.name.to_string();
        let context = compile_without_text(func, &*self.isa)?;
        let code = context.compiled_code().context("the function is not compiled")?;
        let buffer = &code.buffer;
        let mut unit = Unit {
            alignment: buffer.alignment.max(64).into(),
            traps: Traps::new(code),
            ..Unit::from_bytes(&name, buffer.data())
        };
        for reloc in buffer.relocs() {
            let (kind, is_relative) = (reloc.kind, reloc.kind == Reloc::PulleyPcRel);
            ensure!(is_relative || kind == Reloc::Abs8, "it needs a relocation of kind {kind:?}");
            let (name, addend) = match &reloc.target {
                FinalizedRelocTarget::ExternalName(callee) => (symbol(&context.func, callee), 0),
                FinalizedRelocTarget::Func(offset) => (name.clone(), i64::from(*offset)),
            };
            unit.references.push(Reference {
                offset: reloc.offset,
                name,
                addend: addend + reloc.addend,
                is_relative,
            });
        }
        let names = unit.references.iter().map(|reference| reference.name.clone()).collect();
        self.units.push(unit);
        Ok(names)
    }

    /// The names that are referred to and not defined.
    pub(crate) fn undefined(&self) -> BTreeSet<String> {
        let references = self.units.iter().flat_map(|unit| &unit.references);
        let mut names: BTreeSet<String> =
            references.map(|reference| reference.name.clone()).collect();
        for unit in &self.units {
            names.remove(&unit.name);
        }
        names
    }

    /// Compiles CLIF that this program wrote.
    pub(crate) fn define_text(&mut self, text: &str) -> Result<()> {
        let functions =
            cranelift_reader::parse_functions(text).map_err(|error| anyhow!(error.message))?;
        functions.into_iter().try_for_each(|func| self.define(func).map(drop))
    }

    /// Compiles a function and an entry for it.
    pub fn define_callable(&mut self, func: Function) -> Result<Entry> {
        let entry = self.entry(&func.name.to_string(), &func.signature)?;
        self.define(func)?;
        Ok(entry)
    }

    /// Compiles an entry for the function `name`.
    pub fn entry(&mut self, name: &str, signature: &Signature) -> Result<Entry> {
        let entry = Entry {
            unit: self.units.len(),
            parameters: signature.params.len(),
            results: signature.returns.len(),
        };
        let mut values = signature.params.iter().chain(&signature.returns);
        ensure!(
            values.all(|value| (1..=SLOT).contains(&(value.value_type.bytes() as usize))),
            "it takes or returns a value of over 128 bits"
        );
        let names = |first: usize, count: usize| {
            (first..first + count).map(|number| format!("v{number}")).collect::<Vec<_>>()
        };
        let (arguments, results) =
            (names(20, entry.parameters), names(20 + entry.parameters, entry.results));
        let mut call = String::new();
        for (index, (argument, parameter)) in arguments.iter().zip(&signature.params).enumerate() {
            writeln!(
                call,
                "{argument} = load.{} notrap little v3+{}",
                parameter.value_type,
                SLOT * index
            )?;
        }
        writeln!(
            call,
            "{} {} call fn0({})",
            results.join(", "),
            if results.is_empty() { "" } else { "=" },
            arguments.join(", ")
        )?;
        for (index, result) in results.iter().enumerate() {
            // The buffer is reused, so the rest of the slot is cleared.
            let slot = SLOT * index;
            writeln!(call, "store notrap v12, v4+{slot} store notrap v12, v4+{}", slot + 8)?;
            // Pulley's store of 128 bits ignores its offset.
            let [offset, address] =
                [0, 1].map(|each| 20 + entry.parameters + entry.results + 2 * index + each);
            writeln!(call, "v{offset} = iconst.i64 {slot} v{address} = iadd v4, v{offset}")?;
            writeln!(call, "store notrap little {result}, v{address}")?;
        }
        // The caller does not know that a register is pinned, and expects it back.
        let (save, restore) = match self.isa.flags().enable_pinned_reg() {
            true => ("v13 = get_pinned_reg.i64", "set_pinned_reg v13"),
            false => ("", ""),
        };
        self.define_text(&format!(
            "function %remopt_entry_{unit}(i64, i64, i64) {convention} {{
                fn0 = {name}{signature}
            block0(v0: i64, v1: i64, v2: i64):
                {save}
                brif v2, block1(v0, v1, v2), block2
            block1(v3: i64, v4: i64, v5: i64):
                v12 = iconst.i64 0
                {call}
                v6 = iconst.i64 {arguments_size}
                v7 = iadd v3, v6
                v8 = iconst.i64 {results_size}
                v9 = iadd v4, v8
                v10 = iconst.i64 1
                v11 = isub v5, v10
                brif v11, block1(v7, v9, v11), block2
            block2:
                {restore}
                return
            }}",
            unit = entry.unit,
            convention = self.isa.default_call_conv(),
            arguments_size = SLOT * entry.parameters,
            results_size = SLOT * entry.results,
        ))?;
        Ok(entry)
    }
}
