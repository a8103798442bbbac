//! Reads a DRAT proof, as text or binary, and finds the clause that each deletion means.

use std::fmt;
use std::hash::BuildHasher;
use std::io::{self, BufRead};
use std::ops::{Not, Range};

use recurve_checker::lrat;
use recurve_encodings::{Cnf, Lit};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Fault;

/// A literal over dense variables, so that memory follows the input's size and not its largest number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(u32);

impl Literal {
    /// Its place in a table of literals.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// Its place in a table of variables.
    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A clause of the formula or of the proof, in the order of their additions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseId(u32);

impl ClauseId {
    /// Its place in a table of clauses.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a step stands in its file, counting from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    /// In text.
    Line(u64),
    /// In a binary proof, where each step would be one line of text.
    Step(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Step(number) => write!(f, "step {number}"),
        }
    }
}

/// One change to the set of clauses.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A clause of the formula.
    Original(ClauseId),
    /// A clause of the proof, with its first literal unless it is empty.
    Lemma(ClauseId, Option<Literal>, Place),
    /// The end of a clause.
    Deletion(ClauseId),
}

/// A formula and its proof, up to the first empty clause.
#[derive(Default)]
pub(super) struct Drat {
    /// The formula's clauses, then the proof's steps.
    pub changes: Vec<Change>,
    /// The literals of all clauses, each clause sorted and without repeats.
    pub literals: Vec<Literal>,
    /// Where each clause is in `literals`.
    pub clauses: Vec<Range<usize>>,
    /// Each dense variable's own number.
    pub variables: Vec<Lit>,
}

impl Drat {
    /// Reads `proof`. A deletion of a clause that is not there changes nothing.
    pub(super) fn read(formula: &Cnf, proof: &mut dyn BufRead, is_binary: bool) -> Result<Self, Fault> {
        let mut builder = Builder::default();
        for clause in formula.clauses() {
            let id = builder.add(clause);
            builder.drat.changes.push(Change::Original(id));
        }
        let mut reader = Reader { proof, bytes: Vec::new(), used: 0, count: 0, clause: Vec::new() };
        while let Some((is_deletion, place)) =
            if is_binary { reader.binary_step()? } else { reader.text_step()? }
        {
            if is_deletion {
                builder.delete(&reader.clause);
                continue;
            }
            if u32::try_from(builder.drat.clauses.len()).is_err() {
                return Err(Fault::Malformed { place, why: "there are 2^32 clauses before it" });
            }
            let (id, pivot) =
                (builder.add(&reader.clause), reader.clause.first().map(|&first| builder.literal(first)));
            builder.drat.changes.push(Change::Lemma(id, pivot, place));
            if pivot.is_none() {
                break;
            }
        }
        Ok(builder.drat)
    }

    /// The literals of a clause.
    pub(super) fn clause(&self, id: ClauseId) -> &[Literal] {
        &self.literals[self.clauses[id.index()].clone()]
    }

    /// The literal as the input writes it.
    pub(super) fn written(&self, literal: Literal) -> Lit {
        let variable = self.variables[literal.variable()];
        if literal.0 & 1 == 0 { variable } else { -variable }
    }
}

/// A proof so far, with the tables that only reading needs.
#[derive(Default)]
struct Builder {
    /// The proof so far.
    drat: Drat,
    /// The positive dense literal of each variable.
    dense: FxHashMap<Lit, Literal>,
    /// The clauses that are not deleted, by the hash of their literals.
    live: FxHashMap<u64, SmallVec<[ClauseId; 2]>>,
    /// The clause at hand, sorted and without repeats.
    sorted: Vec<Literal>,
}

impl Builder {
    fn literal(&mut self, literal: Lit) -> Literal {
        let positive = *self.dense.entry(literal.abs()).or_insert_with(|| {
            self.drat.variables.push(literal.abs());
            Literal(2 * (self.drat.variables.len() - 1) as u32)
        });
        if literal > 0 { positive } else { !positive }
    }

    /// Puts `clause` into `sorted`, and returns its hash.
    fn normalise(&mut self, clause: &[Lit]) -> u64 {
        self.sorted.clear();
        for &literal in clause {
            let dense = self.literal(literal);
            self.sorted.push(dense);
        }
        self.sorted.sort_unstable();
        self.sorted.dedup();
        FxBuildHasher.hash_one(&self.sorted)
    }

