//! Games and certificates that a release has stored open in every later one. Never edit these files; add more.

use std::fs;
use std::path::{Path, PathBuf};

use crate::ROOT;

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn every_stored_certificate_is_still_valid() {
    let files: Vec<_> =
        entries(&Path::new(ROOT).join("tests/stored")).iter().flat_map(|version| entries(version)).collect();
    let has = |path: &Path, extension: &str| path.extension().is_some_and(|own| own == extension);
    let certificates: Vec<_> = files.iter().filter(|path| has(path, "cert")).collect();
    assert!(!certificates.is_empty());
    for certificate in certificates {
        let is_game = |path: &&PathBuf| {
            path.with_extension("cert") == *certificate && !has(path, "cert") && !has(path, "prop")
        };
        let game = files.iter().find(is_game).unwrap_or_else(|| panic!("{certificate:?} has no game"));
        let mut check = std::process::Command::new(env!("CARGO_BIN_EXE_recurve"));
        let output = check.arg("check").args([game, certificate]).output().unwrap();
        assert!(output.status.success(), "{certificate:?}: {}", String::from_utf8_lossy(&output.stderr));
    }
}
