//! The pass inside Roto, a scripting language that compiles through a `JITModule` of its own.

use std::error::Error;

use remopt::Hook;
use remopt_embedders::{LOOPS, Sites, compare};
use roto::Runtime;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/loops.roto");

type Loop = fn(u32, u32) -> u32;

fn main() -> Result<(), Box<dyn Error>> {
    let runtime = Runtime::new();
    let mut stock = runtime.compile(SCRIPT)?;

    let sites = Sites::default();
    remopt::install_hook!(sites.counting(Hook::default()));
    let mut rewritten = runtime.compile(SCRIPT)?;

    let count = sites.take();
    println!("Roto: {count} sites rewritten");
    assert!(count >= LOOPS.len());
    for name in LOOPS {
        let before = stock.get_function::<Loop>(name)?;
        let after = rewritten.get_function::<Loop>(name)?;
        compare(name, |trips, m| before.call(trips, m), |trips, m| after.call(trips, m));
    }
    Ok(())
}
