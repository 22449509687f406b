//! Gives every run of a program the same input, clocks and random bytes, so that outputs compare.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use tokio::io::AsyncRead;
use wasmtime_wasi::cli::{IsTerminal, StdinStream};
use wasmtime_wasi::p2::pipe::MemoryInputPipe;
use wasmtime_wasi::p2::{InputStream, Pollable, StreamResult};
use wasmtime_wasi::{Deterministic, HostMonotonicClock, HostWallClock, WasiCtxBuilder};

/// Read when a program first asks, so that one that never does cannot hang on an open pipe.
static INPUT: LazyLock<Bytes> = LazyLock::new(|| {
    if io::IsTerminal::is_terminal(&io::stdin()) {
        eprintln!("The program reads standard input. Type it all, and end with Ctrl-D.");
    }
    let mut input = Vec::new();
    if let Err(error) = io::stdin().read_to_end(&mut input) {
        eprintln!("warning: cannot read standard input: {error}");
    }
    input.into()
});

static START: LazyLock<Duration> =
    LazyLock::new(|| SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());

static RANDOM_BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let word = |index: u32| {
        let mut hasher = DefaultHasher::new();
        index.hash(&mut hasher);
        hasher.finish().to_le_bytes()
    };
    (0..1 << 13).flat_map(word).collect()
});

/// How far a clock moves each time that it is read.
const TICK: Duration = Duration::from_millis(1);

pub fn make_repeatable(wasi: &mut WasiCtxBuilder) {
    wasi.stdin(Input::default())
        .wall_clock(Clock::default())
        .monotonic_clock(Clock::default())
        .secure_random(Deterministic::new(RANDOM_BYTES.clone()));
}

#[derive(Default)]
struct Clock {
    readings: AtomicU64,
}

impl HostMonotonicClock for Clock {
    fn resolution(&self) -> u64 {
        TICK.as_nanos() as u64
    }

    fn now(&self) -> u64 {
        self.readings.fetch_add(1, Ordering::Relaxed) * HostMonotonicClock::resolution(self)
    }
}

impl HostWallClock for Clock {
    fn resolution(&self) -> Duration {
        TICK
    }

    fn now(&self) -> Duration {
        *START + Duration::from_nanos(HostMonotonicClock::now(self))
    }
}

/// One run's place in `INPUT`, which its clones share.
#[derive(Clone)]
struct Input(Arc<LazyLock<MemoryInputPipe>>);

impl Default for Input {
    fn default() -> Self {
        Self(Arc::new(LazyLock::new(|| MemoryInputPipe::new(INPUT.clone()))))
    }
}

impl Input {
    fn pipe(&self) -> MemoryInputPipe {
        MemoryInputPipe::clone(&self.0)
    }
}

impl IsTerminal for Input {
    fn is_terminal(&self) -> bool {
        false
    }
}

impl StdinStream for Input {
    fn async_stream(&self) -> Box<dyn AsyncRead + Send + Sync> {
        Box::new(self.pipe())
    }

    fn p2_stream(&self) -> Box<dyn InputStream> {
        Box::new(self.clone())
    }
}

impl InputStream for Input {
    fn read(&mut self, size: usize) -> StreamResult<Bytes> {
        self.pipe().read(size)
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Input {
    async fn ready(&mut self) {}
}
