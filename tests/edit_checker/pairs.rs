//! Hand-written pairs of functions, from `pairs/*.diff`.
//!
//! A case opens with `== name`, then `accepted` or `rejected: reason`, and then perhaps
//! `self-check: code`, `folds` or `versions`. In its function, `-` marks the lines of the original
//! alone and `+` those of the result. Two such lines are one instruction, moved or changed in
//! place, if they end in the same `; #tag`, or else if they define the same value, or else if they
//! read alike.

use std::collections::HashMap;

use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode};

use crate::support::root;

/// Holds the instructions that the result has removed, whose values the pass would leave behind.
const REMOVED: u32 = 99;

struct Line<'a> {
    marker: char,
    text: &'a str,
    /// The same for the two lines of one instruction. `None` if this is no instruction.
    inst: Option<usize>,
}

fn lines<'a>(diff: &[&'a str]) -> Vec<Line<'a>> {
    let (mut first_with, mut in_blocks) = (HashMap::new(), false);
    let line = |(index, line): (usize, &&'a str)| {
        let (marker, text) = (line.chars().next().unwrap(), &line[1..]);
        in_blocks |= text.starts_with("block");
        let name = text.split_once("; #").map(|(_, tag)| tag).or(result(text)).unwrap_or(text);
        let is_inst = in_blocks && text.starts_with(' ') && !text.contains(" -> ");
        let inst = is_inst.then(|| match marker {
            '-' => *first_with.entry(name).or_insert(index),
            _ => index,
        });
        (Line { marker, text, inst }, name)
    };
    let all: Vec<_> = diff.iter().enumerate().map(line).collect();
    let paired = |(mut line, name): (Line<'a>, &str)| {
        if line.marker == '+' && line.inst.is_some() {
            line.inst = first_with.remove(name).or(line.inst);
        }
        line
    };
    all.into_iter().map(paired).collect()
}

fn result(text: &str) -> Option<&str> {
    text.split_once(" = ").map(|(value, _)| value.trim())
}

/// Parses the lines without `other` as their marker, and gives each instruction its number.
fn function(lines: &[Line<'_>], other: char) -> Function {
    let (mut own, others): (Vec<_>, Vec<_>) =
        lines.iter().filter(|line| line.text != "}").partition(|line| line.marker != other);
    let defines = |value: &str| {
        let starts = [format!("{value} = "), format!("{value} -> ")];
        own.iter().any(|line| starts.iter().any(|start| line.text.trim().starts_with(start)))
    };
    let is_removed = |line: &&Line<'_>| result(line.text).is_some_and(|value| !defines(value));
    let removed: Vec<_> = others.into_iter().filter(|it| other == '-' && is_removed(it)).collect();
    let label = Line { marker: ' ', text: &format!("block{REMOVED}:"), inst: None };
    own.extend([&label].into_iter().chain(removed));
    let text: String = own.iter().map(|line| format!("{}\n", line.text)).collect();
    let parsed = cranelift_reader::parse_functions(&format!("{text}}}"));
    let mut func = parsed.unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);

    // The parser numbers instructions in order. Both functions get theirs anew, above those.
    while func.dfg.num_insts() < 2 * lines.len() {
        func.dfg.make_inst(InstructionData::NullAry { opcode: Opcode::Nop });
    }
    for (old, new) in own.iter().filter_map(|line| line.inst).enumerate() {
        let [old, new] = [old, lines.len() + new].map(|index| Inst::from_u32(index as u32));
        let (ty, results) = (func.dfg.ctrl_typevar(old), func.dfg.inst_results(old).to_vec());
        func.dfg.insts[new] = func.dfg.insts[old];
        func.dfg.clear_results(old);
        func.dfg.make_inst_results_reusing(new, ty, results.into_iter().map(Some));
        func.layout.insert_inst(new, old);
        func.layout.remove_inst(old);
    }
    while let Some(inst) = func.layout.first_inst(Block::from_u32(REMOVED)) {
        func.layout.remove_inst(inst);
    }
    func.layout.remove_block(Block::from_u32(REMOVED));
    func
}

/// What is wrong with the checker's verdict on the case, if anything.
fn misjudged(case: &str) -> Option<String> {
    let all: Vec<&str> = case.lines().filter(|line| !line.is_empty()).collect();
    let (name, expected) = (all[0], all[1]);
    let self_check = all[2].strip_prefix("self-check: ").map(|code| code.parse().unwrap());
    let lines = lines(&all[2 + usize::from(!all[2].starts_with(' '))..]);
    let (before, after) = (function(&lines, '+'), function(&lines, '-'));
    let checked = match all[2] {
        "folds" => remopt::check_folds(&before, &after),
        "versions" => remopt::check_versions(&before, &after),
        _ => remopt::check_edits(&before, &after, self_check),
    };
    let verdict = checked.map_or_else(|why| format!("rejected: {why}"), |()| "accepted".into());
    // Only a reason that quotes Cranelift is left open.
    let is_right =
        expected.strip_suffix("...").map_or(verdict == expected, |it| verdict.starts_with(it));
    (!is_right).then(|| format!("{name}\n    expected {expected}\n    found    {verdict}"))
}

#[test]
fn each_pair_gets_its_verdict() {
    let (mut count, mut wrong) = (0, Vec::new());
    for file in root().join("tests/edit_checker/pairs").read_dir().unwrap() {
        for case in std::fs::read_to_string(file.unwrap().path()).unwrap().split("\n== ").skip(1) {
            count += 1;
            wrong.extend(misjudged(case));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(count > 80, "only {count} pairs were found");
}
