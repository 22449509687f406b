//! Takes each file to the view that was asked for.

use std::io::{self, Write};

use clap::ValueEnum;

use super::document::{Document, left_out};
use super::facts::{self, Depth, FunctionFacts};
use super::{asm, clif, markdown, summary};
use crate::choices::FileOptions;
use crate::compile::Options;
use crate::console::Console;
use crate::error::InputError;
use crate::input::Source;
use crate::rejection;
use crate::target::Target;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// Stock Cranelift beside remopt, for each function with a site
    Asm,
    /// The rewritten input for one target, with its header, its run lines and the comments around
    /// its functions
    Clif,
    /// One line for each site, and totals. It compiles the functions without a site too
    Summary,
    /// The report, for tools
    Json,
    /// A pull-request comment: a table of sites, with listings up to 60,000 characters
    Markdown,
}

pub struct View {
    emit: Emit,
    /// Whether functions without a site are shown.
    all: bool,
    /// For the views that print at the end.
    kept: Vec<FunctionFacts>,
    file_options: Vec<FileOptions>,
    left_out: usize,
    totals: summary::Totals,
    files: usize,
}

impl View {
    pub fn new(emit: Emit, all: bool) -> Self {
        Self {
            emit,
            all,
            kept: Vec::new(),
            file_options: Vec::new(),
            left_out: 0,
            totals: summary::Totals::default(),
            files: 0,
        }
    }

    pub fn record(&mut self, obeyed: Vec<FileOptions>) {
        self.file_options.extend(obeyed);
    }

    pub fn add(
        &mut self,
        source: &Source,
        targets: &[Target],
        options: &Options,
        console: &mut Console,
    ) -> io::Result<()> {
        self.files += 1;
        if self.emit == Emit::Clif {
            return self.clif(source, &targets[0], options, console);
        }
        let depth = match self.emit {
            Emit::Summary => Depth::CompileAll,
            _ if self.all => Depth::ListAll,
            _ => Depth::CompileSites,
        };
        let gathered = match facts::gather(source, targets, options, depth) {
            Ok(gathered) => gathered,
            Err(error) => {
                console.bad_input(error);
                return Ok(());
            }
        };
        let is_hidden = |facts: &FunctionFacts| facts.divides().is_empty() && !self.all;
        self.left_out +=
            gathered.chunks(targets.len()).filter(|each| each.iter().all(is_hidden)).count();
        for (index, facts) in gathered.into_iter().enumerate() {
            let item = &source.functions[index / targets.len()];
            rejection::report(source, item, &facts.target, facts.rejection.as_deref(), console);
            self.totals.count(&facts);
            let fault = facts.fault.clone();
            match self.emit {
                _ if is_hidden(&facts) => {}
                Emit::Asm => asm::write(&facts, &mut console.out)?,
                Emit::Summary => summary::write(&facts, &mut console.out)?,
                _ => self.kept.push(facts),
            }
            fault.into_iter().for_each(|fault| console.bad_input(fault));
        }
        Ok(())
    }

    /// Only the first file's header stays in force, so that the output is one valid file.
    fn clif(
        &self,
        source: &Source,
        target: &Target,
        options: &Options,
        console: &mut Console,
    ) -> io::Result<()> {
        let mut pass = match options.isa(target, &source.header.settings) {
            Ok(isa) => options.pass(&*isa),
            Err(why) => {
                console.bad_input(InputError::new(&source.name, why));
                return Ok(());
            }
        };
        let header = if self.files == 1 {
            source.header.text.clone()
        } else {
            format!("\n{}", source.header.as_comments())
        };
        console.out.write_all(header.as_bytes())?;
        let lines: Vec<&str> = source.text.lines().collect();
        for (index, item) in source.functions.iter().enumerate() {
            let mut func = item.func.clone();
            rejection::report(source, item, target, pass.run(&mut func).rejection(), console);
            let end = source.functions.get(index + 1).map_or(lines.len(), |next| next.line - 1);
            clif::write(&func, &lines[item.line - 1..end], &mut console.out)?;
        }
        Ok(())
    }

    pub fn finish(self, console: &mut Console) -> io::Result<()> {
        let document = Document {
            remopt_version: env!("CARGO_PKG_VERSION"),
            cranelift_version: cranelift_codegen::VERSION,
            functions: &self.kept,
            functions_left_out: self.left_out,
            file_options: &self.file_options,
            errors: &console.errors,
        };
        match self.emit {
            Emit::Asm => {
                if self.files > 0
                    && console.errors.is_empty()
                    && !self.totals.has_sites()
                    && !self.all
                {
                    console.warning("the input has no remainder to show");
                }
                left_out(self.left_out).map_or(Ok(()), |note| writeln!(console.out, "{note}"))
            }
            Emit::Clif => Ok(()),
            Emit::Summary => {
                self.totals.write(&mut console.out)?;
                left_out(self.left_out).map_or(Ok(()), |note| writeln!(console.out, "\n{note}"))
            }
            Emit::Markdown => markdown::write(&document, &mut console.out),
            Emit::Json => {
                serde_json::to_writer_pretty(&mut console.out, &document)?;
                writeln!(console.out)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::ir::types;

    use super::*;
    use crate::console::Status;

    /// No input is known whose edits fail, so this spoils a function after it has been read.
    #[test]
    fn a_rejection_is_a_wrong_result() {
        let text = "function %f(i32) -> i32 {
            block0(v0: i32): v1 = iconst.i32 95  v2 = urem v0, v1  return v2 }";
        let mut source = Source::parse("input", text.as_bytes()).unwrap();
        source.functions[0].func.signature.returns[0].value_type = types::I64;
        for emit in [Emit::Clif, Emit::Json] {
            let (mut view, mut console) = (View::new(emit, false), Console::new(true));
            view.add(&source, &[Target::aarch64()], &Options::default(), &mut console).unwrap();
            assert_eq!(console.status, Status::WrongResult);
            if emit == Emit::Json {
                let function = serde_json::to_value(&view.kept[0]).unwrap();
                assert!(function["rejection"].as_str().unwrap().contains("return v2"));
                assert_eq!(function["sites"][0]["outcome"], "left");
            }
        }
    }
}
