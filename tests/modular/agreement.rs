//! Every engine on every back end gives the verdict of the brute-force search, with a valid certificate.

use proptest::prelude::*;
use recurve::formats::{Format, parse_game};
use recurve::games::recursive::{Module, Recursive, Source, Target};
use recurve::games::{Game, Goal, ModuleId, Player, Position};
use recurve::{Backend, Verdict};

use crate::games::{cases, small_game};
use crate::{brute, generated, solve, solve_on, stored};

const BUILT_IN: &[(&str, Backend)] = &[
    ("sat", Backend::Cadical),
    ("lemmas", Backend::Varisat),
    ("order", Backend::Cadical),
    ("formula", Backend::Cadical),
    ("formula", Backend::Varisat),
    ("labels", Backend::Cadical),
];

fn compare_with_brute_force(solvers: &[(&str, Backend)], games: u64) {
    let mut won = 0;
    for seed in 0..games {
        let game = generated("recursive", 1 + (seed % 5) as u32, seed);
        let expected = brute::wins(&game);
        won += u64::from(expected);
        for &(engine, backend) in solvers {
            let verdict = solve_on(&game, engine, backend).verdict;
            assert_eq!(verdict, Verdict::of(expected), "seed {seed}: {engine} on {backend}");
        }
    }
    assert!((games / 8..games * 7 / 8).contains(&won), "{won} of {games} games are won");
}

#[test]
fn built_in_solvers_agree_with_brute_force() {
    compare_with_brute_force(BUILT_IN, 500);
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn built_in_solvers_agree_with_brute_force_on_any_small_game(game in small_game()) {
        let expected = Verdict::of(brute::wins(&game));
        for &(engine, backend) in BUILT_IN {
            prop_assert_eq!(solve_on(&game, engine, backend).verdict, expected, "{} on {}", engine, backend);
        }
    }
}

#[test]
#[cfg_attr(not(feature = "z3"), ignore = "needs z3")]
fn z3_agrees_with_brute_force() {
    compare_with_brute_force(&[("formula", Backend::Z3)], 150);
}

#[test]
#[ignore = "needs cadical"]
fn an_external_solver_agrees_with_brute_force() {
    compare_with_brute_force(&[("formula", Backend::External)], 150);
}

/// These are too large for brute force, and are where lemmas about loops and recursion are learnt.
#[test]
fn lemma_learning_agrees_with_the_whole_formula_on_damaged_families() {
    let families = [
        ("library", 10),
        ("guard", 10),
        ("tour", 9),
        ("sat3", 12),
        ("schedule", 7),
        ("knight", 4),
        ("layers", 2),
        ("colouring", 8),
        ("latin", 4),
    ];
    let mut verdicts = Vec::new();
    for seed in 0..140 {
        let (family, size) = families[seed as usize % families.len()];
        let (mut game, mut chance) = (generated(family, size, seed), fastrand::Rng::with_seed(seed));
        for module in &mut game.modules {
            module.edges.retain(|_| chance.u32(..60) != 0);
        }
        let verdict = solve(&game).verdict;
        for &(engine, backend) in &BUILT_IN[1..4] {
            assert_eq!(verdict, solve_on(&game, engine, backend).verdict, "{engine}: {family}, seed {seed}");
        }
        verdicts.push(verdict);
    }
    assert!(verdicts.contains(&Verdict::Win) && verdicts.contains(&Verdict::Lose));
}

#[test]
fn the_hard_families_have_their_known_verdicts() {
    let won = [
        ("library", 150),
        ("guard", 150),
        ("tour", 60),
        ("grid", 4),
        ("chain", 20_000),
        ("petersen", 12),
        ("knight", 6),
        ("latin", 6),
        ("layers", 6),
    ];
    for (family, size) in won {
        assert_eq!(solve(&generated(family, size, 1)).verdict, Verdict::Win, "{family}");
    }
    for (family, size) in [("clash", 150), ("grid", 5), ("pigeons", 6), ("petersen", 17)] {
        assert_eq!(solve(&generated(family, size, 1)).verdict, Verdict::Lose, "{family}");
    }
}

/// Every function on 40 values has a cycle, but no search could refute the cycles one by one.
#[test]
fn a_loop_through_calls_is_refuted_for_all_their_results_at_once() {
    let program = "goal terminate;\nproc next(at: 1..40) -> 1..40;\n\
                   proc main() { var at: 1..40 = input; while input { at = next(at); } }";
    let Game::Recursive(game) = parse_game(program, Format::Prog).unwrap().game else { unreachable!() };
    assert_eq!(solve_on(&game, "lemmas", Backend::Cadical).verdict, Verdict::Lose);
}

#[test]
fn a_run_is_reproducible() {
    for (family, size) in [("library", 100), ("sat3", 80), ("pigeons", 5), ("petersen", 17)] {
        let game = generated(family, size, 7);
        assert!(stored(&solve(&game)) == stored(&solve(&game)), "{family}");
    }
}

#[test]
fn an_entry_may_be_an_exit() {
    let mut through = Module::new("Through");
    let port = through.add_entry(Position::new("port", Player::Zero));
    through.exits.push(port);
    let mut main = Module::new("Main");
    let start = main.add_entry(Position::new("in", Player::Zero));
    let end = main.add_node(Position::new("end", Player::Zero).with_mark(true));
    let site = main.add_box("b", ModuleId(1), Player::Zero);
    main.add_edge(start, Target::Call(site, 0));
    main.add_edge(Source::Return(site, 0), end);
    for (goal, verdict) in [(Goal::Reach, Verdict::Win), (Goal::Avoid, Verdict::Lose)] {
        let game = Recursive::new(vec![main.clone(), through.clone()], (ModuleId(0), start), goal);
        for engine in ["lemmas", "order", "formula", "labels"] {
            assert_eq!(solve_on(&game, engine, Backend::Cadical).verdict, verdict, "{engine}, {goal}");
        }
    }
}
