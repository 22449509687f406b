//! Builds the tree of an expression.
//!
//! The precedence is C's, with one change: the divide binds more loosely than any other arithmetic,
//! so that `x+1 % 2^61-1` needs no brackets. `^` and `**` are powers.

use std::iter::Peekable;
use std::slice::Iter;

use anyhow::{Result, bail, ensure};
use num_bigint::BigInt;

use super::tokens::Token;

pub const FORM: &str = "expected one remainder or quotient, such as 'x % 100 == 0' or 'u64 / 7'";

pub enum Tree {
    Number(BigInt),
    Variable(String),
    Brackets(Box<Tree>),
    Binary(Box<Tree>, &'static str, Box<Tree>),
}

impl Tree {
    pub fn without_brackets(&self) -> &Self {
        if let Self::Brackets(inner) = self { inner.without_brackets() } else { self }
    }
}

pub fn is_divide(symbol: &str) -> bool {
    matches!(symbol, "%" | "%=" | "/" | "/=" | "/%" | "mod")
}

pub fn is_comparison(symbol: &str) -> bool {
    matches!(symbol, "==" | "!=" | "<" | "<=" | ">" | ">=")
}

/// A sign binds more tightly than a product, and less than a power.
const SIGN: u8 = 7;

/// How tightly an operator holds its left operand and its right.
fn binding(symbol: &str) -> Option<(u8, u8)> {
    Some(match symbol {
        _ if is_comparison(symbol) => (1, 2),
        _ if is_divide(symbol) => (2, 3),
        "or" => (3, 4),
        "<<" => (4, 5),
        "+" | "-" => (5, 6),
        "*" => (6, 7),
        "^" | "**" => (8, SIGN),
        _ => return None,
    })
}

pub fn tree(tokens: &[Token]) -> Result<Tree> {
    let mut parser = Parser(tokens.iter().peekable());
    let tree = match tokens {
        // The numerator may be left out, as in `% 7`.
        [Token::Symbol(symbol), ..] if is_divide(symbol) => {
            parser.operators(Tree::Variable(String::new()), 0)?
        }
        _ => parser.expression(0)?,
    };
    match parser.0.next() {
        None => Ok(tree),
        Some(Token::Symbol(")")) => bail!("a `)` has no `(`"),
        Some(Token::Symbol(symbol)) => bail!("`{symbol}` has no meaning here"),
        Some(Token::Name(name)) => bail!("expected an operator before `{name}`"),
        Some(Token::Number(number)) => bail!("expected an operator before `{number}`"),
    }
}

fn binary(left: Tree, symbol: &'static str, right: Tree) -> Tree {
    Tree::Binary(left.into(), symbol, right.into())
}

/// Keeps what is built from one operand together, whatever operators follow it.
fn bracketed(left: Tree, symbol: &'static str, right: Tree) -> Tree {
    Tree::Brackets(binary(left, symbol, right).into())
}

fn zero() -> Tree {
    Tree::Number(BigInt::ZERO)
}

struct Parser<'a>(Peekable<Iter<'a, Token>>);

impl Parser<'_> {
    fn takes(&mut self, symbol: &'static str) -> bool {
        self.0.next_if_eq(&&Token::Symbol(symbol)).is_some()
    }

    fn expression(&mut self, least_binding: u8) -> Result<Tree> {
        let operand = self.operand()?;
        self.operators(operand, least_binding)
    }

    fn operators(&mut self, mut left: Tree, least_binding: u8) -> Result<Tree> {
        while let Some(&&Token::Symbol(symbol)) = self.0.peek()
            && let Some((_, right)) = binding(symbol).filter(|each| each.0 >= least_binding)
        {
            self.0.next();
            left = binary(left, symbol, self.expression(right)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Tree> {
        let mut operand = match self.0.next() {
            Some(Token::Number(number)) => Tree::Number(number.clone()),
            Some(Token::Name(name)) => Tree::Variable(name.clone()),
            Some(Token::Symbol("(")) => self.rest_of_brackets()?,
            Some(Token::Symbol(sign @ ("+" | "-"))) => {
                bracketed(zero(), sign, self.expression(SIGN)?)
            }
            Some(Token::Symbol("!")) => bracketed(self.operand()?, "==", zero()),
            Some(Token::Symbol(symbol)) => bail!("expected a number or a name before `{symbol}`"),
            None => bail!("expected a number or a name at the end"),
        };
        while self.takes(".") {
            operand = self.method(operand)?;
        }
        Ok(operand)
    }

    fn rest_of_brackets(&mut self) -> Result<Tree> {
        let inner = self.expression(0)?;
        ensure!(self.takes(")"), "expected a `)`");
        Ok(Tree::Brackets(inner.into()))
    }

    fn method(&mut self, receiver: Tree) -> Result<Tree> {
        let Some(Token::Name(name)) = self.0.next() else { bail!("it takes only whole numbers") };
        ensure!(self.takes("("), "expected a `(` after `.{name}`");
        let argument = self.rest_of_brackets()?;
        Ok(match name.as_str() {
            "rem_euclid" => bracketed(receiver, "mod", argument),
            "div_rem" => bracketed(receiver, "/%", argument),
            "is_multiple_of" => bracketed(binary(receiver, "%", argument), "==", zero()),
            "pow" => bracketed(receiver, "^", argument),
            _ => bail!("of methods it takes only rem_euclid, div_rem, is_multiple_of and pow"),
        })
    }
}
