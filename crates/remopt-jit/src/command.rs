//! Takes each input file through the views and checks that were asked for.

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::choices::{Choices, FileOptions};
use crate::console::{Console, Status};
use crate::error::printable;
use crate::input::{self, Source};
use crate::target::Target;
use crate::verify::Verifier;
use crate::view::{Emit, View};
use crate::{bench, load, run, still_dividing};

pub struct Job {
    /// Empty if the user named none.
    pub targets: Vec<Target>,
    pub choices: Choices,
    pub emit: Option<Emit>,
    /// Whether the views show the functions without a site.
    pub all: bool,
    pub run: bool,
    pub bench: bool,
    /// The time limit of a run line.
    pub limit: Duration,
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
        let executed =
            if self.targets.is_empty() { &[Target::native()][..] } else { &self.targets };
        let uses =
            [(self.emit.is_some() || self.verify, &shown[..]), (self.run || self.bench, executed)];
        let mut said = HashSet::new();
        let mut view = self.emit.map(|emit| View::new(emit, self.all));
        let mut verifier = self.verify.then(|| Verifier::new(&self.targets));
        let files: Vec<_> = paths.iter().flat_map(|path| input::files(path)).collect();
        let count = files.len();
        for (number, file) in (1..).zip(files) {
            let source = match file.and_then(|path| Source::read(&path)) {
                Ok(source) => source,
                Err(error) => {
                    console.bad_input(error);
                    continue;
                }
            };
            let mut choices = self.choices;
            let (obeyed, warnings) = choices.complete_from(&source);
            warnings.iter().for_each(|warning| console.warning(warning));
            for FileOptions { file, line, options } in &obeyed {
                console.result(format_args!(
                    "{}:{line}: using the file's options: {options}",
                    printable(file)
                ))?;
            }
            let idle = uses.iter().filter_map(|&(used, on)| choices.idle_tune(on).filter(|_| used));
            idle.filter(|text| said.insert(text.clone())).for_each(|text| console.warning(text));
            let options = choices.options();
            if options.constant_time {
                let warnings = still_dividing::warnings(&source, &shown, &options);
                warnings.iter().for_each(|warning| console.warning(warning));
            }
            if let Some(view) = &mut view {
                view.record(obeyed);
                view.add(&source, &shown, &options, console)?;
            }
            let lines = if self.run || self.bench {
                load::lines_to_run(&source, console)
            } else {
                Vec::new()
            };
            if self.run && !lines.is_empty() {
                run::run(&source, &lines, &self.targets, &options, self.limit, console)?;
            }
            if self.bench && !lines.is_empty() {
                bench::bench(&source, &lines, &self.targets, &options, self.limit, console)?;
            }
            if let Some(verifier) = &mut verifier {
                verifier.add(&source, (number, count), &options, console)?;
            }
        }
        view.map_or(Ok(()), |view| view.finish(console))?;
        verifier.map_or(Ok(()), |verifier| verifier.finish(console))
    }
}
