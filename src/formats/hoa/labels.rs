//! Labels, as binary decision diagrams over the propositions in the order of the file.

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expression::{self, Algebra};
use super::lexer::Lexer;
use crate::formats::{Parsed, Source};

/// The most nodes of one diagram.
pub(super) const LARGEST_DIAGRAM: usize = 1 << 20;

/// The labels of one automaton.
pub(super) struct Labels<'a> {
    /// The propositions.
    variables: BddVariableSet,
    /// What each alias stands for.
    aliases: FxHashMap<&'a str, Bdd>,
    /// The distinct labels so far.
    sets: IndexSet<Bdd, FxBuildHasher>,
    /// The label that each text in brackets was found to be. Large files repeat a few of them.
    spellings: FxHashMap<&'a str, usize>,
}

/// A part of a label.
pub(super) enum Term {
    /// A conjunction of literals. Most labels are sums of these, and one becomes a diagram in a single step.
    Cube(Vec<(BddVariable, bool)>),
    /// Any set of valuations.
    Diagram(Bdd),
}

impl<'a> Labels<'a> {
    /// For this many propositions.
    pub(super) fn new(propositions: u16) -> Self {
        Self {
            variables: BddVariableSet::new_anonymous(propositions),
            aliases: FxHashMap::default(),
            sets: IndexSet::default(),
            spellings: FxHashMap::default(),
        }
    }

    /// Reads the name and the meaning of an alias.
    pub(super) fn define_alias(&mut self, source: &Source, lexer: &mut Lexer<'a>) -> Parsed<()> {
        if !lexer.token.starts_with('@') {
            return Err(lexer.expected(source, "a name that begins with `@`"));
        }
        let name = lexer.advance();
        let meaning = self.diagram(expression::read(self, source, lexer)?);
        match self.aliases.insert(name, meaning) {
            Some(_) => Err(source.error_at(name, format!("the alias `{name}` is defined twice"))),
            None => Ok(()),
        }
    }

    /// Reads a label in brackets, if one comes next.
    pub(super) fn read(&mut self, source: &'a Source, lexer: &mut Lexer<'a>) -> Parsed<Option<usize>> {
        if lexer.token != "[" {
            return Ok(None);
        }
        let (text, start) = (source.text(), lexer.end);
        if let Some(length) = memchr::memchr(b']', &text.as_bytes()[start..])
            && let Some(&label) = self.spellings.get(&text[start..=start + length])
        {
            *lexer = Lexer::new(text, start + length + 1);
            return Ok(Some(label));
        }
        lexer.advance();
        let term = expression::read(self, source, lexer)?;
        let spelling = &text[start..lexer.end];
        lexer.expect(source, "]")?;
        let label = self.add(term);
        self.spellings.insert(spelling, label);
        Ok(Some(label))
    }

    /// The label of the transition at `position` in a state that gives none: its bits are the propositions.
    pub(super) fn implicit(&mut self, position: usize) -> usize {
        let literal = |variable: BddVariable| (variable, position >> variable.to_index() & 1 == 1);
        self.add(Term::Cube(self.variables.variables().into_iter().map(literal).collect()))
    }

    /// Whether no valuation satisfies `label`.
    pub(super) fn is_empty(&self, label: usize) -> bool {
        self.sets[label].is_false()
    }

    /// The valuations that satisfy each label.
    pub(super) fn into_sets(self) -> Vec<Bdd> {
        self.sets.into_iter().collect()
    }

    fn add(&mut self, term: Term) -> usize {
        self.sets.insert_full(self.diagram(term)).0
    }

    fn diagram(&self, term: Term) -> Bdd {
        match term {
            Term::Diagram(diagram) => diagram,
            Term::Cube(literals) => {
                let cube = BddPartialValuation::from_values(&literals);
                let is_consistent =
                    literals.iter().all(|&(variable, value)| cube.get_value(variable) == Some(value));
                if is_consistent {
                    self.variables.mk_conjunctive_clause(&cube)
                } else {
                    self.variables.mk_false()
                }
            }
        }
    }

    fn apply(
        &self,
        left: Term,
        right: Term,
        operator: fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Option<Term> {
        let (left, right) = (self.diagram(left), self.diagram(right));
        Bdd::binary_op_with_limit(LARGEST_DIAGRAM, &left, &right, operator).map(Term::Diagram)
    }
}

impl Algebra for Labels<'_> {
    type Value = Term;
    const FAILURE: &'static str = "the decision diagram of this label is past the limit of 2^20 nodes";

    fn atom(&self, source: &Source, lexer: &mut Lexer) -> Parsed<Term> {
        if lexer.is_at_number() {
            let index = lexer.index(source, "proposition", self.variables.num_vars().into())?;
            return Ok(Term::Cube(vec![(BddVariable::from_index(index as usize), true)]));
        }
        let term = match lexer.token {
            "t" => Term::Cube(Vec::new()),
            "f" => Term::Diagram(self.variables.mk_false()),
            name if name.starts_with('@') => {
                let undefined = || source.error_at(name, format!("the alias `{name}` is not defined above"));
                Term::Diagram(self.aliases.get(name).ok_or_else(undefined)?.clone())
            }
            _ => return Err(lexer.expected(source, "the number of a proposition, an alias, `t` or `f`")),
        };
        lexer.advance();
        Ok(term)
    }

    fn not(&self, term: Term) -> Option<Term> {
        Some(match term {
            Term::Cube(mut literals) if literals.len() == 1 => {
                literals[0].1 ^= true;
                Term::Cube(literals)
            }
            other => Term::Diagram(self.diagram(other).not()),
        })
    }

    fn and(&self, left: Term, right: Term) -> Option<Term> {
        match (left, right) {
            (Term::Cube(mut left), Term::Cube(right)) => {
                left.extend(right);
                Some(Term::Cube(left))
            }
            (left, right) => self.apply(left, right, op_function::and),
        }
    }

    fn or(&self, left: Term, right: Term) -> Option<Term> {
        self.apply(left, right, op_function::or)
    }
}
