//! `remopt-divisor` on arrays, against libdivide at each vector width that the machine has.

use std::any::type_name;
use std::cell::RefCell;
use std::hint::black_box;

use anyhow::{Result, anyhow, ensure};
use remopt_divisor::Divisor;
use remopt_divisor::internals::{self, Job, Slices};

use crate::c::{self, Built};
use crate::table;
use crate::timing::{self, Kernel, Task};

/// The size of the input, which fits L1 together with the output.
const BYTES: usize = 10 * 1024;
const PASSES: usize = 8;
const ROUNDS: usize = 6;

/// Each type takes those that it holds.
#[rustfmt::skip]
const DIVISORS: [i64; 20] = [
    3, 7, 10, 12, 21, 60, 95, 100, 1000, 1024, 65_521, 86_400, 1_000_000_007, 4_294_967_291,
    86_400_000_000_000, (1 << 61) - 1, -7, -10, -1000, -1_000_000_007,
];

#[derive(Clone, Copy)]
enum Work {
    Quotients,
    Remainders,
    Multiples,
}

const WORKS: [(Work, &str); 3] = [
    (Work::Quotients, "quotients"),
    (Work::Remainders, "remainders"),
    (Work::Multiples, "multiples"),
];

#[derive(Clone, Copy)]
enum Ours {
    /// A user's loop over `/`, `%` or `divides`.
    Operators,
    /// The slice functions, with vectors of this many bits, or as plain loops for 0.
    Slices(u32),
}

/// Aligned, which is libdivide's best case: its loops do not seek a boundary, and ours do.
#[repr(C, align(64))]
struct Arrays<T, const N: usize> {
    input: [T; N],
    output: [T; N],
    flags: [bool; N],
}

trait Integer: Copy + PartialEq + TryFrom<i64> + 'static {
    fn wrap(value: u64) -> Self;
    fn by_hardware(self, d: Self) -> (Self, Self);
    fn by_us<const N: usize>(ours: Ours, work: Work, d: Self, arrays: &mut Arrays<Self, N>);
}

macro_rules! integers {
    ($($ty:ty),*) => {
        $(impl Integer for $ty {
            fn wrap(value: u64) -> Self {
                value as $ty
            }

            fn by_hardware(self, d: Self) -> (Self, Self) {
                (self / d, self % d)
            }

            fn by_us<const N: usize>(ours: Ours, work: Work, d: Self, arrays: &mut Arrays<Self, N>) {
                let divisor = Divisor::<$ty>::new(d).expect("not zero");
                for _ in 0..PASSES {
                    let (input, output, flags) =
                        black_box((&arrays.input[..], &mut arrays.output[..], &mut arrays.flags[..]));
                    match (ours, work) {
                        (Ours::Operators, Work::Quotients) => map(input, output, move |n| n / divisor),
                        (Ours::Operators, Work::Remainders) => map(input, output, move |n| n % divisor),
                        (Ours::Operators, Work::Multiples) => map(input, flags, move |n| divisor.divides(n)),
                        (Ours::Slices(bits), _) => internals::run(d, job(work, input, output, flags), bits),
                    }
                }
            }
        })*

        fn rows(name: &str, ours: Ours, peers: &[Built]) -> Result<()> {
            $(row::<$ty, { BYTES / size_of::<$ty>() }>(name, ours, peers)?;)*
            Ok(())
        }
    };
}

integers!(u16, i16, u32, i32, u64, i64);

#[inline(never)]
fn map<T: Copy, U>(input: &[T], output: &mut [U], f: impl Fn(T) -> U) {
    output.iter_mut().zip(input).for_each(|(result, &n)| *result = f(n));
}

fn job<'a, T>(
    work: Work,
    input: &'a [T],
    output: &'a mut [T],
    flags: &'a mut [bool],
) -> Job<'a, T> {
    match work {
        Work::Quotients => Job::Quotients(Slices::Apart(input, output)),
        Work::Remainders => Job::Remainders(Slices::Apart(input, output)),
        Work::Multiples => Job::Multiples(input, flags),
    }
}

pub fn run() -> Result<()> {
    let compilers = c::compilers();
    let scalar = build(&compilers, 0);
    let Some(first) = scalar.first() else { return Ok(()) };
    let version = timing::call(first.kernel("version")?, &[], 0, 0, 0);
    table::heading(
        &format!("Arrays, over libdivide {}.{} (worst divisor)", version / 100, version % 100),
        &["Code", "Type", "Quotients", "Remainders", "Divisibility", "ns a remainder"],
    );
    rows("operators", Ours::Operators, &scalar)?;
    rows("plain loops", Ours::Slices(0), &scalar)?;
    for (bits, name) in internals::vector_widths() {
        rows(name, Ours::Slices(bits), &build(&compilers, bits))?;
    }
    Ok(())
}

