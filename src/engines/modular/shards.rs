//! One game in shards that are solved apart, and their results joined to one certificate.
//!
//! The lemmas of the [order](super::order) depend on the game alone, so every shard and the join build the same ones,
//! and a shard that loses need only leave its part of the proof. A shard that wins leaves an ordinary certificate.

use std::io::{self, BufRead, Read, Write};

use recurve_checker::Certificate;
use recurve_checker::modular::modular_game;
use recurve_encodings::Cnf;
use recurve_games::Game;
use recurve_games::recursive::Recursive;
use serde::{Deserialize, Serialize};

use super::order::Ordered;
use crate::backends::proof::Proof;
use crate::backends::sat::{self, Derived, JoinedProof, ShardFinding};
use crate::{Error, Options, Outcome, Verdict};

/// The most shards of one game.
pub(crate) const MOST_SHARDS: u32 = 1 << 16;
/// The version of the files that refuted shards leave.
const FORMAT: u32 = 1;

/// The first line of a refuted shard's file. Its proof follows.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Header {
    /// The version, under a key that also says what the file is.
    #[serde(rename = "recurve-shard")]
    format: u32,
    /// Which shard it is, from 1.
    shard: u32,
    /// How many there are.
    of: u32,
    /// The clause that its proof ends with, unless that is the empty one.
    clause: Option<Derived>,
}

/// What one shard comes to.
pub(crate) enum ShardResult {
    /// It holds a strategy, so the game is won.
    Won(Box<Outcome>),
    /// It holds none.
    Refuted(Header, Proof),
}

impl ShardResult {
    /// Writes the file for [`Join`].
    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        match self {
            Self::Won(outcome) => outcome.write_certificate(out),
            Self::Refuted(header, proof) => {
                serde_json::to_writer(&mut *out, header).map_err(io::Error::from)?;
                writeln!(out)?;
                proof.read(|proof| io::copy(proof, out))??;
                Ok(())
            }
        }
    }
}

fn recursive(game: &Game) -> Result<&Recursive, Error> {
    game.validate()?;
    modular_game(game).ok_or_else(|| {
        Error::Usage("only a recursive `reach` or `avoid` game can be solved in shards".into())
    })
}

/// Solves shard `shard` of `of`, counting from 1, on one thread.
pub(crate) fn solve_shard(game: &Game, shard: u32, of: u32, options: &Options) -> Result<ShardResult, Error> {
    let arena = super::arena(recursive(game)?, options)?;
    let mut lemmas = Ordered::alone(&arena, options)?;
    let mut formula = Cnf::default();
    for clause in lemmas.clauses() {
        formula.add(clause.iter().copied());
    }
    Ok(match sat::solve_shard(&formula, shard - 1, of, lemmas.width.suits_order(), &options.budget)? {
        ShardFinding::Model(model) => ShardResult::Won(Box::new(lemmas.win(&model)?.checked(game)?)),
        ShardFinding::Refuted(clause, proof) => {
            ShardResult::Refuted(Header { format: FORMAT, shard, of, clause }, proof)
        }
    })
}

/// Collects the files of the shards.
#[derive(Default)]
pub(crate) struct Join {
    /// For each shard, whether it has been read.
    is_read: Vec<bool>,
    /// The proofs of those that were refuted.
    proof: JoinedProof,
    /// The certificate of one that was won.
    win: Option<Certificate>,
}

impl Join {
    /// Reads the file of one shard, which errors call `name`.
    pub(crate) fn add(&mut self, name: &str, file: &mut dyn BufRead) -> Result<(), Error> {
        let refuse = |why: String| Err(Error::Usage(format!("{name} {why}")));
        let mut line = Vec::new();
        file.read_until(b'\n', &mut line)?;
        let header = match serde_json::from_slice::<Header>(&line) {
            Ok(header) if header.is_valid() => header,
            _ => match Certificate::read(&mut line.chain(file)) {
                Ok(certificate)
                    if certificate.verdict == Verdict::Win
                        && matches!(certificate.evidence, recurve_checker::Evidence::Modular(_)) =>
                {
                    self.win = Some(certificate);
                    return Ok(());
                }
                _ => return refuse("is not a file that `recurve shard` wrote".into()),
            },
        };
        if self.is_read.is_empty() {
            self.is_read.resize(header.of as usize, false);
        }
        if header.of as usize != self.is_read.len() {
            return refuse(format!(
                "is one of {} shards, and an earlier file one of {}",
                header.of,
                self.is_read.len()
            ));
        }
        if std::mem::replace(&mut self.is_read[header.shard as usize - 1], true) {
            return refuse(format!("holds shard {}, as an earlier file does", header.shard));
        }
        Ok(self.proof.add(header.clause, file)?)
    }

    /// The outcome of the whole game, with a certificate that is still to be checked.
    pub(crate) fn finish(self, game: &Game, options: &Options) -> Result<Outcome, Error> {
        let recursive = recursive(game)?;
        if self.win.is_some() {
            return Ok(Outcome { certificate: self.win, ..Outcome::new(Verdict::Win) });
        }
        let arena = super::arena(recursive, options)?;
        let mut theory = Ordered::alone(&arena, options)?.theory;
        let variables = theory.refutation.variables.len() + theory.refutation.precedences.len();
        let Some(proof) = self.proof.finish(variables, &options.budget)? else {
            let missing = (1..).zip(&self.is_read).filter(|(_, is_read)| !**is_read);
            let missing: Vec<String> = missing.map(|(shard, _)| u32::to_string(&shard)).collect();
            return Ok(Outcome::unknown(if missing.is_empty() {
                "the shards leave a gap; they need the same game and the same build of recurve".into()
            } else {
                format!("these shards of {} are missing: {}", self.is_read.len(), missing.join(", "))
            }));
        };
        let certifying = Options { certify: true, ..options.clone() };
        super::loss(recursive, &mut theory, &certifying, |_| Ok(Some(proof)))
    }
}

impl Header {
    fn is_valid(&self) -> bool {
        self.format == FORMAT && self.of <= MOST_SHARDS && (1..=self.of).contains(&self.shard)
    }
}
