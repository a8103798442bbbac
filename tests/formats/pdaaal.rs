//! PDAAAL's files against a plain saturation, and regular sets on games against their members one by one.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use recurve::formats::{Format, ReadOptions, parse_game, read_bytes};
use recurve::games::pushdown::Configuration;
use recurve::games::{Game, Goal, Player, StateId, Stuck, SymbolId};
use recurve::{Options, Verdict, generate};
use serde_json::{Value, json};

use crate::saturation::reaches;
use crate::support::{cases, global_verdict, output, parse, refusal, run, written};

const CONTROLS: usize = 3;
const UNWIND: [&str; 5] = [
    "examples/unwind.json",
    "--initial",
    "examples/unwind-initial.json",
    "--final",
    "examples/unwind-final.json",
];

/// A reference to a state. Those from `CONTROLS` on belong to an automaton.
fn state(number: usize, has_names: bool) -> Value {
    if has_names && number <= CONTROLS { json!(format!("p{number}")) } else { json!(number) }
}

fn systems(has_names: bool) -> impl Strategy<Value = Value> {
    let operations = select(&[("pop", ""), ("swap", "A"), ("swap", "B"), ("push", "A"), ("push", "B")][..]);
    vec((0..CONTROLS, select(&["A", "B", "A", "B", "*"][..]), 0..CONTROLS, operations), 0..8).prop_map(
        move |rules| {
            let mut states = vec![json!({"A": [], "B": [], "*": []}); CONTROLS];
            for (from, top, to, (key, symbol)) in rules {
                let symbol = if (top, key, symbol) == ("*", "swap", "B") { "*" } else { symbol };
                states[from][top]
                    .as_array_mut()
                    .unwrap()
                    .push(json!({"to": state(to, has_names), key: symbol}));
            }
            let named =
                states.iter().enumerate().map(|(number, rules)| (format!("p{number}"), rules.clone()));
            json!({"states": if has_names { named.collect() } else { json!(states) }})
        },
    )
}

/// Automata with silent edges, edges into control states, and a symbol that no system names.
fn automata(has_names: bool) -> impl Strategy<Value = Value> {
    let states = || (0..CONTROLS + 2).prop_map(move |number| state(number, has_names));
    let edges = vec((states(), select(&["A", "B", "A", "B", "C", ""][..]), states()), 0..6);
    (vec(states(), 1..3), edges)
        .prop_map(|(accepting, edges)| json!({"accepting": accepting, "edges": edges}))
}

fn instances() -> impl Strategy<Value = Value> {
    any::<bool>().prop_flat_map(|has_names| {
        (systems(has_names), automata(has_names), automata(has_names)).prop_map(move |(pda, initial, target)| {
            json!({"instance": [{"state-names": has_names, "weight-type": "none"}, pda, initial, target]})
        })
    })
}

/// The verdict on `game` with one automaton, which is the initial one or else the final one.
fn verdict_with(game: &Game, automaton: Value, is_initial: bool) -> Verdict {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({"P-automaton": automaton}).to_string()).unwrap();
    let mut options = ReadOptions::default();
    *(if is_initial { &mut options.initial } else { &mut options.final_set }) = Some(file.path().into());
    global_verdict(&read_bytes("game", written(game, Format::Json).as_bytes(), &options).unwrap().game)
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn verdicts_are_those_of_saturation(instance in instances()) {
        let game = read_bytes("x.json", instance.to_string().as_bytes(), &ReadOptions::default()).unwrap().game;
        let mut options = Options::default();
        options.certify = true;
        let (outcome, parts) = (recurve::solve(&game, &options).unwrap(), &instance["instance"]);
        prop_assert_eq!(outcome.verdict, Verdict::of(reaches(&parts[1], &parts[2], &parts[3])));
        prop_assert!(outcome.check(&game).is_ok());
    }

    /// The automaton also has a loop that accepts nothing, where she could build for ever.
    #[test]
    fn a_set_of_starts_is_won_if_a_member_is(
        seed: u64,
        goal in select(Goal::ALL),
        stuck in select(Stuck::ALL),
        starts in vec((any::<Index>(), vec(any::<Index>(), 0..3)), 0..3),
    ) {
        let Game::Pushdown(mut game) = generate::game("pushdown", 4, seed) else { unreachable!() };
        (game.objective, game.stuck) = (goal.into(), stuck);
        let (mut edges, mut is_won) = (vec![json!([1, game.symbols[0].as_str(), 0]), json!([1, "", 1])], false);
        for (state, stack) in starts {
            let stack = stack.iter().map(|symbol| SymbolId::new(symbol.index(game.symbols.len()))).collect();
            game.start = Configuration { state: StateId::new(state.index(game.states.len())), stack };
            is_won |= global_verdict(&game.clone().into()) == Verdict::Win;
            let mut from = json!(game.states[game.start.state].name.as_str());
            for &symbol in &game.start.stack {
                let to = json!(edges.len());
                edges.push(json!([from, game.symbols[symbol].as_str(), to]));
                from = to;
            }
            edges.push(json!([from, "", 0]));
        }
        prop_assert_eq!(verdict_with(&game.into(), json!({"accepting": [0], "edges": edges}), true), Verdict::of(is_won));
    }

    #[test]
    fn all_stacks_of_the_marked_states_are_the_objective_reach(seed: u64, stuck in select(Stuck::ALL), marks: u8) {
        let Game::Pushdown(mut game) = generate::game("pushdown", 4, seed) else { unreachable!() };
        (game.objective, game.stuck) = (Goal::Reach.into(), stuck);
        let mut edges: Vec<Value> = game.symbols.iter().map(|symbol| json!([0, symbol.as_str(), 0])).collect();
        for (number, state) in game.states.iter_mut().enumerate() {
            state.marked = number == usize::from(marks % 4);
            edges.extend(state.marked.then(|| json!([state.name.as_str(), "", 0])));
        }
        let expected = global_verdict(&game.clone().into());
        game.objective = Goal::Avoid.into();
        prop_assert_eq!(verdict_with(&game.into(), json!({"accepting": [0], "edges": edges}), false), expected);
    }
}

