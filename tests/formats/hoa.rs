//! Automata in extended HOA: their verdicts against a game that lists every valuation, and their controllers.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use recurve::formats::{Format, ReadOptions, parse_game, read_bytes};
use recurve::games::Player;
use recurve::games::parity::{Decisive, Parity};
use recurve::{Verdict, generate};

use crate::support::{cases, global_verdict, output, parse, refusal, run, written};

const ARBITER: &str = include_str!("../../examples/arbiter.ehoa");
const COLOURS: u32 = 4;

/// An automaton as a table. The bits of a valuation are the propositions, and those of a signature the colours.
#[derive(Clone, Debug)]
struct Automaton {
    propositions: usize,
    /// The bits that the controller sets.
    outputs: usize,
    is_min: bool,
    is_even: bool,
    /// For each state and valuation, the target and the signature.
    table: Vec<Vec<Option<(usize, u32)>>>,
}

fn automata() -> impl Strategy<Value = Automaton> {
    (0..=3usize, 1..=4usize).prop_flat_map(|(propositions, states)| {
        let transition = proptest::option::weighted(0.95, (0..states, 0..1u32 << COLOURS));
        let table = vec(vec(transition, 1 << propositions), states);
        (0..1usize << propositions, any::<bool>(), any::<bool>(), table).prop_map(
            move |(outputs, is_min, is_even, table)| Automaton {
                propositions,
                outputs,
                is_min,
                is_even,
                table,
            },
        )
    })
}

impl Automaton {
    /// The automaton as a file. `is_mirrored` turns the operands of the acceptance condition round.
    fn text(&self, is_mirrored: bool) -> String {
        let mut condition = String::new();
        for rank in 0..COLOURS {
            let colour = if self.is_min { COLOURS - 1 - rank } else { rank };
            let (atom, operator) =
                if colour.is_multiple_of(2) == self.is_even { ("Inf", '|') } else { ("Fin", '&') };
            condition = match (rank, is_mirrored) {
                (0, _) => format!("{atom}({colour})"),
                (_, false) => format!("{atom}({colour}) {operator} ({condition})"),
                (_, true) => format!("({condition}) {operator} {atom}({colour})"),
            };
        }
        let bits = 0..self.propositions;
        let mut text = format!(
            "HOA: v1\nStart: 0\nAP: {} {}\ncontrollable-AP: {}\nacc-name: parity {} {} {COLOURS}\n\
             Acceptance: {COLOURS} {condition}\n--BODY--\n",
            self.propositions,
            bits.clone().map(|bit| format!("\"p{bit}\"")).join(" "),
            bits.clone().filter(|bit| self.outputs >> bit & 1 == 1).join(" "),
            if self.is_min { "min" } else { "max" },
            if self.is_even { "even" } else { "odd" },
        );
        for (state, row) in self.table.iter().enumerate() {
            text += &format!("State: {state}\n");
            for &(target, signature) in row.iter().flatten().unique() {
                let cube = |valuation: usize| {
                    bits.clone().map(|bit| format!(" & {}{bit}", ["!", ""][valuation >> bit & 1])).join("")
                };
                let valuations = row.iter().positions(|&entry| entry == Some((target, signature)));
                let label = valuations.map(|valuation| format!("t{}", cube(valuation))).join(" | ");
                let colours = (0..COLOURS).filter(|colour| signature >> colour & 1 == 1).join(" ");
                text += &format!("[{label}] {target} {{{colours}}}\n");
            }
        }
        text + "--END--\n"
    }

    /// The priority of a signature, where the greatest decides and even accepts.
    fn priority(&self, signature: u32) -> u32 {
        let colours = (0..COLOURS).filter(|colour| signature >> colour & 1 == 1);
        let even_wins = match self.is_min {
            true => COLOURS - colours.min().unwrap_or(COLOURS),
            false => colours.max().map_or(1, |colour| colour + 2),
        };
        even_wins + u32::from(!self.is_even)
    }

