//! The checker refuses each corrupted certificate that is no longer valid, and says why.

use std::collections::BTreeMap;

use recurve::games::Goal;
use recurve::games::recursive::Recursive;
use recurve::{ModularStrategy, Verdict};
use serde_json::{Value, json};

use crate::brute::{self, Judgement};
use crate::{generated, parsed, solve, stored};

/// A certificate, taken apart.
#[derive(Clone)]
struct Parts {
    head: Value,
    proof: Vec<u8>,
}

impl Parts {
    fn of(game: &Recursive) -> Self {
        let bytes = stored(&solve(game));
        let (head, proof) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap() + 1);
        Self { head: serde_json::from_slice(head).unwrap(), proof: proof.to_vec() }
    }

    fn evidence(&mut self, kind: &str) -> &mut Value {
        &mut self.head["evidence"]["modular"][kind]
    }

    fn lemmas(&mut self) -> &mut Vec<Value> {
        self.evidence("refutation")["lemmas"].as_array_mut().unwrap()
    }

    fn check(&self, game: &Recursive) -> Result<String, String> {
        let bytes = [self.head.to_string().as_bytes(), b"\n", &self.proof].concat();
        recurve::check(&game.clone().into(), &bytes[..]).map_err(|error| error.to_string())
    }

    #[track_caller]
    fn assert_refused(&self, game: &Recursive, why: &str) {
        let message = self.check(game).expect_err("the certificate is accepted");
        assert!(message.contains(why), "`{message}` does not say `{why}`");
    }
}

fn claim(strategy: Value) -> Parts {
    let head =
        json!({"recurve-certificate": 1, "verdict": "win", "evidence": {"modular": {"strategy": strategy}}});
    Parts { head, proof: vec![] }
}

fn judge(game: &Recursive, strategy: &ModularStrategy) -> Judgement {
    let moves = strategy.instances.iter().flat_map(|plan| {
        let edges = plan.moves.iter().map(|&edge| game.modules[plan.module].edges[edge as usize]);
        edges.map(|(source, target)| ((plan.module, plan.entry, source), target))
    });
    brute::judge(game, &moves.collect::<BTreeMap<_, _>>())
}

#[test]
fn a_changed_move_is_accepted_only_if_the_strategy_still_wins() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..500 {
        let game = generated("recursive", 4, seed);
        let Some(strategy) = solve(&game).modular_strategy().cloned() else { continue };
        assert_eq!(judge(&game, &strategy), Judgement::Wins, "seed {seed}");
        for (number, plan) in strategy.instances.iter().enumerate() {
            let edges = &game.modules[plan.module].edges;
            for (slot, &old) in plan.moves.iter().enumerate() {
                for new in (0..edges.len())
                    .filter(|&new| new != old as usize && edges[new].0 == edges[old as usize].0)
                {
                    let mut changed = strategy.clone();
                    changed.instances[number].moves[slot] = new as u32;
                    if claim(json!(changed)).check(&game).is_ok() {
                        assert_eq!(judge(&game, &changed), Judgement::Wins, "seed {seed}");
                        accepted += 1;
                    } else {
                        refused += 1;
                    }
                }
            }
        }
    }
    assert!(accepted > 20 && refused > 20, "{accepted} accepted, {refused} refused");
}

#[test]
fn each_fault_of_a_strategy_is_named() {
    let mut game = parsed(
        "game recursive\nstart Main.in\nobjective reach Main.ok\n\
         module Main\n entry in\n exit ok, early\n box b calls F\n in -> b.in\n in -> early\n b.out -> ok\n\
         module F\n entry in\n node stop\n exit out\n box again calls F\n\
         in -> out\n in -> again.in\n in -> in\n in -> stop\n again.out -> out\n",
    );
    let out = game.modules[1].exits[0];
    let with = |main: &[u32], exits: &[_], moves: &[u32]| {
        claim(json!({"instances": [
            {"module": 0, "entry": 0, "exits": [], "moves": main},
            {"module": 1, "entry": 0, "exits": exits, "moves": moves}]}))
    };
    assert!(with(&[0, 2], &[out], &[0]).check(&game).is_ok());
    with(&[0, 2], &[out], &[1, 4]).assert_refused(&game, "can call \"F.in\" recursively for ever");
    with(&[0, 2], &[out], &[2]).assert_refused(&game, "can loop for ever through \"in\"");
    with(&[0, 2], &[out], &[3]).assert_refused(&game, "stuck at \"stop\"");
    with(&[0, 2], &[], &[0]).assert_refused(&game, "breaks its promise by returning through \"out\"");
    with(&[0], &[out], &[0]).assert_refused(&game, "has no move at \"b.out\"");
    with(&[0, 1], &[out], &[0]).assert_refused(&game, "has two moves at \"in\"");
    with(&[1], &[out], &[0]).assert_refused(&game, "short of the target at \"early\"");
    with(&[0, 99], &[out], &[0]).assert_refused(&game, "does not have");
    claim(json!({"instances": []})).assert_refused(&game, "no plan for \"Main.in\"");

    let (recursing, returning) = (with(&[0], &[], &[1]), with(&[0, 2], &[out], &[0]));
    game.objective.goal = Goal::Avoid;
    assert!(recursing.check(&game).is_ok(), "endless recursion is safe");
    returning.assert_refused(&game, "forbidden node \"ok\"");
}

