//! `run profile`: which divides a program executes, and what the pass does with them.

pub mod command;
mod counter;
mod decision;
mod record;
mod table;
mod verdict;
