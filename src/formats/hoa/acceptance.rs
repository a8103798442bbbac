//! Acceptance conditions that are parity conditions, however they are spelt.
//!
//! Such a condition is a list of clauses: of those whose set a run visits infinitely often, the most important
//! decides. `Inf(a) | rest` puts an accepting clause above the rest, and `Fin(a) & rest` a rejecting one. Going
//! by the formula, which alone is binding in HOA, takes in min and max, odd and even, Büchi, co-Büchi and one
//! Rabin or Streett pair alike, and settles what a transition with no colour or with several means.

use rustc_hash::FxHashMap;

use super::expression::Algebra;
use super::lexer::Lexer;
use crate::formats::{Parsed, Source};

/// What it means to visit a set infinitely often, unless a more important clause applies.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Clause {
    /// The acceptance set.
    set: u32,
    /// Whether the transitions outside the set are meant.
    is_complemented: bool,
    /// Whether the run is then accepted.
    accepts: bool,
}

/// A parity condition.
#[derive(PartialEq, Eq)]
pub(super) struct Condition {
    /// The clauses, from the least important up.
    clauses: Vec<Clause>,
    /// Whether a run is accepted if none applies.
    otherwise: bool,
}

impl Condition {
    /// `self | other` if `decisive` is true, and `self & other` if it is false: either way, the operator for which
    /// an operand of the value `decisive` settles the result.
    fn join(self, other: Self, decisive: bool) -> Option<Self> {
        let (short, long) =
            if self.clauses.len() <= other.clauses.len() { (self, other) } else { (other, self) };
        let is_uniform = |condition: &Self| condition.clauses.iter().all(|clause| clause.accepts == decisive);
        let (above, mut below) = match is_uniform(&short) {
            true => (short, long),
            false => is_uniform(&long).then_some((long, short))?,
        };
        if above.otherwise == decisive {
            return Some(above);
        }
        below.clauses.extend(above.clauses);
        Some(below)
    }

    /// Whether this is what `acc-name: words` stands for. `None` if that names no parity condition.
    pub(super) fn is_named(&self, words: &[&str]) -> Option<bool> {
        let (is_min, even_accepts, colours) = match *words {
            ["all"] => (true, true, 0),
            ["none"] => (true, false, 0),
            ["Buchi"] | ["generalized-Buchi", "1"] => (true, true, 1),
            ["co-Buchi"] | ["generalized-co-Buchi", "1"] => (true, false, 1),
            ["Rabin", "1"] => (true, false, 2),
            ["Streett", "1"] => (false, false, 2),
            ["parity", order @ ("min" | "max"), parity @ ("even" | "odd"), colours] => {
                (order == "min", parity == "even", colours.parse::<u32>().ok()?)
            }
            _ => return None,
        };
        let accepts = |colour: u32| colour.is_multiple_of(2) == even_accepts;
        let clauses = (0..colours).map(|rank| {
            let set = if is_min { colours - 1 - rank } else { rank };
            Clause { set, is_complemented: false, accepts: accepts(set) }
        });
        // No colour counts as one more, beyond the least important.
        let otherwise = if is_min { accepts(colours) } else { !even_accepts };
        Some(self.otherwise == otherwise && clauses.eq(self.clauses.iter().copied()))
    }

    /// The same condition in the least priorities, of which the greatest decides.
    pub(super) fn priorities(&self) -> Priorities {
        let otherwise = u32::from(!self.otherwise);
        let mut priorities = Priorities { inside: FxHashMap::default(), outside: Vec::new(), otherwise };
        let mut priority = otherwise;
        for clause in &self.clauses {
            priority += u32::from(priority.is_multiple_of(2) != clause.accepts);
            if clause.is_complemented {
                priorities.outside.push((clause.set, priority));
            } else {
                priorities.inside.insert(clause.set, priority);
            }
        }
        priorities
    }
}

/// The priority of a transition, by the acceptance sets that it is in.
pub(super) struct Priorities {
    /// The priority for being in a set.
    inside: FxHashMap<u32, u32>,
    /// Sets with the priority for being outside them, which ascends.
    outside: Vec<(u32, u32)>,
    /// The least priority.
    otherwise: u32,
}

impl Priorities {
    /// The priority of a transition that is in exactly these `sets`.
    pub(super) fn of(&self, sets: &[u32]) -> u32 {
        let inside = sets.iter().filter_map(|set| self.inside.get(set).copied());
        let outside =
            self.outside.iter().rfind(|(set, _)| !sets.contains(set)).map(|&(_, priority)| priority);
        inside.chain(outside).max().unwrap_or(self.otherwise)
    }
}

/// The conditions over this many acceptance sets.
pub(super) struct Conditions(pub usize);

impl Algebra for Conditions {
    type Value = Condition;
    const FAILURE: &'static str = "this acceptance condition is not supported, as it is no parity condition";

    fn atom(&self, source: &Source, lexer: &mut Lexer) -> Parsed<Condition> {
        let word = lexer.token;
        if lexer.eat("t") || lexer.eat("f") {
            return Ok(Condition { clauses: Vec::new(), otherwise: word == "t" });
        }
        if !lexer.eat("Inf") && !lexer.eat("Fin") {
            return Err(lexer.expected(source, "`Inf`, `Fin`, `t` or `f`"));
        }
        lexer.expect(source, "(")?;
        let is_complemented = lexer.eat("!");
        let set = lexer.index(source, "acceptance set", self.0)?;
        lexer.expect(source, ")")?;
        let accepts = word == "Inf";
        Ok(Condition { clauses: vec![Clause { set, is_complemented, accepts }], otherwise: !accepts })
    }

    fn not(&self, _: Condition) -> Option<Condition> {
        None
    }

    fn and(&self, left: Condition, right: Condition) -> Option<Condition> {
        left.join(right, false)
    }

    fn or(&self, left: Condition, right: Condition) -> Option<Condition> {
        left.join(right, true)
    }
}
