//! Turns calls of the C runtime's 128-bit divisions into divides, ahead of all other phases.
//!
//! ```text
//! v4 = call %__umodti3(v0, v1)                  =>      v4 = urem v0, v1
//!
//! v4, v5 = call %__umodti3(v0, v1, v2, v3)      =>      v8 = urem (iconcat v0, v1), (iconcat v2, v3)
//!                                                       v4, v5 = isplit v8
//! ```

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, FuncRef, Function, Inst, InstBuilder, InstructionData,
    Opcode, Type, UserExternalName, Value, ValueDef,
};

/// A division of the C runtime, which a front end calls since Cranelift has none of 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LibraryCall {
    /// `__udivti3`, the unsigned quotient.
    Udivti3,
    /// `__umodti3`, the unsigned remainder.
    Umodti3,
    /// `__divti3`, the signed quotient.
    Divti3,
    /// `__modti3`, the signed remainder.
    Modti3,
}

impl LibraryCall {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("__udivti3", Self::Udivti3),
        ("__umodti3", Self::Umodti3),
        ("__divti3", Self::Divti3),
        ("__modti3", Self::Modti3),
    ];

    fn opcode(self) -> Opcode {
        match self {
            Self::Udivti3 => Opcode::Udiv,
            Self::Umodti3 => Opcode::Urem,
            Self::Divti3 => Opcode::Sdiv,
            Self::Modti3 => Opcode::Srem,
        }
    }
}

/// The callee that a function has used for each division.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Callees([Option<FuncRef>; 4]);

impl Callees {
    pub const NONE: Self = Self([None; 4]);

    pub fn get(&self, divide: Opcode) -> Option<FuncRef> {
        let (_, call) = LibraryCall::NAMES.iter().find(|(_, call)| call.opcode() == divide)?;
        self.0[*call as usize]
    }
}

/// The callees that the embedder has promised to be divisions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Library {
    /// Whether the C runtime's names are such a promise.
    pub trusts_names: bool,
    declared: Vec<(UserExternalName, LibraryCall)>,
}

impl Library {
    pub fn declare(&mut self, name: UserExternalName, call: LibraryCall) {
        self.declared.retain(|(other, _)| *other != name);
        self.declared.push((name, call));
    }

    /// Whether the function has a declaration of a division, which it may then call.
    pub fn is_known_to(&self, func: &Function) -> bool {
        (self.trusts_names || !self.declared.is_empty())
            && func.dfg.ext_funcs.values().any(|callee| self.division(func, callee).is_some())
    }

    /// A callee with any other signature is left alone, whatever its name.
    fn division(&self, func: &Function, callee: &ExtFuncData) -> Option<LibraryCall> {
        let call = match &callee.name {
            ExternalName::User(name) => {
                let name = func.params.user_named_funcs().get(*name)?;
                self.declared.iter().find(|(other, _)| other == name)?.1
            }
            ExternalName::TestCase(name) if self.trusts_names => {
                LibraryCall::NAMES.iter().find(|(known, _)| known.as_bytes() == name.raw())?.1
            }
            _ => return None,
        };
        has_signature_of_division(func, callee).then_some(call)
    }

    /// Each call keeps its number as a divide, so that the report can name it.
    pub fn lower(&self, func: &mut Function) -> Callees {
        let division = |callee: FuncRef| self.division(func, &func.dfg.ext_funcs[callee]);
        let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
        let as_division = |inst: Inst| match func.dfg.insts[inst] {
            // Only a call may have a stack map or debugging tags.
            InstructionData::Call { opcode: Opcode::Call, func_ref, .. }
                if func.dfg.user_stack_map_entries(inst).is_none()
                    && !func.debug_tags.has(inst) =>
            {
                Some((inst, func_ref, division(func_ref)?))
            }
            _ => None,
        };
        let mut callees = Callees::NONE;
        for (inst, callee, call) in insts.filter_map(as_division).collect::<Vec<_>>() {
            lower(func, inst, call.opcode());
            callees.0[call as usize] = Some(callee);
        }
        callees
    }
}

/// Whether some options could make a call of the function a divide.
pub(crate) fn may_be_called(func: &Function) -> bool {
    func.dfg.ext_funcs.values().any(|callee| has_signature_of_division(func, callee))
}

fn has_signature_of_division(func: &Function, callee: &ExtFuncData) -> bool {
    let signature = &func.dfg.signatures[callee.signature];
    let are = |all: &[AbiParam], ty: Type, count: usize| {
        all.len() == count && all.iter().all(|each| each.value_type == ty)
    };
    (are(&signature.params, I128, 2) || are(&signature.params, I64, 4))
        && (are(&signature.returns, I128, 1) || are(&signature.returns, I64, 2))
}

fn lower(func: &mut Function, call: Inst, opcode: Opcode) {
    let (arguments, results) =
        (func.dfg.inst_args(call).to_vec(), func.dfg.inst_results(call).to_vec());
    let srcloc = func.srcloc(call);
    let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(call);
    let args = match arguments[..] {
        [a, b, c, d] => [joined(&mut cursor, a, b), joined(&mut cursor, c, d)],
        _ => [arguments[0], arguments[1]],
    };
    cursor.func.dfg.insts[call] = InstructionData::Binary { opcode, args };
    if let [low, high] = results[..] {
        cursor.func.dfg.clear_results(call);
        cursor.func.dfg.make_inst_results(call, I128);
        let whole = cursor.func.dfg.first_result(call);
        cursor.goto_after_inst(call);
        cursor.ins().with_results([Some(low), Some(high)]).isplit(whole);
    }
}

/// The value of two words. If they were split from one, that one has the facts.
fn joined(cursor: &mut FuncCursor<'_>, low: Value, high: Value) -> Value {
    let dfg = &cursor.func.dfg;
    match [low, high].map(|word| dfg.value_def(word)) {
        [ValueDef::Result(a, 0), ValueDef::Result(b, 1)]
            if a == b && dfg.insts[a].opcode() == Opcode::Isplit =>
        {
            dfg.inst_args(a)[0]
        }
        _ => cursor.ins().iconcat(low, high),
    }
}
