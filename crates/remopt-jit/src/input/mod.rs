//! From paths and bytes to verified functions.

mod decode;
pub mod header;
mod legacy;
mod limits;
pub mod run_lines;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cranelift_codegen::ir::entities::AnyEntity;
use cranelift_codegen::ir::{Function, Opcode};
use cranelift_reader::{ParseError, ParseOptions, SourceMap};
use walkdir::WalkDir;

use self::header::Header;
use crate::compile::Options;
use crate::error::{InputError, contain};

pub struct Source {
    pub name: String,
    /// The file as decoded, with `\n` line ends.
    pub text: String,
    pub header: Header,
    pub functions: Vec<Item>,
}

pub struct Item {
    pub func: Function,
    /// Where the function begins.
    pub line: usize,
    /// The comments that belong to the function as a whole, and its run lines.
    pub comments: Vec<String>,
    map: SourceMap,
}

impl Item {
    pub fn line_of(&self, entity: impl Into<AnyEntity>) -> usize {
        self.map.location(entity.into()).map_or(self.line, |location| location.line_number)
    }
}

/// A fault on a line, before the file's name is attached.
type Fault = (usize, String);

/// The path itself, or the `.clif` files under it in name order.
pub fn files(path: &Path) -> Vec<Result<PathBuf, InputError>> {
    if path == "-" || !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let mut found = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name() {
        match entry.map(walkdir::DirEntry::into_path) {
            Ok(file)
                if file.extension().is_some_and(|end| end.eq_ignore_ascii_case("clif"))
                    && !file.is_dir() =>
            {
                found.push(Ok(file))
            }
            Ok(_) => {}
            Err(error) => found.push(Err(InputError::new(
                &error.path().unwrap_or(path).to_string_lossy(),
                &error,
            ))),
        }
    }
    if found.is_empty() {
        found.push(Err(InputError::new(&path.to_string_lossy(), "the folder holds no .clif file")));
    }
    found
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
    limits::check_entities(text)?;
    let mut header = Header::parse(text)?;
    // The reader gets no header, since it drops some targets and changes the calling convention.
    let body = "\n".repeat(header.text.lines().count()) + &text[header.text.len()..];
    let (body, immediates) = legacy::rewrite(&body);
    let read = |text: &str| {
        contain(|| {
            cranelift_reader::parse_test(text, ParseOptions::default())
                .map(|file| items(file.functions))
        })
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
    for item in &functions {
        let verified = contain(|| cranelift_codegen::verify_function(&item.func, &flags))
            .map_err(|panic| (item.line, panic))?;
        if let Some(error) = verified.err().and_then(|errors| errors.0.into_iter().next()) {
            return Err((item.line_of(error.location), error.message));
        }
    }
    Ok((header, functions))
}

fn items(functions: Vec<(Function, cranelift_reader::Details<'_>)>) -> Vec<Item> {
    let item = |(func, details): (Function, cranelift_reader::Details<'_>)| {
        let kept = details.comments.iter().filter(|comment| {
            comment.entity == AnyEntity::Function || run_lines::command(comment.text).is_some()
        });
        let comments = kept.map(|comment| comment.text.to_owned()).collect();
        Item { func, line: details.location.line_number, comments, map: details.map }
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

/// A line without its comment.
fn code(line: &str) -> &str {
    let mut quoted = false;
    let starts_comment = |c: char| {
        quoted ^= c == '"';
        c == ';' && !quoted
    };
    line.split(starts_comment).next().unwrap_or_default()
}

/// The runs of letters, digits and underscores in `code`, with their offsets, except in names and strings.
fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let (mut offset, mut quoted, mut named) = (0, false, false);
    code.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter_map(
        move |piece| {
            let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let found = (!word.is_empty() && !quoted && !named).then_some((offset, word));
            offset += piece.len();
            quoted ^= piece.ends_with('"');
            named = piece.ends_with('%');
            found
        },
    )
}
