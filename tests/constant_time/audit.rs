//! Runs the pass on functions, compiles them, and lists what their machine code gives away.
//!
//! Each instruction of the input gets its own source location, and the pass gives new code that of
//! its site. So the input's own branches can be told from those that the pass adds.

use std::collections::HashSet;
use std::fmt;

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    Function, Inst, InstBuilder, MemFlagsData, Opcode, SourceLoc, TrapCode, Value, types,
};
use cranelift_codegen::isa::TargetIsa;
use remopt::{Report, Site};
use remopt_jit::compile::{Options, compile};

use super::decode::decode;
use super::secrets::{self, SECRET, instructions};
use super::taint::{self, Code, Flow, Leak};

/// What some back ends do with a branch. The input's own stay, so their operands count as public.
const CHOICES: [Opcode; 6] =
    [Opcode::Select, Opcode::Umin, Opcode::Umax, Opcode::Smin, Opcode::Smax, Opcode::Iabs];

/// One function, before and after the pass.
pub struct Subject {
    pub original: Function,
    pub rewritten: Function,
    pub report: Report,
}

#[derive(Debug, PartialEq)]
pub enum Finding {
    /// The instruction's timing shows a secret, and nothing excuses that.
    Leak(Leak, String),
    /// The report says that this site still divides, and it does not.
    NamedInVain(String),
}

pub struct Audit {
    pub back_end: &'static str,
    pub subject: Subject,
    pub findings: Vec<Finding>,
    pub code: Code,
}

impl Subject {
    fn new(func: &Function, pass: &mut remopt::Pass) -> Self {
        let mut original = func.clone();
        original.srclocs.clear();
        for inst in instructions(&original) {
            original.set_srcloc(inst, SourceLoc::new(inst.as_u32()));
        }
        let mut rewritten = original.clone();
        let report = pass.run(&mut rewritten);
        assert_eq!(report.rejection(), None, "{original}");
        Self { original, rewritten, report }
    }

    fn opcode_at(&self, srcloc: SourceLoc) -> Option<Opcode> {
        let inst = (!srcloc.is_default()).then(|| Inst::from_u32(srcloc.bits()))?;
        Some(self.original.dfg.insts[inst].opcode())
    }

    /// The operands by which the input's own choices are made, if the pass left those in use.
    fn own_conditions(&self) -> Vec<Value> {
        let (before, after) = (&self.original.dfg, &self.rewritten.dfg);
        let operands = instructions(&self.rewritten).into_iter().flat_map(|i| after.inst_values(i));
        let used: HashSet<Value> = operands.map(|value| after.resolve_aliases(value)).collect();
        let conditions = |inst: Inst| {
            let (opcode, operands) = (before.insts[inst].opcode(), before.inst_args(inst));
            match CHOICES.contains(&opcode) && used.contains(&before.first_result(inst)) {
                true if opcode == Opcode::Select => &operands[..1],
                true => operands,
                false => &[],
            }
        };
        instructions(&self.original).into_iter().flat_map(conditions).copied().collect()
    }

    fn compile(&self, isa: &dyn TargetIsa) -> Context {
        let selects_by_branch = !matches!(isa.name(), "x64" | "aarch64");
        let conditions = if selects_by_branch { self.own_conditions() } else { Vec::new() };
        let public = secrets::public_values(&self.original, conditions);
        let mut func = self.rewritten.clone();
        // A load that the pass has copied may be of a divisor only if the input loads one.
        let dfg = &self.original.dfg;
        let mut sources = public.iter().filter_map(|&value| dfg.value_def(value).inst());
        let loads_divisor = sources.any(|inst| dfg.insts[inst].opcode().can_load());
        let is_public =
            |value| if dfg.value_is_valid(value) { public.contains(&value) } else { loads_divisor };
        secrets::mark(&mut func, is_public);
        compile(func, isa).unwrap_or_else(|error| panic!("{error}\n{}", self.rewritten))
    }

    /// Whether the input has a signed quotient whose divisor is not some constant other than -1.
    fn may_overflow(&self) -> bool {
        let is_safe = |site: &Site| {
            let minus_one = u128::MAX >> (128 - site.ty().bits());
            !site.is_signed() || site.divisor().is_some_and(|divisor| divisor != minus_one)
        };
        let is_signed_quotient = |inst| self.original.dfg.insts[inst].opcode() == Opcode::Sdiv;
        let sites = self.report.sites().iter().chain(self.report.quotients());
        let mut unsafe_divides = sites.filter(|site| !is_safe(site)).map(Site::divide_srcloc);
        unsafe_divides.any(|srcloc| is_signed_quotient(Inst::from_u32(srcloc.bits())))
    }

