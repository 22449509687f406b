//! The options that choose which loops run, and how.

use anyhow::Result;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::OptLevel;

use crate::case::Case;
use crate::codegen::Target;
use crate::groups::{self, Group};

#[derive(clap::Args)]
pub struct Selection {
    /// Also print every case
    #[arg(long)]
    pub cases: bool,

    /// Run only the loops whose name contains this, such as 'chain u32 %'. May be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,

    /// Use these divisors in place of the suite's own
    #[arg(long, value_name = "D,D", value_delimiter = ',', value_parser = clap::value_parser!(u64).range(2..))]
    divisors: Vec<u64>,

    /// How many steps each trip of a loop takes: 1, 2, 4 or 8 [default: 8]
    #[arg(long, value_name = "STEPS", value_parser = unroll)]
    unroll: Option<usize>,

    /// Leave out the C compilers, which take most of the time
    #[arg(long)]
    pub no_c: bool,

    /// Cranelift's opt_level for the loops
    #[arg(long, value_name = "LEVEL", default_value = "speed", value_parser = opt_level)]
    pub opt_level: OptLevel,
}

/// The data's length is a multiple of each of these.
fn unroll(word: &str) -> Result<usize, &'static str> {
    word.parse().ok().filter(|steps| [1, 2, 4, 8].contains(steps)).ok_or("use 1, 2, 4 or 8")
}

fn opt_level(word: &str) -> Result<OptLevel, &'static str> {
    word.parse().map_err(|()| "use none, speed or speed_and_size")
}

impl Selection {
    pub fn isa(&self, target: Target) -> Result<OwnedTargetIsa> {
        target.isa(self.opt_level)
    }

    pub fn divisors(&self) -> Vec<u128> {
        self.divisors_or(groups::usual_divisors())
    }

    pub fn divisors_or(&self, own: Vec<u128>) -> Vec<u128> {
        if self.divisors.is_empty() {
            own
        } else {
            self.divisors.iter().map(|&d| d.into()).collect()
        }
    }

    pub fn filter(&self, mut cases: Vec<Case>) -> Vec<Case> {
        let named = |case: &Case| self.only.iter().any(|text| format!("{case} ").contains(text));
        cases.retain(|case| self.only.is_empty() || named(case));
        cases.iter_mut().for_each(|case| case.unroll = self.unroll.unwrap_or(case.unroll));
        cases
    }

    pub fn cases_of(&self, groups: &[Group]) -> Vec<Case> {
        self.filter(groups.iter().flat_map(|(_, cases)| cases).copied().collect())
    }
}
