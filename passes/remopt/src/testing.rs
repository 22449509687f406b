//! The helper of the unit tests.

use std::cell::RefCell;
use std::fmt::Debug;

use cranelift_codegen::ir::{Block, Value};
use cranelift_codegen::{settings, verify_function};
use log::{LevelFilter, Log, Metadata, Record};

use crate::facts::{Facts, Point};
use crate::ir::{Loop, Structure, Uses};

/// Puts a query to the function with these `blocks`, whose parameters are those of the first.
///
/// The transcript is what the query logs, and then its answer in the form of `Debug`. It must have
/// the `expected` lines in their order, where `...` stands for any text within a line.
#[track_caller]
pub fn check<T: Debug>(blocks: &str, query: impl FnOnce(&Facts<'_>) -> T, expected: &[&str]) {
    let parameters = blocks.split(['(', ')']).nth(1).expect("the first block has parameters");
    let types: Vec<&str> = parameters.split(',').filter_map(|it| it.split(':').nth(1)).collect();
    let returned = if blocks.contains("return v") { " -> i32" } else { "" };
    let text = format!("function %case({}){returned} {{\n{blocks}\n}}", types.join(","));
    let func = cranelift_reader::parse_functions(&text).expect("the case is CLIF").remove(0);
    verify_function(&func, &settings::Flags::new(settings::builder())).expect("the case is valid");
    let structure = Structure::new(&func);
    let uses = Uses::new(&func, &structure).expect("the case has no long chain of aliases");

    // This fails only where an earlier test has set the same logger.
    let _ = log::set_logger(&Recorder);
    log::set_max_level(LevelFilter::Trace);
    TRANSCRIPT.take();
    let answer = query(&Facts::new(&func, &structure, &uses, true));
    let mut transcript = TRANSCRIPT.take();
    transcript.push(format!("{answer:?}"));

    let mut lines = transcript.iter();
    for pattern in expected {
        let is_found = lines.any(|line| fits(line, pattern));
        assert!(is_found, "no line `{pattern}` in its place:\n{}", transcript.join("\n"));
    }
}

fn fits(line: &str, pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return line == pattern };
    let Some(tail) = line.strip_prefix(start) else { return false };
    (0..=tail.len()).filter_map(|skipped| tail.get(skipped..)).any(|it| fits(it, rest))
}

/// The value with this number in the text.
pub fn v(number: u32) -> Value {
    Value::from_u32(number)
}

/// The loop whose header is the block with this number.
pub fn loop_at(number: u32) -> Loop {
    Loop(Block::from_u32(number))
}

/// The point ahead of the last instruction of the block with this number.
pub fn end_of(facts: &Facts<'_>, number: u32) -> Point {
    Point::Before(facts.func.layout.last_inst(Block::from_u32(number)).expect("the block exists"))
}

/// One block with the parameters `v0` and `v1`, which computes `v9` in `body` and returns it.
pub fn straight(body: &str) -> String {
    format!("block0(v0: i32, v1: i32): \n {body} \n return v9")
}

/// A loop at `block1` whose counter `v3` rises from 0 to `v2`. Each trip loads `v6`, and computes
/// `v20` in `body`, for which the next trip has the parameter `v4`. `v1` is invariant.
pub fn counted_loop(body: &str) -> String {
    format!(
        "block0(v0: i64, v1: i32, v2: i32):
             v30 = iconst.i32 0
             v31 = iconst.i32 1
             jump block1(v30, v30)
         block1(v3: i32, v4: i32):
             v32 = uextend.i64 v3
             v5 = iadd v0, v32
             v6 = load.i32 v5
             {body}
             v33 = iadd v3, v31
             v34 = icmp ne v33, v2
             brif v34, block1(v33, v20), block2
         block2:
             return v20"
    )
}

thread_local! {
    /// Tests run on several threads, and each sees only its own lines.
    static TRANSCRIPT: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Recorder;

impl Log for Recorder {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let line = record.args().to_string();
        TRANSCRIPT.with_borrow_mut(|lines| lines.push(line));
    }

    fn flush(&self) {}
}
