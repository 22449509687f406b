//! Random programs, rewritten under every option, against stock Cranelift's machine code.
//!
//! `REMOPT_SECONDS` keeps each test going for that long, and `REMOPT_SEED` is its first seed.

mod campaigns;
mod expressions;
mod families;
mod graphs;
mod inputs;
mod oracle;
mod programs;
mod shapes;
mod variables;
mod write;