/// libdivide from each compiler. Its vector code gets the instruction set that ours has, and no more.
fn build(compilers: &[&str], bits: u32) -> Vec<Built> {
    let flags: &[&str] = match (cfg!(target_arch = "x86_64"), bits) {
        (_, 0) => c::SCALAR,
        (true, 128) => &["-march=x86-64", "-mtune=native"],
        (true, 256) => &["-march=x86-64-v3", "-mtune=native"],
        (true, _) => &["-mprefer-vector-width=512"],
        (false, _) => &[],
    };
    let source =
        format!("#define BITS {bits}\n#define PASSES {PASSES}\n{}", include_str!("slices.c"));
    let build = |compiler: &&str| {
        Built::new(compiler, flags, &source)
            .inspect_err(|error| {
                eprintln!("skipped: libdivide-dev for {bits}-bit vectors: {error}")
            })
            .ok()
    };
    compilers.iter().filter_map(build).collect()
}

/// Prints nothing for a type that this libdivide lacks.
fn row<T: Integer, const N: usize>(name: &str, ours: Ours, peers: &[Built]) -> Result<()> {
    let ty = type_name::<T>();
    let mut rng = fastrand::Rng::with_seed(1);
    let input: [T; N] = std::array::from_fn(|_| T::wrap(rng.u64(..)));
    let arrays = &RefCell::new(Arrays { input, output: input, flags: [false; N] });
    let (mut cells, mut nanoseconds) = (Vec::new(), None);
    for (work, work_name) in WORKS {
        let symbols = ["branchful", "branchfree"].map(|kind| format!("{kind}_{ty}_{work_name}"));
        let kernels: Vec<Kernel> = peers
            .iter()
            .flat_map(|peer| symbols.iter().filter_map(|symbol| peer.kernel(symbol).ok()))
            .collect();
        if kernels.is_empty() {
            return Ok(());
        }
        let mut races: Vec<Vec<Task<'_>>> = Vec::new();
        for (divisor, d) in DIVISORS.into_iter().filter_map(|d| Some((d, T::try_from(d).ok()?))) {
            let mut tasks: Vec<Task<'_>> = vec![Box::new(move || {
                T::by_us(ours, work, black_box(d), &mut arrays.borrow_mut());
                0
            })];
            tasks.extend(kernels.iter().map(|&kernel| {
                Box::new(move || by_libdivide(kernel, work, divisor, &mut arrays.borrow_mut()))
                    as Task<'_>
            }));
            for (index, task) in tasks.iter().enumerate() {
                let who = if index == 0 { "remopt-divisor" } else { "libdivide" };
                ensure!(
                    is_right(task, work, d, arrays),
                    "{who} has wrong {work_name}: {name}, {ty} by {divisor}"
                );
            }
            races.push(tasks);
        }
        let times = timing::race(&races, ROUNDS).map_err(|_| anyhow!("a kernel of {ty} failed"))?;
        let ratios = || {
            times
                .iter()
                .map(|times| times[1..].iter().copied().fold(f64::INFINITY, f64::min) / times[0])
        };
        let (mean, worst) = (table::geometric_mean(ratios()), ratios().reduce(f64::min));
        cells.push(format!("{} ({})", table::figure(mean), table::figure(worst)));
        if let Work::Remainders = work {
            nanoseconds =
                table::geometric_mean(times.iter().map(|times| times[0] / (N * PASSES) as f64));
        }
    }
    println!("| {name} | {ty} | {} | {} |", cells.join(" | "), table::figure(nanoseconds));
    Ok(())
}

fn by_libdivide<T, const N: usize>(
    kernel: Kernel,
    work: Work,
    d: i64,
    arrays: &mut Arrays<T, N>,
) -> u64 {
    let address = match work {
        Work::Multiples => arrays.flags.as_mut_ptr().expose_provenance(),
        _ => arrays.output.as_mut_ptr().expose_provenance(),
    };
    #[allow(unsafe_code)]
    // SAFETY: the kernel for `T` and `work` reads `N` values, and writes `N` values, or flags of 0
    // or 1, at the address.
    unsafe {
        kernel(arrays.input.as_ptr().cast(), N as u64, d.cast_unsigned(), address as u64)
    }
}

/// Whether `task` turns wrong results into the hardware's. This is not timed, as it would dominate.
fn is_right<T: Integer, const N: usize>(
    task: &Task<'_>,
    work: Work,
    d: T,
    arrays: &RefCell<Arrays<T, N>>,
) -> bool {
    let input = arrays.borrow().input;
    let (quotients, remainders) =
        (input.map(|n| n.by_hardware(d).0), input.map(|n| n.by_hardware(d).1));
    let multiples = remainders.map(|remainder| remainder == T::wrap(0));
    arrays.replace(Arrays { input, output: input, flags: multiples.map(|multiple| !multiple) });
    task();
    match work {
        Work::Quotients => arrays.borrow().output == quotients,
        Work::Remainders => arrays.borrow().output == remainders,
        Work::Multiples => arrays.borrow().flags == multiples,
    }
}
