//! Plants single faults at random in programs that win. `benchmarks/repairs.py` does the same on a larger scale.

use crate::{report, vacuous};

/// Each has its code before `main`, with spaces around every token that may be mistaken.
const PROGRAMS: [&str; 3] = [
    "proc add(a: u16, b: u16) -> u16 { return a + b > 65535 ? 65535 : a + b ; }
     proc main() { var a: u16 = input; var b: u16 = input; assert add(a, b) == min(a + b, 65535); }",
    "goal terminate;
     proc times(a: 0..5, b: 0..5) -> 0..25 { if b == 0 { return 0 ; } return a + times( a , b - 1 ); }
     proc main() { var a: 0..5 = input; var b: 0..5 = input; assert times(a, b) == a * b; }",
    "proc next(a: 0..7, b: 0..7) -> 0..7 { if a < b && b > 0 { return a + 1 ; } return 0 ; }
     proc main() { var a: 0..7 = input; var b: 0..7 = input; assume a <= b; assert next(a, b) == (a + 1) % (b + 1); }",
];

const MISTAKES: [&[&str]; 5] =
    [&["a", "b"], &["+", "-"], &["<", "<=", ">", ">=", "==", "!="], &["&&", "||"], &["0", "1", "2"]];
const FAULTS: usize = 15;

fn planted(rng: &mut fastrand::Rng) -> Option<String> {
    let (code, main) = rng.choice(PROGRAMS)?.split_once("proc main")?;
    let mut tokens: Vec<&str> = code.split(' ').collect();
    let position = rng.usize(..tokens.len());
    tokens[position] = rng.choice(*MISTAKES.iter().find(|family| family.contains(&tokens[position]))?)?;
    Some(format!("{}proc main{main}", tokens.join(" ")))
}

#[test]
fn every_planted_fault_is_mended_and_every_repair_verifies() {
    let mut rng = fastrand::Rng::with_seed(1);
    let programs = std::iter::repeat_with(|| planted(&mut rng)).flatten();
    for faulty in programs.filter(|own| report("solve", own, &["--quiet"])["verdict"] == "lose").take(FAULTS)
    {
        let repaired = report("repair", &faulty, &[]);
        let text = repaired["program"].as_str().unwrap_or_else(|| panic!("{faulty}\n{repaired}"));
        let solved = report("solve", text, &["--quiet"]);
        assert_eq!((solved["verdict"].as_str(), vacuous(&solved)), (Some("win"), None), "{text}");
        let assertions = |own: &str| own.split_once("assert").map(|parts| parts.1.to_owned());
        assert_eq!(assertions(text), assertions(&faulty));
    }
}
