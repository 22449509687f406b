//! The child that runs the user's code on the host, so that a trap or an endless loop costs only it.
//!
//! It reads the units as one line of JSON, answers with a line that holds their addresses or an
//! error, and then serves the requests that `protocol` describes.

use std::io::{self, BufRead, Read, Write};

use super::image::{Entry, SLOT, Unit};
use super::jit::Loaded;
use super::protocol::{slots_from_bytes, slots_to_bytes};

pub(crate) fn serve() -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut line = String::new();
    input.read_line(&mut line)?;
    let loaded = Loaded::from_units(&serde_json::from_str::<Vec<Unit>>(&line)?);
    let greeting = loaded.as_ref().map(|loaded| &loaded.addresses).map_err(ToString::to_string);
    writeln!(output, "{}", serde_json::to_string(&greeting)?)?;
    let Ok(loaded) = loaded else { return Ok(()) };

    let mut header = [[0; 8]; 4];
    while output.flush().and_then(|()| input.read_exact(header.as_flattened_mut())).is_ok() {
        let [address, calls, arguments_size, results_size] =
            header.map(|word| u64::from_le_bytes(word) as usize);
        let mut arguments = vec![0; arguments_size];
        input.read_exact(&mut arguments)?;
        let unit = loaded
            .addresses
            .iter()
            .position(|&each| each == address)
            .ok_or(io::ErrorKind::InvalidData)?;
        let per_call = |size: usize| size / SLOT / calls.max(1);
        let entry =
            Entry { unit, parameters: per_call(arguments_size), results: per_call(results_size) };
        let results = loaded.call(entry, &slots_from_bytes(&arguments));
        output.write_all(&[&[0; 8], &slots_to_bytes(&results)[..]].concat())?;
    }
    Ok(())
}