    /// The verdict where, in each state of a memory and on each input, the controller has these `options`: pairs of
    /// a whole valuation and the next memory.
    fn verdict(&self, options: impl Fn(usize, usize) -> Vec<(usize, usize)>) -> Verdict {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Phase {
            Arrived(u32),
            Asked(usize),
        }
        let (mut game, mut vertices) = (Parity::default(), IndexSet::from([(0, 0, Phase::Arrived(0))]));
        game.decisive = Decisive::Greatest;
        while let Some(&(state, memory, phase)) = vertices.get_index(game.graph.len()) {
            let mut vertex = |position| vertices.insert_full(position).0 as u32;
            match phase {
                Phase::Arrived(priority) => {
                    let inputs = (0..1 << self.propositions).filter(|input| input & self.outputs == 0);
                    game.add_vertex(
                        Player::One,
                        priority,
                        inputs.map(|input| vertex((state, memory, Phase::Asked(input)))),
                    )
                }
                Phase::Asked(input) => {
                    let steps = options(memory, input).into_iter().filter_map(|(valuation, memory)| {
                        let (target, signature) = self.table[state][valuation]?;
                        Some(vertex((target, memory, Phase::Arrived(self.priority(signature)))))
                    });
                    game.add_vertex(Player::Zero, 0, steps)
                }
            };
        }
        global_verdict(&game.into())
    }

    fn completions(&self, input: usize) -> impl Iterator<Item = usize> {
        (0..1 << self.propositions).filter(move |valuation| valuation & !self.outputs == input)
    }

    fn realisability(&self) -> Verdict {
        self.verdict(|_, input| self.completions(input).map(|valuation| (valuation, 0)).collect())
    }

    /// Whether the written `controller` answers each input in exactly one way, and all its runs are accepted.
    fn is_realised_by(&self, controller: &str) -> bool {
        let aliases =
            controller.lines().filter_map(|line| line.strip_prefix("Alias: ")?.split_once(' ')).collect();
        let states = controller.split("State: ").skip(1).collect_vec();
        let verdict = self.verdict(|memory, input| {
            let transitions =
                states[memory].lines().filter_map(|line| line.strip_prefix('[')?.split_once("] "));
            let answers = transitions
                .cartesian_product(self.completions(input).collect_vec())
                .filter(|&((label, _), valuation)| holds(label, valuation, &aliases))
                .map(|((_, target), valuation)| (valuation, target.parse().unwrap()))
                .collect_vec();
            assert_eq!(answers.len(), 1, "state {memory} on input {input} in\n{controller}");
            answers
        });
        verdict == Verdict::Win
    }
}

/// Whether `valuation` satisfies a sum of products.
fn holds(label: &str, valuation: usize, aliases: &HashMap<&str, &str>) -> bool {
    let literal = |literal: &str| match literal {
        "t" | "f" => literal == "t",
        _ if literal.starts_with('@') => holds(aliases[literal], valuation, aliases),
        _ => {
            (valuation >> literal.trim_start_matches('!').parse::<u32>().unwrap() & 1 == 0)
                == literal.starts_with('!')
        }
    };
    label.split(" | ").any(|cube| cube.split('&').all(literal))
}

fn verdict(text: &str) -> Verdict {
    global_verdict(&parse(text, Format::Hoa))
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn verdicts_are_those_of_the_explicit_game(automaton in automata(), is_mirrored: bool) {
        let input = parse_game(&automaton.text(is_mirrored), Format::Hoa).unwrap();
        let warnings = input.warnings.iter().filter(|warning| !warning.contains("is not in the body"));
        prop_assert_eq!(warnings.count(), 0);
        prop_assert_eq!(global_verdict(&input.game), automaton.realisability());
    }

    #[test]
    fn controllers_realise_their_automata(automaton in automata()) {
        let printed = output(&["solve", "-", "--controller", "-"], automaton.text(false));
        let is_written = printed.starts_with("HOA:");
        prop_assert_eq!(Verdict::of(is_written), automaton.realisability());
        prop_assert!(!is_written || automaton.is_realised_by(&printed), "{}", printed);
    }

    #[test]
    fn a_parity_game_keeps_its_winner_as_an_automaton(size in 1..20u32, seed: u64) {
        let game = generate::game("parity", size, seed);
        let input = parse_game(&written(&game, Format::Hoa), Format::Hoa).unwrap();
        prop_assert_eq!((global_verdict(&input.game), input.warnings), (global_verdict(&game), vec![]));
    }
}

