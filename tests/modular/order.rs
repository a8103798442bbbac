//! Lemmas about the order of vertices and the exits of selectors: the checker admits true ones only.

use itertools::Itertools;
use proptest::prelude::*;
use recurve::formats::{Format, parse_game};
use recurve::games::recursive::Recursive;
use recurve::games::{Game, Goal};
use recurve::{Backend, Verdict};
use recurve_checker::modular::{Lemma, Loser, Reason, Refutation, RefutationError};
use recurve_encodings::Cnf;
use recurve_encodings::modular::{Arena, Kind};

use crate::games::{cases, small_game};
use crate::{brute, generated, parsed, solve, solve_on, stored};

/// Vertex 0 is the entry, 1 lies on a loop with it, and 2 is the target.
const LOOP: &str = "game recursive\nstart M.in\nobjective reach M.end\nmodule M\n entry in\n node on, end\n \
                    in -> on\n on -> in\n on -> end\n";

/// Checks a lemma over the variables 1 to 3 for the first three vertices, and from 4 on for `precedences`.
fn admit(game: &Recursive, precedences: &[(u32, u32)], lemma: Lemma) -> Result<Cnf, RefutationError> {
    let refutation = Refutation {
        variables: vec![0, 1, 2],
        precedences: precedences.into(),
        dead: vec![],
        lemmas: vec![lemma],
    };
    refutation.formula(game, &Arena::new(game, &mut || true).unwrap())
}

#[test]
fn a_lemma_without_witness_must_be_a_closed_or_contradictory_chain() {
    let game = parsed(LOOP);
    let holds =
        |clause: &[i32]| admit(&game, &[(0, 1), (1, 2), (0, 2), (1, 1)], Lemma(clause.into(), vec![]));
    for clause in [&[-4, -5, 6][..], &[-7], &[4, -6, 5], &[6, 3]] {
        assert!(holds(clause).is_ok(), "{clause:?}");
    }
    for clause in [&[7][..], &[-4], &[-4, -5], &[-4, -5, -6], &[-4, 6], &[-6, 3]] {
        assert!(matches!(holds(clause), Err(RefutationError::Order { lemma: 1 })), "{clause:?}");
    }
}

#[test]
fn only_what_follows_the_head_or_its_entry_counts_as_lost() {
    let mut game = parsed(LOOP);
    let lemma = || Lemma(vec![4, 5], vec![Loser(1, Reason::Every)]);
    assert!(admit(&game, &[(0, 0), (2, 1)], lemma()).is_ok());
    assert!(matches!(admit(&game, &[(0, 0), (2, 2)], lemma()), Err(RefutationError::Order { .. })));
    assert!(matches!(admit(&game, &[(0, 0), (1, 1)], lemma()), Err(RefutationError::FalseReason { .. })));
    assert!(matches!(admit(&game, &[(0, 0), (9, 1)], lemma()), Err(RefutationError::NoVertex(9))));
    game.objective.goal = Goal::Avoid;
    assert!(matches!(admit(&game, &[(0, 0), (2, 1)], lemma()), Err(RefutationError::Order { .. })));
}

#[test]
fn two_exits_exclude_each_other_only_where_player_0_plays_alone() {
    let game = |owner| {
        parsed(&format!(
            "game recursive\nstart M.in\nobjective avoid M.bad\nmodule M\n entry in: player {owner}\n \
             node bad\n exit left, right\n in -> left\n in -> right\n"
        ))
    };
    // Variables 1 and 2 are the exits, and 3 is the entry.
    let holds = |owner, clause: &[i32]| admit(&game(owner), &[], Lemma(clause.into(), vec![])).is_ok();
    assert!(holds(0, &[-1, -2]));
    assert!(!holds(1, &[-1, -2]));
    for clause in [[-1, -1], [-1, 2], [1, 2], [-1, -3], [-3, -1]] {
        assert!(!holds(0, &clause), "{clause:?}");
    }
}

/// A lemma that is nearly right: one vertex with a reason, and each successor denied in some way.
fn plausible_lemma(arena: &Arena, chance: &mut fastrand::Rng) -> Lemma {
    let size = arena.vertices().end;
    let head = chance.u32(..size);
    let precedes = |early: u32, late: u32| (size + 1 + early * size + late) as i32;
    let successors = arena.successors(head);
    let (reason, named) = match arena.kind(head) {
        Kind::Demand | Kind::Call if !successors.is_empty() && chance.u8(..4) > 0 => {
            let position = chance.usize(..successors.len());
            (Reason::Successor(position as u32), &successors[position..=position])
        }
        _ => (Reason::Every, successors),
    };
    let mut clause = vec![-(head as i32) - 1];
    for &next in named {
        let other = chance.u32(..size);
        let horizon = [head, arena.instance(head).entry, other][chance.usize(..3)];
        let denials =
            [precedes(next, horizon), -precedes(horizon, next), precedes(horizon, next), next as i32 + 1];
        clause.push(denials[chance.usize(..4)]);
    }
    if chance.u8(..8) == 0 {
        return Lemma(vec![clause[0], -(chance.u32(..size) as i32) - 1], vec![]);
    }
    if chance.u8(..3) > 0 {
        return Lemma(clause, vec![Loser(head, reason)]);
    }
    let chain = (0..chance.usize(1..4)).map(|_| chance.u32(..size)).collect_vec();
    let links = chain.into_iter().circular_tuple_windows().filter(|_| chance.u8(..8) > 0).collect_vec();
    let link = |(early, late)| if chance.bool() { -precedes(early, late) } else { precedes(late, early) };
    Lemma(links.into_iter().map(link).collect(), vec![])
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_lemmas_that_are_admitted_never_refute_a_won_game(game in small_game(), seed: u64) {
        let arena = Arena::new(&game, &mut || true).unwrap();
        let (vertices, mut chance) = (arena.vertices(), fastrand::Rng::with_seed(seed));
        let mut refutation = Refutation {
            variables: vertices.clone().collect(),
            precedences: vertices.clone().cartesian_product(vertices).collect(),
            ..Refutation::default()
        };
        let mut admitted = Cnf::default();
        for _ in 0..if brute::wins(&game) { 300 } else { 0 } {
            refutation.lemmas = vec![plausible_lemma(&arena, &mut chance)];
            if let Ok(formula) = refutation.formula(&game, &arena) {
                admitted.add(formula.clause(0).iter().copied());
            }
        }
        let mut text = Vec::new();
        admitted.write_dimacs(&mut text).unwrap();
        let Game::Recursive(lemmas) = parse_game(&String::from_utf8(text).unwrap(), Format::Cnf).unwrap().game else {
            unreachable!()
        };
        prop_assert_eq!(solve(&lemmas).verdict, Verdict::Win);
    }
}

#[test]
fn a_refutation_by_order_is_refused_without_its_order() {
    let game = generated("petersen", 5, 0);
    let bytes = stored(&solve_on(&game, "order", Backend::Cadical));
    let end = bytes.iter().position(|&byte| byte == b'\n').unwrap();
    let mut head: serde_json::Value = serde_json::from_slice(&bytes[..end]).unwrap();
    let precedences = head["evidence"]["modular"]["refutation"]["precedences"].as_array_mut().unwrap();
    precedences[0].as_array_mut().unwrap().reverse();
    let changed = [head.to_string().as_bytes(), &bytes[end..]].concat();
    assert!(recurve::check(&game.into(), &changed[..]).unwrap_err().to_string().contains("lemma"));
}
