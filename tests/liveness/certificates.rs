//! Changed certificates, and certificates for other games, prove nothing false.

use proptest::prelude::*;
use proptest::sample::Index;
use recurve::games::Game;
use recurve::games::recursive::Recursive;
use recurve::{Backend, Verdict};
use serde_json::{Value, json};

use crate::{cases, random, solve, solve_on, stored};

/// The first line of a certificate, and the proof after it.
fn parts(certificate: &[u8]) -> (Value, &[u8]) {
    let end = certificate.iter().position(|&byte| byte == b'\n').unwrap();
    (serde_json::from_slice(&certificate[..end]).unwrap(), &certificate[end + 1..])
}

fn is_valid(game: &Game, head: &Value, proof: &[u8]) -> bool {
    recurve::check(game, &[format!("{head}\n").as_bytes(), proof].concat()[..]).is_ok()
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(numbers).collect(),
        Value::Number(_) => vec![value],
        _ => Vec::new(),
    }
}

/// The games that differ from `game` in one node's priority and mark, or in one owner.
fn neighbours(game: &Recursive) -> Vec<Game> {
    let mut found = Vec::new();
    for (index, module) in game.modules.iter().enumerate() {
        for (number, node) in module.nodes.iter().enumerate() {
            let mut other_owner = node.clone();
            other_owner.owner = node.owner.opponent();
            for changed in
                [node.clone().with_priority(node.priority ^ 1).with_mark(!node.marked), other_owner]
            {
                let mut neighbour = game.clone();
                neighbour.modules[index].nodes[number] = changed;
                found.push(neighbour.into());
            }
        }
    }
    found
}

#[test]
fn a_strategy_proves_nothing_of_the_same_game_with_a_counter() {
    let game = |counter: &str| {
        let text = format!("goal forever; {counter} proc main() {{ while true {{ again: }} }}");
        recurve::formats::parse_game(&text, recurve::formats::Format::Prog).unwrap().game
    };
    let certificate = stored(&solve(&game("")));
    assert!(recurve::check(&game("counter n increment(again);"), &certificate[..]).is_err());
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn evidence_fails_on_a_like_game_with_the_other_verdict(
        game in random::game(3),
        changes in prop::collection::vec((any::<Index>(), -3..12i64), 8),
    ) {
        let outcome = solve(&game.clone().into());
        let certificate = stored(&outcome);
        let (head, proof) = parts(&certificate);
        let verdict = |game: &Game| solve_on(game, "claims", Backend::Varisat).verdict;
        for other in neighbours(&game).iter().filter(|other| verdict(other) != outcome.verdict) {
            prop_assert!(!is_valid(other, &head, proof));
            for (place, number) in &changes {
                let mut changed = head.clone();
                let mut places = numbers(&mut changed["evidence"]);
                let place = place.index(places.len());
                *places[place] = json!(number);
                prop_assert!(!is_valid(other, &changed, proof), "{changed}");
            }
        }
        let mut opposite = head;
        opposite["verdict"] = json!(Verdict::of(outcome.verdict != Verdict::Win));
        prop_assert!(!is_valid(&game.into(), &opposite, proof));
    }

    #[test]
    fn no_trap_from_the_root_refutes_a_won_game(
        game in random::game(3).prop_map(Game::from),
        moves in prop::collection::vec((0..40u32, 0..4u32), 0..12),
        start in prop_oneof![Just(0), 0..40u32],
    ) {
        let lemmas = json!([{"clause": [], "trap": {"starts": [start], "moves": moves}}]);
        let evidence = json!({"liveness": {"refutation": {"variables": [], "must_return": {"starts": [], "moves": []}, "lemmas": lemmas}}});
        let head = json!({"recurve-certificate": 2, "verdict": "lose", "evidence": evidence});
        prop_assert!(!is_valid(&game, &head, b"") || solve(&game).verdict == Verdict::Lose);
    }
}
