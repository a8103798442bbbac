//! The symbolic engine: modular strategies for programs, with no valuation listed.
//!
//! A modular strategy is one function for each hole, of what the hole can see. One search looks for such functions
//! as code, or for plays that none survive. A second looks for code for the environment, which some losses need:
//! against a binary search that is one step short it must take the larger half, and no few fixed plays do that.

mod account;
mod circuit;
mod dice;
mod example;
mod export;
mod express;
mod horizon;
mod learn;
mod loss;
mod oracle;
mod prove;
mod search;
mod sketch;
mod smtlib;
mod specification;

use recurve_checker::Evidence;
use recurve_checker::symbolic::Argument;
use recurve_encodings::Cnf;
use recurve_encodings::symbolic::Priorities;
use recurve_games::program::code::Program;
use recurve_games::{Game, Player};

pub(crate) use self::account::{Picked, Run, runs};
pub(crate) use self::export::encode;
pub(crate) use self::express::View;
use self::search::Search;
pub(crate) use self::sketch::{argument_types, has_sort};
use crate::backends::Solver;
use crate::question::Broken;
use crate::question::engine::Engine;
use crate::runtime::race::{Contender, Field, Finish, LONG_TURN, Race};
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error, Options, Outcome, StrategyClass};

/// The name of the engine.
pub(crate) const NAME: &str = "symbolic";
/// The environment's search gets this fraction of a turn: most programs are won, and most losses need no more than plays.
const ENVIRONMENT_SHARE: u64 = 3;

/// The work of unfolding a program in all the ways that a search begins with, for each instruction.
const SETTING_OUT: usize = 200;
/// The first turn in a race, at the least and for each instruction. A step that is cut off is made again.
const FIRST_TURN: (u64, u64) = (1 << 21, 1 << 13);

pub(crate) const ENGINES: &[Engine] = &[Engine {
    name: NAME,
    summary: "programs of any width, by learning code from counterexamples",
    class: StrategyClass::Modular,
    backends: &[Backend::Cadical, Backend::Varisat, Backend::Z3, Backend::External],
    supports,
    solve: |game, options| {
        let program = game.program().expect("the engine supports the game");
        conclude(race(program, options).run(|| contenders(program, options))?, game)
    },
}];

/// Whether the engine takes this question.
pub(crate) fn supports(game: &Game, options: &Options) -> bool {
    game.program().is_some_and(|program| Priorities::of(program).is_ok()) && !options.global.is_rephrased()
}

/// The terms of a race of the [`contenders`].
pub(crate) fn race<'a>(program: &Program, options: &'a Options) -> Race<'a> {
    let first_turn = FIRST_TURN.0.max(FIRST_TURN.1 * horizon::size(program) as u64);
    let longest_turn = (!options.budget.has_deadline()).then_some(LONG_TURN.max(4 * first_turn));
    Race {
        first_turn,
        longest_together: first_turn,
        longest_turn,
        ..Race::new(&options.budget, options.thread_count())
    }
}

/// The two searches.
pub(crate) fn contenders<'a>(program: &'a Program, options: &'a Options) -> Field<'a, Outcome, Broken> {
    let side = |player| {
        Box::new(Side { program, player, solver: options.solver(), search: None, found: None, ended: None })
            as _
    };
    vec![side(Player::Zero), side(Player::One)]
}

/// The outcome of a race for `game`. The checker has passed it.
pub(crate) fn conclude(mut finish: Finish<Outcome, Broken>, game: &Game) -> Result<Outcome, Error> {
    let reason = finish.reason();
    match &finish.answers[..] {
        [] => Ok(Outcome {
            broken: finish.partials.pop().map(Box::new),
            engine: NAME,
            ..Outcome::unknown(reason)
        }),
        [(one, first), .., (other, last)] if first.verdict != last.verdict => {
            Err(Error::Solver(format!("the engines `{one}` and `{other}` disagree")))
        }
        [(NAME, _), ..] => finish.answers.swap_remove(0).1.checked(game),
        _ => Ok(finish.answers.swap_remove(0).1),
    }
}

/// The formula that the proof of `outcome` refutes.
pub(crate) fn refuted_formula(game: &Game, outcome: &Outcome) -> Option<Cnf> {
    let Some(Evidence::Symbolic(evidence)) = outcome.evidence() else { return None };
    evidence.clauses(game.program()?).ok()
}

/// The search for one player's code, as a contender.
struct Side<'a> {
    program: &'a Program,
    player: Player,
    solver: Solver<'a>,
    search: Option<Search<'a>>,
    /// An argument that has yet to be certified.
    found: Option<Argument>,
    /// Why the search could not go on.
    ended: Option<String>,
}

impl Side<'_> {
    fn step(&mut self, work: &mut Work) -> Result<Option<Outcome>, Halt> {
        let share = if self.player == Player::One { ENVIRONMENT_SHARE } else { 1 };
        if self.search.is_none() {
            work.spend(SETTING_OUT * horizon::size(self.program) * share as usize)?;
            self.search = Some(Search::new(self.program, self.player, self.solver, true)?);
        }
        let search = self.search.as_mut().expect("the search has begun");
        if self.player == Player::One && !search.can_react() {
            self.search = None;
            return Ok(None);
        }
        if self.found.is_none() {
            self.found =
                limited(work, work.left() / share, |work| search.advance(work))?.ok_or(Halt::Spent)?;
        }
        let Some(argument) = self.found.clone() else { return Ok(None) };
        let won = matches!(argument, Argument::Controller(_));
        // The search has decided all these formulas before, so this ends soon, and is not worth doing twice.
        let certified = oracle::certify(self.program, argument, &mut Work::new(work.budget, u64::MAX))?;
        let (evidence, proof) =
            certified.ok_or_else(|| oracle::refusal("the argument that was found does not hold"))?;
        Ok(Some(Outcome {
            proof: Some(proof),
            engine: NAME,
            ..Outcome::proved(won, Evidence::Symbolic(evidence))
        }))
    }
}

impl Contender<Outcome, Broken> for Side<'_> {
    fn name(&self) -> &'static str {
        NAME
    }

    fn ends(&self) -> bool {
        false
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Outcome>, Halt> {
        match self.step(work) {
            Err(Halt::Failed(Error::Solver(reason))) => {
                self.ended = Some(reason);
                Ok(None)
            }
            other => other,
        }
    }

    fn covered(&self) -> Option<String> {
        let whose =
            if self.player == Player::Zero { "code for the holes" } else { "code for the environment" };
        Some(format!(
            "{whose}: {}",
            self.ended.clone().or_else(|| self.search.as_ref().map(Search::covered))?
        ))
    }

    fn take_partial(&mut self) -> Option<Broken> {
        self.search.as_mut().filter(|_| self.player == Player::Zero)?.broken.take()
    }
}

/// What `task` gives within `units` of `work`, or `None` if they are not enough.
fn limited<T>(
    work: &mut Work,
    units: u64,
    task: impl FnOnce(&mut Work) -> Result<T, Halt>,
) -> Result<Option<T>, Halt> {
    let granted = units.min(work.left());
    let mut own = Work::new(work.budget, granted);
    let result = task(&mut own);
    work.spend((granted - own.left()) as usize)?;
    match result {
        Err(Halt::Spent) if granted == units => Ok(None),
        result => result.map(Some),
    }
}
