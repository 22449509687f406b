//! Under `--constant-time`, tells which sites keep a divide instruction.

use std::collections::BTreeSet;

use crate::compile::Options;
use crate::error::InputError;
use crate::input::Source;
use crate::target::Target;

/// One warning for each site that still divides on any of the targets, in the order of the lines.
pub fn warnings(source: &Source, targets: &[Target], options: &Options) -> Vec<InputError> {
    if options.self_check {
        let why = "--self-check keeps every divide, so the code does not run in constant time";
        return vec![InputError::new(&source.name, why)];
    }
    let mut sites = BTreeSet::new();
    // Whatever compiles the file reports a setting that a target refuses.
    for isa in targets.iter().flat_map(|target| options.isa(target, &source.header.settings)) {
        let mut pass = options.pass(&*isa);
        for item in &source.functions {
            for site in pass.run(&mut item.func.clone()).still_dividing() {
                let text = format!(
                    "{} still divides, so its time may depend on its numerator ({})",
                    site.expression(None),
                    site.outcome()
                );
                sites.insert((item.line_of(site.inst()), text));
            }
        }
    }
    sites.into_iter().map(|(line, text)| source.error(line, text)).collect()
}
