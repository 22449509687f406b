//! Holds each round of edits to the function as the last round left it.

use cranelift_codegen::ir::Function;

pub(crate) struct Audit {
    /// `None` if nothing is checked.
    original: Option<Function>,
    /// The function after the last round, or the first fault.
    latest: Result<Option<Function>, String>,
}

impl Audit {
    pub fn new(func: &Function, is_on: bool) -> Self {
        Self { original: is_on.then(|| func.clone()), latest: Ok(None) }
    }

    /// `compare` gets the function before the round and after it.
    pub fn check(
        &mut self,
        func: &Function,
        compare: impl FnOnce(&Function, &Function) -> Result<(), String>,
    ) {
        if let (Some(original), Ok(latest)) = (&self.original, &self.latest) {
            let before = latest.as_ref().unwrap_or(original);
            self.latest = compare(before, func).map(|()| Some(func.clone()));
        }
    }

    /// Checks the last round. Returns the original and what is wrong, if any check has failed.
    pub fn finish(
        self,
        func: &Function,
        compare: impl FnOnce(&Function, &Function) -> Result<(), String>,
    ) -> Option<(Function, String)> {
        let original = self.original?;
        let checked = self.latest.and_then(|it| compare(it.as_ref().unwrap_or(&original), func));
        Some((original, checked.err()?))
    }
}
