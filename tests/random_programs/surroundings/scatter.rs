//! Picks a few surroundings for a program, and writes them at random places in it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use cranelift_codegen::ir::{ExternalName, Function};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::{FinalizedMachReloc, FinalizedRelocTarget, verify_function};
use remopt_jit::compile::compile;

use super::back_ends::narrow_addresses;
use super::control::{CONTROLS, Control, observable};
use super::table::{CALLS, COMPUTATIONS, IDENTITIES, ONLY_COMPILED, Row};
use super::template;
use crate::random_programs::composed::sample::any_composition;
use crate::random_programs::oracle::parse;
use crate::random_programs::programs::{FORMS, write_mixed};
use crate::random_programs::shapes::SHAPES;
use crate::random_programs::write::writer::{Place, Program, Value, Writer};
use crate::random_programs::{families, variables};

#[derive(Clone, Copy)]
enum Kind {
    Template(Row, &'static str),
    Control(Control),
}

#[derive(Clone, Copy)]
struct Surrounding {
    kind: Kind,
    keeps_value: bool,
}

impl Surrounding {
    fn write(self, w: &Writer, value: Value) -> Value {
        match self.kind {
            Kind::Template(row, op) => template::write(w, row, op, value),
            Kind::Control(write) => write(w, value),
        }
    }
}

/// What a test does with its programs, and so what a surrounding must allow.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Verify,
    Compile,
    Run,
}

/// The surroundings, and which of them one back end has.
pub struct Catalogue {
    /// In order: those that end a block, the calls, the rest that keep the value, and all others.
    all: Vec<Surrounding>,
    /// The back end at each level of optimisation.
    isas: Vec<OwnedTargetIsa>,
    need: Need,
    /// By position and width, whether a surrounding meets the need.
    usable: RefCell<HashMap<(usize, u32), bool>>,
}

/// Parses a program for the size of the target's addresses.
pub fn parse_for(program: &Program, isa: &dyn TargetIsa) -> Function {
    let mut func = parse(&program.text);
    if isa.pointer_bits() == 32 {
        narrow_addresses(&mut func);
    }
    func
}

impl Need {
    fn is_met(self, func: Function, isa: &dyn TargetIsa) -> bool {
        if self == Self::Verify {
            return verify_function(&func, isa).is_ok();
        }
        // The programs run without a library.
        let calls_library = |reloc: &FinalizedMachReloc| {
            matches!(reloc.target, FinalizedRelocTarget::ExternalName(ExternalName::LibCall(_)))
        };
        compile(func, isa).is_ok_and(|context| {
            let relocs = context.compiled_code().unwrap().buffer.relocs();
            self == Self::Compile || !relocs.iter().any(calls_library)
        })
    }
}

impl Catalogue {
    pub fn new(isas: Vec<OwnedTargetIsa>, need: Need) -> Rc<Self> {
        let rows = |rows: &'static [Row], keeps_value: bool| {
            let kinds = rows
                .iter()
                .flat_map(|&row| row.3.split(' ').map(move |op| Kind::Template(row, op)));
            kinds.map(move |kind| Surrounding { kind, keeps_value })
        };
        let controls = CONTROLS
            .iter()
            .map(|&write| Surrounding { kind: Kind::Control(write), keeps_value: true });
        let all = controls
            .chain(rows(CALLS, true))
            .chain(rows(IDENTITIES, true))
            .chain(rows(COMPUTATIONS, false))
            .chain(rows(if need == Need::Run { &[] } else { ONLY_COMPILED }, false));
        Rc::new(Self { all: all.collect(), isas, need, usable: RefCell::default() })
    }

    /// Back ends lack many instructions at many types, so this asks instead of keeping a list.
    fn is_usable(&self, position: usize, width: u32) -> bool {
        *self.usable.borrow_mut().entry((position, width)).or_insert_with(|| {
            let w = Writer::new(0);
            let [value] = w.arguments(width);
            w.record(self.all[position].write(&w, value));
            let program = w.finish("probe");
            let suits =
                |isa: &OwnedTargetIsa| self.need.is_met(parse_for(&program, &**isa), &**isa);
            cranelift_reader::parse_functions(&program.text).is_ok() && self.isas.iter().all(suits)
        })
    }

    /// A program of any kind, with surroundings. Consecutive seeds go through the whole catalogue.
    pub fn program(self: &Rc<Self>, seed: u64) -> Program {
        let (w, catalogue) = (Writer::new(seed), self.clone());
        let keeping = self.all.iter().filter(|each| each.keeps_value).count();
        let (next, identity) = (seed as usize % self.all.len(), w.dice.below(keeping));
        let (control, call) =
            (w.dice.below(CONTROLS.len()), CONTROLS.len() + w.dice.below(CALLS.len()));
        let feeding = w.dice.pick(&[next, identity, call]);
        let consuming = w.dice.pick(&[next, identity, control, control]);
        let rarity = w.dice.pick(&[5, 12, 30, 100]);
        w.surround.set(Some(Box::new(move |w, value, place| {
            let (position, is_due) = match place {
                Place::Input => (feeding, !w.dice.one_in(3)),
                Place::Site => (consuming, w.dice.one_in(2)),
                Place::Result => {
                    (w.dice.pick(&[next, identity, control, call]), w.dice.one_in(rarity))
                }
            };
            if !is_due || !catalogue.is_usable(position, value.width) {
                return value;
            }
            let surrounding = catalogue.all[position];
            let is_safe = surrounding.keeps_value || place != Place::Result;
            let result = surrounding.write(w, if is_safe { value } else { observable(w, value) });
            if surrounding.keeps_value || place == Place::Input {
                return w.resize(w.dice.one_in(2), result, value.width);
            }
            w.record(result);
            value
        })));
        match w.dice.below(9) {
            0 => write_mixed(&w),
            1 => variables::write(&w),
            2 | 3 => w.record(families::family(&w)),
            4..7 => _ = any_composition(w.dice.pick(&[8, 16, 32, 32, 64, 128]), &w.dice).write(&w),
            _ => {
                w.form.set(w.dice.pick(&FORMS));
                w.record((w.dice.pick(SHAPES).write)(&w));
            }
        }
        w.finish(&format!("surrounded_{seed}"))
    }
}
