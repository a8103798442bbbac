//! Local search over a growing set of clauses (Balint and Schöning, *Choosing Probability Distributions for
//! Stochastic Local Search and the Role of Make versus Break*).
//!
//! It proves nothing, but it mends an assignment with few flips, where CDCL would assign every variable again.
//! Units are propagated, and their variables stay fixed.

use recurve_encodings::Lit;

/// Twice a variable's index, plus one if negated.
type Code = u32;

fn code(literal: Lit) -> Code {
    2 * (literal.unsigned_abs() - 1) + Code::from(literal < 0)
}

/// The state of a clause.
#[derive(Clone, Copy)]
struct Clause {
    /// Where its literals begin.
    start: u32,
    /// How many it has.
    length: u32,
    /// How many of them are not fixed to false.
    open: u32,
    /// Its position in `broken`, while it is there.
    position: u32,
}

/// An assignment, and the clauses that it should satisfy.
pub(crate) struct Walker {
    /// Whether each literal is true.
    is_true: Vec<bool>,
    /// Whether each variable is fixed by propagation.
    is_fixed: Vec<bool>,
    /// The clauses that hold each literal.
    occurrences: Vec<Vec<u32>>,
    /// The literals of all clauses.
    literals: Vec<Code>,
    /// The clauses.
    clauses: Vec<Clause>,
    /// How many true literals each clause has.
    true_counts: Vec<u32>,
    /// The clauses with none.
    broken: Vec<u32>,
    /// Whether propagation has met a conflict.
    is_refuted: bool,
    /// The variables that were flipped since the last look.
    flipped: Vec<u32>,
    /// Whether each variable is among them.
    is_flipped: Vec<bool>,
    /// Whether the walk has ever chosen each variable.
    is_tried: Vec<bool>,
    /// The literal that the last flip made false.
    last_undone: Code,
    /// How likely a flip is, by the number of clauses that it breaks: the paper's polynomial for 3-SAT, except that
    /// a flip which breaks nothing is all but certain.
    weights: [f32; 16],
    /// The source of chance. Its seed is fixed, so runs are reproducible.
    chance: fastrand::Rng,
    /// The running sums of the weights of the current options.
    options: Vec<(f32, Code)>,
    /// The effort since it was last taken.
    effort: u64,
}

impl Default for Walker {
    fn default() -> Self {
        Self {
            is_true: vec![],
            is_fixed: vec![],
            occurrences: vec![],
            literals: vec![],
            clauses: vec![],
            true_counts: vec![],
            broken: vec![],
            is_refuted: false,
            flipped: vec![],
            is_flipped: vec![],
            is_tried: vec![],
            last_undone: Code::MAX,
            weights: std::array::from_fn(|breaks| {
                if breaks == 0 { 1000.0 } else { (0.9 + breaks as f32).powf(-2.06) }
            }),
            chance: fastrand::Rng::with_seed(0),
            options: vec![],
            effort: 0,
        }
    }
}

impl Walker {
    /// The number of variables.
    pub(crate) fn variables(&self) -> usize {
        self.is_fixed.len()
    }

    /// The number of literals in the clauses that units had not satisfied when they came.
    pub(crate) fn size(&self) -> usize {
        self.literals.len()
    }

    /// Adds the next variable.
    pub(crate) fn add_variable(&mut self, value: bool) {
        self.is_true.extend([value, !value]);
        self.is_fixed.push(false);
        self.is_flipped.push(false);
        self.is_tried.push(false);
        self.occurrences.extend([vec![], vec![]]);
    }

