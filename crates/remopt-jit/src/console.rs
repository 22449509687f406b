//! The two output streams and the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};

use anstream::AutoStream;
use anstyle::AnsiColor;

use crate::error::InputError;

/// The exit status. A wrong result outranks bad input, so that it is never hidden.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    BadInput,
    WrongResult,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::WrongResult => 1,
            Self::BadInput => 2,
        }
    }
}

pub struct Console {
    pub out: BufWriter<AutoStream<Stdout>>,
    pub status: Status,
    pub errors: Vec<InputError>,
    /// Standard output holds a document for another program, so results go to standard error.
    reserved: bool,
}

impl Console {
    pub fn new(reserved: bool) -> Self {
        Self {
            out: BufWriter::new(AutoStream::auto(io::stdout())),
            status: Status::Success,
            errors: Vec::new(),
            reserved,
        }
    }

    /// One line of what `--run` or `--verify` found.
    pub fn result(&mut self, line: impl Display) -> io::Result<()> {
        if self.reserved {
            self.message(AnsiColor::Cyan, "note", line);
            return Ok(());
        }
        writeln!(self.out, "{line}")?;
        self.out.flush()
    }

    pub fn warning(&mut self, text: impl Display) {
        self.message(AnsiColor::Yellow, "warning", text);
    }

    pub fn bad_input(&mut self, error: InputError) {
        self.fail(Status::BadInput, &error);
        self.errors.push(error);
    }

    pub fn fail(&mut self, status: Status, text: impl Display) {
        self.status = self.status.max(status);
        self.message(AnsiColor::Red, "error", text);
    }

    fn message(&mut self, colour: AnsiColor, kind: &str, text: impl Display) {
        let style = colour.on_default().bold();
        // A failure of standard output shows at its next write, and one of standard error has
        // nowhere to be reported.
        let _ = self.out.flush();
        let _ = writeln!(anstream::stderr(), "{style}{kind}:{style:#} {text}");
    }
}

/// `1 site`, `2 sites`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
