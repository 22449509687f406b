//! From bytes to verified functions.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cranelift_codegen::ir::{Function, Opcode};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::FlagsOrIsa;
use cranelift_reader::{ParseError, ParseOptions};

use super::header::Header;
use super::item::Item;
use super::text::{Fault, code, words};
use super::{decode, legacy, limits};
use crate::compile::Options;
use crate::error::{InputError, contain};
use crate::target::Target;

pub struct Source {
    pub name: String,
    /// The file as decoded, with `\n` line ends.
    pub text: String,
    pub header: Header,
    pub functions: Vec<Item>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let name = if path == "-" { "<stdin>".into() } else { path.to_string_lossy() };
        let mut bytes = Vec::new();
        let mut read =
            |reader: &mut dyn Read| reader.take(limits::MOST_BYTES + 1).read_to_end(&mut bytes);
        let size = if path == "-" {
            read(&mut io::stdin())
        } else {
            File::open(path).and_then(|mut file| read(&mut file))
        };
        if size.map_err(|error| InputError::new(&name, error))? as u64 > limits::MOST_BYTES {
            return Err(InputError::new(
                &name,
                format_args!("the file is over the limit of {} MiB", limits::MOST_BYTES >> 20),
            ));
        }
        Self::parse(&name, &bytes)
    }

    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, InputError> {
        let text = decode::text(bytes).map_err(|why| InputError::new(name, why))?;
        let (header, functions) =
            parse_text(&text).map_err(|(line, why)| InputError::at(name, &text, line, why))?;
        Ok(Self { name: name.into(), text, header, functions })
    }

    pub fn error(&self, line: usize, message: impl Display) -> InputError {
        InputError::at(&self.name, &self.text, line, message)
    }
}

fn parse_text(text: &str) -> Result<(Header, Vec<Item>), Fault> {
    if let Some(index) = text.lines().position(|line| code(line).contains("\u{1b}[")) {
        return Err((index + 1, "the line has a terminal's colour code; remove it".into()));
    }
    let first_code = (1..).zip(text.lines()).find(|(_, line)| !code(line).trim().is_empty());
    if let Some((line, _)) = first_code.filter(|(_, line)| line.trim_start().starts_with('(')) {
        return Err((line, decode::wasm_advice("Wasm text", "wat")));
    }
    limits::check_entities(text)?;
    let mut header = Header::parse(text)?;
    // The reader gets no header, since it drops some targets and changes the calling convention.
    let body = "\n".repeat(header.text.lines().count()) + &text[header.text.len()..];
    let (body, immediates) = legacy::rewrite(&body);
    // Under `test run` Cranelift's default is the system's convention, which unlike `fast` can unwind.
    let unwinds = |line: &str| words(code(line)).any(|(_, word)| word.starts_with("try_call"));
    let default_calling_convention = if header.test_run && body.lines().any(unwinds) {
        CallConv::SystemV
    } else {
        CallConv::Fast
    };
    let read = |text: &str| {
        let options = ParseOptions { default_calling_convention, ..ParseOptions::default() };
        contain(|| cranelift_reader::parse_test(text, options).map(|file| items(file.functions)))
    };
    let mut functions = match read(&body) {
        Ok(parsed) => parsed.map_err(explain)?,
        Err(panic) => return Err((first_line_that(&body, |prefix| read(prefix).is_err()), panic)),
    };
    if functions.is_empty() {
        return Err((1, "the file holds no function".into()));
    }
    legacy::restore_types(&mut functions, &immediates);

    if functions.iter().any(|item| needs_frame_pointer(&item.func)) {
        header.add_setting("preserve_frame_pointers");
    }
    let flags =
        Options::default().flags(&header.settings).map_err(|error| (1, error.to_string()))?;
    // The verifier refuses the pinned register's instructions unless it is given a back end.
    let isa = flags.enable_pinned_reg().then(|| Target::x86_64().isa(flags.clone(), None));
    let isa = isa.transpose().map_err(|error| (1, error.to_string()))?;
    let against = FlagsOrIsa { flags: &flags, isa: isa.as_deref() };
    for item in &functions {
        let verified = contain(|| cranelift_codegen::verify_function(&item.func, against))
            .map_err(|panic| (item.line, panic))?;
        if let Some(error) = verified.err().and_then(|errors| errors.0.into_iter().next()) {
            return Err((item.line_of(error.location), error.message));
        }
    }
    Ok((header, functions))
}

fn items(functions: Vec<(Function, cranelift_reader::Details<'_>)>) -> Vec<Item> {
    let item = |(func, details): (Function, cranelift_reader::Details<'_>)| Item {
        func,
        line: details.location.line_number,
        map: details.map,
    };
    functions.into_iter().map(item).collect()
}

/// The reader's panics carry no line, so this finds the shortest prefix of lines that has one.
fn first_line_that(text: &str, fails: impl Fn(&str) -> bool) -> usize {
    let ends: Vec<usize> = text.match_indices('\n').map(|(index, _)| index + 1).collect();
    ends.partition_point(|&end| !fails(&text[..end])) + 1
}

fn explain(error: ParseError) -> Fault {
    let advice = match error.message.to_lowercase().contains("unknown opcode") {
        true => format!(
            " (remopt-jit reads the CLIF of Cranelift {}; older versions had others)",
            cranelift_codegen::VERSION
        ),
        false => String::new(),
    };
    (error.location.line_number, error.message + &advice)
}

/// Dumps carry no `set` lines, and Cranelift compiles these instructions only with the setting.
fn needs_frame_pointer(func: &Function) -> bool {
    let mut opcodes = func
        .layout
        .blocks()
        .flat_map(|block| func.layout.block_insts(block))
        .map(|inst| func.dfg.insts[inst].opcode());
    opcodes.any(|opcode| {
        matches!(
            opcode,
            Opcode::ReturnCall
                | Opcode::ReturnCallIndirect
                | Opcode::GetFramePointer
                | Opcode::GetReturnAddress
        )
    })
}
