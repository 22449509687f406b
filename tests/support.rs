//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt::{Pass, Report, Strategy};
use remopt_jit::compile::Options;
use remopt_jit::exec::check_runnable;
use remopt_jit::input::Source;
use remopt_jit::target::Target;

pub const STRATEGIES: [Strategy; 3] = [Strategy::Auto, Strategy::Direct, Strategy::Quotient];
pub const LEVELS: [OptLevel; 3] = [OptLevel::None, OptLevel::Speed, OptLevel::SpeedAndSize];

pub const BUCKET: &str = "\
function %bucket(i32) -> i32 {
block0(v0: i32):
    v1 = iconst.i32 95
    v2 = urem v0, v1 ; a comment
    return v2
}
; run: %bucket(1000) == 50
";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Says so where the test harness cannot hide it, or fails if `REMOPT_REQUIRE_ALL` is set.
pub fn skip(why: &str) {
    assert!(std::env::var_os("REMOPT_REQUIRE_ALL").is_none(), "required, but {why}");
    let thread = std::thread::current();
    let line = format!("SKIPPED in {}: {why}\n", thread.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// x86_64 and aarch64, as far as this machine can run them.
pub fn runnable_targets() -> Vec<Target> {
    runnable(Target::or_both(&[]))
}

/// The other back ends in the same way. The extensions of riscv64 change the pass's code.
pub fn other_runnable_targets() -> Vec<Target> {
    let names = ["riscv64", "riscv64 has_zba has_zbb has_zbs", "s390x", "pulley64"];
    runnable(names.map(|name| name.parse().unwrap()).into())
}

fn runnable(targets: Vec<Target>) -> Vec<Target> {
    let runs = |target: &Target| {
        check_runnable(target, &isa(target, &Options::default()))
            .map_err(|why| skip(&why.to_string()))
            .is_ok()
    };
    targets.into_iter().filter(runs).collect()
}

pub fn shared(path: &str) -> Option<PathBuf> {
    let found = root().join("../shared").join(path).canonicalize().ok();
    if found.is_none() {
        skip(&format!("../shared/{path} is missing"));
    }
    found
}

/// A number from the environment, for the longer settings.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

pub fn isa(target: &Target, options: &Options) -> OwnedTargetIsa {
    options.isa(target, &[]).unwrap()
}

pub fn parse(text: &str) -> Vec<Function> {
    let source =
        Source::parse("test", text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    source.functions.into_iter().map(|item| item.func).collect()
}

/// Runs a pass from [`Options::pass`], and fails if its edits do not pass their check.
#[track_caller]
pub fn run_pass(pass: &mut Pass, func: &mut Function) -> Report {
    let report = pass.run(func);
    assert_eq!(report.rejection(), None, "in\n{func}");
    report
}

#[derive(Debug, PartialEq)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_remopt-jit"));
    command.args(arguments).current_dir(root()).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Output {
    let mut child = command.spawn().unwrap();
    // The command may exit without reading all of it.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub fn remopt_jit(arguments: &[&str]) -> Output {
    finish(&mut command(arguments), b"")
}

/// Runs the command on standard input.
pub fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    finish(command(arguments).arg("-"), input.as_ref())
}

impl Output {
    /// Standard output, after a success.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, status: i32, parts: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        assert_contains(&self.stderr, parts);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self
    }
}

#[track_caller]
pub fn assert_contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
