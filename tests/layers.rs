//! Holds `src` to the layers of `docs/architecture.md`. The compiler does the same for the crates below it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The parts of `src`, from the bottom up. Each may use only those before it, so there is no cycle among them.
const ORDER: &[&str] = &[
    "runtime",
    "backends",
    "formats",
    "question",
    "engines::parity",
    "engines::global",
    "engines::modular",
    "engines::liveness",
    "engines::persistent",
    "engines::rounds",
    "engines::symbolic",
    "engines",
    "tools::report",
    "tools::controller",
    "tools::solution",
    "tools::elaborate",
    "tools::generate",
    "tools::synthesis",
    "tools::repair",
    "tools::draw",
    "tools::play",
    "tools::crosscheck",
    "tools",
    "cli",
    "internals",
];

/// Outside `cli`, the modules of the released public types that implement clap's traits.
const RELEASED_WITH_CLAP: &[&str] =
    &["backends", "formats", "formats::format", "question::options", "question::global", "question::rounds"];

/// The code of each module, without comments, by its path from the crate's root.
type Tree = BTreeMap<String, String>;

fn read_tree() -> Tree {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut tree, mut waiting) = (Tree::new(), vec![root.clone()]);
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let stem = path.strip_prefix(&root).unwrap().with_extension("");
            let names = stem.iter().map(|name| name.to_str().unwrap()).filter(|&name| name != "mod");
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            tree.insert(names.collect::<Vec<_>>().join("::"), code.collect::<Vec<_>>().join("\n"));
        }
    }
    tree
}

/// The paths in the `use` tree or the plain path that `code` begins with.
fn paths(code: &str) -> Vec<String> {
    let (mut found, mut prefixes, mut path) = (Vec::new(), Vec::<String>::new(), String::new());
    for c in code.chars() {
        match c {
            _ if c.is_alphanumeric() || c == '_' || c == ':' => path.push(c),
            '{' if path.ends_with("::") => prefixes.push(path.clone()),
            _ if prefixes.is_empty() => break,
            ',' | '}' => {
                if Some(&path) != prefixes.last() {
                    found.push(path);
                }
                if c == '}' {
                    prefixes.pop();
                }
                path = prefixes.last().cloned().unwrap_or_default();
            }
            _ => {}
        }
    }
    found.extend((!path.is_empty()).then_some(path));
    found
}

/// The paths from the crate's root that the code of `module` names.
fn imports(module: &str, code: &str) -> Vec<String> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|word| code.match_indices(word));
    let starts = starts.filter(|&(at, _)| !code[..at].ends_with("::"));
    let absolute = |path: String| {
        let mut names: Vec<&str> = module.split("::").collect();
        for name in path.split("::") {
            match name {
                "crate" => names.clear(),
                "super" => _ = names.pop(),
                _ => names.push(name),
            }
        }
        names.join("::")
    };
    starts.flat_map(|(at, _)| paths(&code[at..])).map(absolute).collect()
}

fn rank(path: &str) -> Option<usize> {
    ORDER.iter().position(|part| format!("{path}::").starts_with(&format!("{part}::")))
}

fn faults(tree: &Tree) -> Vec<String> {
    let exported: Vec<String> = tree["lib"].split("pub use ").skip(1).flat_map(paths).collect();
    let mut faults = Vec::new();
    for (module, code) in tree.iter().filter(|(module, _)| !["lib", "main"].contains(&module.as_str())) {
        let part = rank(module).map(|rank| ORDER[rank]);
        let is_unlisted = module.starts_with("tools::") && part == Some("tools")
            || module.starts_with("engines::") && part == Some("engines") && module != "engines::table";
        if part.is_none() || is_unlisted {
            faults.push(format!("{module} is in no layer"));
        }
        for path in imports(module, code) {
            // A name at the root belongs to the layer that it is exported from.
            let name = format!("::{}", path.split("::").next().unwrap());
            let source = exported.iter().find(|export| export.ends_with(&name));
            if rank(&path).or_else(|| rank(source?)) > rank(module) {
                faults.push(format!("{module} uses {path}"));
            }
        }
        if code.contains("clap::") && part != Some("cli") && !RELEASED_WITH_CLAP.contains(&module.as_str()) {
            faults.push(format!("{module} uses clap"));
        }
    }
    faults
}

#[test]
fn each_part_uses_only_those_below_it() {
    assert_eq!(faults(&read_tree()), Vec::<String>::new());
}

#[test]
fn planted_faults_are_found() {
    for (module, line, fault) in [
        ("runtime::output", "use crate::{Error, cli::{Exit, main}};", "runtime::output uses cli::main"),
        ("formats::dimacs", "fn f() { crate::solve(); }", "formats::dimacs uses solve"),
        ("engines::parity", "use super::rounds::ENGINES;", "engines::parity uses engines::rounds::ENGINES"),
        ("tools::draw", "use clap::Args;", "tools::draw uses clap"),
        ("tools::unheard_of", "", "tools::unheard_of is in no layer"),
    ] {
        let mut tree = read_tree();
        tree.entry(module.into()).or_default().push_str(line);
        assert!(faults(&tree).iter().any(|found| found == fault), "{fault}");
    }
}
