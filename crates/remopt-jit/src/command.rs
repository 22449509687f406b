//! Takes each input file through the views and checks that were asked for.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::cli::Emit;
use crate::compile::Options;
use crate::console::{Console, Status};
use crate::input::{self, Source};
use crate::run;
use crate::target::Target;
use crate::verify::Verifier;
use crate::view::View;

pub struct Job {
    /// Empty if the user named none.
    pub targets: Vec<Target>,
    pub options: Options,
    pub emit: Option<Emit>,
    /// The time limit of a run line, if they are to run.
    pub run: Option<Duration>,
    pub verify: bool,
}

impl Job {
    /// A bad file is reported and does not stop the others. The error is one of writing the output.
    pub fn process(&self, paths: &[PathBuf], console: &mut Console) -> io::Result<()> {
        if self.emit == Some(Emit::Clif) && self.targets.len() > 1 {
            console.fail(Status::BadInput, "--emit clif takes one target");
            return Ok(());
        }
        let shown = match self.emit {
            Some(Emit::Clif) if self.targets.is_empty() => vec![Target::native()],
            _ => Target::or_both(&self.targets),
        };
        let mut view = self.emit.map(View::new);
        let mut verifier = self.verify.then(|| Verifier::new(&self.targets));
        for file in paths.iter().flat_map(|path| input::files(path)) {
            let source = match file.and_then(|path| Source::read(&path)) {
                Ok(source) => source,
                Err(error) => {
                    console.bad_input(error);
                    continue;
                }
            };
            if let Some(view) = &mut view {
                view.add(&source, &shown, &self.options, console)?;
            }
            if let Some(limit) = self.run {
                run::run(&source, &self.targets, &self.options, limit, console)?;
            }
            if let Some(verifier) = &mut verifier {
                verifier.add(&source, &self.options, console)?;
            }
        }
        view.map_or(Ok(()), |view| view.finish(console))?;
        verifier.map_or(Ok(()), |verifier| verifier.finish(console))
    }
}
