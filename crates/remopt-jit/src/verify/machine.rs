//! Runs the machine code of one recipe against true division.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context as _, Result};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use fastrand::Rng;
use remopt_core::arith::bits::mask;
use remopt_core::question::{Question, Shape, Want};
use remopt_core::recipe::Recipe;

use super::progress::Progress;
use super::samples::{self, Arguments};
use crate::exec::{Entry, Image, Loaded, Trusted};
use crate::target::Target;

const SAMPLES: usize = 200_000;
/// How many numerators a thread takes at a time.
const BATCH: u64 = 1 << 22;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Subject {
    pub question: Question,
    pub recipe: Recipe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tested {
    Every(u64),
    Sampled(usize),
}

impl Subject {
    /// Compiles the recipe as the pass emits it, into the function `%name`.
    pub fn define(&self, name: &str, isa: &dyn TargetIsa, image: &mut Image) -> Result<Entry> {
        image.define_callable(remopt::probe(name, isa, &self.question, &self.recipe))
    }

    /// The first arguments on which the code disagrees with Rust's division.
    pub fn first_wrong(
        &self,
        machine: &mut Trusted,
        entry: Entry,
        all: &[Arguments],
    ) -> Result<Option<Arguments>> {
        let results = machine.call(entry, all.as_flattened())?;
        let is_wrong = |&(&[n, _, _, d, _], results): &(&Arguments, &[u128])| {
            results[0] != self.question.answer(n, d)
                || results.get(1).is_some_and(|&q| q != self.question.divide(n, d).0)
        };
        let outputs = 1 + usize::from(self.recipe.quotient.is_some());
        Ok(all.iter().zip(results.chunks(outputs)).find(is_wrong).map(|(&arguments, _)| arguments))
    }
}

/// Tests samples, and on the host every numerator if there are at most 2^32. The inner error holds
/// arguments with a wrong result.
pub fn test(
    subject: &Subject,
    target: &Target,
    isa: &OwnedTargetIsa,
    progress: &Progress,
) -> Result<Result<Tested, Arguments>> {
    let mut image = Image::new(isa.clone());
    let entry = subject.define("probe", &**isa, &mut image)?;
    let sweep = Some(&subject.question).filter(|_| target.is_host()).and_then(Sweep::new);
    let sweep = sweep
        .map(|sweep| sweep.define(subject, &mut image).map(|entry| (sweep, entry)))
        .transpose()?;
    let mut machine = Trusted::new(target, image)?;

    let samples = samples::for_question(&subject.question, SAMPLES, &mut Rng::with_seed(1));
    if let Some(wrong) = subject.first_wrong(&mut machine, entry, &samples)? {
        return Ok(Err(wrong));
    }
    match (sweep, &machine) {
        (Some((sweep, entry)), Trusted::Here(loaded)) => Ok(sweep.run(loaded, entry, progress)),
        _ => Ok(Ok(Tested::Sampled(samples.len()))),
    }
}

/// The numerators `scale * x + offset` for `count` values of `x`. Generated code compares each
/// result with the hardware divider's, which is several times as fast as passing results back.
struct Sweep<'a> {
    question: &'a Question,
    divisor: u128,
    first: u128,
    count: u64,
    scale: u128,
    offset: u128,
}

impl<'a> Sweep<'a> {
    fn new(question: &'a Question) -> Option<Self> {
        let divisor = question.divisor.as_constant().filter(|_| !question.floored)?;
        let ((first, last), scale, offset) = match question.shape {
            Shape::Plain => (question.range.ends(question.ty.signed), 1, 0),
            Shape::Affine(affine) if affine.addend.is_none() => (
                (affine.factor.0 as u128, affine.factor.1 as u128),
                affine.scale as u128,
                affine.offset as u128,
            ),
            _ => return None,
        };
        let span = u32::try_from(last.wrapping_sub(first) & mask(question.ty.width)).ok()?;
        // The divider that it is compared with traps on `MIN / -1`.
        (question.ty.width <= 64 && !question.may_overflow()).then_some(Self {
            question,
            divisor,
            first,
            count: u64::from(span) + 1,
            scale,
            offset,
        })
    }

    /// `%sweep(x, count, scale, offset, divisor)` returns how many values were left at the first
    /// wrong one. The divisor is a parameter so that Cranelift must use the divider.
    fn define(&self, subject: &Subject, image: &mut Image) -> Result<Entry> {
        let ty = format!("i{}", self.question.ty.width);
        let sign = if self.question.ty.signed { 's' } else { 'u' };
        let (returns, compare) = match self.question.want {
            Want::Test(cond, constant) => (
                "i8".to_owned(),
                format!(
                    "v10 = call fn0(v8, v5, v5, v4, v5) v11 = iconst.{ty} {constant:#x} v12 = icmp {} v9, v11 v13 = bxor v10, v12",
                    cond.name()
                ),
            ),
            Want::Quotient => (
                ty.clone(),
                format!(
                    "v10 = call fn0(v8, v5, v5, v4, v5) v12 = {sign}div v8, v4 v13 = bxor v10, v12"
                ),
            ),
            _ if subject.recipe.quotient.is_some() => (
                format!("{ty}, {ty}"),
                format!(
                    "v10, v11 = call fn0(v8, v5, v5, v4, v5) v12 = {sign}div v8, v4 v18 = bxor v9, v10 v19 = bxor v11, v12 v13 = bor v18, v19"
                ),
            ),
            _ => (ty.clone(), "v10 = call fn0(v8, v5, v5, v4, v5) v13 = bxor v9, v10".into()),
        };
        let functions = cranelift_reader::parse_functions(&format!(
            "function %sweep({ty}, i64, {ty}, {ty}, {ty}) -> i64 {{
                fn0 = %probe({ty}, {ty}, {ty}, {ty}, {ty}) -> {returns}
            block0(v0: {ty}, v1: i64, v2: {ty}, v3: {ty}, v4: {ty}):
                jump block1(v0, v1)
            block1(v5: {ty}, v6: i64):
                v7 = imul v5, v2
                v8 = iadd v7, v3
                v9 = {sign}rem v8, v4
                {compare}
                brif v13, block3(v6), block2
            block2:
                v14 = iconst.{ty} 1
                v15 = iadd v5, v14
                v16 = iconst.i64 1
                v17 = isub v6, v16
                brif v17, block1(v15, v17), block3(v17)
            block3(v20: i64):
                return v20
            }}"
        ))?;
        image.define_callable(functions.into_iter().next().context("the sweep is missing")?)
    }

    fn run(&self, loaded: &Loaded, entry: Entry, progress: &Progress) -> Result<Tested, Arguments> {
        let Self { question, divisor, first, count, scale, offset } = *self;
        let (next, wrong) = (AtomicU64::new(0), OnceLock::new());
        let work = || loop {
            let start = next.fetch_add(BATCH, Ordering::Relaxed);
            if start >= count || wrong.get().is_some() {
                return;
            }
            let (x, size) = (first.wrapping_add(start.into()), BATCH.min(count - start));
            let left = loaded.call(entry, &[x, size.into(), scale, offset, divisor])[0];
            if left != 0 {
                wrong.get_or_init(|| x.wrapping_add(u128::from(size) - left));
            }
            progress
                .describe(format_args!("{question}: {}% of the numerators", 100 * start / count));
        };
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(work);
            }
        });
        let arguments = |x: u128| {
            [x.wrapping_mul(scale).wrapping_add(offset), x, 0, divisor, 0]
                .map(|value| value & mask(question.ty.width))
        };
        wrong.into_inner().map_or(Ok(Tested::Every(count)), |x| Err(arguments(x)))
    }
}
