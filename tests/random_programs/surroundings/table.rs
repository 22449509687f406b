//! The instructions that need no blocks of their own, as templates.
//!
//! A row has the type of the operands `$a`, `$b` and `$c`, that of the result `$r`, the text, and
//! the words that take turns as `$op`. The type `int` is that of the value being surrounded, which
//! is then `$a` itself. `$w` is its width, `$p` the address of the program's memory, and `$1` to
//! `$4` are fresh values.

pub type Row = (&'static str, &'static str, &'static str, &'static str);

/// Calls that return `$a` between a float and another integer.
pub const CALLS: &[Row] = &[
    ("int", "int", "$1, $r, $2 = call fn1$w($a)", ""),
    ("int", "int", "$3 = func_addr.i64 fn1$w  $1, $r, $2 = call_indirect sig1$w, $3($a)", ""),
];

/// The result equals `$a`, so these can stand between any definition and its uses.
#[rustfmt::skip]
pub const IDENTITIES: &[Row] = &[
    ("int", "int", "$1 = isub $a, $a  $r, $2 = $op $a, $1",
        "uadd_overflow sadd_overflow usub_overflow ssub_overflow"),
    ("int", "int", "$1 = iconst.i$w 1  $r, $2 = $op $a, $1", "umul_overflow smul_overflow"),
    ("int", "int", "$1 = iconst.i$w 0  $r = uadd_overflow_trap $a, $1, user9", ""),
    ("int", "int", "$1 = iconcat $b, $a  $2, $r = isplit $1", ""),
    ("int", "int", "$1, $2 = isplit $a  $r = iconcat $1, $2", ""),
    ("int", "int", "$1 = uextend.i128 $a  $2 = sextend.i128 $a  $3 = select $b, $1, $2  $r = ireduce.i$w $3", ""),
    ("int", "int", "$r = $op $b, $a, $a", "select select_spectre_guard bitselect"),
    ("int", "int", "$1 = bitcast.f$w $a  $r = bitcast.i$w $1", ""),
    ("int", "int", "$1 = stack_addr.i64 ss2  store $a, $1  $r = $op.i$w $1", "load atomic_load"),
    ("int", "int", "$1 = stack_addr.i64 ss2  atomic_store $a, $1  $r = atomic_rmw.i$w $op $1, $b",
        "add xchg"),
];

const UNARY: &str = "$r = $op $a";
const BINARY: &str = "$r = $op $a, $b";

