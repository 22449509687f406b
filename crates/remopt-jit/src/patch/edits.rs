//! The changes that give `cranelift-codegen` a hook.

/// Text to put into one of Cranelift's files.
pub struct Edit {
    pub file: &'static str,
    /// The one line that `call` goes in front of.
    anchor: &'static str,
    call: &'static str,
    appendix: &'static str,
}

pub const EDITS: [Edit; 2] = [
    // The verifier has just seen the function as it was written, and next sees it as rewritten.
    Edit {
        file: "src/context.rs",
        anchor: "            self.optimize(isa, ctrl_plane)?;\n",
        call: r#"            #[cfg(feature = "std")]
            self.run_before_compile(isa);
"#,
        appendix: include_str!("before_compile.rs.in"),
    },
    // The key is then that of the rewritten function, so no code is served under other options.
    // After a miss the hook is called again, and knows the function by its mark.
    Edit {
        file: "src/incremental_cache.rs",
        anchor: "        let cache_key_hash = {\n",
        call: r#"        #[cfg(feature = "std")]
        if self.verify_if(isa).is_ok() {
            self.run_before_compile(isa);
        }
"#,
        appendix: "",
    },
];

impl Edit {
    /// `None` if the file is not as expected.
    pub fn apply(&self, text: &str) -> Option<String> {
        let (before, after) = text.split_once(self.anchor)?;
        let is_plain = before.ends_with('\n') && !after.contains(self.anchor);
        is_plain.then(|| [before, self.call, self.anchor, after, self.appendix].concat())
    }
}
