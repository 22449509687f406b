//! Cranelift's other instructions, written around and between the sites of the random programs.
//!
//! `table` and `control` are the catalogue, and `scatter` puts it into programs.

mod back_ends;
mod campaigns;
mod control;
mod scatter;
mod table;
mod template;
