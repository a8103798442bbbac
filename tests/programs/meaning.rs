//! The game of a program means what the program does.

use std::collections::HashSet;

use fastrand::Rng;
use recurve::StrategyClass::{Global, Modular};
use recurve::games::Game;
use recurve::generate::narrow::{self, Forms};
use recurve::internals::program;

use crate::interpreter;
use crate::support::{compile, wins};

#[test]
fn plays_of_the_game_are_runs_of_the_interpreter() {
    let mut endings = HashSet::new();
    for seed in 0..600 {
        let source =
            narrow::program(seed, Forms { sketches: false, extended: seed % 3 > 0, ghosts: seed % 3 == 2 });
        let input = compile(&source.text);
        if matches!(input.game, Game::Program(_)) {
            assert!(seed % 3 == 2, "only a ghost keeps the game of\n{}\nfrom being built", source.text);
            continue;
        }
        for run in 0..12 {
            let recorder = |picks: &mut Vec<_>, rng: &mut Rng, player, line, count| {
                picks.push((player, line, count));
                rng.usize(..count)
            };
            let (mut expected, mut rng) = (Vec::new(), Rng::with_seed(run));
            let ending = interpreter::run(&source, 40, |who, at, count| {
                recorder(&mut expected, &mut rng, who, at, count)
            });
            let (mut found, mut rng) = (Vec::new(), Rng::with_seed(run));
            let played =
                program::play(&input, 600, |who, at, count| recorder(&mut found, &mut rng, who, at, count));
            match ending {
                Some(_) => assert_eq!((played, found), (ending, expected), "seed {seed}:\n{}", source.text),
                None => assert!(found.starts_with(&expected), "seed {seed}:\n{}", source.text),
            }
            endings.insert(ending.as_ref().map(std::mem::discriminant));
        }
    }
    assert_eq!(endings.len(), 4, "runs return, fail, are excused and go on");
}

fn modular_and_global(text: &str) -> (bool, bool) {
    let game = compile(text).game;
    (wins(&game, Modular), wins(&game, Global))
}

#[test]
fn a_choice_sees_an_argument_that_nothing_reads() {
    let text = "proc echo(x: bool) -> bool { return choose; }
                proc main() { var x: bool = input; assert echo(x) == x; }";
    assert_eq!(modular_and_global(text), (true, true));
}

#[test]
fn a_choice_sees_only_the_globals_that_its_procedure_touches() {
    let with = |guess: &str| {
        modular_and_global(&format!(
            "var secret = false; proc peek() {{ assume secret || true; }} proc guess() -> bool {guess}
             proc main() {{ secret = input; assert guess() == secret; }}"
        ))
    };
    assert_eq!(with(";"), (false, true));
    assert_eq!(with("reads secret;"), (true, true));
    assert_eq!(with("{ peek(); return choose; }"), (true, true));
}

#[test]
fn a_failure_loses_and_a_false_assumption_wins_under_every_goal() {
    for goal in ["safe", "terminate", "forever", "buchi(here)", "cobuchi(here)", "parity(here = 1)"] {
        let with = |statement: &str| {
            wins(
                &compile(&format!("goal {goal}; var n: 0..1; proc main() {{ here: {statement} }}")).game,
                Global,
            )
        };
        assert!(with("assume false;"), "{goal}");
        assert!(!with("assert false;") && !with("n = n + 2;") && !with("n = 1 / n;"), "{goal}");
        assert_eq!(with("skip;"), goal == "safe" || goal == "terminate", "{goal}");
    }
}

#[test]
fn labels_carry_the_objectives_on_infinite_plays() {
    let with = |goal: &str| {
        let text = format!(
            "goal {goal};
             proc wait() {{ if input {{ wait(); }} }}
             proc main() {{ while true {{ request: skip; if choose {{ wait(); }} grant: skip; }} }}"
        );
        wins(&compile(&text).game, Global)
    };
    assert!(
        with("buchi(grant)") && with("parity(request = 1, grant = 0)") && with("forever and bounded stack")
    );
    assert!(!with("cobuchi(grant) and bounded stack") && !with("forever and unbounded stack"));
    // From the request it is one step to the choice, and one more to the grant.
    assert!(with("parity(request = 1, grant = 0) within 2") && with("finitary buchi(grant)"));
    assert!(!with("bounded-uniform parity(request = 1, grant = 0) within 1"));
}

#[test]
fn dead_variables_and_untouched_globals_make_no_states() {
    let text = "var far: 0..99; proc leaf() -> bool { return input; }
                proc main() { far = input; var a: 0..99 = input; var b: 0..99 = input; leaf(); assert far < 100; }";
    let Game::Recursive(game) = compile(text).game else { panic!("not recursive") };
    let sizes: Vec<_> =
        game.modules.iter().map(|module| (module.entries.len(), module.nodes.len())).collect();
    assert_eq!(sizes, [(1, 4), (1, 203)]);
}
