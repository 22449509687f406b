//! Bytes to text, however the file was saved.

pub(super) fn wasm_advice(kind: &str, extension: &str) -> String {
    format!(
        "this is {kind}, not CLIF. Dump its functions with \
        `wasmtime compile -O opt-level=0 --emit-clif DIR module.{extension}`, and pass DIR"
    )
}

/// The text with `\n` line ends, or why the bytes are not text.
pub(super) fn text(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0, b'a', b's', b'm', ..] => return Err(wasm_advice("a Wasm binary", "wasm")),
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?,
        // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_latin1(bytes),
    };
    if let Some(index) = text.lines().position(|line| line.contains('\0')) {
        return Err(format!("this is a binary file, not CLIF text: line {} has a NUL", index + 1));
    }
    // Joined files carry a mark in the middle, and text from a web page has no-break spaces.
    let text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "").replace('\u{a0}', " ");
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// CLIF itself is ASCII, so a wrong guess at the code page changes only comments.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| {
            chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))
        })
        .collect()
}

fn units<const SIZE: usize>(bytes: &[u8]) -> Result<&[[u8; SIZE]], &'static str> {
    match bytes.as_chunks() {
        (units, []) => Ok(units),
        _ => Err("the file begins as UTF-16 or UTF-32, but ends in the middle of a character"),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    Ok(String::from_utf16_lossy(&units(bytes)?.iter().copied().map(unit).collect::<Vec<_>>()))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    Ok(units(bytes)?
        .iter()
        .map(|&bytes| char::from_u32(unit(bytes)).unwrap_or('\u{fffd}'))
        .collect())
}