#[test]
fn a_label_with_many_cubes_is_written_by_aliases() {
    let is_balanced = |valuation: usize| valuation.count_ones().is_multiple_of(2).then_some((0, 1));
    let table = vec![(0..256).map(is_balanced).collect()];
    let automaton = Automaton { propositions: 8, outputs: 4, is_min: true, is_even: true, table };
    let controller = output(&["solve", "-", "--controller", "-"], automaton.text(false));
    assert!(controller.contains("Alias:") && automaton.is_realised_by(&controller), "{controller}");
    let file = controller.split_inclusive("--END--").next().unwrap();
    assert_eq!(verdict(file), Verdict::Win);
}

#[test]
fn valuations_are_never_listed() {
    // She must copy each of 30 inputs. In vain, if she must also set the first output.
    let names = (0..60).map(|bit| format!("\"p{bit}\"")).join(" ");
    let copies = (0..60).step_by(2).map(|bit| format!("({bit}&{0} | !{bit}&!{0})", bit + 1)).join(" & ");
    let outputs = (1..60).step_by(2).join(" ");
    let header =
        format!("HOA: v1 Start: 0 AP: 60 {names} controllable-AP: {outputs} Acceptance: 0 t --BODY--");
    assert_eq!(verdict(&format!("{header} State: 0 [{copies}] 0 --END--")), Verdict::Win);
    assert_eq!(verdict(&format!("{header} State: 0 [{copies} & 1] 0 --END--")), Verdict::Lose);
}

