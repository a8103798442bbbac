//! Runs the examples in the README and in `docs`.
//!
//! A `console` block holds commands, each after `$ `, with what they print. A line `...` stands for any lines. The
//! blocks of one page share a folder.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Desk, ROOT};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .chain([Path::new(ROOT).join("README.md")])
        .filter(|path| path.extension() == Some("md".as_ref()));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The text of each block of this language.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn fits(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

#[test]
fn the_examples_print_what_the_manual_says() {
    let (mut count, mut faults) = (0, String::new());
    for (path, page) in pages() {
        let desk = Desk::new();
        for block in blocks(&page, "console") {
            for example in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let printed = desk.run(&format!("exec 2>&1; {command}")).out;
                if !fits(&lines(expected), &lines(&printed)) {
                    faults += &format!("{}: `{command}` prints:\n{printed}\n", path.display());
                }
                count += 1;
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
    assert!(count > 0);
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let exists = link.contains("://") || path.parent().unwrap().join(link).exists();
            assert!(exists, "{} links to {link}", path.display());
        }
    }
}
