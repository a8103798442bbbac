//! Formulas in conjunctive normal form.

use std::io::{self, Write};

/// A literal as DIMACS writes it: a variable from 1 up, negative when negated.
pub type Lit = i32;

/// A list of clauses, kept exactly as given: proofs refer to clauses by their position, counting from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    /// The greatest variable.
    variables: u32,
    /// The literals of all clauses, one clause after another.
    literals: Vec<Lit>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
}

impl Cnf {
    /// A formula with no clauses over the variables up to `variables`.
    pub fn with_variables(variables: u32) -> Self {
        Self { variables, ..Self::default() }
    }

    /// A variable that no clause has used.
    ///
    /// # Panics
    /// If it does not fit in a [`Lit`].
    pub fn new_variable(&mut self) -> Lit {
        self.variables += 1;
        Lit::try_from(self.variables).expect("variables fit in 31 bits")
    }

    /// Appends a clause.
    ///
    /// # Panics
    /// If a literal is 0 or has no negation.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        for literal in clause {
            assert!(literal != 0 && literal != Lit::MIN, "{literal} is not a literal");
            self.variables = self.variables.max(literal.unsigned_abs());
            self.literals.push(literal);
        }
        self.ends.push(self.literals.len());
    }

    /// The greatest variable.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no clauses.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The clause at `index`, counting from 0.
    pub fn clause(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start..self.ends[index]]
    }

    /// The clauses in order.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        (0..self.len()).map(|index| self.clause(index))
    }

    /// Writes the header and the clauses in DIMACS.
    pub fn write_dimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.len())?;
        for clause in self.clauses() {
            clause.iter().try_for_each(|literal| write!(out, "{literal} "))?;
            writeln!(out, "0")?;
        }
        Ok(())
    }

    /// Writes SMT-LIB declarations and assertions, in which variable `n` is called `xn`.
    #[doc(hidden)]
    pub fn write_assertions(&self, out: &mut dyn Write) -> io::Result<()> {
        (1..=self.variables).try_for_each(|variable| writeln!(out, "(declare-const x{variable} Bool)"))?;
        for clause in self.clauses() {
            // `or` takes at least two arguments.
            write!(out, "(assert (or{}", " false".repeat(2usize.saturating_sub(clause.len())))?;
            for &literal in clause {
                if literal > 0 { write!(out, " x{literal}")? } else { write!(out, " (not x{})", -literal)? }
            }
            writeln!(out, "))")?;
        }
        Ok(())
    }
}
