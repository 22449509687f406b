//! What riscv64 needs beside Capstone, which predates the extensions for bits and for conditions.

const REGISTERS: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

/// What follows the destination and the first source.
#[derive(Clone, Copy)]
enum Last {
    Nothing,
    Register,
    Amount,
}

/// The encodings of Zba, Zbb, Zbs and Zicond, with each operand zero. Aliases come first.
const EXTENSIONS: [(Last, &[(&str, u32)]); 3] = [
    (
        Last::Nothing,
        &[
            ("zext.w", 0x0800_003b),
            ("zext.h", 0x0800_403b),
            ("sext.b", 0x6040_1013),
            ("sext.h", 0x6050_1013),
            ("clz", 0x6000_1013),
            ("ctz", 0x6010_1013),
            ("cpop", 0x6020_1013),
            ("clzw", 0x6000_101b),
            ("ctzw", 0x6010_101b),
            ("cpopw", 0x6020_101b),
            ("rev8", 0x6b80_5013),
        ],
    ),
    (
        Last::Register,
        &[
            ("add.uw", 0x0800_003b),
            ("sh1add", 0x2000_2033),
            ("sh2add", 0x2000_4033),
            ("sh3add", 0x2000_6033),
            ("sh1add.uw", 0x2000_203b),
            ("sh2add.uw", 0x2000_403b),
            ("sh3add.uw", 0x2000_603b),
            ("andn", 0x4000_7033),
            ("orn", 0x4000_6033),
            ("xnor", 0x4000_4033),
            ("min", 0x0a00_4033),
            ("minu", 0x0a00_5033),
            ("max", 0x0a00_6033),
            ("maxu", 0x0a00_7033),
            ("rol", 0x6000_1033),
            ("ror", 0x6000_5033),
            ("rolw", 0x6000_103b),
            ("rorw", 0x6000_503b),
            ("bclr", 0x4800_1033),
            ("bext", 0x4800_5033),
            ("binv", 0x6800_1033),
            ("bset", 0x2800_1033),
            ("czero.eqz", 0x0e00_5033),
            ("czero.nez", 0x0e00_7033),
        ],
    ),
    (
        Last::Amount,
        &[
            ("slli.uw", 0x0800_101b),
            ("rori", 0x6000_5013),
            ("roriw", 0x6000_501b),
            ("bclri", 0x4800_1013),
            ("bexti", 0x4800_5013),
            ("binvi", 0x6800_1013),
            ("bseti", 0x2800_1013),
        ],
    ),
];

/// The mnemonic and the operands, if the word is an instruction of those extensions.
pub(super) fn extension(word: u32) -> Option<(&'static str, String)> {
    const TWO_REGISTERS: u32 = 31 << 7 | 31 << 15;
    let register = |at: u32| REGISTERS[(word >> at & 31) as usize];
    EXTENSIONS.iter().find_map(|&(last, encodings)| {
        let (field, last) = match last {
            Last::Nothing => (0, String::new()),
            Last::Register => (31 << 20, format!(", {}", register(20))),
            Last::Amount => (63 << 20, format!(", {}", word >> 20 & 63)),
        };
        let fixed = word & !(TWO_REGISTERS | field);
        let (mnemonic, _) = encodings.iter().find(|&&(_, encoding)| encoding == fixed)?;
        Some((*mnemonic, format!("{}, {}{last}", register(7), register(15))))
    })
}

/// How far the constant is from `first`, if the two words are an `auipc` and the `ld` that uses it.
pub(super) fn distance_of_constant(first: u32, second: u32) -> Option<i64> {
    let is_pair = first & 0x7f == 0x17 && second & 0x707f == 0x3003;
    let is_used = first >> 7 & 31 == second >> 15 & 31;
    (is_pair && is_used)
        .then(|| i64::from((first & !0xfff) as i32) + i64::from(second as i32 >> 20))
}
