//! Compares recurve with the plain saturation of the tests, on a folder of PDAAAL's files.
//!
//! usage: cargo run --release --example pdaaal-corpus -- FOLDER
//!
//! The folder holds `pdaN.json`, `initialN.json` and `finalN.json` for each N from 0 on, as does
//! `experiments/random-tests-json.tar.gz` in github.com/anderssch/Pushdown.

#[path = "../formats/saturation.rs"]
mod saturation;

use std::error::Error;
use std::path::{Path, PathBuf};

use recurve::formats::{ReadOptions, read_game};
use recurve::{Options, Verdict};
use serde_json::Value;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder of cases")?);
    let file = |role: &str, case: usize| folder.join(format!("{role}{case}.json"));
    let json = |path: &Path| Ok::<Value, Box<dyn Error>>(serde_json::from_slice(&std::fs::read(path)?)?);
    let cases = (0..).take_while(|&case| file("pda", case).exists()).count();
    if cases == 0 {
        return Err("the folder has no pda0.json".into());
    }
    let mut reachable = 0;
    for case in 0..cases {
        let [pda, initial, target] = ["pda", "initial", "final"].map(|role| file(role, case));
        let expected = saturation::reaches(
            &json(&pda)?["pda"],
            &json(&initial)?["P-automaton"],
            &json(&target)?["P-automaton"],
        );
        let (mut read, mut options) = (ReadOptions::default(), Options::default());
        (read.initial, read.final_set, options.certify) = (Some(initial), Some(target), true);
        let game = read_game(&pda, &read)?.game;
        let outcome = recurve::solve(&game, &options)?;
        if outcome.verdict != Verdict::of(expected) {
            return Err(
                format!("case {case}: recurve says {}, and saturation does not", outcome.verdict).into()
            );
        }
        outcome.check(&game)?;
        reachable += usize::from(expected);
    }
    println!("All {cases} cases agree, with valid certificates; {reachable} reach their target.");
    Ok(())
}
