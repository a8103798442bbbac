//! A winning controller for an automaton, written in HOA as a Mealy machine.
//!
//! Whichever menu of a state the strategy picks an outcome from, taking that outcome is a play that follows the
//! strategy, as far as states and priorities go. So the controller needs no menus: it takes the first transition
//! that the inputs allow among those that the strategy ever picks there.

use std::io::{self, Write};

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable};
use indexmap::IndexSet;
use itertools::Itertools;
use recurve_checker::Evidence;
use recurve_checker::parity::Solution;
use recurve_games::parity::Parity;
use recurve_games::{Game, Player};
use rustc_hash::FxHashSet;

use crate::formats::hoa::Specification;
use crate::formats::{Input, Origin};
use crate::runtime::output::write_file;
use crate::{Error, Options, Outcome, Verdict};

/// A label with more cubes than this is written by an alias for each node of its diagram.
const MOST_CUBES: usize = 64;

/// For each state, the first of which is initial, its transitions: a label and a target.
type Mealy = Vec<Vec<(Bdd, usize)>>;

/// Writes the controller, if one was asked for and exists.
pub(crate) fn write(input: &Input, options: &Options, outcome: &Outcome) -> Result<(), Error> {
    match (&options.parity.controller, &input.origin, &input.game, outcome.evidence()) {
        (
            Some(path),
            Origin::Automaton(specification),
            Game::Parity(game),
            Some(Evidence::Parity(solution)),
        ) if outcome.verdict == Verdict::Win => {
            let machine = mealy(specification, game, solution);
            write_file(path, |out| Ok(write_machine(specification, &machine, out)?))
        }
        _ => Ok(()),
    }
}

/// The part of the automaton that player 0's strategy reaches, with one valuation of the outputs for each input.
fn mealy(specification: &Specification, game: &Parity, solution: &Solution) -> Mealy {
    let mut reached = IndexSet::from([game.start]);
    let mut machine = Mealy::new();
    while let Some(&state) = reached.get_index(machine.len()) {
        let pick = |&menu: &u32| match game.owner(menu) {
            Player::Zero => solution.moves[menu as usize].expect("she has a move wherever she wins"),
            Player::One => menu,
        };
        let picked: FxHashSet<u32> = game.graph.successors(state).iter().map(pick).collect();
        let (mut served, mut transitions) = (None::<Bdd>, Vec::new());
        for transition in &specification.transitions[state as usize] {
            if !picked.contains(&transition.vertex) {
                continue;
            }
            let label = &specification.labels[transition.label];
            let open = served.as_ref().map_or_else(|| label.clone(), |served| label.and_not(served));
            if open.is_false() {
                continue;
            }
            let inputs = open.exists(&specification.outputs);
            served = Some(served.map_or_else(|| inputs.clone(), |served| served.or(&inputs)));
            let target = reached.insert_full(transition.target).0;
            transitions.push((least_outputs(open, &specification.outputs), target));
        }
        machine.push(transitions);
    }
    machine
}

/// Keeps of `label`, for each input, only the first valuation of the `outputs`, where false comes before true.
fn least_outputs(mut label: Bdd, outputs: &[BddVariable]) -> Bdd {
    for &output in outputs {
        let off = label.var_select(output, false);
        label = label.and_not(&off.exists(outputs)).or(&off);
    }
    label
}

fn write_machine(specification: &Specification, machine: &Mealy, out: &mut dyn Write) -> io::Result<()> {
    let Specification { propositions, outputs, .. } = specification;
    writeln!(out, "HOA: v1\nStates: {}\nStart: 0", machine.len())?;
    writeln!(out, "AP: {}", [propositions.len().to_string()].iter().chain(propositions).format(" "))?;
    writeln!(
        out,
        "controllable-AP:{}",
        outputs.iter().map(|output| format!(" {}", output.to_index())).format("")
    )?;
    writeln!(out, "acc-name: all\nAcceptance: 0 t\nproperties: trans-labels explicit-labels deterministic")?;
    let labels: IndexSet<&Bdd> = machine.iter().flatten().map(|(label, _)| label).collect();
    let spellings: Vec<String> =
        labels.iter().enumerate().map(|(number, label)| spell(label, number, out)).try_collect()?;
    writeln!(out, "--BODY--")?;
    for (state, transitions) in machine.iter().enumerate() {
        writeln!(out, "State: {state}")?;
        for (label, target) in transitions {
            writeln!(
                out,
                "[{}] {target}",
                spellings[labels.get_index_of(label).expect("every label is listed")]
            )?;
        }
    }
    writeln!(out, "--END--")
}

/// The text of the label with this `number`. Any aliases that it needs are written to `header`.
fn spell(label: &Bdd, number: usize, header: &mut dyn Write) -> io::Result<String> {
    if label.is_true() {
        return Ok("t".into());
    }
    let cubes = label.sat_clauses().take(MOST_CUBES + 1).collect_vec();
    if cubes.len() <= MOST_CUBES {
        let literal = |(variable, value): (BddVariable, bool)| {
            format!("{}{}", if value { "" } else { "!" }, variable.to_index())
        };
        return Ok(cubes.iter().map(|cube| cube.to_values().into_iter().map(literal).join("&")).join(" | "));
    }
    let name = |node: BddPointer| match node.as_bool() {
        Some(true) => "t".to_owned(),
        Some(false) => "f".to_owned(),
        None => format!("@l{number}n{}", node.to_index()),
    };
    // A diagram lists each node after those below it.
    for node in label.pointers().filter(|node| !node.is_terminal()) {
        let (variable, low, high) =
            (label.var_of(node).to_index(), label.low_link_of(node), label.high_link_of(node));
        writeln!(header, "Alias: {} !{variable}&{} | {variable}&{}", name(node), name(low), name(high))?;
    }
    Ok(name(label.root_pointer()))
}
