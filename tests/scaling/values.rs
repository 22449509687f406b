//! Cases with many values, uses, parameters or memory accesses.

use super::template::Case;

pub const CASES: &[Case] = &[
    (
        "a divisor that is loaded for each divide",
        "<v#0 = load.i32 v8  v#1 = srem v1, v#0  trapz v#1, user1> return v0",
    ),
    (
        "many parameters that one branch chooses",
        "brif v0, block1(<v0,> v0), block1(<v1,> v1)
        block1(<v#0: i32,> v9: i32): <v#1 = udiv v#0, v1  store v#1, v8> return v9",
    ),
    (
        "tests that are all joined",
        "v5 = urem v0, v2  v100 = icmp eq v5, v3
        <v#1 = urem v0, v2  v#2 = icmp eq v#1, v3  v$0 = band v#0, v#2>
        v6 = uextend.i32 v#0  return v6",
    ),
    (
        "a loop that carries many remainders",
        "jump block1(<v0,> v1)
        block1(<v#0: i32,> v5: i32): <v#1 = imul v#0, v#0  v#2 = urem v#1, v1>
            v6 = isub v5, v4  brif v6, block1(<v#2,> v6), block2
        block2: return v5",
    ),
    (
        "a loop that carries many ring counters",
        "jump block1(<v3,> v1)
        block1(<v#0: i32,> v5: i32): <v#1 = iadd v#0, v4  v#2 = urem v#1, v1>
            v6 = isub v5, v4  brif v6, block1(<v#2,> v6), block2
        block2: return v5",
    ),
    (
        "a loop that divides many counters",
        "jump block1(<v3,> v3)
        block1(<v#0: i32,> v5: i32): <v#1 = urem v#0, v1  store v#1, v8  v#2 = iadd v#0, v4>
            v6 = iadd v5, v4  v7 = icmp ult v6, v0  brif v7, block1(<v#2,> v6), block2
        block2: return v5",
    ),
    (
        "a join of many floored remainders",
        "<v#9 = iconst.i32 #  v#0 = bxor v0, v#9
          v#1 = srem v#0, v2  v#2 = iadd v#1, v2>
        v5 = icmp slt v101, v3  brif v5, block1(<v#2,> v0), block1(<v#1,> v0)
        block1(<v#3: i32,> v6: i32): call fn1(<v#3,> v6)  return v6",
    ),
    (
        "a way to a floored remainder with many parameters",
        "v5 = srem v0, v2  v6 = icmp slt v5, v3  brif v6, block1(<v3,> v5), block3(v5)
        block1(<v#0: i32,> v10: i32): jump block2(<v#0,> v10)
        block2(<v#1: i32,> v11: i32): v12 = iadd v11, v2  jump block3(v12)
        block3(v13: i32): return v13",
    ),
    (
        "many floored quotients of one numerator",
        "<v#0 = sdiv v0, v2  v#1 = srem v0, v2  v#2 = icmp slt v#1, v3  v#3 = uextend.i32 v#2
          v#4 = isub v#0, v#3  store v#4, v8>
        return v0",
    ),
    (
        "one remainder with many uses",
        "v5 = srem v0, v2
        <v#0 = iconst.i32 #  v#1 = icmp slt v5, v#0  trapz v#1, user1  v#2 = iadd v5, v2
            store v#2, v8>
        return v5",
    ),
    (
        "many quotients and remainders of one numerator",
        "<v#0 = udiv v0, v2  v#1 = imul v#0, v2  v#2 = isub v0, v#1  store v#2, v8
          v#3 = urem v0, v2  store v#3, v8>
        return v0",
    ),
    (
        "one quotient that many remainders are written out from",
        "v5 = udiv v0, v2
        <v#1 = imul v5, v2  v#2 = isub v0, v#1  trapz v#2, user1>
        return v5",
    ),
    ("remainders of remainders", "v100 = iadd v0, v1  <v$0 = urem v#0, v2> return v#0"),
    (
        "a long chain of aliases",
        "v100 = iadd v0, v1  <v$0 alias v#0> v5 alias v#0
        <v#1 = urem v5, v2  store v#1, v8>
        return v0",
    ),
    (
        "a call with many arguments",
        "<v#9 = iconst.i32 #  v#0 = bxor v0, v#9
          v#1 = urem v#0, v2> call fn1(<v#1,> v0)  return v0",
    ),
    (
        "many guards in one block",
        "jump block1(v0)
        block1(v100: i32): <v#1 = iadd v#0, v4  v$0 = urem v#1, v1> brif v#0, block1(v#0), block2
        block2: return v100",
    ),
    (
        "many traps in one block",
        "<v#0 = iconst.i32 #000  v#1 = icmp ult v0, v#0  trapz v#1, user1  v#2 = urem v0, v2
          store v#2, v8>
        return v0",
    ),
    (
        "numerators that share a deep expression",
        "v100 = band v0, v2
        <v#1 = imul v#0, v#0  v$0 = iadd v#1, v#0  v#2 = urem v$0, v2  store v#2, v8>
        return v0",
    ),
    (
        "divisors that share a deep expression",
        "v100 alias v1  jump block1(v0)
        block1(v5: i32): <v$0 = bitselect.i32 v#0, v#0, v#0  v#1 = urem v5, v$0  store v#1, v8>
            v6 = imul v5, v5  brif v6, block1(v6), block2
        block2: return v5",
    ),
    (
        "a divisor that shares a deep expression with a load",
        "jump block1(v0)
        block1(v5: i32): v6 = load.i32 v8  v7 = imul v5, v5
            <v#0 = bitselect.i32 v1, v1, v1  v#1 = bitselect v#0, v#0, v#0
             v#2 = bitselect v#1, v#1, v#1  v#3 = bitselect v#2, v#2, v#2
             v#4 = bitselect v#3, v#3, v#3  v#5 = bitselect v6, v#4, v#4
             v#6 = bitselect v#5, v#5, v#5  v#7 = bitselect v#6, v#6, v#6  v#8 = urem v7, v#7>
            v9 = uextend.i64 v5  istore8 v108, v9  v90 = urem v7, v1  brif v90, block1(v90), block2
        block2: return v5",
    ),
    (
        "a loop that loads many divisors",
        "jump block1(v0)
        block1(v5: i32): <v#0 = load.i32 v8+#0  v#2 = load.i32 v8+#4>
            <v#1 = urem v5, v#0  v#3 = urem v#1, v#2  trapz v#3, user1>
            v6 = imul v5, v5  brif v6, block1(v6), block2
        block2: return v5",
    ),
    (
        "a loop that loads many divisors between stores",
        "jump block1(v0)
        block1(v5: i32): <v#0 = load.i32 notrap can_move v8+#0  v#1 = urem v5, v#0
            store v#1, v8+#4>
            v6 = urem v5, v1  brif v6, block1(v6), block2
        block2: return v5",
    ),
    (
        "dead remainders of a long chain",
        "v100 = iadd v0, v1  <v$0 = imul v#0, v#0  v#1 = urem v$0, v2> return v0",
    ),
];
