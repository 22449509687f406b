//! Functions with one divide each, of every kind. A name says what its function holds.

use cranelift_codegen::ir::Function;

use crate::support::parse;

const WIDTHS: [u32; 5] = [8, 16, 32, 64, 128];

/// What is made of the numerator `v10` and the divisor `v11`, in `v12`. `T` stands for the type, and
/// `?` for `u` or `s`. `v90` is zero and `v91` is one.
const REMAINDER: (&str, &str) = ("rem", "v12 = ?rem v10, v11");
const QUOTIENT: (&str, &str) = ("div", "v12 = ?div v10, v11");
const MULTIPLE: (&str, &str) =
    ("is_multiple", "v20 = ?rem v10, v11  v21 = icmp eq v20, v90  v12 = uextend.T v21");
const FLOORED: (&str, &str) =
    ("floored", "v20 = ?rem v10, v11  v21 = iadd v20, v11  v12 = ?rem v21, v11");
const OPERATIONS: [(&str, &str); 13] = [
    REMAINDER,
    QUOTIENT,
    MULTIPLE,
    FLOORED,
    ("pair", "v20 = ?div v10, v11  v21 = ?rem v10, v11  v12 = isub v20, v21"),
    ("written_out", "v20 = ?div v10, v11  v21 = imul v20, v11  v12 = isub v10, v21"),
    ("leaves_one", "v20 = ?rem v10, v11  v21 = icmp eq v20, v91  v12 = uextend.T v21"),
    ("leaves_more", "v20 = ?rem v10, v11  v21 = icmp ?gt v20, v91  v12 = uextend.T v21"),
    (
        "raised",
        "v20 = ?rem v10, v11  v21 = icmp slt v20, v90  v22 = iadd v20, v11  v12 = select v21, v22, v20",
    ),
    (
        "lowered",
        "v20 = ?rem v10, v11  v21 = icmp sgt v20, v90  v22 = isub v20, v11  v12 = select v21, v22, v20",
    ),
    (
        "rounded_down",
        "v20 = ?div v10, v11  v21 = ?rem v10, v11  v22 = icmp slt v21, v90  v23 = uextend.T v22  v12 = isub v20, v23",
    ),
    (
        "rounded_up",
        "v20 = ?div v10, v11  v21 = ?rem v10, v11  v22 = icmp sgt v21, v90  v23 = uextend.T v22  v12 = iadd v20, v23",
    ),
    ("exact", "v20 = imul v10, v11  v12 = ?div v20, v11"),
];

/// Each defines `v10` from the secret `v0`.
const RANGES: [(&str, &str); 4] = [
    ("nibble", "v30 = iconst.i8 -4  v10 = ushr v0, v30"),
    ("half", "v30 = iconst.i8 1  v10 = ushr v0, v30"),
    ("around_zero", "v30 = iconst.i8 -4  v31 = ushr v0, v30  v10 = isub v31, v11"),
    (
        "residues",
        "v30 = ?rem v0, v11  v31 = isub v90, v0  v32 = ?rem v31, v11  v10 = iadd v30, v32",
    ),
];

/// Each defines `v10` from the argument `v0`, the last result `v4`, the loaded `v8` or the counter
/// `v7`. All are secret.
const IN_LOOPS: [(&str, &str); 10] = [
    ("loaded", "v10 = isub v8, v4"),
    ("ring", "v10 = iadd v4, v91"),
    ("sum", "v10 = iadd v4, v8"),
    ("difference", "v30 = iadd v4, v11  v10 = isub v30, v8"),
    ("product", "v10 = imul v4, v8"),
    ("horner", "v30 = ?rem v8, v11  v31 = imul v4, v30  v10 = iadd v31, v91"),
    ("scaled", "v10 = imul v4, v0"),
    (
        "scaled_residue",
        "v30 = load.T v2+64  v31 = ?rem v30, v11  v32 = ?rem v8, v11  v10 = imul v32, v31",
    ),
    ("small", "v30 = iconst.i8 -7  v10 = ushr v8, v30"),
    ("counter", "v10 -> v7"),
];

/// Each defines `v11` in the loop, from the argument `v1` or the pointer `v2`. The divisor is
/// invariant in all but the last two.
const RUN_TIME_DIVISORS: [(&str, &str); 7] = [
    ("argument", "v11 -> v1"),
    ("narrow", "v40 = iconst.i8 -7  v11 = ushr v1, v40"),
    ("loaded", "v11 = load.T v2"),
    ("shifted", "v11 = ishl v91, v1"),
    (
        "chosen",
        "v40 = iadd v91, v91  v41 = iadd v40, v91  v42 = imul v41, v41  v11 = select v3, v41, v42",
    ),
    ("varying", "v11 = load.T v5+16"),
    ("narrow_varying", "v40 = load.T v5+16  v41 = iconst.i8 -7  v11 = ushr v40, v41"),
];

