//! Builds the contestants' versions of some cases, and times them.

use anyhow::{Context as _, Result, anyhow};
use cranelift_codegen::isa::TargetIsa;
use remopt::{Pass, Strategy};

use crate::case::Case;
use crate::data::{self, STEPS};
use crate::race::PLACEMENTS;
use crate::timing::{self, Kernel, Task};
use crate::{c, clif, codegen, table};

const CALLS_PER_ROUND: u64 = 6;
const ROUNDS_PER_VISIT: usize = 5;

type Placed = [Kernel; PLACEMENTS.len()];

#[derive(Clone, Copy)]
pub enum Contestant {
    Remopt(Strategy),
    /// The pass, told to hoist from every loop.
    Hoisting,
    Stock,
    C {
        compiler: &'static str,
        vectorised: bool,
    },
}

impl Contestant {
    /// clang and gcc.
    pub fn c(vectorised: bool) -> Vec<Self> {
        c::compilers().into_iter().map(|compiler| Self::C { compiler, vectorised }).collect()
    }

    fn compiles(self, case: Case) -> bool {
        !(matches!(self, Self::Stock) && case.divides_128_bits())
    }

    fn kernels(self, cases: &[Case], isa: &dyn TargetIsa) -> Result<Vec<Placed>> {
        let pass = match self {
            Self::Remopt(strategy) => Some(Pass::new(isa).strategy(strategy)),
            Self::Hoisting => Some(Pass::new(isa).hoist(true)),
            Self::Stock => None,
            Self::C { compiler, vectorised } => {
                let flags = if vectorised { &[] } else { c::SCALAR };
                let built = c::Built::new(compiler, flags, &c::source(cases))?;
                // A C compiler aligns its loops, so they have one placement.
                let placed = |index| Ok([built.kernel(&format!("case{index}"))?; PLACEMENTS.len()]);
                return (0..cases.len()).map(placed).collect();
            }
        };
        let code = cases.iter().map(|&case| machine_code(case, pass.as_ref(), isa));
        codegen::load(&code.collect::<Result<Vec<_>>>()?)
    }
}

/// Without a pass, the code is stock Cranelift's.
pub fn machine_code(case: Case, pass: Option<&Pass>, isa: &dyn TargetIsa) -> Result<Vec<u8>> {
    let mut func = clif::function(case, "case")?;
    if let Some(pass) = pass {
        pass.clone().run(&mut func);
    }
    codegen::compile(func, isa).with_context(|| format!("cannot compile `{case}`"))
}

/// Nanoseconds per step for each case and each contestant that can compile it.
pub fn measure(
    cases: &[Case],
    contestants: &[Contestant],
    isa: &dyn TargetIsa,
) -> Result<Vec<Vec<Option<f64>>>> {
    let data: Vec<Vec<u128>> = cases.iter().copied().map(data::numerators).collect();
    let mut races: Vec<Vec<Task<'_>>> = cases.iter().map(|_| Vec::new()).collect();
    for contestant in contestants {
        let (indices, entered): (Vec<usize>, Vec<Case>) = cases
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, case)| contestant.compiles(case))
            .unzip();
        for (index, placed) in indices.into_iter().zip(contestant.kernels(&entered, isa)?) {
            races[index].extend(placed.map(|kernel| task(cases[index], kernel, &data[index])));
        }
    }
    let times = timing::race(&races, ROUNDS_PER_VISIT)
        .map_err(|index| anyhow!("the results of `{}` disagree", cases[index]))?;
    let per_step = |(&case, times): (&Case, Vec<f64>)| {
        let mut placed = times.chunks(PLACEMENTS.len());
        let time = |contestant: &Contestant| {
            let times = contestant.compiles(case).then(|| placed.next())??;
            Some(table::geometric_mean(times.iter().copied())? / (STEPS * CALLS_PER_ROUND) as f64)
        };
        contestants.iter().map(time).collect()
    };
    Ok(cases.iter().zip(times).map(per_step).collect())
}

fn task(case: Case, kernel: Kernel, data: &[u128]) -> Task<'_> {
    let steps = STEPS - STEPS % case.trips.max(1);
    let call = move |_| timing::call(kernel, data, steps, case.divisor as u64, case.trips);
    Box::new(move || (0..CALLS_PER_ROUND).map(call).fold(0, u64::wrapping_add))
}
