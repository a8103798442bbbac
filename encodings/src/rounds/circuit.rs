//! Boolean circuits of `and` gates with negated wires.

use rustc_hash::FxHashMap;

use crate::{Cnf, Lit};

/// The wire that is always true. Its negation is always false.
pub const TRUE: Lit = 1;

/// The constant wire with this value.
pub fn constant(value: bool) -> Lit {
    if value { TRUE } else { -TRUE }
}

/// A circuit. Wire n is variable n of its formula.
pub struct Circuit {
    /// The operands of each wire from 1 up, or `None` for an input.
    gates: Vec<Option<Vec<Lit>>>,
    /// The wire of each list of operands.
    known: FxHashMap<Vec<Lit>, Lit>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self { gates: vec![Some(Vec::new())], known: FxHashMap::default() }
    }
}

impl Circuit {
    /// A new input.
    pub fn input(&mut self) -> Lit {
        self.gates.push(None);
        self.gates.len() as Lit
    }

    /// As many new inputs.
    pub fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.input()).collect()
    }

    /// The conjunction. Constants are folded, and equal gates shared.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut operands: Vec<Lit> = operands.into_iter().filter(|&operand| operand != TRUE).collect();
        operands.sort_unstable_by_key(|&operand| (operand.abs(), operand));
        operands.dedup();
        match operands[..] {
            [] => TRUE,
            [only] => only,
            _ if operands[0] == -TRUE || operands.windows(2).any(|pair| pair[0] == -pair[1]) => -TRUE,
            _ => *self.known.entry(operands).or_insert_with_key(|operands| {
                self.gates.push(Some(operands.clone()));
                self.gates.len() as Lit
            }),
        }
    }

    /// The disjunction.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        -self.and(operands.into_iter().map(|operand| -operand))
    }

    /// The disjunction of the conjunctions.
    pub fn any<T: IntoIterator<Item = Lit>>(&mut self, terms: impl IntoIterator<Item = T>) -> Lit {
        let terms: Vec<Lit> = terms.into_iter().map(|term| self.and(term)).collect();
        self.or(terms)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise { then } else { self.any([[condition, then], [-condition, otherwise]]) }
    }

    /// For each number below `count`, whether `bits` spell it, lowest bit first.
    pub fn decode(&mut self, bits: &[Lit], count: usize) -> Vec<Lit> {
        let spelling = |number: usize| {
            (0..).zip(bits).map(move |(place, &bit)| if number >> place & 1 == 1 { bit } else { -bit })
        };
        (0..count).map(|number| self.and(spelling(number))).collect()
    }

    /// The gates with their wires, each after its operands.
    pub fn gates(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        (1..).zip(&self.gates).filter_map(|(wire, gate)| Some((wire, gate.as_deref()?)))
    }

    /// The clauses that give every gate its value (Tseitin).
    pub fn cnf(&self) -> Cnf {
        let mut cnf = Cnf::with_variables(self.gates.len() as u32);
        for (wire, operands) in self.gates() {
            for &operand in operands {
                cnf.add([-wire, operand]);
            }
            cnf.add(operands.iter().map(|operand| -operand).chain([wire]));
        }
        cnf
    }
}
