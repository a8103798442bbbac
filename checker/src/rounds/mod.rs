//! Evidence about games with a bound on rounds, contexts or phases.

pub mod arena;
pub mod cover;
pub mod dfa;
pub mod interfaces;
pub mod letters;
pub mod processes;
pub mod spotlight;
pub mod stacks;
pub mod strategy;
pub mod system;

use std::borrow::Cow;
use std::io::BufRead;

use recurve_encodings::rounds::{Bounds, Machine, TooLarge, Unrolling};
use recurve_games::dynamic::{Dynamic, Schedule};
use recurve_games::threads::Target;
use recurve_games::{Game, GameError, Name, Player};
use serde::{Deserialize, Serialize};

use self::processes::Processes;
use self::spotlight::Spotlight;
use self::stacks::Stacks;
use self::strategy::Strategy;
use self::system::System;
use crate::{Verdict, lrat};

/// The schedule of a thread transition system when the question names none.
pub const UNLIMITED: Schedule = Schedule::Rounds(u32::MAX);

/// The question and the grounds for its verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// What to cover in a thread transition system, if not its own target.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<Target>,
    /// The grounds for the verdict under each schedule that was asked about.
    pub claims: Vec<Claim>,
}

/// The grounds for the verdict under one schedule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// The schedule, if not the game's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub schedule: Option<Schedule>,
    /// The grounds.
    pub grounds: Grounds,
}

/// Why a verdict holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grounds {
    /// The winner's strategy, which visits finitely many positions.
    Strategy(Strategy),
    /// Player 1's strategy in the [`Spotlight`] game.
    Spotlight(Strategy),
    /// The interfaces of each round, which hold no final configuration.
    Interfaces(Vec<interfaces::Merging>),
    /// The configurations that lead to a final global state, which exclude the start.
    Cones(Vec<cover::Cone>),
    /// No verdict: the proof that follows refutes the formula for a run within these bounds.
    NoRun(Bounds),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)] // Each message says what its variant means.
pub enum Error {
    #[error(transparent)]
    Game(#[from] GameError),
    #[error("the certificate asks a question that does not apply to a {0} game")]
    Question(&'static str),
    #[error("there is no target to cover: give `--target`, or put a `.prop` file beside the system")]
    NoTarget,
    #[error("the certificate makes no claim")]
    NoClaim,
    #[error("grounds of this kind do not prove `{0}` in this game")]
    Grounds(Verdict),
    #[error("the strategy has no node {0}")]
    NoNode(usize),
    #[error("node {0} of the strategy is reached at two different positions")]
    TwoPositions(usize),
    #[error("at node {0} of the strategy, {1} has lost")]
    Beaten(usize, Player),
    #[error("at node {0} of the strategy, the play is not over but no move is given")]
    Unfinished(usize),
    #[error("at node {0} of the strategy, process {2} cannot take rule {1}")]
    Illegal(usize, u32, u32),
    #[error(
        "at node {0} of the strategy, the opponent can take rule {1} with process {2}, and there is no answer"
    )]
    Unanswered(usize, u32, u32),
    #[error("the strategy has a cycle through node {0} on which {1} loses")]
    Cycle(usize, Player),
    #[error("the interfaces of round {0} are not closed: some process can leave them")]
    OpenInterfaces(u32),
    #[error("the interfaces of round {0} hold a final configuration")]
    FinalInterface(u32),
    #[error("the interfaces cover {0} rounds, which is too few")]
    TooFewRounds(usize),
    #[error("cone {0} is malformed, or holds the start")]
    BadCone(usize),
    #[error("the cones are not closed: they miss a configuration at `{0}` that leads to a final state")]
    OpenCones(Name),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error(transparent)]
    Proof(#[from] lrat::Error),
}

/// The dynamic game that a question is about. It keeps its own schedule, which for threads is [`UNLIMITED`].
pub fn dynamic_game<'a>(game: &'a Game, target: Option<&Target>) -> Result<Cow<'a, Dynamic>, Error> {
    match game {
        Game::Dynamic(game) if target.is_none() => Ok(Cow::Borrowed(game)),
        Game::Threads(threads) => {
            let target = target.or(threads.target.as_ref()).ok_or(Error::NoTarget)?;
            Ok(Cow::Owned(threads.game(target, UNLIMITED)?))
        }
        _ => Err(Error::Question(game.kind())),
    }
}