/// Defines the value with this number, and at 128 bits two more.
fn constant(number: u32, width: u32, bits: i128) -> String {
    if width < 128 {
        return format!("v{number} = iconst.T {:#x}\n", bits as u64 & u64::MAX >> (64 - width));
    }
    let (low, high) = (bits as u64, (bits >> 64) as u64);
    format!(
        "v{number}0 = iconst.i64 {low:#x}  v{number}1 = iconst.i64 {high:#x}
        v{number} = iconcat v{number}0, v{number}1\n"
    )
}

/// Makes each signed and unsigned function of each width that `bodies` gives, by name.
fn functions(signature: &str, bodies: impl Fn(u32) -> Vec<(String, String)>) -> Vec<Function> {
    let mut text = String::new();
    for width in WIDTHS {
        for (name, body) in bodies(width) {
            let units = constant(90, width, 0) + &constant(91, width, 1);
            let body = body.replacen(":\n", &format!(":\n{units}"), 1);
            let name = name.replace('-', "minus_");
            for sign in ["u", "s"] {
                let function =
                    format!("function %?{width}_{name}({signature}) -> T {{\n{body}\n}}\n");
                text += &function.replace('?', sign).replace('T', &format!("i{width}"));
            }
        }
    }
    // A comparison's result already has 8 bits.
    parse(&text.replace("uextend.i8", "ineg"))
}

fn straight(numerator: &str, divisor: &str, operation: &str) -> String {
    format!("block0(v0: T):\n{divisor}\n{numerator}\n{operation}\nreturn v12")
}

/// Every operation by every kind of constant.
pub fn by_constants() -> Vec<Function> {
    functions("T", |width| {
        let least = i128::MIN >> (128 - width);
        let large = [least, !least, !least / 3 * 2 + 3, (1 << (width / 2)) + 3];
        let mut all = Vec::new();
        for divisor in [1, -1, 2, 16, -16, 7, 10, -7].into_iter().chain(large) {
            let operations = if [16, 7, -7].contains(&divisor) { OPERATIONS.len() } else { 4 };
            for (name, operation) in &OPERATIONS[..operations] {
                let body = straight("v10 -> v0", &constant(11, width, divisor), operation);
                all.push((format!("{name}_by_{divisor}"), body));
            }
        }
        all
    })
}

/// Numerators that are near their divisor, for which a comparison would do.
pub fn in_small_ranges() -> Vec<Function> {
    functions("T", |width| {
        let mut all = Vec::new();
        for (range, numerator) in RANGES {
            for divisor in [6, 11] {
                let divisor = if range == "half" {
                    (i128::MAX >> (128 - width)) / divisor * 5
                } else {
                    divisor
                };
                for (name, operation) in [REMAINDER, QUOTIENT, FLOORED] {
                    let body = straight(numerator, &constant(11, width, divisor), operation);
                    all.push((format!("{name}_of_{range}_by_{divisor}"), body));
                }
            }
        }
        all
    })
}

fn in_loop(numerator: &str, divisor: &str, operation: &str) -> String {
    format!(
        "block0(v0: T, v1: T, v2: i64, v3: i32):
            jump block1(v0, v2, v3, v0)
        block1(v4: T, v5: i64, v6: i32, v7: T):
            {divisor}
            v8 = load.T v5
            {numerator}
            {operation}
            v13 = iconst.i64 16  v14 = iadd v5, v13
            v15 = iconst.i32 1  v16 = isub v6, v15
            v17 = iadd v7, v91
            brif v16, block1(v12, v14, v16, v17), block2
        block2:
            return v12"
    )
}

/// Each numerator's remainder, and the other operations on a loaded numerator.
fn loops(divisors: impl Fn(u32) -> Vec<(String, String)>) -> Vec<Function> {
    functions("T, T, i64, i32", |width| {
        let remainders = IN_LOOPS.map(|numerator| (numerator, REMAINDER));
        let others = [QUOTIENT, MULTIPLE, FLOORED].map(|operation| (IN_LOOPS[0], operation));
        let mut all = Vec::new();
        for (by, divisor) in divisors(width) {
            for ((of, numerator), (name, operation)) in remainders.iter().chain(&others) {
                all.push((
                    format!("{name}_of_{of}_by_{by}"),
                    in_loop(numerator, &divisor, operation),
                ));
            }
        }
        all
    })
}

pub fn in_loops_by_constants() -> Vec<Function> {
    loops(|width| {
        let prime = [(8, 11), (16, 251), (32, 3329)].into_iter().find(|&(bits, _)| bits == width);
        let divisors = [prime.map_or(1_000_000_007, |(_, prime)| prime), 8];
        divisors.map(|divisor| (divisor.to_string(), constant(11, width, divisor))).into()
    })
}

pub fn in_loops_by_run_time_divisors() -> Vec<Function> {
    loops(|_| RUN_TIME_DIVISORS.map(|(name, text)| (name.into(), text.into())).into())
}
