//! The generators: what they write can be read, and has the verdict that its description promises.

use recurve::generate::{self, HARD, RANDOM};
use recurve::{Options, Verdict};

use crate::Folder;

fn verdict(name: &str, size: u32, seed: u64) -> Verdict {
    let mut options = Options::default();
    options.strategy = Some(generate::Family::named(name).unwrap().class);
    recurve::solve(&generate::game(name, size, seed), &options).unwrap().verdict
}

#[test]
fn every_family_is_valid_and_repeatable_from_size_one() {
    for family in RANDOM.iter().chain(HARD) {
        for (size, seed) in (1..=5).zip(0..) {
            let game = family.game(size, seed).unwrap();
            assert_eq!(game.validate(), Ok(()), "{} {size}", family.name);
            assert_eq!(game, family.game(size, seed).unwrap());
        }
        assert!(family.game(0, 0).is_err() && family.game(family.largest_size + 1, 0).is_err());
    }
}

#[test]
fn hard_families_keep_their_promises() {
    for size in 1..=4 {
        for family in HARD {
            let won = match family.summary.rsplit("; ").next() {
                Some("won") => true,
                Some("lost") => false,
                Some("won for even SIZE") => size % 2 == 0,
                _ => continue,
            };
            assert_eq!(verdict(family.name, size, size.into()), Verdict::of(won), "{} {size}", family.name);
        }
    }
}

#[test]
fn the_command_writes_the_format_that_is_asked_for() {
    let folder = Folder::with(&[]);
    assert!(folder.run("generate core 1", 0).out.starts_with("parity 8;"));
    assert!(folder.run("generate counter --to pdg", 0).out.contains("Rules:"));
    assert_ne!(folder.run("generate tour 9 --seed 1", 0).out, folder.run("generate tour 9 --seed 2", 0).out);
    for (family, file) in [("primes 2", "a.game"), ("chain 3", "b.json"), ("program 2", "c.prog")] {
        folder.run(&format!("generate {family} --output {file}"), 0);
        assert!(folder.run(&format!("solve {file} --quiet"), 0).out.starts_with("win"));
    }
    folder.run("generate clique 1000000000", 2);
}
