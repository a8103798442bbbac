//! The examples and the two hardness constructions of Bollig, Lehaut and Sznajder.

use std::cmp::Ordering;
use std::num::NonZeroUsize;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use recurve::games::Game;
use recurve::internals::rounds::{machine_game, sentence_game};
use recurve::{Budget, Verdict};

use crate::random::for_all;
use crate::support::{command, example, lock, parse, solve};

#[test]
fn the_lock_breaks_in_two_rounds_unless_player_1_controls_both_writes() {
    for (hostile, least) in [(&[][..], Some(2)), (&["locked"], Some(2)), (&["locked", "written"], None)] {
        for rounds in 1..=4 {
            let expected = Verdict::of(least.is_some_and(|least| rounds >= least));
            for engine in ["combined", "phases"] {
                let outcome = solve(&lock(hostile), engine, |options| options.rounds.rounds = Some(rounds));
                assert_eq!(outcome.verdict, expected, "{engine}, {hostile:?}, {rounds}");
            }
        }
    }
}

#[test]
fn the_guarded_lock_is_proved_safe_under_every_schedule() {
    let game = lock(&["locked", "written"]);
    let outcome = solve(&game, "combined", |options| options.rounds.contexts = Some(5));
    assert_eq!(outcome.check(&game).unwrap(), "player 0 loses with any number of rounds or contexts");
}

#[test]
fn a_cut_off_never_turns_into_a_loss() {
    let outcome = solve(&lock(&[]), "combined", |options| {
        (options.rounds.rounds, options.rounds.steps) = (Some(1), Some(8));
    });
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert!(
        outcome.reason.unwrap().contains("no run wins within processes <= 8, stack height <= 8, steps <= 8")
    );
}

#[test]
fn another_round_can_serve_player_1() {
    let game = parse(
        "game dynamic\nstart a new\nfinal globals won\nschedule rounds 1\n\
         global a, b\nglobal c: player 1\nglobal won, lost\n\
         a new -> b old\nb new -> c young\nc young -> won young\nc old -> lost old\n",
    );
    let with = |rounds| solve(&game, "phases", |options| options.rounds.rounds = Some(rounds)).verdict;
    assert_eq!([with(1), with(2)], [Verdict::Win, Verdict::Lose]);
    let least = solve(&game, "combined", |options| options.rounds.max_rounds = Some(5));
    assert_eq!(least.field("rounds"), Some(&1.into()));
}

#[test]
fn the_mirror_needs_two_phases_and_no_cut_off_shows_it() {
    let Game::MultiPushdown(mut game) = example("mirror.game") else { panic!("the mirror has two stacks") };
    let outcome = solve(&game.clone().into(), "combined", |options| options.certify = true);
    assert_eq!((outcome.verdict, outcome.engine, outcome.is_certified()), (Verdict::Win, "phases", true));
    game.phases = 1;
    assert_eq!(solve(&game.into(), "combined", |_| ()).verdict, Verdict::Lose);
}