#[test]
fn a_dropped_or_false_lemma_is_refused() {
    let game = generated("pigeons", 3, 0);
    let mut valid = Parts::of(&game);
    assert!(valid.check(&game).unwrap().starts_with("lose: player 0 has no winning modular strategy"));
    // Each clause of the pigeonhole formula is needed, and none can be made shorter.
    for index in 0..valid.lemmas().len() {
        let mut dropped = valid.clone();
        dropped.lemmas().remove(index);
        dropped.assert_refused(&game, "the lemmas are not refuted");
        let mut shortened = valid.clone();
        shortened.lemmas()[index][0].as_array_mut().unwrap().pop();
        shortened.assert_refused(&game, &format!("lemma {} ", index + 1));
    }
    let mut unfounded = valid.clone();
    unfounded.lemmas().push(json!([[], []]));
    unfounded.assert_refused(&game, "does not follow");
    let mut wild = valid.clone();
    wild.lemmas()[0][0][0] = json!(i32::MIN);
    wild.assert_refused(&game, "whose variable has no vertex");
    valid.evidence("refutation")["dead"] = json!([[0, 0]]);
    valid.assert_refused(&game, "is said to be lost for every strategy");
}

#[test]
fn a_trap_proves_nothing_about_safety() {
    let mut game = parsed(
        "game recursive\nstart M.in\nobjective reach M.far\nmodule M\n entry in\n node far\n in -> in\n",
    );
    let looping = Parts::of(&game);
    game.objective.goal = Goal::Avoid;
    looping.assert_refused(&game, "the reason given does not hold");
}

#[test]
fn a_cut_off_proof_is_refused() {
    let game = generated("pigeons", 4, 0);
    let valid = Parts::of(&game);
    for length in (0..valid.proof.len() * 3 / 4).step_by(61) {
        let message =
            Parts { proof: valid.proof[..length].to_vec(), ..valid.clone() }.check(&game).unwrap_err();
        assert!(message.contains("cut off") || message.contains("without the empty clause"), "{message}");
    }
}

#[test]
fn the_verdict_and_the_version_are_checked() {
    let game = generated("pigeons", 2, 0);
    for (key, value, why) in [
        ("verdict", json!("win"), "opposite verdict"),
        ("verdict", json!("unknown"), "no verdict"),
        ("recurve-certificate", json!(3), "format version 3"),
        ("extra", json!(0), "not a certificate"),
    ] {
        let mut parts = Parts::of(&game);
        parts.head[key] = value;
        parts.assert_refused(&game, why);
    }
}

/// Certificates hold no fingerprint of their game, so there is none to patch: the evidence itself has to fail.
#[test]
fn evidence_for_a_game_is_refused_on_a_neighbour_with_the_other_verdict() {
    let mut pairs = 0;
    for seed in 0..400 {
        let game = if seed % 8 == 0 { generated("tour", 4, seed) } else { generated("recursive", 3, seed) };
        let (own, mut chance) = (Parts::of(&game), fastrand::Rng::with_seed(seed));
        for _ in 0..6 {
            let mut other = game.clone();
            let module = &mut other.modules[chance.usize(..game.modules.len())];
            let (node, edge) = (chance.usize(..module.nodes.len()), chance.usize(..=module.edges.len()));
            match chance.u8(..3) {
                0 => module.nodes[node].owner = module.nodes[node].owner.opponent(),
                1 if edge < module.edges.len() => drop(module.edges.remove(edge)),
                _ => module.nodes[node].marked ^= true,
            }
            if json!(Verdict::of(brute::wins(&other))) != own.head["verdict"] {
                assert!(own.check(&other).is_err() && Parts::of(&other).check(&game).is_err(), "seed {seed}");
                pairs += 1;
            }
        }
    }
    assert!(pairs > 100, "only {pairs} pairs");
}
