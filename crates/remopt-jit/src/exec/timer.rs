//! Times calls inside the process that makes them, so that talking to it is not counted.

use std::sync::LazyLock;
use std::time::Instant;

use anyhow::Result;
use cranelift_codegen::ir::Signature;

use super::image::{Entry, Image};

/// The name under which the host's loader supplies [`nanoseconds`].
pub(super) const CLOCK: &str = "%remopt_clock";

pub(super) extern "C" fn nanoseconds() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_nanos() as u64
}

impl Image {
    /// Compiles an entry that takes a count of at least 1 and then the arguments of the function
    /// `name`. It makes that many calls, and returns the nanoseconds that they took.
    pub(crate) fn timer(&mut self, name: &str, signature: &Signature) -> Result<Entry> {
        let values =
            |first: usize, count: usize| (first..first + count).map(|number| format!("v{number}"));
        let arguments: Vec<String> = values(10, signature.params.len()).collect();
        let results: Vec<String> = values(10 + arguments.len(), signature.returns.len()).collect();
        let (mut types, mut parameters) = (String::new(), String::new());
        for (argument, parameter) in arguments.iter().zip(&signature.params) {
            types += &format!(", {}", parameter.value_type);
            parameters += &format!(", {argument}: {}", parameter.value_type);
        }
        let text = format!(
            "function %remopt_timer_{unit}(i64{types}) -> i64 {convention} {{
                fn0 = {name}{signature}
                fn1 = {CLOCK}() -> i64 {convention}
            block0(v0: i64{parameters}):
                v1 = call fn1()
                jump block1(v0)
            block1(v2: i64):
                {results} {assign} call fn0({arguments})
                v3 = iconst.i64 1
                v4 = isub v2, v3
                brif v4, block1(v4), block2
            block2:
                v5 = call fn1()
                v6 = isub v5, v1
                return v6
            }}",
            unit = self.units.len(),
            convention = self.isa.default_call_conv(),
            assign = if results.is_empty() { "" } else { "=" },
            results = results.join(", "),
            arguments = arguments.join(", "),
        );
        self.define_callable(cranelift_reader::parse_functions(&text)?.remove(0))
    }

    /// A copy in which these functions begin `offset` bytes into a cache line. Constants stay
    /// aligned if that is a multiple of 16. A trap in the copy is reported without its code.
    pub(crate) fn placed(&self, functions: &[String], offset: usize) -> Self {
        let mut image = self.clone();
        for unit in &mut image.units {
            let is_moved = functions.contains(&unit.name);
            if is_moved {
                unit.code.splice(..0, vec![0; offset]);
                unit.traps = Default::default();
            }
            for reference in &mut unit.references {
                reference.offset += if is_moved { offset as u32 } else { 0 };
                reference.addend +=
                    if functions.contains(&reference.name) { offset as i64 } else { 0 };
            }
        }
        image
    }
}