/// The result is any value that is the same at every level of optimisation.
#[rustfmt::skip]
pub const COMPUTATIONS: &[Row] = &[
    ("int", "int", UNARY, "ineg iabs bnot bitrev clz cls ctz bswap popcnt"),
    ("int", "int", BINARY, "umulhi smulhi umin umax smin smax rotl rotr"),
    ("int", "int", "$r = bmask.i$w $a", ""),
    ("int", "i8", "$1, $r = $op $a, $b",
        "uadd_overflow sadd_overflow usub_overflow ssub_overflow umul_overflow smul_overflow"),
    ("int", "int", "$r, $1 = $op $a, $b",
        "uadd_overflow ssub_overflow umul_overflow smul_overflow"),
    ("int", "int", "$1 = icmp ult $a, $c  $r, $2 = $op $a, $b, $1",
        "uadd_overflow_cin sadd_overflow_cin usub_overflow_bin ssub_overflow_bin"),
    ("int", "i8", "$1, $2, $r = call fn1$w($a)", ""),
    ("i128", "i128", BINARY, "iadd isub imul band bxor ishl ushr sshr rotl"),
    ("i128", "i128", "$1 = icmp slt $a, $b  $r = select $1, $c, $a", ""),
    // Memory, where a program may keep its divisor.
    ("int", "int", "$r = atomic_rmw.i$w $op $p, $a",
        "add sub and nand or xor xchg umin umax smin smax"),
    ("int", "int", "$1 = atomic_load.i$w $p  $r = atomic_cas $p, $1, $a", ""),
    ("int", "int", "$op $a, $p  $r = load.i$w $p", "store atomic_store"),
    ("i64", "i64", "$op $a, $p  $r = load.i64 $p", "istore8 istore16 istore32"),
    ("i64", "i64", "$r = $op $p", "uload8.i64 sload8.i64 uload16.i64 sload16.i64 uload32 sload32"),
    ("i64", "i16x8", "$r = $op $p", "uload8x8 sload8x8"),
    ("i64", "i32x4", "$r = $op $p", "uload16x4 sload16x4"),
    ("i64", "i64x2", "$r = $op $p", "uload32x2 sload32x2"),
    ("i64x2", "i64", "store $a, $p  $r = load.i64 $p+8", ""),
    ("f64", "i64", "store $a, $p  $r = load.i64 $p", ""),
    ("i64", "i64", "call fn2($p)  $r = load.i64 $p", ""),
    ("int", "int", "$op  $r = bnot $a", "fence nop sequence_point"),
    // Addresses differ from one run to the next, but none is zero.
    ("i64", "i64", "$1 = $op  $r = select $1, $a, $b",
        "get_frame_pointer.i64 get_stack_pointer.i64 get_return_address.i64"),
    ("i64", "i64", "$1 = symbol_value.i64 gv1  $r = select $1, $a, $b", ""),
    // Floats. The operands are positive, so that no NaN comes up.
    ("f64", "f64", UNARY, "sqrt fneg fabs ceil floor trunc nearest"),
    ("f32", "f32", BINARY, "fadd fsub fmul fdiv fcopysign fmin fmax"),
    ("f64", "f64", "$r = fma $a, $b, $c", ""),
    ("f64", "i8", "$r = fcmp $op $a, $b", "lt uge"),
    ("f32", "f64", "$r = fpromote.f64 $a", ""),
    ("f64", "f32", "$r = fdemote.f32 $a", ""),
    ("f64", "i32", "$r = $op.i32 $a", "fcvt_to_uint fcvt_to_sint fcvt_to_uint_sat"),
    ("int", "f64", "$r = $op.f64 $a", "fcvt_from_uint fcvt_from_sint"),
    ("int", "f32", "$1 = f32const 0x1.0p3  $2 = f32const 0x1.8p5  $r = select $a, $1, $2", ""),
    ("f64", "f64", "$1 = f64const 0x1.8p2  $r = fmul $a, $1", ""),
    ("i64", "i16", "$1 = f16const 0x1.8p0  $r = bitcast.i16 $1", ""),
    ("i64", "i128", "$1 = f128const 0x1.8p0  $r = bitcast.i128 $1", ""),
    // Vectors. Several of these opcodes also have rules for scalars in the pass.
    ("i8x16", "i8x16", BINARY, "swizzle x86_pshufb avg_round uadd_sat sadd_sat usub_sat ssub_sat"),
    ("i16x8", "i16x8", BINARY, "sqmul_round_sat x86_pmulhrsw iadd_pairwise"),
    ("i32x4", "i32x4", BINARY, "iadd isub imul band bor umin smax"),
    ("i32x4", "i32x4", UNARY, "ineg iabs bnot"),
    ("i32x4", "i32x4", "$r = icmp ult $a, $b", ""),
    ("i8x16", "i8x16", "$1 = icmp slt $a, $b  $r = $op $1, $b, $c", "bitselect blendv"),
    ("i8x16", "i8x16", "$r = shuffle $a, $b, 0x1f001e011d021c031b041a0519061807", ""),
    ("i32x4", "i32x4", "$1 = vconst.i32x4 [7 0 7 1]  $r = imul $a, $1", ""),
    ("i32", "i32x4", "$1 = scalar_to_vector.i32x4 $a  $r = insertlane $1, $b, 3", ""),
    ("int", "i64x2", "$1 = vconst.i64x2 [3 5]  $2 = $op $1, $a  $r = select $a, $2, $1",
        "ishl ushr"),
    ("i32x4", "i8", UNARY, "vany_true vall_true"),
    ("i8x16", "i32", "$r = vhigh_bits.i32 $a", ""),
    ("i16x8", "i8x16", BINARY, "snarrow unarrow uunarrow"),
    ("i8x16", "i16x8", UNARY, "swiden_low swiden_high uwiden_low uwiden_high"),
    ("i8x16", "i16x8", "$r = x86_pmaddubsw $a, $b", ""),
    ("f32x4", "f32x4", BINARY, "fdiv fmul"),
    ("f64x2", "f32x4", "$r = fvdemote $a", ""),
    ("f32x4", "f64x2", "$r = fvpromote_low $a", ""),
    ("f32x4", "i32x4", "$r = x86_cvtt2dq.i32x4 $a", ""),
];

/// These need a debugger, a thread library or a runtime in order to run.
pub const ONLY_COMPILED: &[Row] = &[
    ("int", "int", "debugtrap  $r = bnot $a", ""),
    ("i64", "i64", "$r = tls_value.i64 gv2", ""),
    ("i64", "i64", "$r = get_pinned_reg.i64  set_pinned_reg $a", ""),
    ("i64", "i64", "$r = stack_switch $p, $b, $a", ""),
    ("i64", "i64", "$r = dynamic_stack_addr.i64 dss0", ""),
    ("i32", "i32x4", "$1 = splat.dt0 $a  $r = extract_vector $1, 0", ""),
];

const AMONG: &str = "sig1$w = (i$w) -> f64, i$w, i8 tail\nfn1$w = %among$w sig1$w";
const DYNAMIC: &str =
    "gv3 = dyn_scale_target_const.i32x4\ndt0 = i32x4*gv3\ndss0 = explicit_dynamic_slot dt0";

/// What the preamble needs for a text that has the name in it.
pub const DECLARATIONS: &[(&str, &str)] = &[
    ("fn1$w", AMONG),
    ("ss2", "ss2 = explicit_slot 16, align = 16"),
    ("gv1", "gv1 = symbol %invert"),
    ("gv2", "gv2 = symbol tls %local"),
    ("dt0", DYNAMIC),
    ("dss0", DYNAMIC),
];
