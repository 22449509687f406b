//! End-to-end tests: the command, and the machine code that comes out of the pass.

mod as_written;
mod back_ends;
mod bench;
mod command;
mod constant_time;
mod corpus;
mod edit_checker;
mod faults;
mod fuzz;
mod hoisting;
mod input;
mod library_calls;
mod lines;
mod machine_code;
mod patch_cranelift;
mod pulley;
mod random_programs;
mod released;
mod run_lines;
mod scaling;
mod self_check;
mod shared_tables;
mod support;
mod verify;