    /// Adds a clause over the variables so far.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        let mut kept: smallvec::SmallVec<[Code; 8]> = clause.iter().map(|&literal| code(literal)).collect();
        kept.sort_unstable();
        kept.dedup();
        if clause.iter().any(|&literal| self.fixed(literal) == Some(true))
            || kept.windows(2).any(|pair| pair[0] ^ 1 == pair[1])
        {
            return;
        }
        kept.retain(|literal| !self.is_fixed[*literal as usize / 2]);
        match kept[..] {
            [] => self.is_refuted = true,
            [unit] => self.fix(unit),
            _ => {
                let (id, length) = (self.clauses.len() as u32, kept.len() as u32);
                let (start, position) = (self.literals.len() as u32, self.broken.len() as u32);
                self.clauses.push(Clause { start, length, open: length, position });
                self.literals.extend(&kept);
                kept.iter().for_each(|&literal| self.occurrences[literal as usize].push(id));
                let count = kept.iter().filter(|&&literal| self.is_true[literal as usize]).count();
                self.true_counts.push(count as u32);
                self.broken.extend((count == 0).then_some(id));
            }
        }
    }

    /// The value that propagation has given `literal`, if any.
    pub(crate) fn fixed(&self, literal: Lit) -> Option<bool> {
        self.is_fixed[code(literal) as usize / 2].then(|| self.is_true[code(literal) as usize])
    }

    /// Whether propagation has shown that the clauses are unsatisfiable.
    pub(crate) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// Makes `literal` true, unless its variable is fixed.
    pub(crate) fn set(&mut self, literal: Lit) {
        if self.fixed(literal).is_none() && !self.is_true[code(literal) as usize] {
            self.flip(code(literal));
        }
    }

    /// The true literals of the variables that were flipped since this was last asked.
    pub(crate) fn take_flipped(&mut self) -> impl Iterator<Item = Lit> {
        self.flipped.iter().for_each(|&variable| self.is_flipped[variable as usize] = false);
        let sign = |variable: u32| if self.is_true[2 * variable as usize] { 1 } else { -1 };
        self.flipped.drain(..).map(move |variable| sign(variable) * (variable.cast_signed() + 1))
    }

    /// Flips until every clause is satisfied, or it has looked at about `effort` of them. Says whether all are.
    pub(crate) fn walk(&mut self, effort: u64) -> bool {
        let mut spent = 0;
        while !self.is_refuted && !self.broken.is_empty() && spent < effort {
            let Clause { start, length, .. } =
                self.clauses[self.broken[self.chance.usize(..self.broken.len())] as usize];
            let mut total = 0.0;
            self.options.clear();
            for &literal in &self.literals[start as usize..][..length as usize] {
                if self.is_fixed[literal as usize / 2] {
                    continue;
                }
                let at_risk = &self.occurrences[literal as usize ^ 1];
                let breaks = at_risk.iter().filter(|&&clause| self.true_counts[clause as usize] == 1).count();
                total += self.appeal(literal) * self.weights[breaks.min(self.weights.len() - 1)];
                self.options.push((total, literal));
                spent += at_risk.len() as u64 + 8;
            }
            let drawn = self.chance.f32() * total;
            let skipped = self.options.iter().filter(|option| option.0 < drawn).count();
            let chosen = self.options[skipped].1;
            self.is_tried[chosen as usize / 2] = true;
            self.flip(chosen);
        }
        self.effort += spent;
        !self.is_refuted && self.broken.is_empty()
    }

    /// The effort of the walks since this was last asked.
    pub(crate) fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }

    /// How likely a flip is for reasons that the clauses do not show.
    fn appeal(&self, literal: Code) -> f32 {
        if literal == self.last_undone {
            // Taking back the last flip would turn a chain of implications into a random walk.
            0.01
        } else if self.is_tried[literal as usize / 2] {
            1.0
        } else {
            // The clauses that this flip would break may not have been learnt yet.
            0.1
        }
    }

    /// Makes a false literal true.
    fn flip(&mut self, literal: Code) {
        let (made, undone) = (literal as usize, literal as usize ^ 1);
        self.is_true.swap(made, undone);
        self.last_undone = literal ^ 1;
        if !std::mem::replace(&mut self.is_flipped[made / 2], true) {
            self.flipped.push(literal / 2);
        }
        for &id in &self.occurrences[made] {
            self.true_counts[id as usize] += 1;
            if self.true_counts[id as usize] == 1 {
                let position = self.clauses[id as usize].position;
                self.clauses[self.broken[self.broken.len() - 1] as usize].position = position;
                self.broken.swap_remove(position as usize);
            }
        }
        for &id in &self.occurrences[undone] {
            self.true_counts[id as usize] -= 1;
            if self.true_counts[id as usize] == 0 {
                self.clauses[id as usize].position = self.broken.len() as u32;
                self.broken.push(id);
            }
        }
    }

    /// Fixes a literal, and all that follows from it by propagation.
    fn fix(&mut self, unit: Code) {
        let mut units = vec![unit];
        while let Some(unit) = units.pop() {
            if std::mem::replace(&mut self.is_fixed[unit as usize / 2], true) {
                self.is_refuted |= !self.is_true[unit as usize];
                continue;
            }
            if !self.is_true[unit as usize] {
                self.flip(unit);
            }
            for &id in &self.occurrences[unit as usize ^ 1] {
                let clause = &mut self.clauses[id as usize];
                clause.open -= 1;
                if clause.open == 1 {
                    let mut literals =
                        self.literals[clause.start as usize..][..clause.length as usize].iter();
                    units.extend(
                        literals.find(|&&other| {
                            self.is_true[other as usize] || !self.is_fixed[other as usize / 2]
                        }),
                    );
                }
            }
        }
    }
}
