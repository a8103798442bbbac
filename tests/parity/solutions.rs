//! The check of solutions, ours and other tools'.

use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;
use recurve::games::parity::Graph;
use recurve::internals::parity::check_solution;
use recurve::{Options, generate};
use recurve_checker::parity::odd_cycle;

use crate::read;

/// Player 0 wins 10 and 20 by staying on them, and must avoid her own loop on 10. Player 1 wins 30 and 40.
const GAME: &str = "10 1 0 10,20,30; 20 2 1 10; 30 3 1 30,10; 40 0 1 30,10;";

#[test]
fn valid_solutions_pass_in_each_tool_s_style() {
    for solution in [
        "paritysol 40;\n10 0 20;\n20 0;\n30 1 30;\n40 1 30;\n",
        "paritysol 4;\r\n40 1 30;\r\n30 1 30;\r\n20 0 10;\r\n10 0 20;",
        "\u{feff}10 0 20; 20 0; 30 1 30; 40 1 30;",
    ] {
        let proved = check_solution(&read(GAME), solution.as_bytes()).unwrap();
        assert_eq!(
            proved,
            "player 0 wins from vertex 10; of the 4 vertices, player 0 wins 2 and player 1 wins 2"
        );
    }
}

#[test]
fn the_vertex_or_cycle_at_fault_is_named() {
    for (solution, fault) in [
        ("10 0 20; 20 0; 30 1 30; 40 0;", "vertex 40, but the opponent can leave the region from it, to 30"),
        ("10 0 30; 20 0; 30 1 30; 40 1 30;", "vertex 10, but moves from it to 30, outside the region"),
        ("10 0 10; 20 0; 30 1 30; 40 1 30;", "player 0 allows the cycle 10 -> 10, whose greatest priority 1"),
        (
            "10 1; 20 1 10; 30 1 30; 40 1 30;",
            "player 1 allows the cycle 20 -> 10 -> 20, whose greatest priority 2",
        ),
        ("10 0; 20 0; 30 1 30; 40 1 30;", "vertex 10 and owns it, but has no move"),
        ("10 0 20; 20 0; 30 1 30; 40 1 40;", "from vertex 40 to 40 is not an edge"),
        ("10 0 20; 20 0; 30 1 30;", "gives vertex 40 no winner"),
        ("10 0 20; 10 1;", "vertex 10 is solved twice (line 1, column 10)"),
        ("10 0 21;", "the game has no vertex 21"),
        ("10 2;", "a winner is 0 or 1, not 2"),
        ("", "gives vertex 10 no winner"),
    ] {
        let message = check_solution(&read(GAME), solution.as_bytes()).unwrap_err();
        assert!(message.contains(fault), "{solution}: {message}");
    }
}

/// Winning regions are unique, so no change of a winner or of the verdict may pass.
#[test]
fn corrupted_certificates_are_refused() {
    for seed in 0..50 {
        let (game, mut text) = (generate::game("parity", 8, seed), Vec::new());
        recurve::solve(&game, &Options::default()).unwrap().write_certificate(&mut text).unwrap();
        recurve::check(&game, &text[..]).unwrap();
        let valid: serde_json::Value = serde_json::from_slice(&text).unwrap();
        let is_refused = |path: &str, value: serde_json::Value| {
            let mut corrupt = valid.clone();
            *corrupt.pointer_mut(path).unwrap() = value;
            recurve::check(&game, corrupt.to_string().as_bytes()).is_err()
        };
        assert!(is_refused("/verdict", if valid["verdict"] == "win" { "lose" } else { "win" }.into()));
        assert!(is_refused("/evidence/parity/moves", vec![u32::MAX; 7].into()));
        for vertex in 0..8 {
            let path = format!("/evidence/parity/winners/{vertex}");
            assert!(is_refused(&path, (1 - valid.pointer(&path).unwrap().as_u64().unwrap()).into()));
        }
    }
}

#[test]
fn odd_cycles_are_found_exactly_when_they_exist() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        let (size, mut graph) = (rng.u32(1..=6), Graph::default());
        let priorities = (0..size).map(|_| rng.u32(..6)).collect_vec();
        for _ in 0..size {
            graph.push((0..rng.u32(..3)).map(|_| rng.u32(..size)));
        }
        let is_odd_cycle = |cycle: &[u32]| {
            cycle.iter().circular_tuple_windows().all(|(&from, to)| graph.successors(from).contains(to))
                && cycle.iter().map(|&vertex| priorities[vertex as usize]).min().unwrap() % 2 == 1
        };
        match odd_cycle(&graph, |vertex| priorities[vertex as usize]) {
            Some(cycle) => assert!(is_odd_cycle(&cycle), "{cycle:?} in {graph:?}"),
            None => {
                let mut candidates = (1..=size as usize).flat_map(|length| (0..size).permutations(length));
                assert!(!candidates.any(|cycle| is_odd_cycle(&cycle)), "{graph:?} with {priorities:?}");
            }
        }
    }
}

#[test]
fn the_command_writes_a_solution_that_it_accepts() {
    let folder = tempfile::tempdir().unwrap();
    let run = |words: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
        command.current_dir(&folder).args(words.split(' ')).output().unwrap().status.code()
    };
    std::fs::write(folder.path().join("g.pg"), GAME).unwrap();
    assert_eq!(run("solve g.pg --solution g.sol"), Some(0));
    let solution = std::fs::read_to_string(folder.path().join("g.sol")).unwrap();
    assert_eq!(solution, "paritysol 40;\n10 0 20;\n20 0;\n30 1 30;\n40 1 30;\n");
    assert_eq!(run("check g.pg g.sol"), Some(0));
    std::fs::write(folder.path().join("g.sol"), solution.replace("10 0 20", "10 0 10")).unwrap();
    assert_eq!(run("check g.pg g.sol"), Some(1));
}
