//! The `wasmtime` command with the pass inside. The variable `REMOPT` sets the pass's options.

use std::env;

use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{Optimizer, SELF_CHECK_FAILED, SELF_CHECK_TRAP, Settings};
use wasmtime::error::Context as _;
use wasmtime::{Error, Result, bail};

fn main() -> Result<()> {
    let setting = parse(&env::var_os("REMOPT").unwrap_or_default().to_string_lossy())?;
    let key = cache_key(setting)?;
    wasmtime_internal_cache::EXTRA_KEY.get_or_init(|| key);
    if let Some(settings) = setting {
        let optimizer = Optimizer::with_settings(settings);
        hook::install(move |func, isa| {
            optimizer.run(func, isa);
            optimizer.take_rejections().iter().for_each(|why| eprintln!("warning: {why}"));
        });
    }
    wasmtime_cli::AFTER_TRAP.get_or_init(|| explain);
    wasmtime_cli::entry_point::main()
}

/// Reads words with commas between them. `None` turns the pass off.
fn parse(words: &str) -> Result<Option<Settings>> {
    if words.trim() == "off" {
        return Ok(None);
    }
    let mut settings = Settings::default();
    for word in words.split(',').map(str::trim) {
        match word {
            "" | "on" => {}
            "self-check" => settings.options.self_check = true,
            "hoist" => settings.options.hoist = Some(true),
            "no-hoist" => settings.options.hoist = Some(false),
            "check-edits" => settings.check_edits = true,
            "constant-time" => settings.constant_time = true,
            _ => bail!(
                "REMOPT cannot be `{words}`; set it to `off`, or to any of `on`, `self-check`, \
                 `check-edits`, `constant-time`, `hoist` and `no-hoist` with commas between them"
            ),
        }
    }
    Ok(Some(settings))
}

/// All that decides the code and that Wasmtime does not know: the setting, and this build of the pass.
fn cache_key(setting: Option<Settings>) -> Result<String> {
    let identity = || -> Result<_> {
        let executable = env::current_exe()?.metadata()?;
        Ok((executable.len(), executable.modified()?))
    };
    let identity = identity().context("cannot examine this executable, which keys the cache")?;
    Ok(format!("remopt {setting:?} {identity:?}"))
}

fn explain(error: &Error) {
    if error.downcast_ref() == Some(&SELF_CHECK_TRAP) {
        eprintln!("{SELF_CHECK_FAILED}");
    }
}
