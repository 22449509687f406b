//! How this project times code. `remopt-bench` and the Wasmtime tool compile these same files, so
//! they use nothing but `std`.

pub mod race;
pub mod speed_up;