/// A formula whose variables are named by how many quantifiers lie further out than theirs.
#[derive(Clone, Debug)]
enum Formula {
    /// The position has the letter `a`, or with `false` the letter `b`.
    Letter(bool, usize),
    /// A comparison of two positions.
    Compare(usize, &'static str, usize),
    /// A negation.
    Not(Box<Formula>),
    /// `&`, `|` or `->`.
    Join(Box<Formula>, &'static str, Box<Formula>),
    /// `forall` if `true`, else `exists`, with the variable that it binds.
    Bind(bool, usize, Box<Formula>),
}

impl Formula {
    /// The formulas with `bound` variables in scope and one quantifier at most for each further one up to two.
    fn random(bound: usize) -> BoxedStrategy<Self> {
        let quantified = || {
            (any::<bool>(), Self::random(bound + 1))
                .prop_map(move |(is_all, inner)| Self::Bind(is_all, bound, inner.into()))
        };
        if bound == 0 {
            return quantified().boxed();
        }
        let join = |left: BoxedStrategy<Self>, right: BoxedStrategy<Self>| {
            (left, select(&["&", "&", "|", "->"][..]), right)
                .prop_map(|(left, sign, right)| Self::Join(left.into(), sign, right.into()))
        };
        let not = |inner: BoxedStrategy<Self>| inner.prop_map(|inner| Self::Not(inner.into()));
        let atom = prop_oneof![
            (any::<bool>(), 0..bound).prop_map(|(is_a, at)| Self::Letter(is_a, at)),
            (0..bound, select(&["<", "<=", ">", ">=", "=", "!="][..]), 0..bound)
                .prop_map(|(left, sign, right)| Self::Compare(left, sign, right)),
        ];
        let plain = atom
            .prop_recursive(
                2,
                4,
                2,
                move |inner| prop_oneof![1 => not(inner.clone()), 3 => join(inner.clone(), inner)],
            )
            .boxed();
        match bound {
            1 => prop_oneof![quantified(), not(quantified().boxed()), join(quantified().boxed(), plain)]
                .boxed(),
            _ => plain,
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Letter(is_a, at) => format!("{}(x{at})", if *is_a { "a" } else { "b" }),
            Self::Compare(left, sign, right) => format!("x{left} {sign} x{right}"),
            Self::Not(inner) => format!("!({})", inner.text()),
            Self::Join(left, sign, right) => format!("({} {sign} {})", left.text(), right.text()),
            Self::Bind(is_all, at, inner) => {
                format!("({} x{at}. {})", if *is_all { "forall" } else { "exists" }, inner.text())
            }
        }
    }

    fn holds(&self, word: &[bool], positions: &[usize]) -> bool {
        match self {
            Self::Letter(is_a, at) => word[positions[*at]] == *is_a,
            Self::Compare(left, sign, right) => match positions[*left].cmp(&positions[*right]) {
                Ordering::Less => ["<", "<=", "!="].contains(sign),
                Ordering::Equal => ["<=", "=", ">="].contains(sign),
                Ordering::Greater => [">", ">=", "!="].contains(sign),
            },
            Self::Not(inner) => !inner.holds(word, positions),
            Self::Join(left, "&", right) => left.holds(word, positions) && right.holds(word, positions),
            Self::Join(left, sign, right) => {
                left.holds(word, positions) == (*sign == "|") || right.holds(word, positions)
            }
            Self::Bind(is_all, _, inner) => {
                (0..word.len())
                    .any(|position| inner.holds(word, &[positions, &[position]].concat()) != *is_all)
                    != *is_all
            }
        }
    }
}

/// With two quantifiers and two letters, a sentence that has a model has one of at most six letters.
#[test]
fn the_game_of_a_sentence_is_won_exactly_if_it_has_a_model() {
    let met = for_all(60, Formula::random(0), |sentence| {
        let word = |code: u32| (0..code.ilog2()).map(|place| code >> place & 1 == 1).collect::<Vec<_>>();
        let has_model = (2..1 << 7).any(|code| sentence.holds(&word(code), &[]));
        let game = sentence_game(&sentence.text(), &["a".into(), "b".into()]).unwrap();
        assert_eq!(solve(&game, "phases", |_| ()).verdict, Verdict::of(has_model), "{}", sentence.text());
        has_model
    });
    met.require(&[true, false], 5);
}

#[test]
fn a_sentence_with_only_infinite_models_is_lost() {
    let endless = "forall x. exists y. x < y & (a(x) -> b(y)) & (exists z. a(z))";
    assert_eq!(solve(&sentence_game(endless, &[]).unwrap(), "phases", |_| ()).verdict, Verdict::Lose);
}

#[test]
fn any_number_of_threads_gives_the_same_verdict() {
    for (text, verdict) in [
        ("forall x. exists y. x < y & (a(x) -> b(y))", Verdict::Lose),
        ("exists x. exists y. x < y & a(x) & (forall z. z < y | b(z))", Verdict::Win),
    ] {
        let game = sentence_game(text, &[]).unwrap();
        for threads in [1, 2, 9] {
            let outcome = solve(&game, "combined", |options| options.threads = NonZeroUsize::new(threads));
            assert_eq!(outcome.verdict, verdict, "{text} on {threads} threads");
        }
    }
}

#[test]
fn a_timeout_stops_every_thread_and_says_what_was_covered() {
    let game = machine_game("a inc 1 b; b inc 1 b; b zero 1 halt").unwrap();
    let outcome = solve(&game, "combined", |options| {
        options.threads = NonZeroUsize::new(9);
        options.budget = Budget::default().with_timeout(Duration::from_millis(1500));
    });
    let reason = outcome.reason.unwrap();
    assert!(reason.contains("time limit") && reason.matches("add up to less than").count() == 1, "{reason}");
}

#[test]
fn faulty_sentences_and_machines_are_refused_with_the_place() {
    let nested = format!("exists x. {}a(x)", "(".repeat(100_000));
    for (text, words) in [
        ("exists x. a(y)", "no quantifier binds `y`"),
        ("exists x a(x)", "expected `.`"),
        (&nested, "nested"),
    ] {
        let error = sentence_game(text, &[]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    for (text, words) in
        [("a inc 3 b", "the counters are 1 and 2"), ("a incr 1 b", "`inc`"), ("", "no instruction")]
    {
        let error = machine_game(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_game_of_a_machine_is_won_exactly_if_it_can_halt() {
    let verdict = |text: &str| {
        let game = machine_game(text).unwrap();
        let outcome = solve(&game, "combined", |_| ());
        assert!(outcome.check(&game).is_ok(), "{text}");
        outcome.verdict
    };
    assert_eq!(verdict(&std::fs::read_to_string("examples/double.machine").unwrap()), Verdict::Win);
    assert_eq!(verdict("a inc 1 b; b zero 1 halt"), Verdict::Lose);
    assert_eq!(verdict("a inc 2 b; b dec 2 c; c dec 2 halt"), Verdict::Lose);
    assert_eq!(verdict("a inc 1 b; b zero 2 b; b zero 1 halt"), Verdict::Lose);
}

#[test]
fn a_machine_that_counts_for_ever_is_unknown_with_the_bounds_covered() {
    let game = machine_game("a inc 1 b; b inc 1 b; b zero 1 halt").unwrap();
    let limit = Budget::default().with_timeout(Duration::from_millis(1500));
    let outcome = solve(&game, "search", |options| options.budget = limit);
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert!(outcome.reason.unwrap().contains("contexts, processes and stack symbols add up to less than"));
}

#[test]
fn a_win_is_shown_by_round_and_process() {
    let (code, out, _) = command(&["solve", "examples/readers-lock.game", "--json"]);
    let report: serde_json::Value = serde_json::from_str(&out).unwrap();
    let moves = report["strategy"].as_array().unwrap();
    assert_eq!((code, &report["strategy_is_whole"]), (0, &true.into()));
    assert_eq!(
        (&moves[0]["round"], &moves[0]["process"], &moves[0]["text"]),
        (&1.into(), &1.into(), &"free idle -> free read".into())
    );
    let replies: Vec<_> = moves.iter().filter(|line| line["player"] == 1).collect();
    assert_eq!(replies.len(), 2);
    assert_eq!(replies[0]["after"], replies[1]["after"]);
}

#[test]
fn questions_that_make_no_sense_are_usage_errors() {
    for (arguments, words) in [
        (&["solve", "examples/readers-lock.game", "--rounds", "1", "--contexts", "1"][..], "only one of"),
        (&["solve", "examples/readers-lock.game", "--target", "0|1"], "thread transition systems"),
        (&["solve", "examples/readers-lock.game", "--engine", "interfaces"], "these do"),
        (&["solve", "examples/readers-lock.game", "--steps", "4000000000"], "too large"),
        (&["solve", "examples/mirror.game", "--rounds", "2"], "multi-pushdown"),
        (&["solve", "examples/racy-flag.tts", "--target", "9|1"], "shared state 9"),
        (&["encode", "examples/readers-lock.game", "--to", "dimacs"], "qdimacs"),
    ] {
        let (code, _, complaint) = command(arguments);
        assert!(code == 2 && complaint.contains(words), "{arguments:?}: {complaint}");
    }
}
