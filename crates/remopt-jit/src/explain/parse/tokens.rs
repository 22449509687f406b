//! Splits the text into tokens, and takes the types out of it, wherever they stand.

use anyhow::{Context as _, Result, bail, ensure};
use num_bigint::BigInt;
use remopt_core::arith::bits::IntType;

use super::types;

/// Keeps the parser's recursion shallow and its numbers small.
const MAX_LENGTH: usize = 500;

/// Longer symbols come before those that they begin with.
const SYMBOLS: [&str; 23] = [
    "/%", "%=", "/=", "**", "<<", "==", "!=", "<=", ">=", "%", "/", "*", "+", "-", "^", "<", ">",
    "(", ")", "!", ".", ":", ";",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Number(BigInt),
    Name(String),
    Symbol(&'static str),
}

#[derive(Default)]
pub struct Tokens {
    pub list: Vec<Token>,
    /// The type that the text names, and how it spells it.
    pub ty: Option<(IntType, String)>,
    /// The type of the last C literal that has a suffix, such as `10ull`.
    pub hint: Option<IntType>,
}

pub fn tokens(text: &str) -> Result<Tokens> {
    ensure!(text.len() <= MAX_LENGTH, "it is longer than {MAX_LENGTH} characters");
    let mut tokens = Tokens::default();
    // Text that is copied from a page may have a typographic minus.
    let text = text.replace('\u{2212}', "-").replace("std::", "");
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let length = if is_in_word(first) {
            let is_number = first.is_ascii_digit();
            let ends = |c: char| !(is_in_word(c) || (is_number && c == '\''));
            let word = rest.split(ends).next().unwrap_or(rest);
            if is_number {
                tokens.push_number(word)?
            } else {
                tokens.push_word(word)
            }
            word.len()
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|&symbol| rest.starts_with(symbol)) {
            tokens.list.push(Token::Symbol(symbol));
            symbol.len()
        } else if first == '=' {
            bail!("the comparison must be one of ==, !=, <, <=, > and >=");
        } else {
            bail!("`{}` has no meaning here", first.escape_default());
        };
        rest = rest[length..].trim_start();
    }
    tokens.list.pop_if(|last| *last == Token::Symbol(";"));
    tokens.take_types()?;
    Ok(tokens)
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl Tokens {
    fn push_word(&mut self, word: &str) {
        match (word, self.list.last_mut()) {
            ("mod", _) => self.list.push(Token::Symbol("mod")),
            ("or", _) => self.list.push(Token::Symbol("or")),
            ("as", _) => self.list.push(Token::Symbol(":")),
            (_, Some(Token::Name(name))) if name.split(' ').chain([word]).all(types::is_c_word) => {
                *name = format!("{name} {word}");
            }
            _ => self.list.push(Token::Name(word.into())),
        }
    }

    /// Reads `1_000`, `1'000`, `0x61`, `0o17`, `0b101` or `1e9`, perhaps with a suffix.
    fn push_number(&mut self, word: &str) -> Result<()> {
        let plain = word.replace(['_', '\''], "").to_lowercase();
        let prefixes = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
        let read = |(prefix, radix): (&str, u32)| {
            let body = plain.strip_prefix(prefix)?;
            let (body, suffix) = body.split_at(body.find(['u', 'i', 'l']).unwrap_or(body.len()));
            let (digits, exponent) =
                body.split_once('e').filter(|_| radix == 10).unwrap_or((body, "0"));
            let scale = BigInt::from(10).pow(exponent.parse::<u8>().ok()?.into());
            Some((BigInt::parse_bytes(digits.as_bytes(), radix)? * scale, suffix))
        };
        let (value, suffix) = prefixes
            .into_iter()
            .find_map(read)
            .with_context(|| format!("{word} is not a number"))?;
        self.list.push(Token::Number(value));
        match types::of_c_suffix(suffix) {
            Some(ty) => self.hint = Some(ty),
            None if suffix.is_empty() => {}
            None => self.name_type(suffix)?,
        }
        Ok(())
    }

    fn name_type(&mut self, name: &str) -> Result<()> {
        let ty = types::named(name).with_context(|| {
            format!("{name} is not an integer type; use u8 to u128, i8 to i128 or a name from C")
        })?;
        let (first, spelling) = self.ty.get_or_insert((ty, name.into()));
        ensure!(*first == ty, "it names both {spelling} and {name}, but a divide has one type");
        Ok(())
    }

    /// Drops the type from `u32 x`, `(u32)x`, `x as u32` and `x: u32`. Anywhere else it stands for a
    /// value of that type, as in `u32 % 7`.
    fn take_types(&mut self) -> Result<()> {
        use Token::{Name, Symbol};
        let all = std::mem::take(&mut self.list);
        let mut rest = &all[..];
        while let [first, after_first @ ..] = rest {
            let is_type = |name: &str| name.split(' ').all(types::looks_like_one);
            let (name, after) = match rest {
                [Symbol(":"), Name(name), after @ ..] => {
                    self.name_type(name)?;
                    rest = after;
                    continue;
                }
                [Symbol("("), Name(name), Symbol(")"), after @ ..] if is_type(name) => {
                    (name, after)
                }
                [Name(name), after @ ..] if is_type(name) => (name, after),
                _ => {
                    self.list.push(first.clone());
                    rest = after_first;
                    continue;
                }
            };
            self.name_type(name)?;
            if !matches!(after, [Name(_) | Token::Number(_) | Symbol("(" | "-" | "!"), ..]) {
                // No variable that the user names can be the same as this one.
                self.list.push(Name(format!("{name} {}", after.len())));
            }
            rest = after;
        }
        Ok(())
    }
}
