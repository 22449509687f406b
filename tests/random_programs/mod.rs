//! Random programs, rewritten under every option, against stock Cranelift's machine code.
//!
//! `REMOPT_SECONDS` keeps each test going for that long, and `REMOPT_SEED` is its first seed.

mod campaigns;
mod composed;
mod expressions;
mod families;
mod findings;
mod graphs;
mod growth;
mod harness;
mod inputs;
mod oracle;
mod programs;
mod shapes;
mod surroundings;
mod variables;
mod write;
