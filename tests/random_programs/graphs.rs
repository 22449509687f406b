//! Control flow of any form: cycles with several entries, and blocks that nothing reaches.

use super::write::flow::{edge, scoped};
use super::write::writer::{Value, Writer};

/// Blocks with random edges, which hand on a count of steps and one value that `body` changes.
pub fn tangle(w: &Writer, first: Value, body: impl Fn(Value) -> Value) -> Value {
    let blocks: Vec<_> = (0..2 + w.dice.below(6)).map(|_| w.block()).collect();
    let exit = w.block();
    let anywhere = |steps: Value, value: Value| edge(w.dice.pick(&blocks), &[steps, value]);
    let steps = w.constant(32, w.dice.within(4..30));
    let entry = edge(blocks[0], &[steps, first]);
    w.line(match w.dice.one_in(2) {
        true => format!("jump {entry}"),
        false => format!("brif {}, {entry}, {}", w.input(8), anywhere(steps, first)),
    });

    for (index, &block) in blocks.iter().enumerate() {
        let [steps, carried] = w.label(block, &[32, first.width])[..] else { unreachable!() };
        let value = if w.dice.one_in(2) { carried } else { scoped(w, || body(carried)) };
        // Only an edge that spends a step may lead back, so the walk ends.
        let left = w.emit(32, format!("ushr {steps}, {}", w.emit(32, "iconst.i32 1".into())));
        let ahead = |value: Value| match blocks.get(index + 1 + w.dice.pick(&[0, 0, 0, 1, 2])) {
            Some(&next) => edge(next, &[steps, value]),
            None => edge(exit, &[value]),
        };
        let back = |value: Value| edge(blocks[w.dice.below(index + 1)], &[left, value]);
        w.line(match w.dice.below(7) {
            0 => format!("jump {}", ahead(value)),
            // A parameter then receives something that is no value.
            6 if first.width == 64 => {
                let returned = match blocks.get(index + 1) {
                    Some(next) => format!("{next}({steps}, ret0)"),
                    None => format!("{exit}(ret0)"),
                };
                format!("try_call fn3({value}), sig9, {returned}, [default: {}]", back(carried))
            }
            1 => format!("brif {value}, {}, {}", ahead(value), ahead(carried)),
            2 => {
                format!("br_table {steps}, {}, [{}, {}]", back(value), ahead(value), back(carried))
            }
            _ => format!("brif {steps}, {}, {}", back(value), ahead(value)),
        });
    }

    let unreachable: Vec<_> = (0..w.dice.below(3)).map(|_| w.block()).collect();
    for &block in &unreachable {
        w.label(block, &[]);
        // Where nothing runs, a value may even be defined by itself.
        let value = w.fresh(first.width);
        let operand = if w.dice.one_in(3) { value } else { first };
        w.line(format!("{value} = iadd.i{} {operand}, {first}", first.width));
        let value = if w.dice.one_in(2) { value } else { scoped(w, || body(value)) };
        let other = match w.dice.one_in(4) {
            true => edge(w.dice.pick(&unreachable), &[]),
            false => anywhere(steps, first),
        };
        w.line(format!("brif {value}, {}, {other}", anywhere(steps, value)));
    }
    w.label(exit, &[first.width])[0]
}