    fn add(&mut self, clause: &[Lit]) -> ClauseId {
        let (hash, id) = (self.normalise(clause), ClauseId(self.drat.clauses.len() as u32));
        let start = self.drat.literals.len();
        self.drat.literals.extend(&self.sorted);
        self.drat.clauses.push(start..self.drat.literals.len());
        self.live.entry(hash).or_default().push(id);
        id
    }

    fn delete(&mut self, clause: &[Lit]) {
        let hash = self.normalise(clause);
        let Some(alike) = self.live.get_mut(&hash) else { return };
        if let Some(position) = alike.iter().rposition(|&id| self.drat.clause(id) == self.sorted) {
            self.drat.changes.push(Change::Deletion(alike.remove(position)));
        }
        if alike.is_empty() {
            self.live.remove(&hash);
        }
    }
}

/// Splits a proof into steps.
struct Reader<'a> {
    /// The rest of the proof.
    proof: &'a mut dyn BufRead,
    /// The current line, or binary step.
    bytes: Vec<u8>,
    /// How many of its bytes have been read.
    used: usize,
    /// Its number.
    count: u64,
    /// The clause of the latest step.
    clause: Vec<Lit>,
}

impl Reader<'_> {
    /// Reads up to the next `end`, and says whether there was anything left.
    fn advance(&mut self, end: u8) -> Result<bool, Fault> {
        self.bytes.clear();
        (self.used, self.count) = (0, self.count + 1);
        let length: io::Result<usize> = self.proof.read_until(end, &mut self.bytes);
        Ok(length.map_err(lrat::Error::Io)? > 0)
    }

    /// Whether the next step is a deletion, and where it is. A literal has seven bits to a byte, the lowest first,
    /// and the lowest of all is its sign.
    fn binary_step(&mut self) -> Result<Option<(bool, Place)>, Fault> {
        if !self.advance(0)? {
            return Ok(None);
        }
        let place = Place::Step(self.count);
        let (kind, body) = match &self.bytes[..] {
            [b'a' | b'd', .., 0x80..=0xff, 0] => {
                return Err(Fault::Malformed { place, why: "a literal has no end" });
            }
            [kind @ (b'a' | b'd'), body @ .., 0] => (*kind, body),
            [b'a' | b'd', ..] => return Err(Fault::CutOff(place)),
            _ => return Err(Fault::Malformed { place, why: "it begins with neither `a` nor `d`" }),
        };
        self.clause.clear();
        for digits in body.split_inclusive(|&byte| byte < 0x80) {
            let code = digits.iter().rev().fold(0u64, |code, &byte| code << 7 | u64::from(byte & 0x7f));
            let variable =
                Lit::try_from(code >> 1).ok().filter(|&variable| variable > 0 && digits.len() <= 5);
            let variable = variable.ok_or(Fault::Malformed { place, why: "a literal is out of range" })?;
            self.clause.push(if code & 1 == 0 { variable } else { -variable });
        }
        Ok(Some((kind == b'd', place)))
    }

    /// Whether the next step is a deletion, and where it begins.
    fn text_step(&mut self) -> Result<Option<(bool, Place)>, Fault> {
        let Some(mut word) = self.word()? else { return Ok(None) };
        let (place, is_deletion) = (Place::Line(self.count), &self.bytes[word.clone()] == b"d");
        if is_deletion {
            word = self.word()?.ok_or(Fault::CutOff(place))?;
        }
        self.clause.clear();
        loop {
            match str::from_utf8(&self.bytes[word]).ok().and_then(|word| word.parse().ok()) {
                Some(0) => return Ok(Some((is_deletion, place))),
                Some(literal) if literal != Lit::MIN => self.clause.push(literal),
                _ => {
                    let why = "it holds something that is not a literal";
                    return Err(Fault::Malformed { place: Place::Line(self.count), why });
                }
            }
            word = self.word()?.ok_or(Fault::CutOff(place))?;
        }
    }

    /// Where the next word outside comments is in `bytes`.
    fn word(&mut self) -> Result<Option<Range<usize>>, Fault> {
        loop {
            let rest = self.bytes[self.used..].trim_ascii_start();
            if rest.first().is_some_and(|&first| first != b'c') {
                let start = self.bytes.len() - rest.len();
                self.used = start + rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
                return Ok(Some(start..self.used));
            }
            if !self.advance(b'\n')? {
                return Ok(None);
            }
        }
    }
}
