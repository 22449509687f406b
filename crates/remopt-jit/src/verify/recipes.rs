//! Takes one recipe through the checker and the machine.

use std::collections::HashMap;

use cranelift_codegen::isa::OwnedTargetIsa;
use remopt::Plan;
use remopt_core::check::{Verdict, check};

use super::machine::{self, Subject, Tested};
use super::progress::Progress;
use crate::target::Target;

#[derive(Clone)]
pub(super) enum Finding {
    Right { proved: bool, tested: Option<Tested> },
    Wrong(String),
}

/// The findings so far, by the description of the code's settings. Real input repeats the same few
/// sites.
#[derive(Default)]
pub(super) struct Recipes(HashMap<(String, Subject), Finding>);

impl Recipes {
    pub fn examine(
        &mut self,
        plan: &Plan,
        target: &Target,
        isa: &OwnedTargetIsa,
        runnable: bool,
        progress: &Progress,
    ) -> anyhow::Result<Finding> {
        let (ty, recipe) = (plan.question.ty, plan.candidate.recipe.clone());
        let subject = Subject { question: plan.question, recipe };
        let key = (format!("{target} {}", isa.flags().opt_level()), subject);
        if let Some(finding) = self.0.get(&key) {
            return Ok(finding.clone());
        }
        let subject = &key.1;
        let verdict = check(&subject.question, &subject.recipe);
        let finding = match verdict {
            Verdict::Wrong(found) => Finding::Wrong(format!(
                "the recipe fails for the numerator {} and the divisor {}",
                ty.show(found.numerator),
                ty.show(found.divisor)
            )),
            _ => {
                match runnable
                    .then(|| machine::test(subject, target, isa, progress))
                    .transpose()?
                    .transpose()
                {
                    Ok(tested) => Finding::Right { proved: verdict == Verdict::Proved, tested },
                    Err([n, _, _, d, _]) => Finding::Wrong(format!(
                        "the machine code fails for {} {} {}",
                        ty.show(n),
                        plan.question.operator(),
                        ty.show(d)
                    )),
                }
            }
        };
        self.0.insert(key, finding.clone());
        Ok(finding)
    }
}
