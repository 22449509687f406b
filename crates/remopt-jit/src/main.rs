//! The `remopt-jit` command.

fn main() -> std::process::ExitCode {
    remopt_jit::cli::main()
}
