//! The names that Rust and C give to integer types. Pointers and `long` have 64 bits.

use remopt_core::arith::bits::IntType;

const C_WORDS: [&str; 7] = ["unsigned", "signed", "char", "short", "int", "long", "__int128"];

pub fn all() -> impl Iterator<Item = IntType> {
    [8, 16, 32, 64, 128]
        .into_iter()
        .flat_map(|width| [false, true].map(|signed| IntType { width, signed }))
}

/// Whether the word may be one of several that name a type together, as in `unsigned long`.
pub fn is_c_word(word: &str) -> bool {
    C_WORDS.contains(&word)
}

/// Whether the word is meant as a type, even if there is no such integer type.
pub fn looks_like_one(word: &str) -> bool {
    let width = ["uint", "int", "u", "i", "f"].iter().find_map(|start| word.strip_prefix(start));
    width.is_some_and(|width| width == "size" || width.parse::<u32>().is_ok())
        || word.ends_with("_t")
        || matches!(word, "float" | "double")
        || is_c_word(word)
}

pub fn named(name: &str) -> Option<IntType> {
    let words: Vec<&str> = name.split(' ').collect();
    if words.iter().all(|word| is_c_word(word)) {
        let widths = [("char", 8), ("short", 16), ("long", 64), ("__int128", 128)];
        let width = widths.iter().find(|(word, _)| words.contains(word)).map_or(32, |each| each.1);
        return Some(IntType { width, signed: !words.contains(&"unsigned") });
    }
    let short = match name.trim_start_matches('_').trim_end_matches("_t") {
        "usize" | "size" | "uintptr" | "uintmax" => "u64".into(),
        "isize" | "ssize" | "intptr" | "intmax" | "ptrdiff" => "i64".into(),
        other => other.replace("uint", "u").replace("int", "i"),
    };
    all().find(|ty| ty.to_string() == short)
}

/// The type of a C literal with this suffix, in lower case.
pub fn of_c_suffix(suffix: &str) -> Option<IntType> {
    match suffix {
        "u" => named("u32"),
        "l" | "ll" => named("i64"),
        "ul" | "ull" | "lu" | "llu" => named("u64"),
        _ => None,
    }
}
