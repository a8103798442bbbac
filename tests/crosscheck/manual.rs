//! The manual pages and the shells' completions.

use crate::Folder;

#[test]
fn each_command_has_a_page() {
    let folder = Folder::with(&[]);
    folder.run("manual --pages man", 0);
    assert_eq!(folder.read("man/recurve.1"), folder.run("manual", 0).out);
    assert!(folder.read("man/recurve-solve.1").contains(r"\-\-certificate"));
    assert!(folder.has("man/recurve-check-proof.1"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::with(&[]).run(&format!("manual --completions {shell}"), 0).out;
        assert!(script.contains("crosscheck") && script.contains("sat-exit-codes"), "{shell}");
    }
}
