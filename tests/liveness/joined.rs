//! Goals that join several conditions: their monitors, their verdicts and their code.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use recurve::formats::{self, Format, Input};
use recurve::games::program::joined::ZielonkaTree;
use recurve::internals::program;
use recurve::{Options, Verdict};
use serde_json::Value;

use crate::{cases, global_verdict, solve, stored};

fn compile(text: &str) -> Input {
    formats::parse_game(text, Format::Prog).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

/// The verdict for modular strategies, whose certificate is checked if there is one.
fn modular_verdict(text: &str) -> Verdict {
    let (game, mut options) = (compile(text).game, Options::default());
    (options.engine, options.certify) = (Some("claims".into()), true);
    let outcome = recurve::solve(&game, &options).unwrap();
    if outcome.verdict != Verdict::Unknown {
        recurve::check(&game, &stored(&outcome)[..]).unwrap();
    }
    outcome.verdict
}

/// The program that is printed, if one is. It has no choice left, and wins.
fn printed(text: &str) -> Option<String> {
    let report: Value =
        serde_json::from_str(&program::report(&compile(text), true, false, 0).unwrap()).unwrap();
    let filled = report["program"].as_str()?;
    assert!(!filled.contains("choose"), "{filled}");
    assert_eq!(global_verdict(&compile(filled).game), Verdict::Win, "{filled}");
    Some(filled.into())
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_monitor_accepts_a_lasso_exactly_if_the_colours_of_its_loop_win(
        table in vec(any::<bool>(), 16),
        stem in vec(0..16u32, 0..4),
        round in vec(prop_oneof![0..16u32, select(vec![0, 1, 2, 4, 8])], 1..5),
    ) {
        let tree = ZielonkaTree::new(4, |set| table[set as usize]).unwrap();
        // After as many rounds as there are states, the next as many hold all that recurs.
        let rounds = || round.iter().cycle().take(round.len() * tree.states());
        let mut state = stem.iter().chain(rounds()).fold(0, |state, &seen| tree.step(state, seen).0);
        let mut least = u32::MAX;
        for &seen in rounds() {
            let (next, priority) = tree.step(state, seen);
            (state, least) = (next, least.min(priority));
        }
        prop_assert_eq!(least % 2 == 0, table[round.iter().fold(0, |all, seen| all | seen) as usize]);
    }
}

#[test]
fn goals_mean_what_they_say() {
    type Meaning = fn([bool; 3]) -> bool;
    let goals: [(&str, Meaning); 7] = [
        ("buchi(a) and buchi(b) and cobuchi(c)", |[a, b, c]| a && b && !c),
        ("buchi(a, c) if buchi(b)", |[a, b, c]| a || c || !b),
        ("buchi(a) and buchi(b) if buchi(c)", |[a, b, c]| a && b || !c),
        ("buchi(a) if buchi(b) and buchi(c)", |[a, b, c]| a || !(b && c)),
        ("buchi(a) or buchi(b) and buchi(c)", |[a, b, c]| a || b && c),
        ("(buchi(a) if buchi(b)) and (buchi(b) if buchi(c)) and bounded stack", |[a, b, c]| {
            (a || !b) && (b || !c)
        }),
        ("parity(a = 1, b = 0) and buchi(c)", |[a, b, c]| (b || !a) && c),
    ];
    for (goal, meaning) in goals {
        for [a, b, c] in (0..8).map(|set| [set & 1 != 0, set & 2 != 0, set & 4 != 0]) {
            let text = format!(
                "goal {goal}; proc f() {{ if {b} {{ b: }} }} proc main() {{ while true {{ if {a} {{ a: }} f(); if {c} {{ c: }} }} }}"
            );
            let expected = Verdict::of(meaning([a, b, c]));
            assert_eq!(
                (global_verdict(&compile(&text).game), modular_verdict(&text)),
                (expected, expected),
                "{text}"
            );
        }
    }
}

#[test]
fn a_choice_does_not_see_what_earlier_invocations_passed() {
    let text = "goal buchi(a) and buchi(b); proc f() { if choose { a: } else { b: } } proc main() { while true { f(); } }";
    assert_eq!((global_verdict(&compile(text).game), modular_verdict(text)), (Verdict::Win, Verdict::Lose));
    // A strategy for the game with the monitor in it is no modular strategy for the program.
    let recurve::games::Game::Recursive(game) = compile(text).game else { panic!("the program is narrow") };
    let mut plain =
        recurve::games::recursive::Recursive::new(game.modules.clone(), game.start, game.objective);
    plain.stuck = game.stuck;
    let cheat = solve(&plain.into());
    assert_eq!(cheat.verdict, Verdict::Win);
    assert!(recurve::check(&game.into(), &stored(&cheat)[..]).is_err());
}

#[test]
fn a_recursion_that_never_ends_is_judged_as_a_whole() {
    let with =
        |body: &str| format!("goal buchi(a) and buchi(b); proc f() {{ {body} f(); }} proc main() {{ f(); }}");
    assert_eq!(modular_verdict(&with("if choose { a: b: } else { a: b: }")), Verdict::Win);
    assert_eq!(modular_verdict(&with("if choose { a: } if false { b: }")), Verdict::Lose);
    assert_ne!(modular_verdict(&with("if choose { a: } else { b: }")), Verdict::Win);
}

#[test]
fn code_gets_a_variable_only_where_it_needs_one() {
    let arbiter = printed(include_str!("../../examples/arbiter.prog")).unwrap();
    assert!(arbiter.contains("var client: Client = turn;"), "{arbiter}");
    let both =
        printed("goal buchi(a) and buchi(b); proc main() { while true { if choose { a: } b: } }").unwrap();
    assert!(!both.contains("turn"), "{both}");
    let text = "goal buchi(a) and buchi(b); proc serve(turn: bool) { if turn { a: } else { b: } }
                proc main() { while true { serve(choose); } }";
    assert!(printed(text).unwrap().contains("var turn2: 0..1;"));
}

#[test]
fn a_counter_sees_the_labels_of_a_joined_goal() {
    let with = |counter: &str| {
        let text = format!("goal buchi(a) and buchi(b); {counter} proc main() {{ while true {{ a: b: }} }}");
        global_verdict(&compile(&text).game)
    };
    assert_eq!(with("counter n increment(a) reset(b);"), Verdict::Win);
    assert_eq!(with("counter n increment(a);"), Verdict::Lose);
}

#[test]
fn faulty_goals_are_refused_with_the_reason() {
    for (goal, reason) in [
        ("buchi(a) if buchi(b) if buchi(a)", "a second `if`"),
        ("finitary buchi(a) and buchi(b)", "no timing condition"),
        ("buchi(a) and buchi(b) within 3", "no timing condition"),
        ("buchi(a) and buchi(c)", "no statement has the label `c`"),
        ("buchi(a, a) and buchi(b)", "lists `a` twice"),
        ("(buchi(a) and buchi(b)", "`)`"),
        (&["buchi(a)"; 17].join(" and "), "16 conditions"),
        (&["(buchi(a) if buchi(b))"; 7].join(" and "), "over 1024 states"),
    ] {
        let text = format!("goal {goal}; proc main() {{ while true {{ a: b: }} }}");
        let error = formats::parse_game(&text, Format::Prog).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

/// Statements with labels, choices and inputs, and perhaps calls.
fn block(calls: &'static [&'static str]) -> impl Strategy<Value = String> {
    let simple =
        select([&["a:", "b:", "c:", "x = !x;", "x = input;"], calls].concat()).prop_map(String::from);
    let statement = simple.prop_recursive(2, 6, 2, |inner| {
        let test = select(vec!["choose", "choose", "input", "x"]);
        (test, inner.clone(), inner)
            .prop_map(|(test, yes, no)| format!("if {test} {{ {yes} }} else {{ {no} }}"))
    });
    vec(statement, 1..3).prop_map(|statements| statements.join(" "))
}

#[test]
fn on_random_programs_wins_are_global_wins_and_code_exists_only_for_wins() {
    let goal = select(vec![
        "buchi(a) and buchi(b, c)",
        "buchi(a) and buchi(b) if buchi(c)",
        "(buchi(a) if buchi(b)) and (buchi(c) if buchi(a)) and bounded stack",
        "buchi(a) and buchi(b) or cobuchi(c) and buchi(a, b)",
    ]);
    let counts = RefCell::new(BTreeMap::new());
    let examine = |(goal, inner, outer): (&str, String, String)| {
        let text = format!(
            "goal {goal}; var x: bool; proc f() {{ {inner} }} proc main() {{ while true {{ {outer} }} a: b: c: }}"
        );
        let verdict = modular_verdict(&text);
        prop_assert!(verdict != Verdict::Win || global_verdict(&compile(&text).game) == Verdict::Win);
        // Choices that keep to one value are a modular strategy, which a loss must not overlook.
        for value in ["true", "false"].into_iter().filter(|_| verdict == Verdict::Lose) {
            prop_assert_eq!(global_verdict(&compile(&text.replace("choose", value)).game), Verdict::Lose);
        }
        let has_code = verdict == Verdict::Win && printed(&text).is_some();
        *counts.borrow_mut().entry((verdict.to_string(), has_code)).or_insert(0) += 1;
        Ok(())
    };
    TestRunner::new(cases(80))
        .run(&(goal, block(&["skip;", "f();"]), block(&["f();", "f();"])), examine)
        .unwrap();
    let counts = counts.into_inner();
    assert!(counts[&("win".into(), true)] >= 20 && counts[&("lose".into(), false)] >= 20, "{counts:?}");
}
