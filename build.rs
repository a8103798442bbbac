//! Links the C++ library, which CaDiCaL needs, into the `recurve` binary where the system has it as an archive.
//!
//! Loading the shared library takes a fifth of a run on a small game, and ties a released binary to the
//! builder's version of it. Programs that use recurve as a library are not affected.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const ARCHIVE: &str = "libstdc++.a";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CXX");
    if let Some(folder) = folder_with_archive_alone() {
        // The linker takes the library from the first folder that has it, in either form.
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

fn folder_with_archive_alone() -> Option<PathBuf> {
    let target = env::var("TARGET").ok()?;
    // Z3 loads the shared library anyway.
    if !target.ends_with("linux-gnu")
        || target != env::var("HOST").ok()?
        || env::var_os("CARGO_FEATURE_Z3").is_some()
    {
        return None;
    }
    let compiler = env::var_os("CXX").unwrap_or_else(|| "c++".into());
    let found = Command::new(compiler).arg(format!("-print-file-name={ARCHIVE}")).output().ok()?;
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    let archive = Path::new(str::from_utf8(&found.stdout).ok()?.trim());
    std::fs::copy(archive, folder.join(ARCHIVE)).ok()?;
    Some(folder)
}
