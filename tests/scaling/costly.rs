//! Cases whose copies each take so much work that counting it is left to a longer setting.

use super::template::Case;

pub const CASES: &[Case] = &[
    (
        "sites in a header with many back edges",
        "jump block1(v0)
        block1(v5: i32): <v#0 = iadd v5, v0  v#1 = urem v#0, v1> br_table v5, block2, [<block#,>
            block2]
        <block#: jump block1(v#1)>
        block2: return v5",
    ),
    (
        "remainders that branches floor in turn",
        "jump block10(v0)
        <block#(v#0: i32): v#1 = srem v#0, v2  v#2 = icmp slt v#1, v3  brif v#2, block@, block$(v#1)
        block@: v#3 = iadd.i32 v#1, v2  jump block$(v#3)>
        block#(v5: i32): return v5",
    ),
    (
        "a chain of tests with one way out",
        "jump block10(v0)
        <block#(v#0: i32): v#1 = urem v#0, v2  v#2 = iadd v#0, v1  v#3 = icmp ult v#1, v1
            brif v#3, block$(v#2), block1(v#1)>
        block#(v6: i32): return v6
        block1(v5: i32): return v5",
    ),
    (
        "counted loops in a row with unreachable blocks",
        "jump block10(v3)
        <block#(v#0: i32): v#1 = urem v#0, v1  trapz v#1, user1  v#2 = iadd v#0, v4
            v#3 = icmp ne v#2, v2  brif v#3, block#(v#2), block$(v3)
        block@: jump block1>
        block#(v5: i32): return v5
        block1: return v0",
    ),
    (
        "a loop with many ways out",
        "jump block1(v3)
        block1(v5: i32): v6 = iadd v5, v4  jump block10
        <block#: v#0 = iadd.i32 v5, v0  v#1 = urem v#0, v1  v#2 = icmp.i32 ult v6, v#1
            brif v#2, block$, block2>
        block#: jump block1(v6)
        block2: return v5",
    ),
    (
        "calls that throw to one handler",
        "jump block1(v0)
        block1(v5: i32): jump block10(v5)
        <block#(v#0: i32): v#1 = get_exception_handler_address.i64 block#, 0  store v#1, v8
            v#2 = iadd v#0, v4  v#3 = urem v#2, v1
            try_call fn0(v#3), sig0, block$(v#3), [ default: block2(v#3) ]>
        block#(v6: i32): brif v6, block1(v6), block2(v6)
        block2(v7: i32): return v7",
    ),
    (
        "a counter with many back edges",
        "jump block1(v3)
        block1(v5: i32): v6 = iadd v5, v4  v7 = icmp ult v6, v0  jump block10
        <block#: v#0 = iadd.i32 v1, v1  v#1 = urem.i32 v5, v#0  store v#1, v8
            brif.i8 v7, block1(v6), block$>
        block#: return v5",
    ),
    (
        "small loops in a large one",
        "jump block1
        block1: jump block10(v3)
        <block#(v#0: i32): v#4 = load.i32 notrap can_move v8+#0  v#1 = urem v#0, v#4
            trapz v#1, user1
            v#2 = iadd v#0, v4  v#3 = icmp ult v#2, v0  brif v#3, block#(v#2), block$(v3)>
        block#(v5: i32): brif v0, block1, block2
        block2: return v0",
    ),
    (
        "a loop that passes each remainder to the next parameter",
        "jump block1(<v0,> v1)
        block1(<v#0: i32,> v#0: i32): <v#1 = iadd v#0, v$0  v#2 = urem v#1, v2>
            brif v100, block1(v0 <, v#2>), block2
        block2: return v100",
    ),
    (
        "a chain through memory",
        "jump block1
        block1: <v#0 = load.i32 v8+#0  v#1 = imul v#0, v#0  v#2 = urem v#1, v1  store v#2, v8+$0>
            brif v0, block1, block2
        block2: return v0",
    ),
    (
        "a long sum of remainders",
        "jump block1(v3)
        block1(v100: i32): <v#1 = call fn0(v0)  v#2 = urem v#1, v1  v$0 = iadd v#0, v#2>
            v5 = urem v#0, v1  brif v5, block1(v5), block2
        block2: return v5",
    ),
    (
        "many divides of 128 bits",
        "v5 = uextend.i128 v1  v6 = sextend.i128 v0
        <v#0 = iadd v6, v5  v#1 = urem v#0, v5  store v#1, v8>
        return v0",
    ),
    (
        "a call with many signed remainders",
        "<v#9 = iconst.i32 #  v#0 = bxor v0, v#9
          v#1 = srem v#0, v2  v#2 = iadd v#1, v2> call fn1(<v#1,> v0)
            call fn1(<v#2,> v0)  return v0",
    ),
    (
        "a counter with many divisors",
        "<v#0 = iconst.i32 #  v#1 = iadd v1, v#0> jump block1(v3)
        block1(v5: i32): <v#2 = urem v5, v#1  store v#2, v8>
            v6 = iadd v5, v4  v7 = icmp ult v6, v0  brif v7, block1(v6), block2
        block2: return v5",
    ),
    (
        "a chain of 128-bit quotients by a constant",
        "v5 = iconst.i64 0x1234_5678_9abc_def1  v6 = iconcat v5, v5  v100 = load.i128 v8
        <v#1 = sdiv v#0, v6  v$0 = imul v#1, v#0> store v#0, v8
        return v0",
    ),
    (
        "numerators from one long sum",
        "v100 = band v0, v2  jump block1(v0)
        block1(v5: i32): <v$0 = iadd.i32 v#0, v4  v#1 = iadd v$0, v5  v#2 = urem v#1, v1
            store v#2, v8>
            brif v102, block1(v102), block2
        block2: return v5",
    ),
    (
        "selects that floor",
        "v100 = iadd v0, v1
        <v#1 = srem v#0, v2  v#2 = icmp slt v#1, v3  v#3 = iadd v#1, v2
            v#4 = select v#2, v#3, v#1  v$0 = iadd v#4, v1>
        return v#0",
    ),
];
