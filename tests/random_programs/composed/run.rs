//! Runs functions that return a checksum and an ending: on given rows, or on every pair of bytes.

use cranelift_codegen::ir::{Function, UserFuncName};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Entry, Failure, Process, define_divisions};
use remopt_jit::target::Target;

use crate::random_programs::inputs::Row;
use crate::random_programs::oracle::{LIMIT, parse, with_callees};

/// The trips of the loop around the pieces, where every input is tried. A second trip is the first
/// on which a stale value can show.
const TRIPS: u128 = 2;

/// `%one` calls an address once. `%all` calls it for the first so many of [`byte_pair`], and returns
/// a digest of the results and the number of calls that did not trap.
fn drivers() -> [String; 2] {
    let signature = "sig0 = (i64, i64, i64, i64) -> i64, i64 fast";
    let one = format!(
        "function %one(i64, i64, i64, i64, i64) -> i64, i64 {{
            {signature}
        block0(v0: i64, v1: i64, v2: i64, v3: i64, v4: i64):
            v5, v6 = call_indirect sig0, v0(v1, v2, v3, v4)
            return v5, v6
        }}"
    );
    let all = format!(
        "function %all(i64, i64) -> i64, i64 {{
            {signature}
        block0(v0: i64, v1: i64):
            v2 = iconst.i64 0
            jump block1(v2, v2, v2)
        block1(v3: i64, v4: i64, v5: i64):
            v6 = iconst.i64 8
            v7 = ushr v3, v6
            v8 = iconst.i64 {TRIPS}
            v9, v10 = call_indirect sig0, v0(v3, v7, v2, v8)
            v11 = iconst.i64 0x9e3779b97f4a7c15
            v12 = rotl v4, v6
            v13 = iadd v12, v9
            v14 = imul v13, v11
            v15 = bxor v14, v10
            v16 = icmp eq v10, v2
            v17 = uextend.i64 v16
            v18 = iadd v5, v17
            v19 = iconst.i64 1
            v20 = iadd v3, v19
            v21 = icmp ult v20, v1
            brif v21, block1(v20, v15, v18), block2
        block2:
            return v15, v18
        }}"
    );
    [one, all]
}

/// The arguments whose low bytes are those of `index`.
pub fn byte_pair(index: u128) -> Row {
    [index, index >> 8, 0, TRIPS]
}

/// Returns the address of the function whose position is its argument.
fn address_table(positions: impl Iterator<Item = usize>) -> String {
    let (mut names, mut body, mut last) = (String::new(), String::new(), 0);
    for position in positions {
        let [number, is_it, address, chosen] = [1, 2, 3, 4].map(|each| 4 * position + each);
        names += &format!("fn{position} = %program{position}()\n");
        body += &format!(
            "v{number} = iconst.i64 {position}  v{is_it} = icmp eq v0, v{number}
             v{address} = func_addr.i64 fn{position}  v{chosen} = select v{is_it}, v{address}, v{last}\n"
        );
        last = chosen;
    }
    format!("function %address(i64) -> i64 {{ {names} block0(v0: i64): {body} return v{last} }}")
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digest {
    hash: u128,
    pub without_trap: u128,
}

pub struct Batch {
    process: Process,
    one: Entry,
    all: Entry,
    /// Each function's address, or why it does not compile.
    pub addresses: Vec<Result<u128, String>>,
}

impl Batch {
    pub fn new(target: &Target, options: &Options, functions: Vec<Function>) -> Self {
        // The output of the pass has been verified, and compiling is most of the time.
        let isa = options.isa(target, &["enable_verifier=false".into()]).unwrap();
        let mut image = with_callees(isa);
        let define = |(position, mut func): (usize, Function)| {
            func.name = UserFuncName::testcase(format!("program{position}"));
            define_divisions(&mut func, &mut image).unwrap();
            image.define(func).map(|_| position).map_err(|why| why.to_string())
        };
        let defined: Vec<_> = functions.into_iter().enumerate().map(define).collect();
        let table = address_table(defined.iter().flatten().copied());
        let table = image.define_callable(parse(&table)).unwrap();
        let [one, all] = drivers().map(|text| image.define_callable(parse(&text)).unwrap());
        let mut process = Process::standalone(target, image).unwrap();
        let positions: Vec<u128> = (0..defined.len() as u128).collect();
        let found = process.call(table, &positions, LIMIT).unwrap();
        let addresses = defined.into_iter().map(|each| Ok(found[each?])).collect();
        Self { process, one, all, addresses }
    }

    pub fn digest(&mut self, address: u128, count: u128) -> Result<Digest, Failure> {
        let results = self.process.call(self.all, &[address, count], LIMIT)?;
        Ok(Digest { hash: results[0], without_trap: results[1] })
    }

    /// The checksum and the ending for each row.
    pub fn results(&mut self, address: u128, rows: &[Row]) -> Result<Vec<[u128; 2]>, Failure> {
        let calls = rows.iter().flat_map(|row| [address].into_iter().chain(*row));
        let results = self.process.call(self.one, &calls.collect::<Vec<_>>(), LIMIT)?;
        Ok(results.as_chunks().0.to_vec())
    }
}
