//! The parity game of an automaton.
//!
//! In a state the environment picks inputs, and then the controller picks outputs. All that matters about the
//! inputs is which *outcomes*, pairs of a target and a priority, they leave her. So the environment picks such a
//! *menu* and she picks from it, and no valuation is ever listed. She loses on an empty menu, where the automaton
//! has no run.
//!
//! Certificates refer to vertices by number, so the numbering depends on what labels mean and not on their
//! diagrams: the states come first, and the other vertices as the sorted outcomes and menus first need them.

use std::collections::hash_map::Entry;

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable, op_function};
use indexmap::IndexSet;
use itertools::Itertools;
use recurve_games::Player;
use recurve_games::parity::{Decisive, Parity};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::labels::LARGEST_DIAGRAM;
use super::{Specification, Transition};

/// The advice for an automaton that branches.
pub(super) const DETERMINISE: &str =
    "Spot's `autfilt --deterministic --parity` makes an automaton deterministic";
/// The most diagram nodes that the search for one state's menus may hold.
const LARGEST_SEARCH: usize = 1 << 25;

/// Why a state has no place in a game.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("has two transitions for one valuation, and nondeterministic automata are not supported")]
    Nondeterministic,
    #[error("has labels that split the inputs in too many ways")]
    TooLarge,
}

impl Fault {
    pub(super) fn hint(self) -> &'static str {
        match self {
            Self::Nondeterministic => DETERMINISE,
            Self::TooLarge => "numbering related propositions next to each other may help",
        }
    }
}

/// The outcomes that some inputs leave, by their positions among those of the state.
type Menu = Vec<usize>;

/// A vertex that is no state: its owner, its priority and its successors.
type Vertex = (Player, u32, SmallVec<[u32; 4]>);

/// Builds the game, and notes in each transition its vertex. An error names the state at fault.
pub(super) fn build(specification: &mut Specification) -> Result<Parity, (usize, Fault)> {
    let Specification { outputs, labels, transitions, .. } = specification;
    let states = transitions.len();
    let mut further: IndexSet<Vertex, FxBuildHasher> = IndexSet::default();
    let mut vertex_for = |vertex: Vertex| (states + further.insert_full(vertex).0) as u32;
    // States with the same labels have the same menus.
    let mut known: FxHashMap<Vec<SmallVec<[usize; 2]>>, Vec<Menu>> = FxHashMap::default();
    let mut game = Parity::default();
    game.decisive = Decisive::Greatest;
    for (state, transitions) in transitions.iter_mut().enumerate() {
        let outcome = |transition: &Transition| (transition.target, transition.priority);
        transitions.sort_by_key(outcome);
        // The state carries the least priority, so that with colours on states no transition needs a vertex.
        let least = transitions.iter().map(|transition| transition.priority).min().unwrap_or(0);
        for transition in transitions.iter_mut().filter(|transition| transition.priority > least) {
            transition.vertex =
                vertex_for((Player::One, transition.priority, [transition.target][..].into()));
        }
        let outcomes = transitions.chunk_by(|a, b| outcome(a) == outcome(b)).collect_vec();
        let key = outcomes.iter().map(|same| same.iter().map(|transition| transition.label).collect());
        let menus = match known.entry(key.collect()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let found = enabling_inputs(entry.key(), labels, outputs).and_then(|inputs| menus(&inputs));
                entry.insert(found.map_err(|fault| (state, fault))?)
            }
        };
        let successors = menus.iter().map(|menu| match menu[..] {
            [only] => outcomes[only][0].vertex,
            _ => vertex_for((
                Player::Zero,
                0,
                menu.iter().map(|&outcome| outcomes[outcome][0].vertex).collect(),
            )),
        });
        game.add_vertex(Player::One, least, successors);
    }
    for (owner, priority, successors) in further {
        game.add_vertex(owner, priority, successors);
    }
    Ok(game)
}

/// For each outcome, given by its labels, the inputs on which some outputs lead to it.
fn enabling_inputs(
    outcomes: &[SmallVec<[usize; 2]>],
    labels: &[Bdd],
    outputs: &[BddVariable],
) -> Result<Vec<Bdd>, Fault> {
    let union = |left: &Bdd, right: &Bdd| {
        Bdd::binary_op_with_limit(LARGEST_DIAGRAM, left, right, op_function::or).ok_or(Fault::TooLarge)
    };
    let mut sets = Vec::new();
    for outcome in outcomes {
        let first = labels[outcome[0]].clone();
        sets.push(outcome[1..].iter().try_fold(first, |set, &label| union(&set, &labels[label]))?);
    }
    let inputs = sets.iter().map(|set| set.exists(outputs)).collect();
    // Merging in pairs shows that all are disjoint, and keeps most operands small.
    while sets.len() > 1 {
        let mut merged = Vec::new();
        for pair in sets.chunks(2) {
            merged.push(match pair {
                [left, right] => {
                    match Bdd::binary_op_with_limit(LARGEST_DIAGRAM, left, right, op_function::and) {
                        Some(common) if common.is_false() => union(left, right)?,
                        _ => return Err(Fault::Nondeterministic),
                    }
                }
                _ => pair[0].clone(),
            });
        }
        sets = merged;
    }
    Ok(inputs)
}

/// The menus, in order, of outcomes that these `inputs` enable.
///
/// This descends all the diagrams in step, one proposition at a time, and visits each combination of their nodes
/// once. An outcome drops out as soon as it is disabled, so the many that need one input each cost little.
fn menus(inputs: &[Bdd]) -> Result<Vec<Menu>, Fault> {
    type Front = Vec<(usize, BddPointer)>;
    let roots: Front = inputs.iter().map(Bdd::root_pointer).enumerate().collect();
    let (mut waiting, mut seen) = (vec![roots], FxHashSet::<Front>::default());
    let (mut menus, mut held) = (Vec::new(), 0);
    while let Some(front) = waiting.pop() {
        let tested =
            |&(outcome, node): &(usize, BddPointer)| (!node.is_one()).then(|| inputs[outcome].var_of(node));
        let Some(next) = front.iter().filter_map(tested).min() else {
            menus.push(front.iter().map(|&(outcome, _)| outcome).collect());
            continue;
        };
        for follow in [Bdd::low_link_of, Bdd::high_link_of] {
            let descend = |entry @ &(outcome, node): &(usize, BddPointer)| {
                (outcome, if tested(entry) == Some(next) { follow(&inputs[outcome], node) } else { node })
            };
            let below: Front = front.iter().map(descend).filter(|(_, node)| !node.is_zero()).collect();
            if seen.insert(below.clone()) {
                held += below.len();
                waiting.push(below);
            }
        }
        if held > LARGEST_SEARCH {
            return Err(Fault::TooLarge);
        }
    }
    menus.sort_unstable();
    Ok(menus)
}
