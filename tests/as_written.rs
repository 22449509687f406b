//! The machine code of the shapes that front ends write has no more multiplies and divides than they
//! need, which is no more than an optimising C compiler's.

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use crate::support::{isa, parse, root, run_pass};

/// Each function of the cases, with its most multiplies and its divides.
const EXPECTED: [(&str, usize, usize); 28] = [
    ("pair", 1, 1),
    ("pair_of_a_sum", 1, 1),
    ("remainder_first", 1, 1),
    ("safe_by_select", 2, 0),
    ("safe_from_overflow", 1, 0),
    ("safe_by_branch", 2, 0),
    ("hours", 1, 0),
    ("hours_and_minutes", 3, 0),
    ("pair_behind_zero", 1, 1),
    ("pair_behind_minus_one", 1, 1),
    ("pair_by_one_for_zero", 1, 1),
    ("pair_of_a_variable", 1, 1),
    ("checked_minutes", 1, 0),
    ("checked_test", 1, 0),
    ("only_if_negative", 1, 0),
    ("by_its_sign", 0, 0),
    ("biased", 1, 0),
    ("floored_twice", 1, 0),
    ("tile", 0, 0),
    ("day", 1, 0),
    ("as_java", 1, 0),
    ("as_lua", 1, 0),
    ("by_two_quotients", 0, 0),
    ("div_euclid", 1, 0),
    ("divmod", 2, 0),
    ("by_a_negative", 2, 0),
    ("by_a_negative_64", 2, 0),
    ("by_min", 0, 0),
];

#[test]
fn no_multiply_or_divide_is_left_over() {
    let read = |name: &str| std::fs::read_to_string(root().join("tests/clif").join(name)).unwrap();
    let files = ["as-written.clif", "behind-checks.clif", "floored-quotients.clif"];
    let functions = files.map(|name| parse(&read(name))).concat();
    for target in Target::or_both(&[]) {
        for level in [OptLevel::None, OptLevel::Speed] {
            let options = Options { opt_level: Some(level), ..Options::default() };
            let isa = isa(&target, &options);
            for (name, most_multiplies, divides) in EXPECTED {
                let is_named = |func: &&Function| func.name.to_string() == format!("%{name}");
                let mut func = functions.iter().find(is_named).expect(name).clone();
                run_pass(&mut options.pass(&*isa), &mut func);
                let mut context = Context::for_function(func);
                context.set_disasm(true);
                let code = context.compile(&*isa, &mut Default::default()).unwrap();
                let text = code.vcode.as_deref().unwrap();
                let count = |stems: &[&str]| {
                    let mnemonics = text.lines().filter_map(|line| line.split_whitespace().next());
                    mnemonics.filter(|it| stems.iter().any(|stem| it.contains(stem))).count()
                };
                let found = (count(&["mul", "madd", "msub"]), count(&["div"]));
                assert!(
                    found.0 <= most_multiplies && found.1 == divides,
                    "%{name} has {found:?} on {target} at {level}\n{text}"
                );
            }
        }
    }
}
