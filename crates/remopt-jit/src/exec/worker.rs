//! The child that runs the user's code on the host or in Pulley's interpreter, so that a trap or an
//! endless loop costs only it.
//!
//! It reads one line of JSON, which says whether the code is Pulley's and lists the units. It answers
//! with a line that holds their addresses or an error, and then serves the requests that `protocol`
//! describes.

use std::io::{self, BufRead, Read, Write};

use anyhow::Result;

use super::image::{Entry, SLOT, Unit};
use super::jit::Loaded;
use super::protocol::{Stop, slots_from_bytes, slots_to_bytes};
use super::pulley::Interpreted;

enum Code {
    Native(Loaded),
    Pulley(Interpreted),
}

impl Code {
    fn addresses(&self) -> Vec<u64> {
        match self {
            Self::Native(code) => code.addresses.iter().map(|&address| address as u64).collect(),
            Self::Pulley(code) => code.addresses.clone(),
        }
    }

    /// A trap in native code does not return: the image's own handler replies to it.
    fn run(&self, entry: Entry, arguments: &[u128]) -> Result<Result<Vec<u128>, Stop>> {
        match self {
            Self::Native(code) => Ok(Ok(code.call(entry, arguments))),
            Self::Pulley(code) => code.run(entry, arguments),
        }
    }
}

pub(crate) fn serve() -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut line = String::new();
    input.read_line(&mut line)?;
    let code = match serde_json::from_str::<(bool, Vec<Unit>)>(&line)? {
        (true, units) => Interpreted::from_units(&units).map(Code::Pulley),
        (false, units) => Loaded::from_units(&units).map(Code::Native),
    };
    let greeting = code.as_ref().map(Code::addresses).map_err(ToString::to_string);
    writeln!(output, "{}", serde_json::to_string(&greeting)?)?;
    let (Ok(code), Ok(addresses)) = (code, greeting) else { return Ok(()) };

    let mut header = [[0; 8]; 4];
    while output.flush().and_then(|()| input.read_exact(header.as_flattened_mut())).is_ok() {
        let [address, calls, arguments_size, results_size] =
            header.map(|word| u64::from_le_bytes(word) as usize);
        let mut arguments = vec![0; arguments_size];
        input.read_exact(&mut arguments)?;
        let unit = addresses.iter().position(|&each| each == address as u64);
        let per_call = |size: usize| size / SLOT / calls.max(1);
        let entry = Entry {
            unit: unit.ok_or(io::ErrorKind::InvalidData)?,
            parameters: per_call(arguments_size),
            results: per_call(results_size),
        };
        match code.run(entry, &slots_from_bytes(&arguments)).map_err(io::Error::other)? {
            Ok(results) => output.write_all(&[&[0; 8], &slots_to_bytes(&results)[..]].concat())?,
            Err(stop) => output.write_all(&stop.to_word().to_le_bytes())?,
        }
    }
    Ok(())
}
