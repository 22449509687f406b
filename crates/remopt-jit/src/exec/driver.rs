//! The code that a child needs beside the functions under test, as CLIF over Linux system calls.

use anyhow::Result;

use super::image::{Entry, Image, Unit};
use super::machine::Machine;

/// Lets `%remopt_watch_traps` be called, after which a trap is replied to.
pub(super) fn add_trap_handler(image: &mut Image, machine: &Machine) -> Result<Entry> {
    let Machine { write, exit, sigaction, .. } = machine;
    image.units.push(Unit::from_bytes("%remopt_syscall", machine.syscall));
    image.define_text(&format!(
        "function %remopt_on_trap(i32, i64) system_v {{
            fn0 = %remopt_syscall(i64, i64, i64, i64, i64) -> i64 system_v
        block0(v0: i32, v1: i64):
            v2 = iconst.i64 16          ; si_addr
            v3 = iadd v1, v2
            v10 = load.i64 v3
            store little v10, v3
            v4 = iconst.i64 1
            v5 = iconst.i64 8
            v6 = iconst.i64 {write}
            v7 = call fn0(v4, v3, v5, v5, v6)
            v8 = iconst.i64 {exit}
            v9 = call fn0(v4, v4, v4, v4, v8)
            return
        }}
        function %remopt_watch_traps() system_v {{
            ss0 = explicit_slot 32, align = 8
            fn0 = %remopt_syscall(i64, i64, i64, i64, i64) -> i64 system_v
            fn1 = %remopt_on_trap(i32, i64) system_v
        block0:
            v0 = stack_addr.i64 ss0
            v1 = func_addr.i64 fn1
            v2 = iconst.i64 0x4000004   ; SA_RESTORER | SA_SIGINFO
            v3 = iconst.i64 0
            store v1, v0
            store v2, v0+8
            store v3, v0+16         ; The handler never returns, so it needs no restorer.
            store v3, v0+24
            v4 = iconst.i64 4           ; SIGILL
            v5 = iconst.i64 8           ; SIGFPE, and the size of the mask
            v6 = iconst.i64 {sigaction}
            v7 = call fn0(v4, v0, v3, v5, v6)
            v8 = call fn0(v5, v0, v3, v5, v6)
            return
        }}"
    ))?;
    image.entry(
        "%remopt_watch_traps",
        &cranelift_codegen::ir::Signature::new(cranelift_codegen::isa::CallConv::SystemV),
    )
}

/// Adds `%remopt_main`, which serves requests. `scratch` has room for a header and both buffers.
pub(super) fn add_main(
    image: &mut Image,
    machine: &Machine,
    scratch: u64,
    buffer_size: u64,
) -> Result<()> {
    add_trap_handler(image, machine)?;
    let Machine { read, write, exit, .. } = machine;
    // The reply's first word stays zero, just ahead of the results.
    let (arguments, reply) = (scratch + 32, scratch + 32 + buffer_size + 8);
    image.define_text(&format!(
        "; Reads or writes all of a buffer, or exits: (system call, file, buffer, size).
        function %remopt_transfer(i64, i64, i64, i64) system_v {{
            fn0 = %remopt_syscall(i64, i64, i64, i64, i64) -> i64 system_v
        block0(v0: i64, v1: i64, v2: i64, v3: i64):
            v4 = iconst.i64 0
            brif v3, block1(v2, v3), block4
        block1(v5: i64, v6: i64):
            v7 = call fn0(v1, v5, v6, v4, v0)
            v8 = icmp sgt v7, v4
            brif v8, block2, block3
        block2:
            v9 = iadd v5, v7
            v10 = isub v6, v7
            brif v10, block1(v9, v10), block4
        block3:
            v11 = iconst.i64 {exit}
            v12 = call fn0(v4, v4, v4, v4, v11)
            jump block4
        block4:
            return
        }}
        function %remopt_main() system_v {{
            sig0 = (i64, i64, i64) system_v
            fn0 = %remopt_transfer(i64, i64, i64, i64) system_v
            fn1 = %remopt_watch_traps() system_v
        block0:
            call fn1()
            jump block1
        block1:
            v0 = iconst.i64 {read}
            v1 = iconst.i64 0
            v2 = iconst.i64 {scratch}
            v3 = iconst.i64 32
            call fn0(v0, v1, v2, v3)
            v4 = load.i64 little v2
            v5 = load.i64 little v2+8
            v6 = load.i64 little v2+16
            v7 = load.i64 little v2+24
            v8 = iconst.i64 {arguments}
            call fn0(v0, v1, v8, v6)
            v9 = iconst.i64 {reply}
            v10 = iconst.i64 8
            v11 = iadd v9, v10
            call_indirect sig0, v4(v8, v11, v5)
            v12 = iconst.i64 {write}
            v13 = iconst.i64 1
            v14 = iadd v7, v10
            call fn0(v12, v13, v9, v14)
            jump block1
        }}"
    ))
}
