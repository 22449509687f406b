//! Functions that repeat one construct any number of times.

use cranelift_codegen::ir::Function;

/// The first copy's number. Smaller ones are for the parts that occur once.
const FIRST: usize = 10;

/// A name, and the body of `%f(v0: i32, v1: i32) -> i32` after `v2 = 7`, `v3 = 0`, `v4 = 1` and an
/// address `v8`. It may call `fn0` with one argument, and `fn1` with one more than there are
/// copies.
///
/// Text between `<` and `>` is repeated. There `#` is the number of the copy and `$` that of the
/// next, and `@` and `&` number a second block likewise. Elsewhere `#` and `@` are the numbers
/// after the last copy, and `^` is the first copy's `@`. The word `alias` stands for CLIF's arrow.
pub type Case = (&'static str, &'static str);

pub fn function(body: &str, copies: usize) -> Function {
    let second = FIRST + copies;
    let numbered = |text: &str, index: usize| {
        let signs = [
            ('#', index),
            ('$', index + 1),
            ('@', index + second),
            ('&', index + second + 1),
            ('^', FIRST + second),
        ];
        signs.iter().fold(text.to_owned(), |text, (sign, n)| text.replace(*sign, &n.to_string()))
    };
    let expand = |(position, part): (usize, &str)| match position % 2 {
        0 => numbered(part, FIRST + copies),
        _ => (FIRST..FIRST + copies).map(|index| numbered(part, index) + " ").collect(),
    };
    let text = format!(
        "function %f(i32, i32) -> i32 tail {{
            sig0 = (i32) -> i32 tail
            fn0 = %g sig0
            fn1 = %many({}i32)
        block0(v0: i32, v1: i32):
            v2 = iconst.i32 7  v3 = iconst.i32 0  v4 = iconst.i32 1  v8 = uextend.i64 v0
            {}
        }}",
        "i32, ".repeat(if body.contains("fn1") { copies } else { 0 }),
        body.split(['<', '>']).enumerate().map(expand).collect::<String>()
    );
    let text = text.replace("alias", "->");
    cranelift_reader::parse_functions(&text).unwrap_or_else(|error| panic!("{error}")).remove(0)
}