#[test]
fn each_spelling_of_a_condition_has_its_meaning() {
    // The one run is in set 0 always, in set 1 every other step, and never in set 2.
    for (condition, accepts) in [
        ("t", true),
        ("f", false),
        ("Inf(1)", true),
        ("Fin(1)", false),
        ("Inf(!0)", false),
        ("Inf(!1)", true),
        ("Fin(!0) & Inf(1)", true),
        ("(Fin(2) & Inf(1))", true),
        ("Inf(1) & Fin(0)", false),
        ("Fin(0) | Inf(2)", false),
        ("Inf(2) | Inf(1) | f", true),
        ("Fin(2) & Fin(1) & t", false),
        ("Fin(1) & Inf(0) | Inf(2)", false),
        ("Fin(1) | t", true),
    ] {
        let text = format!(
            "HOA: v1 Start: 0 Acceptance: 3 {condition} --BODY-- State: 0 {{0}} 1 {{1}} State: 1 0 {{0}} --END--"
        );
        assert_eq!(verdict(&text), Verdict::of(accepts), "{condition}");
    }
    let deep = format!("{}Inf(0){}", "(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(verdict(&ARBITER.replace("Inf(0)", &deep)), Verdict::Win);
}

#[test]
fn each_spelling_of_a_label_gives_the_same_game() {
    let file = |header: &str, body: &str| {
        format!(
            "/* a /* nested */ comment */ HOA: v1 {header} Start: 0 AP: 2 \"a\\\"\" \"b\" controllable-AP: 1 \
                 Acceptance: 1 Inf(0) --BODY-- {body} --END--"
        )
    };
    let read = |text: String| read_bytes("unnamed", text.as_bytes(), &ReadOptions::default()).unwrap().game;
    let plain = read(file("", "State: 0 [!0 | 1] 0 [0&!1] 1 State: 1 {0} [t] 1"));
    for (header, body) in [
        ("", "State: 1 {0} 1 1 1 1 State: 0 0 1 0 0"),
        ("Alias: @a 0 Alias: @x @a & !1", "State: 0 \"n\" [!@x] 0 [@x] 1 State: [t] 1 1 {0}"),
        (
            "",
            "State: 0 [!!!(0 /* ] */ & !1)] 0 [0&!0] 1 {0} [f] 0 [!(!0 /* ] */ | 1)] 1 State: 1 [0] 1 {0} [t] 1 {0}",
        ),
    ] {
        assert_eq!(read(file(header, body)), plain, "{body}");
    }
}

#[test]
fn the_rest_is_refused_by_name() {
    for (from, to, words) in [
        (
            "Buchi\nAcceptance: 1 Inf(0)",
            "generalized-Buchi 2 Acceptance: 2 Inf(0)&Inf(1)",
            "`generalized-Buchi 2`",
        ),
        ("acc-name: Buchi\nAcceptance: 1 Inf(0)", "Acceptance: 2 Fin(0)|Fin(1)", "no parity condition"),
        ("Start: 0", "Start: 0 Start: 1", "nondeterministic"),
        ("[0 & !1] 2", "[0] 2", "state 0 has two transitions for one valuation"),
        ("[1] 1", "[1] 1&2", "alternating"),
        ("States: 3", "Weights: 3", "`Weights:` is not supported"),
        ("controllable-AP", "controllable-ap", "`controllable-ap:` is not supported"),
        ("v1", "v2", "version `v2`"),
        ("[1] 1", "[2] 1", "no proposition 2"),
        ("[1] 1", "[1] 3", "no state 3"),
        ("[1] 1", "[1] 1 {1}", "no acceptance set 1"),
        ("[1] 1", "[@x] 1", "`@x` is not defined"),
        ("[1] 1", "1", "no label"),
        ("State: 2", "State: 1", "defined twice"),
        ("AP: 2", "AP: 3", "announces 3"),
        ("--END--", "--END-- HOA: v1", "the end of the file"),
    ] {
        let error = refusal(&ARBITER.replacen(from, to, 1), Format::Hoa);
        assert!(error.message().contains(words), "expected {words} in\n{error}");
    }
    for length in "HOA:".len()..ARBITER.trim_end().len() {
        assert!(refusal(&ARBITER[..length], Format::Hoa).message().contains("cut off"), "{length}");
    }
}

#[test]
fn what_has_no_effect_is_warned_of() {
    for (from, to, words) in [
        ("acc-name: Buchi", "acc-name: co-Buchi", "is not what `Acceptance:` says"),
        ("States: 3", "States: 4", "state 3 is not in the body"),
        ("States: 3", "weights: 1 2", "`weights:` is not known"),
        ("controllable-AP: 1", "controllable-AP: 1 2", "lists 2"),
        ("controllable-AP: 1", "", "the environment sets every proposition"),
    ] {
        let report = output(&["solve", "-", "--json"], ARBITER.replace(from, to));
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        assert!(report["warnings"][0]["message"].as_str().unwrap().contains(words), "{report}");
    }
}

#[test]
fn commands_take_automata() {
    let game = output(&["convert", "examples/arbiter.ehoa", "--to", "pg"], "");
    assert_eq!(global_verdict(&parse(&game, Format::Pg)), Verdict::Win);
    output(&["crosscheck", "examples/arbiter.ehoa"], "");
    for (args, flag) in [
        (["solve", "examples/detour.pg", "--controller", "-"], "--controller"),
        (["solve", "examples/arbiter.ehoa", "--start", "1"], "--start"),
    ] {
        let refused = run(&args, "");
        assert!(refused.code == Some(2) && refused.err.contains(flag), "{}", refused.err);
    }
}
