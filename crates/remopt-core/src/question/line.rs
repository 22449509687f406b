//! How the lines of Cranelift differ in the divides that they lower themselves.
//!
//! From 0.137 on, an unsigned divide by `1 << k` is a shift or a mask. That needs no entry here, since
//! the pass emits the very same instructions.

/// A line of Cranelift by its minor version, such as 135. The default is older than any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Line(pub u16);

impl Line {
    /// The line of a version such as `0.135.2`. Any other form counts as newer than all.
    pub fn of(version: &str) -> Self {
        let minor =
            version.strip_prefix("0.").and_then(|rest| rest.split('.').next()?.parse().ok());
        Self(minor.unwrap_or(u16::MAX))
    }

    /// Whether a quotient of 8 or 16 bits by a constant gets the sequence for 32 bits. Such a
    /// remainder goes to the hardware divider on every line.
    pub fn widens_narrow_quotients(self) -> bool {
        self.0 >= 138
    }
}
