//! The pass inside Wasmer, which compiles a module's functions on several threads.

use std::error::Error;

use remopt::Hook;
use remopt_embedders::{LOOPS, Sites, compare};
use wasmer::sys::vm::TrapCode;
use wasmer::{Instance, Module, RuntimeError, Store, imports};

type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

/// The loops, as Wasmer compiles them now.
struct Build {
    store: Store,
    instance: Instance,
}

impl Build {
    fn new() -> Result<Self> {
        let mut store = Store::default();
        let module = Module::new(&store, include_str!("loops.wat"))?;
        let instance = Instance::new(&mut store, &module, &imports! {})?;
        Ok(Self { store, instance })
    }

    fn call(&mut self, name: &str, trips: u32, modulus: u32) -> Result<u32, RuntimeError> {
        let function =
            self.instance.exports.get_typed_function::<(u32, u32), u32>(&self.store, name);
        function.expect("every loop is exported").call(&mut self.store, trips, modulus)
    }
}

fn main() -> Result<()> {
    let mut stock = Build::new()?;

    let sites = Sites::default();
    remopt::install_hook!(sites.counting(Hook::default()));
    let mut rewritten = Build::new()?;

    let count = sites.take();
    println!("Wasmer: {count} sites rewritten");
    assert!(count >= LOOPS.len());
    for name in LOOPS {
        compare(
            name,
            |trips, modulus| stock.call(name, trips, modulus).unwrap(),
            |trips, modulus| rewritten.call(name, trips, modulus).unwrap(),
        );
    }

    // The self-check's trap needs a code that Wasmer knows.
    let unreachable = wasmer_compiler_cranelift::TRAP_UNREACHABLE;
    remopt::install_hook!(Hook::new(move |pass| pass
        .self_check(true)
        .self_check_trap(unreachable)));
    let mut checked = Build::new()?;
    assert_eq!(checked.call("factorial", 1000, 65_537)?, stock.call("factorial", 1000, 65_537)?);

    for build in [&mut stock, &mut rewritten, &mut checked] {
        let trap = build.call("factorial", 1000, 0).unwrap_err().to_trap();
        assert_eq!(trap, Some(TrapCode::IntegerDivisionByZero));
    }
    println!("  A zero modulus traps as before.");
    Ok(())
}
