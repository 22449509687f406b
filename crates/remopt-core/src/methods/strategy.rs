//! The one stable type of this crate.

/// Which sequences the pass chooses among.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The cheapest sequence by the target's cost table.
    #[default]
    Auto,
    /// The paper's direct remainder and LKK test wherever they are exact, whatever they cost.
    Direct,
    /// The classic lowering: find the quotient, multiply and subtract.
    Quotient,
}
