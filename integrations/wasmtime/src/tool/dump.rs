//! `run dump`: the CLIF and the machine code of each function that divides.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};

use anstream::println;
use wasmtime::error::Context as _;
use wasmtime::{Module, Result, ensure};

use crate::args::DumpArgs;
use crate::divides;
use crate::functions::Functions;
use crate::program::Program;
use crate::progress::Progress;

#[cfg(target_arch = "x86_64")]
const OBJDUMP_MACHINE: &[&str] = &["-m", "i386:x86-64", "-M", "intel"];
#[cfg(not(target_arch = "x86_64"))]
const OBJDUMP_MACHINE: &[&str] = &["-m", std::env::consts::ARCH];

struct Listing {
    index: u32,
    name: String,
    received: String,
    rewritten: String,
}

pub fn run(args: &DumpArgs) -> Result<()> {
    let program = Program::read(&args.file)?;
    let folder = args.folder.display();
    fs::create_dir_all(&args.folder).with_context(|| format!("cannot create {folder}"))?;
    let progress = Progress::start(&program.name);
    progress.step("compiling");
    let stock = program.compile(|_, _| ())?;
    let (remopt, listings) = compile_with_listings(&program, args)?;

    progress.step("disassembling");
    for Listing { index, name, received, rewritten } in &listings {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let stem = format!("{index}-{}", name.chars().take(60).map(plain).collect::<String>());
        let path = |ending: &str| args.folder.join(format!("{stem}.{ending}"));
        write(&path("stock.clif"), received.as_bytes())?;
        write(&path("remopt.clif"), rewritten.as_bytes())?;
        disassemble(&stock, *index, &path("stock.s"))?;
        disassemble(&remopt, *index, &path("remopt.s"))?;
    }
    println!("Functions that divide, written to {folder}: {}", listings.len());
    Ok(())
}

fn compile_with_listings(program: &Program, args: &DumpArgs) -> Result<(Module, Vec<Listing>)> {
    let functions = Functions::read(&program.wasm)?;
    let wanted = args.function.clone().unwrap_or_default();
    let listings = Arc::new(Mutex::new(Vec::new()));
    let found = listings.clone();
    let module = program.compile_with_pass(args.pass.settings(), move |optimizer, func, isa| {
        let Some(divide) = divides::find(func).pop() else { return };
        let index = functions.index_at(divide.offset);
        let name = functions.name(index);
        if name.contains(&wanted) {
            let received = format!("; {name}\n{func}");
            let report = optimizer.run(func, isa).to_string();
            let comments: String = report.lines().map(|line| format!("; {line}\n")).collect();
            let rewritten = format!("; {name}\n{comments}{func}");
            found.lock().unwrap().push(Listing { index, name, received, rewritten });
        }
    })?;
    Ok((module, std::mem::take(&mut listings.lock().unwrap())))
}

fn disassemble(module: &Module, index: u32, path: &Path) -> Result<()> {
    let function = module
        .functions()
        .find(|function| function.index.as_u32() == index)
        .with_context(|| format!("function {index} has no code"))?;
    // objdump reads only files, so the listing's file holds the code first.
    write(path, &module.text()[function.offset..][..function.len])?;
    let output = Command::new("objdump")
        .args(["-D", "-b", "binary", "--no-show-raw-insn"])
        .args(OBJDUMP_MACHINE)
        .arg(path)
        .output()
        .context("cannot run objdump; install binutils")?;
    ensure!(output.status.success(), "objdump failed: {}", String::from_utf8_lossy(&output.stderr));
    write(path, &output.stdout)
}

fn write(path: &Path, contents: &[u8]) -> Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}
