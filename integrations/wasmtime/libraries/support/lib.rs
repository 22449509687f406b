//! Seeded data and a checksum for the Rust drivers, and the two functions that make a driver for
//! `wasm32-unknown-unknown` a WASI command. Nothing here divides.

pub struct Random(u64);

impl Random {
    pub fn seeded() -> Self {
        Self(1)
    }

    pub fn u32(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as u32
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        ((u64::from(self.u32()) * u64::from(bound)) >> 32) as u32
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.u32() as u8).collect()
    }
}

#[derive(Default)]
pub struct Checksum(u64);

impl Checksum {
    pub fn record(&mut self, value: impl Into<u64>) {
        self.0 = self.0.wrapping_mul(31).wrapping_add(value.into());
    }

    pub fn record_bytes(&mut self, bytes: impl AsRef<[u8]>) {
        bytes.as_ref().iter().for_each(|&byte| self.record(byte));
    }

    pub fn print(&self) {
        const STDOUT: u32 = 1;
        let line = format!("{:016x}\n", self.0);
        let buffer = Buffer { start: line.as_ptr(), length: line.len() };
        let mut written = 0;
        // SAFETY: The one buffer describes `line`, which outlives the call.
        let error = unsafe { fd_write(STDOUT, &buffer, 1, &mut written) };
        assert_eq!((error, written), (0, line.len()));
    }
}

/// WASI's `ciovec`.
#[repr(C)]
struct Buffer {
    start: *const u8,
    length: usize,
}

#[link(wasm_import_module = "wasi_snapshot_preview1")]
unsafe extern "C" {
    fn fd_write(file: u32, buffers: *const Buffer, count: usize, written: *mut usize) -> u32;
}

unsafe extern "C" {
    /// The entry point that rustc writes around a driver's `main`.
    fn main(argc: i32, argv: *const *const u8) -> i32;
}

#[unsafe(no_mangle)]
extern "C" fn _start() {
    // SAFETY: With no arguments, nothing reads `argv`.
    unsafe { main(0, std::ptr::null()) };
}
