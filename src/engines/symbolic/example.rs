//! One play with the opponent's picks fixed: what is left to avoid depends only on what the holes give.

use recurve_encodings::symbolic::{Pick, Place, Play, Terms, Violation};
use recurve_games::program::expr::Value;

use super::circuit::{Circuit, Leaf, Wire};

/// A constraint on the holes.
pub(super) struct Example {
    /// The holes that it constrains.
    pub holes: Vec<Place>,
    pub violations: Vec<Violation>,
    /// The executions of those holes.
    pub picks: Vec<Pick>,
    /// The depth and the picks, if the play begins at the start. Else it begins in a state that may be unreachable.
    pub play: Option<(usize, Play)>,
    /// Whether it stems from a failed proof, so that it may ask too much.
    pub is_guess: bool,
    pub circuit: Circuit,
    /// The violations in the circuit.
    pub wires: Vec<Wire>,
}

impl Example {
    pub fn new(
        terms: &Terms,
        holes: Vec<Place>,
        violations: Vec<Violation>,
        picks: Vec<Pick>,
        play: Option<(usize, Play)>,
    ) -> Self {
        let roots = violations.iter().map(|violation| violation.when.node);
        let circuit =
            Circuit::new(terms, roots.chain(picks.iter().flat_map(|pick| [pick.guard.node, pick.value])));
        let wires = violations.iter().map(|violation| circuit.wire(violation.when)).collect();
        Self { holes, violations, picks, play, is_guess: false, circuit, wires }
    }

    /// Whether the play is lost with these values of the holes, or `None` if that is open.
    pub fn is_lost(&mut self, leaf: &mut impl FnMut(Leaf) -> Value) -> Option<bool> {
        self.circuit.any(&self.wires, leaf)
    }

    /// The executions of holes that the play comes to with these values of them, each with its arguments.
    pub fn calls(&mut self, leaf: &mut impl FnMut(Leaf) -> Value) -> Vec<(Pick, Vec<Value>)> {
        self.circuit.run(leaf);
        let reached = self.picks.iter().filter(|pick| self.circuit.holds(pick.guard));
        reached.map(|pick| (*pick, self.circuit.arguments(pick.value))).collect()
    }
}