#[test]
fn player_one_can_keep_the_stack_out_of_the_target() {
    let Game::Pushdown(mut game) = parse(
        "game pushdown\nstate p, q\nstart p a\nobjective true\np a -> q a a\np a -> q a a a",
        Format::Game,
    ) else {
        unreachable!()
    };
    let even = json!({"states": {
        "q": {"initial": true, "edges": [{"label": "a", "to": "odd"}]},
        "odd": {"edges": [{"label": "a", "to": "even"}]},
        "even": {"accepting": true, "edges": [{"label": "a", "to": "odd"}]}}});
    assert_eq!(verdict_with(&game.clone().into(), even.clone(), false), Verdict::Win);
    game.states[0].owner = Player::One;
    assert_eq!(verdict_with(&game.into(), even, false), Verdict::Lose);
}

#[test]
fn a_certificate_records_its_automata() {
    let folder = tempfile::tempdir().unwrap();
    let [certificate, other] =
        ["a.cert", "other.json"].map(|name| folder.path().join(name).display().to_string());
    assert!(
        output(&[&["solve", "--certificate", &certificate], &UNWIND[..]].concat(), "").starts_with("win")
    );
    assert!(output(&["check", UNWIND[0], &certificate], "").contains("that the certificate records"));
    output(&[&["check"], &UNWIND[..], &[&certificate]].concat(), "");

    // No run leaves a handler on the stack, whether a flag or the certificate itself asks for that.
    std::fs::write(&other, include_str!("../../examples/unwind-final.json").replace("main", "handler"))
        .unwrap();
    assert_eq!(run(&[&["check"], &UNWIND[..4], &[&other, &certificate]].concat(), "").code, Some(1));
    let text = std::fs::read_to_string(&certificate).unwrap();
    std::fs::write(&certificate, text.replace(r#"caught\", \"main"#, r#"caught\", \"handler"#)).unwrap();
    assert_eq!(run(&["check", UNWIND[0], &certificate], "").code, Some(1));
}

#[test]
fn commands_take_the_files_or_say_what_is_amiss() {
    let converted = output(&[&["convert", "--to", "pdg"], &UNWIND[..]].concat(), "");
    assert_eq!(global_verdict(&parse(&converted, Format::Pdg)), Verdict::Win);
    output(&[&["crosscheck"], &UNWIND[..]].concat(), "");
    for (args, words) in [
        (UNWIND[..3].to_vec(), "`--final AUTOMATON.json`"),
        (vec![UNWIND[2]], "this is a P-automaton"),
        ([&["examples/pick.game"], &UNWIND[3..]].concat(), "`--final` needs a pushdown game"),
        ([&UNWIND[..], &["--objective", "parity"]].concat(), "--objective"),
    ] {
        let refused = run(&[&["solve"], &args[..]].concat(), "");
        assert!(refused.code == Some(2) && refused.err.contains(words), "{args:?}: {}", refused.err);
    }
}

#[test]
fn faults_are_refused_and_doubts_warned_of() {
    let good = r#"{"instance": [{"state-names": true, "weight-type": "none"},
        {"states": {"p": {"A": {"to": "q", "pop": ""}}}},
        {"accepting": [1], "edges": [["p", "A", 1]]}, {"accepting": ["q"], "edges": []}]}"#;
    assert!(parse_game(good, Format::Pdaaal).unwrap().warnings.is_empty());
    for (from, to, words) in [
        (r#""none""#, r#""uint""#, "weights are not supported"),
        (r#""pop": """#, r#""pop": "", "weight": [1]"#, "weights are not supported"),
        (r#""pop": """#, r#""pop": "", "push": "A""#, "exactly one"),
        ("true", "false", "`state-names` must be true"),
        (r#""edges": []"#, r#""edges": [], "initial": ["r"]"#, "`r` is no control state"),
        (r#", "edges": []"#, "", "needs the key `edges`"),
        (r#", {"accepting": ["q"], "edges": []}"#, "", "the final automaton"),
        ("]}]}", "", "the end of the file"),
    ] {
        let error = refusal(&good.replace(from, to), Format::Pdaaal);
        assert!(error.message().contains(words), "expected {words} in\n{error}");
    }
    for (from, to, words) in [
        (r#"["q"]"#, r#"["Q"]"#, "`Q` is no control state"),
        (r#""accepting": [1]"#, r#""initial": ["p"], "accepting": ["1"]"#, "no edge leads to it"),
        (r#""edges": []"#, r#""edges": [], "initial": ["p"]"#, "`q` is not listed as initial"),
        (r#"{"states""#, r#"{"start": 1, "states""#, "`start` is not known"),
    ] {
        let warnings = parse_game(&good.replace(from, to), Format::Pdaaal).unwrap().warnings;
        assert!(warnings.concat().contains(words), "expected {words} in {warnings:?}");
    }
}
