//! An image in a child process, which is started again after a trap or a time-out.

use std::fmt;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use tempfile::TempDir;

use super::driver;
use super::elf::{self, BUFFER_SIZE};
use super::emulator::Emulator;
use super::image::{Entry, Image, SLOT};
use super::machine::Machine;
use super::protocol::{Reply, Stop, WORKER, exchange};
use super::traps::Trap;
use crate::target::Target;

#[derive(Debug)]
pub enum Failure {
    Trap(Trap),
    /// The child died in another way, such as a bad address.
    Crash(String),
    TimedOut(Duration),
    /// The child could not be started.
    Setup(anyhow::Error),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trap(Trap { code, function, srcloc }) if srcloc.is_default() => {
                write!(f, "trap {code} in {function}")
            }
            Self::Trap(Trap { code, function, srcloc }) => {
                write!(f, "trap {code} in {function} at {srcloc}")
            }
            Self::Crash(how) => write!(f, "trap or crash ({how})"),
            Self::TimedOut(limit) => {
                write!(f, "timed out after {limit:?}, perhaps in an endless loop")
            }
            Self::Setup(error) => write!(f, "{error:#}"),
        }
    }
}

impl std::error::Error for Failure {}

pub struct Process {
    image: Image,
    launch: Launch,
    /// The child's working folder, where a core dump would land.
    folder: TempDir,
    running: Option<Running>,
}

enum Launch {
    Worker {
        /// A `remopt-jit`.
        program: PathBuf,
        is_pulley: bool,
        /// Installs the trap handler, where there is one.
        watch: Option<Entry>,
    },
    Executable {
        emulator: Option<Emulator>,
        addresses: Vec<u64>,
    },
}

struct Running {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    addresses: Vec<u64>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if the child is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Process {
    /// The code of the host and of Pulley runs in a worker, for which `program` is a `remopt-jit`.
    pub fn new(target: &Target, mut image: Image, program: PathBuf) -> Result<Self> {
        let is_pulley = target.is_pulley();
        if !target.is_host() && !is_pulley {
            return Self::standalone(target, image);
        }
        let machine = Machine::of(target).ok().filter(|_| cfg!(target_os = "linux"));
        let watch =
            machine.map(|machine| driver::add_trap_handler(&mut image, &machine)).transpose()?;
        let launch = Launch::Worker { program, is_pulley, watch };
        Ok(Self { image, launch, folder: TempDir::new()?, running: None })
    }

    /// Runs the image as an executable of its own.
    pub fn standalone(target: &Target, mut image: Image) -> Result<Self> {
        let machine = Machine::of(target)?;
        let emulator = (!target.is_host() || !cfg!(target_os = "linux"))
            .then(|| Emulator::find(&machine, &*image.isa))
            .transpose()?;
        let (file, addresses) = elf::link(&mut image, &machine)?;
        let folder = TempDir::new()?;
        let path = folder.path().join("program");
        std::fs::write(&path, file)?;
        #[cfg(unix)]
        std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        Ok(Self {
            image,
            launch: Launch::Executable { emulator, addresses },
            folder,
            running: None,
        })
    }

    fn start(&self) -> Result<Running> {
        let executable = self.folder.path().join("program");
        let mut command = match &self.launch {
            Launch::Worker { program, .. } => {
                let mut command = Command::new(program);
                command.arg(WORKER);
                command
            }
            Launch::Executable { emulator: Some(emulator), .. } => emulator.command(&executable),
            Launch::Executable { emulator: None, .. } => Command::new(executable),
        };
        command
            .current_dir(&self.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = spawn(&mut command)
            .with_context(|| format!("cannot start {}", command.get_program().display()))?;
        let (input, output) =
            child.stdin.take().zip(child.stdout.take()).context("the child has no pipes")?;
        let mut running =
            Running { child, input, output: BufReader::new(output), addresses: Vec::new() };
        match &self.launch {
            Launch::Executable { addresses, .. } => running.addresses.clone_from(addresses),
            Launch::Worker { is_pulley, watch, .. } => {
                let units = serde_json::to_string(&(is_pulley, &self.image.units))?;
                running.input.write_all((units + "\n").as_bytes())?;
                let mut greeting = String::new();
                running.output.read_line(&mut greeting)?;
                running.addresses = serde_json::from_str::<Result<_, String>>(&greeting)?
                    .map_err(|why| anyhow!(why))?;
                if let Some(watch) = *watch {
                    exchange(
                        &mut running.input,
                        &mut running.output,
                        running.addresses[watch.unit],
                        watch,
                        &[],
                    )?;
                }
            }
        }
        Ok(running)
    }

    /// `arguments` holds those of each call in turn, and so does the result.
    pub fn call(
        &mut self,
        entry: Entry,
        arguments: &[u128],
        limit: Duration,
    ) -> Result<Vec<u128>, Failure> {
        if arguments.is_empty() {
            return self.request(entry, arguments, limit);
        }
        let calls = BUFFER_SIZE as usize / SLOT / entry.parameters.max(entry.results);
        let batches = arguments
            .chunks(calls.max(1) * entry.parameters)
            .map(|batch| self.request(entry, batch, limit));
        Ok(batches.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn request(
        &mut self,
        entry: Entry,
        arguments: &[u128],
        limit: Duration,
    ) -> Result<Vec<u128>, Failure> {
        let mut running =
            self.running.take().map_or_else(|| self.start(), Ok).map_err(Failure::Setup)?;
        let Running { child, input, output, addresses } = &mut running;
        let (reply, timed_out) = std::thread::scope(|scope| {
            let (done, waiting) = mpsc::channel::<()>();
            let watchdog = scope.spawn(move || {
                waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)
                    && child.kill().is_ok()
            });
            let reply = exchange(input, output, addresses[entry.unit], entry, arguments);
            drop(done);
            (reply, watchdog.join().unwrap_or_default())
        });
        match reply {
            _ if timed_out => Err(Failure::TimedOut(limit)),
            Ok(Reply::Results(results)) => {
                self.running = Some(running);
                Ok(results)
            }
            Ok(Reply::Trapped(stop)) => Err(self
                .trap_at(&running.addresses, stop)
                .map_or_else(|| Failure::Crash("an illegal instruction".into()), Failure::Trap)),
            Err(_) => Err(Failure::Crash(
                running
                    .child
                    .wait()
                    .map_or_else(|error| error.to_string(), |status| status.to_string()),
            )),
        }
    }

    fn trap_at(&self, addresses: &[u64], Stop { address, code }: Stop) -> Option<Trap> {
        let (unit, offset) =
            self.image.units.iter().zip(addresses).find_map(|(unit, &start)| {
                let offset =
                    address.checked_sub(start).filter(|&at| at < unit.code.len() as u64)?;
                Some((unit, offset as u32))
            })?;
        // On s390x Cranelift records a trap on the last byte of its instruction, which has up to six.
        let reach = if self.image.isa.name() == "s390x" { 5 } else { 0 };
        let code = unit.traps.code_at(offset, reach).or(code)?;
        Some(Trap { code, function: unit.name.clone(), srcloc: unit.traps.srcloc_at(offset) })
    }
}

/// A child that another thread is just starting may still hold the new executable open for writing.
fn spawn(command: &mut Command) -> io::Result<Child> {
    for _ in 0..100 {
        match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(10))
            }
            other => return other,
        }
    }
    command.spawn()
}