    fn findings(&self, context: &Context, code: &Code) -> Vec<Finding> {
        let buffer = &context.compiled_code().unwrap().buffer;
        let has_trap = |offset: u32, wanted: TrapCode| {
            let bytes = offset..code[&offset].end;
            buffer.traps().iter().any(|trap| trap.code == wanted && bytes.contains(&trap.offset))
        };
        let srcloc = |offset: u32| {
            let mut spans = buffer.get_srclocs_sorted().iter();
            let span = spans.find(|span| (span.start..span.end).contains(&offset));
            span.map_or_else(SourceLoc::default, |span| span.loc)
        };
        let is_of =
            |site: &Site, offset| [site.srcloc(), site.divide_srcloc()].contains(&srcloc(offset));
        let traps_on_overflow = |offset: u32| {
            let ends = |next: &u32| code[next].effect.flow == Flow::End;
            let mut places = code[&offset].successors().into_iter().filter(ends).chain([offset]);
            self.may_overflow() && places.any(|place| has_trap(place, TrapCode::INTEGER_OVERFLOW))
        };
        let is_inputs_branch = |offset| {
            let opcode = self.opcode_at(srcloc(offset));
            matches!(opcode, Some(Opcode::Brif | Opcode::Trapz | Opcode::Trapnz))
        };
        let is_excused = |&(offset, leak): &(u32, Leak)| match leak {
            Leak::Address => false,
            Leak::Branch if is_inputs_branch(offset) || traps_on_overflow(offset) => true,
            Leak::Branch | Leak::Divide => {
                self.report.still_dividing().any(|site| is_of(site, offset))
            }
        };
        let leaks = taint::leaks(code, |offset| has_trap(offset, SECRET));

        // Set-up divides too, but no secret. So once the site's own divide is gone, only a leak counts.
        let divides = |site: &Site| {
            let divide = Inst::from_u32(site.divide_srcloc().bits());
            let is_kept = self.rewritten.layout.inst_block(divide).is_some();
            let mut all = code.iter().filter(|(_, each)| each.effect.divides);
            all.any(|(&at, _)| is_of(site, at) && (is_kept || leaks.contains_key(&at)))
        };
        let in_vain = self.report.still_dividing().filter(|site| !divides(site));
        let in_vain = in_vain.map(|site| Finding::NamedInVain(site.to_string()));
        let unexcused =
            leaks.iter().map(|(&at, &leak)| (at, leak)).filter(|each| !is_excused(each));
        let text = |offset: u32| format!("{offset:x}: {}", code[&offset].text);
        unexcused.map(|(offset, leak)| Finding::Leak(leak, text(offset))).chain(in_vain).collect()
    }
}

/// Pulley lacks many 128-bit instructions, so some inputs would not compile even without a divide.
fn is_supported(func: &Function, isa: &dyn TargetIsa) -> bool {
    let is_wide = |value| func.dfg.value_type(value) == types::I128;
    if isa.name() != "pulley64" || !func.dfg.values().any(is_wide) {
        return true;
    }
    let mut without_divides = func.clone();
    for inst in instructions(func).into_iter().filter(|&inst| secrets::is_divide(func, inst)) {
        // A store keeps each operand alive, and a load hides the result from the optimiser.
        let (ty, flags) = (func.dfg.ctrl_typevar(inst), MemFlagsData::trusted());
        let mut cursor = FuncCursor::new(&mut without_divides).at_inst(inst);
        let pointer = cursor.ins().get_stack_pointer(types::I64);
        for (offset, &operand) in [16, 32].into_iter().zip(func.dfg.inst_args(inst)) {
            cursor.ins().store(flags, operand, pointer, offset);
        }
        without_divides.replace(inst).load(ty, flags, pointer, 0);
    }
    secrets::mark(&mut without_divides, |_| true);
    compile(without_divides, isa).is_ok()
}

/// Each distinct rewrite that the options give.
pub fn rewrite(functions: &[Function], isa: &dyn TargetIsa, options: &[Options]) -> Vec<Subject> {
    let mut passes: Vec<_> = options.iter().map(|options| options.pass(isa)).collect();
    let mut subjects: Vec<Subject> = Vec::new();
    for func in functions.iter().filter(|func| is_supported(func, isa)) {
        let first = subjects.len();
        for subject in passes.iter_mut().map(|pass| Subject::new(func, pass)) {
            if subjects[first..].iter().all(|other| other.rewritten != subject.rewritten) {
                subjects.push(subject);
            }
        }
    }
    subjects
}

/// The error names a missing tool.
pub fn audit(subjects: Vec<Subject>, isa: &dyn TargetIsa) -> Result<Vec<Audit>, String> {
    let contexts: Vec<Context> = subjects.iter().map(|subject| subject.compile(isa)).collect();
    let audit = |((subject, context), code): ((Subject, &Context), Code)| Audit {
        back_end: isa.name(),
        findings: subject.findings(context, &code),
        subject,
        code,
    };
    Ok(subjects.into_iter().zip(&contexts).zip(decode(&contexts, isa)?).map(audit).collect())
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Subject { original, rewritten, report } = &self.subject;
        writeln!(f, "{:#?}\n{report}\n{original}\n{rewritten}", self.findings)?;
        self.code.iter().try_for_each(|(offset, each)| writeln!(f, "{offset:4x}: {}", each.text))
    }
}
