//! Both engines agree on random narrow programs, and no changed certificate proves something false.
//!
//! `RECURVE_PROGRAMS=FIRST..END` runs other seeds.

use fastrand::Rng;
use recurve::Verdict;
use recurve::formats::{Format, parse_game};
use recurve::games::Game;
use recurve::generate::narrow::{self, Forms};

use crate::{certificate, game, solve};

fn seeds() -> std::ops::Range<u64> {
    let wanted = std::env::var("RECURVE_PROGRAMS").unwrap_or("0..150".into());
    let (first, end) = wanted.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// `text` with one digit, comparison or sign changed, somewhere before `end`.
fn changed(text: &[u8], end: usize, rng: &mut Rng) -> Vec<u8> {
    const KINDS: [&[u8]; 3] = [b"0123456789", b"<>", b"+-"];
    let places: Vec<_> =
        (0..end).filter_map(|at| Some((at, KINDS.iter().find(|kind| kind.contains(&text[at]))?))).collect();
    let mut text = text.to_vec();
    if let Some((at, kind)) = rng.choice(places) {
        text[at] = *rng.choice(&kind[..kind.len().min(4)]).unwrap();
    }
    text
}

#[test]
fn the_engines_agree_and_certificates_prove_only_the_truth() {
    let (mut decided, mut open, mut refused, mut carried_over) = ([0; 2], Vec::new(), 0, 0);
    for seed in seeds() {
        let text =
            narrow::program(seed, Forms { sketches: true, extended: seed % 2 == 1, ghosts: seed % 8 == 1 })
                .text;
        let own = match parse_game(&text, Format::Prog) {
            Err(error) if error.to_string().contains("a ghost cannot") => continue,
            read => read.unwrap().game,
        };
        let outcome = solve(&own, Some("symbolic"), 2);
        if outcome.verdict == Verdict::Unknown {
            let reason = outcome.reason.unwrap();
            assert!(
                !reason.contains("checker") && !reason.contains("does not hold"),
                "seed {seed}: {reason}\n{text}"
            );
            open.push(seed);
            continue;
        }
        if let Game::Recursive(_) = own {
            assert_eq!(outcome.verdict, solve(&own, None, 600).verdict, "seed {seed}:\n{text}");
        }
        decided[usize::from(outcome.verdict == Verdict::Win)] += 1;
        let (stored, mut rng) = (certificate(&outcome), Rng::with_seed(seed));
        recurve::check(&own, &stored[..]).unwrap();
        let (truth, lie) =
            if outcome.verdict == Verdict::Win { ("\"win\"", "\"lose\"") } else { ("\"lose\"", "\"win\"") };
        let line = stored.iter().position(|&byte| byte == b'\n').unwrap();
        let flipped =
            [str::from_utf8(&stored[..line]).unwrap().replacen(truth, lie, 1).as_bytes(), &stored[line..]]
                .concat();
        assert!(recurve::check(&own, &flipped[..]).is_err(), "seed {seed}");
        // What a changed certificate says of its own program is true anyway, so the program is changed too.
        for round in 0..6 {
            let other = String::from_utf8(changed(text.as_bytes(), text.len(), &mut rng)).unwrap();
            let Ok(input) = parse_game(&other, Format::Prog) else { continue };
            let forged = if round % 2 == 0 { stored.clone() } else { changed(&stored, line, &mut rng) };
            if recurve::check(&input.game, &forged[..]).is_err() {
                refused += 1;
            } else if let Game::Recursive(_) = input.game {
                assert_eq!(solve(&input.game, None, 600).verdict, outcome.verdict, "seed {seed}:\n{other}");
                carried_over += 1;
            }
        }
    }
    println!(
        "lost and won: {decided:?}; undecided: {open:?}; changed: {refused} refused, {carried_over} still true"
    );
    assert!(decided[0].min(decided[1]) > open.len() && refused > 0 && carried_over > 0);
}

#[test]
fn a_game_that_was_edited_is_no_longer_its_program() {
    let mut own = game("proc main() { assert choose; }");
    let stored = certificate(&solve(&own, Some("symbolic"), 600));
    recurve::check(&own, &stored[..]).unwrap();
    let Game::Recursive(edited) = &mut own else { panic!("the program is narrow") };
    edited.modules[0].edges.pop();
    assert!(recurve::check(&own, &stored[..]).unwrap_err().to_string().contains("not that of one"));
    assert_eq!(solve(&own, Some("symbolic"), 600).verdict, Verdict::Unknown);
}