/// A schedule in words, such as `2 rounds`.
pub fn in_words(schedule: Schedule) -> String {
    match schedule.parts() {
        _ if schedule == UNLIMITED => "any number of rounds".into(),
        (bound, by_contexts) => counted(bound.into(), if by_contexts { "context" } else { "round" }),
    }
}

/// A number with its noun.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Checks the evidence for a verdict, and returns what it proves, in words.
pub fn check(
    game: &Game,
    verdict: Verdict,
    evidence: &Evidence,
    proof: &mut dyn BufRead,
) -> Result<String, Error> {
    if evidence.claims.is_empty() {
        return Err(Error::NoClaim);
    }
    if let Game::MultiPushdown(game) = game
        && let (None, [Claim { schedule: None, grounds: Grounds::Strategy(strategy) }]) =
            (&evidence.target, &evidence.claims[..])
    {
        let winner = winner(verdict)?;
        strategy.check(&Stacks::new(game), winner)?;
        let phases = counted(game.phases.into(), "phase");
        return Ok(format!("{winner} wins the `{}` game with {phases}", game.objective));
    }
    let dynamic = dynamic_game(game, evidence.target.as_ref())?;
    let system = System::new(&dynamic);
    let mut proved = Vec::new();
    for Claim { schedule, grounds } in &evidence.claims {
        let schedule = schedule.unwrap_or(dynamic.schedule);
        if schedule.parts().0 == 0 {
            return Err(Error::Question(game.kind()));
        }
        proved.push(check_claim(&system, schedule, verdict, grounds, proof)?);
    }
    let goal = match game {
        Game::Threads(threads) => evidence.target.as_ref().or(threads.target.as_ref()),
        _ => None,
    };
    let goal = goal.map_or(String::new(), |target| format!("to cover {target}, "));
    Ok(format!("{goal}{}", proved.join("; ")))
}

fn winner(verdict: Verdict) -> Result<Player, Error> {
    match verdict {
        Verdict::Win => Ok(Player::Zero),
        Verdict::Lose => Ok(Player::One),
        Verdict::Unknown => Err(Error::Grounds(verdict)),
    }
}

fn check_claim(
    system: &System,
    schedule: Schedule,
    verdict: Verdict,
    grounds: &Grounds,
    proof: &mut dyn BufRead,
) -> Result<String, Error> {
    const ALWAYS: &str = "player 0 loses with any number of rounds or contexts";
    let (words, (bound, by_contexts)) = (in_words(schedule), schedule.parts());
    match (grounds, verdict) {
        (Grounds::Strategy(strategy), _) => {
            strategy.check(&Processes::new(system, schedule), winner(verdict)?)?;
            Ok(format!("player 0 {verdict}s with {words}"))
        }
        (Grounds::Spotlight(strategy), Verdict::Lose) => {
            strategy.check(&Spotlight::new(system), Player::One).map(|()| ALWAYS.into())
        }
        (Grounds::Cones(cones), Verdict::Lose) if system.must_reach() => {
            cover::check(system, cones).map(|()| ALWAYS.into())
        }
        (Grounds::Interfaces(mergings), Verdict::Lose) if system.must_reach() => {
            // Every run fits into some number of rounds, and one context is one round.
            match interfaces::check(system, mergings)? {
                true => Ok(ALWAYS.into()),
                false if mergings.len() >= bound as usize && (!by_contexts || bound == 1) => {
                    Ok(format!("player 0 loses with {words} or fewer"))
                }
                false => Err(Error::TooFewRounds(mergings.len())),
            }
        }
        (&Grounds::NoRun(bounds), Verdict::Unknown) if system.is_solo() => {
            let machine = Machine::new(system.game, schedule, bounds, Player::One)?;
            lrat::check(&Unrolling::new(&machine).cnf(), proof)?;
            Ok(format!("with {words}, no run wins within {bounds}; this says nothing of larger runs"))
        }
        _ => Err(Error::Grounds(verdict)),
    }
}
