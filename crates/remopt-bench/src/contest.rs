//! Builds the contestants' versions of some cases, and times them.

use anyhow::{Result, anyhow};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Loaded};
use remopt_jit::target::Target;

use crate::case::{Case, Loop};
use crate::timing::{self, Kernel, Task};
use crate::{c, clif};

/// Steps in one call. The widest data is then 26 KiB, and every trip count up to 8 divides it.
const STEPS: u64 = 1680;
const CALLS_PER_ROUND: u64 = 6;
const ROUNDS_PER_VISIT: usize = 20;

#[derive(Clone, Copy)]
pub enum Contestant {
    Remopt(Options),
    Stock,
    C { compiler: &'static str, vectorised: bool },
}

impl Contestant {
    /// clang and gcc.
    pub fn c(vectorised: bool) -> Vec<Self> {
        c::compilers().into_iter().map(|compiler| Self::C { compiler, vectorised }).collect()
    }

    /// A kernel for each case that this contestant can compile.
    fn kernels(self, cases: &[Case]) -> Result<Vec<Option<Kernel>>> {
        let names = (0..cases.len()).map(|index| format!("case{index}"));
        let options = match self {
            Self::Remopt(options) => Some(options),
            Self::Stock => None,
            Self::C { compiler, vectorised } => {
                let built = c::Built::new(
                    compiler,
                    if vectorised { &[] } else { c::SCALAR },
                    &c::source(cases),
                )?;
                return names.map(|name| built.kernel(&name).map(Some)).collect();
            }
        };
        let isa = Options::default().isa(&Target::native(), &[])?;
        let mut image = Image::new(isa.clone());
        for (&case, name) in cases.iter().zip(names.clone()) {
            let mut func = clif::function(case, &name)?;
            match options {
                Some(options) => drop(options.pass(&*isa).run(&mut func)),
                None if case.ty.width == 128 || case.kind == Loop::MulMod => continue,
                None => {}
            }
            image.define(func)?;
        }
        let addresses = Loaded::new(&image)?.addresses(&image);
        let kernel = |&address: &usize| {
            #[allow(unsafe_code)]
            // SAFETY: every function that `clif` writes has the kernels' signature.
            unsafe {
                std::mem::transmute::<*const u8, Kernel>(std::ptr::with_exposed_provenance(address))
            }
        };
        Ok(names.map(|name| addresses.get(format!("%{name}").as_str()).map(kernel)).collect())
    }
}

/// Nanoseconds per step for each case and each contestant.
pub fn measure(cases: &[Case], contestants: &[Contestant]) -> Result<Vec<Vec<Option<f64>>>> {
    let kernels: Vec<_> =
        contestants.iter().map(|contestant| contestant.kernels(cases)).collect::<Result<_>>()?;
    let mut rng = fastrand::Rng::with_seed(1);
    let data: &[u128] = &(0..STEPS).map(|_| rng.u128(..)).collect::<Vec<_>>();
    let task = |case: Case, kernel: Kernel| -> Task<'_> {
        let call = move |_| {
            timing::call(kernel, data, STEPS - STEPS % case.trips.max(1), case.divisor, case.trips)
        };
        Box::new(move || (0..CALLS_PER_ROUND).map(call).fold(0, u64::wrapping_add))
    };
    let entrants = |index: usize| kernels.iter().map(move |all| all[index]);
    let races: Vec<Vec<Task<'_>>> = cases
        .iter()
        .enumerate()
        .map(|(index, &case)| entrants(index).flatten().map(|kernel| task(case, kernel)).collect())
        .collect();
    let times = timing::race(&races, ROUNDS_PER_VISIT)
        .map_err(|index| anyhow!("the results of `{}` disagree", cases[index]))?;
    let spread = |(index, times): (usize, Vec<f64>)| {
        let mut per_step = times.into_iter().map(|time| time / (STEPS * CALLS_PER_ROUND) as f64);
        entrants(index).map(|kernel| kernel.and_then(|_| per_step.next())).collect()
    };
    Ok(times.into_iter().enumerate().map(spread).collect())
}
