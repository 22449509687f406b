//! A profile, as its JSON has it. docs/wasmtime.md describes the fields.

use serde::Serialize;

#[derive(Serialize)]
pub struct Profile {
    pub file: String,
    pub exit_status: Option<i32>,
    pub trap: Option<String>,
    pub seconds: f64,
    pub executions: u64,
    pub verdict: String,
    /// The sites that ran, hottest first.
    pub sites: Vec<Site>,
}

#[derive(Default, Serialize)]
pub struct Site {
    pub function: String,
    pub function_index: u32,
    pub offset: u32,
    pub expression: String,
    pub constant_divisor: bool,
    pub executions: u64,
    pub divisor_changes: u64,
    pub rewritten: bool,
    pub outcome: String,
    pub modelled_cycles_saved: f32,
}
