//! An image in a child process, which is started again after a trap or a time-out.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use tempfile::TempDir;

use super::driver;
use super::elf::{self, BUFFER_SIZE};
use super::image::{Entry, Image, SLOT, Trap};
use super::machine::{Machine, emulator};
use super::protocol::{WORKER, slots_from_bytes, slots_to_bytes};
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
    /// This program again. The entry installs the trap handler, where there is one.
    Worker(Option<Entry>),
    Executable {
        emulator: Option<PathBuf>,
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
    /// Host code runs through `cranelift-jit` in a second `remopt-jit`, so only the command can use this.
    pub(crate) fn new(target: &Target, mut image: Image) -> Result<Self> {
        if !target.is_host() {
            return Self::standalone(target, image);
        }
        let machine = Machine::of(target).ok().filter(|_| cfg!(target_os = "linux"));
        let watch =
            machine.map(|machine| driver::add_trap_handler(&mut image, &machine)).transpose()?;
        Ok(Self { image, launch: Launch::Worker(watch), folder: TempDir::new()?, running: None })
    }

    /// Runs the image as an executable of its own.
    pub fn standalone(target: &Target, mut image: Image) -> Result<Self> {
        let machine = Machine::of(target)?;
        let emulator = (!target.is_host() || !cfg!(target_os = "linux"))
            .then(|| emulator(&machine))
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
        let program = self.folder.path().join("program");
        let (command, arguments): (PathBuf, Option<PathBuf>) = match &self.launch {
            Launch::Worker(_) => (std::env::current_exe()?, Some(WORKER.into())),
            Launch::Executable { emulator: Some(emulator), .. } => {
                (emulator.clone(), Some(program))
            }
            Launch::Executable { emulator: None, .. } => (program, None),
        };
        let mut command = Command::new(command);
        command
            .args(arguments)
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
            Launch::Worker(watch) => {
                running
                    .input
                    .write_all((serde_json::to_string(&self.image.units)? + "\n").as_bytes())?;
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
            Ok(Reply::Trapped(address)) => Err(self.trap_at(&running.addresses, address)),
            Err(_) => Err(Failure::Crash(
                running
                    .child
                    .wait()
                    .map_or_else(|error| error.to_string(), |status| status.to_string()),
            )),
        }
    }

    fn trap_at(&self, addresses: &[u64], address: u64) -> Failure {
        let units = self.image.units.iter().zip(addresses);
        let mut traps = units.flat_map(|(unit, start)| {
            unit.traps.iter().map(move |(offset, trap)| (start + offset, trap))
        });
        match traps.find(|&(place, _)| place == address) {
            Some((_, trap)) => Failure::Trap(trap.clone()),
            None => Failure::Crash("an illegal instruction".into()),
        }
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

enum Reply {
    Results(Vec<u128>),
    Trapped(u64),
}

fn exchange(
    input: &mut impl Write,
    output: &mut impl Read,
    address: u64,
    entry: Entry,
    arguments: &[u128],
) -> io::Result<Reply> {
    let calls = entry.calls(arguments);
    let mut results = vec![0; calls * entry.results * SLOT];
    let header = [address, calls as u64, (arguments.len() * SLOT) as u64, results.len() as u64]
        .map(u64::to_le_bytes);
    input.write_all(&[header.as_flattened(), &slots_to_bytes(arguments)].concat())?;
    let mut status = [0; 8];
    output.read_exact(&mut status)?;
    match u64::from_le_bytes(status) {
        0 => output.read_exact(&mut results)?,
        address => return Ok(Reply::Trapped(address)),
    }
    Ok(Reply::Results(slots_from_bytes(&results)))
}
