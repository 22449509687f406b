//! What the views show. The field names are those of `--emit json`, and so are stable.

use anyhow::Result;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use remopt::{Outcome, Pass, Plan, Site};
use remopt_core::arith::bits::IntType;
use remopt_core::plan::Cost;
use serde::Serialize;

use crate::compile::{Options, compile};
use crate::disassemble::{Listing, listing};
use crate::error::InputError;
use crate::input::{Item, Source};
use crate::target::Target;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    CompileSites,
    /// Functions without a site are compiled too.
    CompileAll,
    /// They are listed too.
    ListAll,
}

/// One function on one target.
#[derive(Serialize)]
pub struct FunctionFacts {
    pub file: String,
    pub line: usize,
    pub name: String,
    pub target: String,
    pub sites: Vec<SiteFacts>,
    pub quotients: Vec<SiteFacts>,
    pub stock: Option<Listing>,
    /// Why stock Cranelift does not compile the function.
    pub stock_error: Option<String>,
    pub remopt: Option<Listing>,
    /// Why Cranelift does not compile the rewritten function.
    pub remopt_error: Option<String>,
    /// Why the function was left as it was, if its edits failed their check.
    pub rejection: Option<String>,
    /// `remopt_error` as an error in the input.
    #[serde(skip)]
    pub fault: Option<InputError>,
}

impl FunctionFacts {
    /// The remainders and the quotients, by line.
    pub fn divides(&self) -> Vec<&SiteFacts> {
        let mut all: Vec<&SiteFacts> = self.sites.iter().chain(&self.quotients).collect();
        all.sort_by_key(|site| site.line);
        all
    }
}

/// One quotient, one remainder, or one test on it.
#[derive(Serialize)]
pub struct SiteFacts {
    pub line: usize,
    pub value: String,
    pub expression: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub divisor: Option<String>,
    pub outcome: &'static str,
    pub method: Option<&'static str>,
    pub reason: Option<String>,
    /// The method with its variant, or the outcome with its reason.
    pub description: String,
    pub still_divides: bool,
    pub stock_cycles: Option<Cycles>,
    pub remopt_cycles: Option<Cycles>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Cycles {
    pub latency: f64,
    pub throughput: f64,
}

impl From<Cost> for Cycles {
    fn from(cost: Cost) -> Self {
        let rounded = |cycles: f32| (f64::from(cycles) * 100.0).round() / 100.0;
        Self { latency: rounded(cost.latency), throughput: rounded(cost.throughput) }
    }
}

/// The facts of each function on each target in turn.
pub fn gather(
    source: &Source,
    targets: &[Target],
    options: &Options,
    depth: Depth,
) -> Result<Vec<FunctionFacts>, InputError> {
    let isas: Result<Vec<_>> =
        targets.iter().map(|target| options.isa(target, &source.header.settings)).collect();
    let isas = isas.map_err(|why| InputError::new(&source.name, why))?;
    let mut passes: Vec<Pass> = isas.iter().map(|isa| options.pass(&**isa)).collect();
    let mut all = Vec::new();
    for item in &source.functions {
        for ((target, isa), pass) in targets.iter().zip(&isas).zip(&mut passes) {
            all.push(function(source, item, target, &**isa, pass, depth));
        }
    }
    Ok(all)
}

fn function(
    source: &Source,
    item: &Item,
    target: &Target,
    isa: &dyn TargetIsa,
    pass: &mut Pass,
    depth: Depth,
) -> FunctionFacts {
    let mut rewritten = item.func.clone();
    let report = pass.run(&mut rewritten);
    let [sites, quotients] = [report.sites(), report.quotients()].map(|sites| {
        let mut all: Vec<SiteFacts> = sites.iter().flat_map(|site| rows(item, site)).collect();
        all.sort_by_key(|site| site.line);
        all
    });
    let has_none = sites.is_empty() && quotients.is_empty();
    let list = |func: Function| listing(&compile(func, isa)?, isa);
    let (stock, remopt) = match depth {
        Depth::CompileSites if has_none => (Ok(None), Ok(None)),
        Depth::CompileAll if has_none => (Ok(None), compile(rewritten, isa).map(|_| None)),
        _ => (list(item.func.clone()).map(Some), list(rewritten).map(Some)),
    };
    let with_line = |why: &anyhow::Error| format!("line {}: {why:#}", item.line_of_error(why));
    FunctionFacts {
        file: source.name.clone(),
        line: item.line,
        name: item.func.name.to_string(),
        target: target.to_string(),
        sites,
        quotients,
        stock_error: stock.as_ref().err().map(with_line),
        remopt_error: remopt.as_ref().err().map(with_line),
        rejection: report.rejection().map(Into::into),
        fault: remopt.as_ref().err().map(|why| {
            source.error(
                item.line_of_error(why),
                format_args!("cannot compile {} for {target}: {why:#}", item.func.name),
            )
        }),
        stock: stock.ok().flatten(),
        remopt: remopt.ok().flatten(),
    }
}

fn rows(item: &Item, site: &Site) -> Vec<SiteFacts> {
    let ty = IntType { width: site.ty().bits(), signed: site.is_signed() };
    let row = |plan: Option<&Plan>| {
        let stock_cycles = plan.and_then(|plan| plan.stock).map(Cycles::from);
        let chosen = plan
            .filter(|_| matches!(site.outcome(), Outcome::Rewritten(_)))
            .map(|plan| &plan.candidate);
        let (outcome, reason) = match site.outcome() {
            Outcome::Left(reason) => ("left", Some(reason.to_string())),
            Outcome::Removed => ("removed", None),
            _ => ("rewritten", None),
        };
        SiteFacts {
            line: item.line_of(site.inst()),
            value: site.value().to_string(),
            expression: site.expression(plan),
            ty: ty.to_string(),
            divisor: site.divisor().map(|bits| ty.show(bits)),
            outcome,
            method: chosen.map(|candidate| candidate.method),
            reason,
            description: plan
                .filter(|_| chosen.is_some())
                .map_or_else(|| site.outcome().to_string(), ToString::to_string),
            still_divides: site.still_divides(),
            stock_cycles,
            remopt_cycles: chosen.map(|candidate| candidate.cost.into()).or(stock_cycles),
        }
    };
    match site.plans() {
        [] => vec![row(None)],
        plans => plans.iter().map(Some).map(row).collect(),
    }
}
