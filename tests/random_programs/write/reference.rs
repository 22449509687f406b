//! What a program's reference needs. The reference never traps and always ends: beside the checksum
//! it returns zero, the trap that the program would raise, or `TOO_LONG`.

use cranelift_codegen::ir::{SourceLoc, TrapCode};

/// How many blocks one call may enter.
pub const FUEL: u32 = 4000;
pub const TOO_LONG: u128 = 1;

pub fn trap_number(code: TrapCode, srcloc: SourceLoc) -> u128 {
    u128::from(srcloc.bits()) << 8 | u128::from(code.as_raw().get())
}

/// The part of such a number that is the code.
pub fn trap_code(number: u128) -> u8 {
    number as u8
}

/// What the programs may call. `%among32` and its kin return their argument among other results.
pub fn callees() -> String {
    let among = [8, 16, 32, 64, 128].map(|width| {
        format!(
            "function %among{width}(i{width}) -> f64, i{width}, i8 tail {{
            block0(v0: i{width}):
                v1 = f64const 0x1.8p0
                v2 = iconst.i8 77
                return v1, v0, v2
            }}"
        )
    });
    format!("{CALLEES}\n{}", among.join("\n"))
}

/// Stock Cranelift has no 128-bit divide, so `%udivide` and `%sdivide` find the quotient and the
/// remainder one bit at a time. `%increment` changes memory, and `%invert` is for `try_call`.
const CALLEES: &str = "
function %udivide(i128, i128) -> i128, i128 {
block0(v0: i128, v1: i128):
    v3 = isub v0, v0
    v4 = iconst.i32 128
    jump block1(v0, v3, v4)
block1(v5: i128, v6: i128, v7: i32):
    v8 = icmp slt v5, v3
    v9 = icmp slt v6, v3
    v10 = uextend.i128 v8
    v11 = iadd v6, v6
    v12 = iadd v11, v10
    v13 = icmp uge v12, v1
    v14 = bor v9, v13
    v15 = isub v12, v1
    v16 = select v14, v15, v12
    v17 = iadd v5, v5
    v20 = uextend.i128 v14
    v21 = iadd v17, v20
    v18 = iconst.i32 1
    v19 = isub v7, v18
    brif v19, block1(v21, v16, v19), block2
block2:
    return v21, v16
}
function %sdivide(i128, i128) -> i128, i128 {
    fn0 = %udivide(i128, i128) -> i128, i128
block0(v0: i128, v1: i128):
    v6 = isub v0, v0
    v11 = icmp slt v0, v6
    v14 = ineg v0
    v2 = select v11, v14, v0
    v15 = icmp slt v1, v6
    v16 = ineg v1
    v3 = select v15, v16, v1
    v4, v5 = call fn0(v2, v3)
    v7 = bxor v0, v1
    v8 = icmp slt v7, v6
    v9 = ineg v4
    v10 = select v8, v9, v4
    v12 = ineg v5
    v13 = select v11, v12, v5
    return v10, v13
}
function %increment(i64) {
block0(v0: i64):
    v1 = load.i8 v0
    v2 = iconst.i8 1
    v3 = iadd v1, v2
    store v3, v0
    return
}
function %invert(i64) -> i64 tail {
block0(v0: i64):
    v1 = bnot v0
    return v1
}";
