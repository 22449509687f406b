//! Cases with many blocks, edges or loops.

use super::template::Case;

pub const CASES: &[Case] = &[
    (
        "an interpreter whose cases each go round the loop",
        "jump block1(v0)
        block1(v5: i32): br_table v5, block2, [<block#,> block2]
        <block#: v#0 = urem.i32 v5, v1  jump block1(v#0)>
        block2: return v5",
    ),
    (
        "floored remainders that branch to one block",
        "br_table v0, block1(v0), [<block#,> block1(v0)]
        <block#: v#0 = srem.i32 v1, v2  v#1 = icmp slt v#0, v3  v#2 = iadd v#0, v2
            brif v#1, block1(v#2), block1(v#0)>
        block1(v5: i32): return v5",
    ),
    (
        "divisors that are each made safe from the last",
        "jump block10(v2)
        <block#(v#0: i32): v#1 = urem.i32 v0, v#0  store v#1, v8  brif v#0, block$(v#0), block$(v4)>
        block#(v#0: i32): return v#0",
    ),
    (
        "one remainder with many tests",
        "jump block10
        <block#: v#0 = urem.i32 v0, v2  brif v#0, block$, block1>
        block#: return v0
        block1: return v1",
    ),
    (
        "many branches on one numerator",
        "jump block10
        <block#: v#0 = iconst.i32 #000  v#1 = icmp.i32 ugt v0, v#0  v#2 = urem.i32 v0, v2
            store v#2, v8  brif v#1, block$, block1>
        block#: return v0
        block1: return v1",
    ),
    (
        "loops in a row that each get a second version",
        "jump block10
        <block#: jump block@(v0)
        block@(v#0: i32): v#1 = udiv v#0, v1  v#2 = iadd v#0, v2  store v#1, v8
            brif v#2, block@(v#2), block$>
        block#: return v0",
    ),
    (
        "loops inside one another",
        "jump block10
        <block#: v#2 = iconst.i32 #  v#3 = bxor.i32 v0, v#2  v#1 = iadd v#3, v1
            v#0 = urem v#1, v1  brif v#0, block$, block@
        block&: brif v0, block#, block@>
        block#: jump block@
        block^: return v0",
    ),
    (
        "loops inside one another that load their divisor",
        "jump block10
        <block#: v#1 = load.i32 v8  v#0 = urem.i32 v0, v#1  brif v#0, block$, block@
        block&: brif v0, block#, block@>
        block#: jump block@
        block^: return v0",
    ),
    (
        "loops inside one another that all end at one block",
        "jump block10
        <block#: v#2 = iconst.i32 #  v#3 = bxor.i32 v0, v#2  v#1 = iadd v#3, v1
            v#0 = urem v#1, v1  brif v#0, block$, block1>
        block#: br_table v0, block1, [<block#,> block1]
        block1: return v0",
    ),
    (
        "many loops entered from one table",
        "br_table v0, block1(v0), [<block#(v0),> block1(v1)]
        <block#(v#0: i32): v#1 = imul v#0, v#0  v#2 = urem v#1, v1
            brif v#2, block#(v#2), block1(v#0)>
        block1(v5: i32): return v5",
    ),
    (
        "one loop entered from many blocks",
        "br_table v0, block2, [<block#,> block2]
        <block#: v#0 = urem.i32 v1, v2  jump block1(v#0)>
        block1(v5: i32): v6 = iadd v5, v4  v7 = urem v6, v1  brif v7, block1(v7), block2
        block2: return v0",
    ),
    (
        "a chain that branches forward and back, entered at both ends",
        "v5 = urem v0, v2  brif v5, block10, block#
        block^: return v1
        <block#: brif v1, block$, block@
        block&: jump block#>
        block#: brif v1, block@, block^",
    ),
    (
        "branches that floor one remainder",
        "v5 = srem v0, v2  v6 = icmp slt v5, v3  v7 = iadd v5, v2  jump block10(v0)
        <block#(v#0: i32): store v#0, v8  brif.i8 v6, block$(v7), block$(v5)>
        block#(v9: i32): return v9",
    ),
    (
        "quotients of quotients, each behind a constant branch",
        "jump block10(v0)
        <block#(v#0: i32): trapz.i32 v2, user1  brif.i32 v2, block@, block$(v#0)
        block@: v#1 = udiv.i32 v#0, v2  v#2 = iadd.i32 v#1, v1  jump block$(v#2)>
        block#(v9: i32): return v9",
    ),
    (
        "divides of one pair of loaded values, each behind a check",
        "jump block10(v0)
        <block#(v#0: i32): v#1 = load.i32 v8  brif.i32 v1, block@, block$(v#0)
        block@: v#2 = sdiv.i32 v#1, v1  v#3 = srem.i32 v#1, v1  v#4 = iadd v#2, v#3
            v#5 = bxor v#4, v#0  jump block$(v#5)>
        block#(v9: i32): return v9",
    ),
    (
        "a parameter handed through many blocks",
        "jump block1(v0, v1)
        block1(v5: i32, v6: i32): jump block10(v6)
        <block#(v#0: i32): v#1 = urem.i32 v5, v#0  brif v#1, block$(v#0), block$(v#0)>
        block#(v7: i32): v9 = imul.i32 v5, v5  brif v9, block1(v9, v7), block2
        block2: return v5",
    ),
];
