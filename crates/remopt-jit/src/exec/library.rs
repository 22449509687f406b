//! Cranelift's library calls as CLIF, so that they need no C library on any target.

use anyhow::Result;
use cranelift_codegen::settings::{self, Flags};

use super::image::Image;
use crate::target::Target;

/// Adds the library call `name` to the image, if it is one. The host's floating-point calls are left
/// to the loader, since they are made where the processor lacks the instruction.
pub(crate) fn define_library_call(name: &str, target: &Target, image: &mut Image) -> Result<()> {
    let text = memory(name).or_else(|| floating_point(name).filter(|_| !target.is_host()));
    let Some(text) = text else { return Ok(()) };
    let isa = if target.is_host() {
        image.isa.clone()
    } else {
        target.isa(Flags::new(settings::builder()), None)?
    };
    let text = text.replace("CONVENTION", &isa.default_call_conv().to_string());
    let mut library = Image::new(isa);
    library.define_text(&text)?;
    image.units.append(&mut library.units);
    Ok(())
}

/// Each is a loop over the `v2` bytes, with the index in `v3`. `block3` goes on to the next.
fn memory(name: &str) -> Option<String> {
    let (second, result, body, at_end) = match name {
        "%Memset" => ("i32", "i64", "v10 = iadd v0, v3 istore8 v1, v10 jump block3", "return v0"),
        // The copy runs backwards if the destination is above the source.
        "%Memcpy" | "%Memmove" => (
            "i64",
            "i64",
            "v10 = icmp ugt v0, v1 v11 = isub v2, v7 v12 = select v10, v11, v3
             v13 = iadd v1, v12 v14 = load.i8 v13 v15 = iadd v0, v12 store v14, v15
             jump block3",
            "return v0",
        ),
        "%Memcmp" => (
            "i64",
            "i32",
            "v10 = iadd v0, v3 v11 = uload8.i32 v10 v12 = iadd v1, v3 v13 = uload8.i32 v12
             v14 = isub v11, v13 brif v14, block5, block3
             block5: return v14",
            "v20 = iconst.i32 0 return v20",
        ),
        _ => return None,
    };
    Some(format!(
        "function {name}(i64, {second}, i64) -> {result} CONVENTION {{
        block0(v0: i64, v1: {second}, v2: i64):
            v4 = iconst.i64 0
            jump block1(v4)
        block1(v3: i64):
            v5 = icmp ult v3, v2
            v6 = iconst.i64 1
            v7 = iadd v3, v6
            brif v5, block2, block4
        block2:
            {body}
        block3:
            jump block1(v7)
        block4:
            {at_end}
        }}"
    ))
}

fn floating_point(name: &str) -> Option<String> {
    let lower = name.strip_prefix('%')?.to_lowercase();
    let (opcode, ty) = lower.split_at_checked(lower.len().checked_sub(3)?)?;
    name[1..].parse::<cranelift_codegen::ir::LibCall>().ok()?;
    let operands = match opcode {
        "ceil" | "floor" | "trunc" | "nearest" => ["v0"].as_slice(),
        "fma" => &["v0", "v1", "v2"],
        _ => return None,
    };
    let parameters: Vec<String> = operands.iter().map(|value| format!("{value}: {ty}")).collect();
    Some(format!(
        "function {name}({}) -> {ty} CONVENTION {{ block0({}): v3 = {opcode} {} return v3 }}",
        vec![ty; operands.len()].join(", "),
        parameters.join(", "),
        operands.join(", ")
    ))
}
