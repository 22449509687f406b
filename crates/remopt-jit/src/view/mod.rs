//! `--emit`: the views of what the pass did.

pub mod asm;
pub mod facts;
mod markdown;
mod summary;

use std::io::{self, Write};

use self::facts::{Depth, FunctionFacts};
use crate::cli::Emit;
use crate::compile::Options;
use crate::console::Console;
use crate::error::InputError;
use crate::input::Source;
use crate::target::Target;

pub struct View {
    emit: Emit,
    /// The functions with a site, for the views that print at the end.
    kept: Vec<FunctionFacts>,
    totals: summary::Totals,
    files: usize,
}

impl View {
    pub fn new(emit: Emit) -> Self {
        Self { emit, kept: Vec::new(), totals: summary::Totals::default(), files: 0 }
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
        let depth =
            if self.emit == Emit::Summary { Depth::CompileAll } else { Depth::CompileSites };
        for facts in facts::gather(source, targets, options, depth) {
            let facts = match facts {
                Ok(facts) => facts,
                Err(error) => {
                    console.bad_input(error);
                    continue;
                }
            };
            self.totals.count(&facts);
            match self.emit {
                _ if facts.sites.is_empty() => {}
                Emit::Asm => asm::write(&facts, &mut console.out)?,
                Emit::Summary => summary::write(&facts, &mut console.out)?,
                _ => self.kept.push(facts),
            }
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
        for (index, item) in source.functions.iter().enumerate() {
            let mut func = item.func.clone();
            pass.run(&mut func);
            write!(console.out, "{}{func}", if index == 0 { "" } else { "\n" })?;
            item.comments.iter().try_for_each(|comment| writeln!(console.out, "{comment}"))?;
        }
        Ok(())
    }

    pub fn finish(self, console: &mut Console) -> io::Result<()> {
        match self.emit {
            Emit::Asm
                if self.files > 0 && console.errors.is_empty() && !self.totals.has_sites() =>
            {
                console.warning("the input has no remainder to show");
                Ok(())
            }
            Emit::Asm | Emit::Clif => Ok(()),
            Emit::Summary => self.totals.write(&mut console.out),
            Emit::Markdown => markdown::write(&self.kept, &console.errors, &mut console.out),
            Emit::Json => {
                let document = Document {
                    remopt_version: env!("CARGO_PKG_VERSION"),
                    cranelift_version: cranelift_codegen::VERSION,
                    functions: &self.kept,
                    errors: &console.errors,
                };
                serde_json::to_writer_pretty(&mut console.out, &document)?;
                writeln!(console.out)
            }
        }
    }
}

#[derive(serde::Serialize)]
struct Document<'a> {
    remopt_version: &'a str,
    cranelift_version: &'a str,
    functions: &'a [FunctionFacts],
    errors: &'a [InputError],
}
