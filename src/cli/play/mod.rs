//! `recurve play`: a person takes the losing side against the computed strategy.

mod contests;
mod narrator;
mod session;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use recurve_encodings::modular::Edges;
use recurve_games::Game;

use self::contests::{GlobalContest, MachinesContest, ParityContest, RoundsContest};
use self::narrator::Narrator;
use self::session::Session;
use super::limits::{self, Limits};
use super::{Exit, complain};
use crate::draw::strategy::{Strategy, winner};
use crate::formats::{self, Input, ReadOptions};
use crate::{Error, Options, Outcome, StrategyClass, Verdict};

/// Play the losing side against the computed strategy
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The game. Your moves come from standard input
    file: PathBuf,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    if args.file == Path::new("-") {
        return Err(Error::Usage(
            "your moves come from standard input, so the game must be in a file".into(),
        ));
    }
    let input = formats::read_game(&args.file, &args.read)?;
    let options = Options { certify: true, budget: args.limits.budget(), ..args.options.clone() };
    let no_verdict = |reason: String| {
        complain(format_args!("unknown: {reason}; there is no strategy to play against"));
        Exit::Unknown
    };
    let overdue = |stop| {
        crate::process::kill_all();
        std::process::exit(no_verdict(options.budget.reason(stop)) as i32)
    };
    let outcome = limits::watched(&options.budget, overdue, || find_strategy(&input.game, &options))?;
    if outcome.verdict == Verdict::Unknown {
        return Ok(no_verdict(outcome.reason.unwrap_or_default()));
    }
    let (moves, out) = (&mut io::stdin().lock(), &mut io::stdout().lock());
    play(&input, &outcome, Session { echoes: !moves.is_terminal(), moves, out })?;
    Ok(Exit::Success)
}

/// An outcome whose evidence is the winner's strategy.
///
/// A loss in a restricted class is a fact about all of player 0's strategies, and need not come with one
/// strategy for player 1. He has one exactly if the global game is lost too.
fn find_strategy(game: &Game, options: &Options) -> Result<Outcome, Error> {
    let (outcome, class) = (crate::solve(game, options)?, options.class(game));
    if let Some(Strategy::Rounds(evidence)) = Strategy::of(game, &outcome)
        && RoundsContest::new(game, evidence, winner(&outcome)).is_some()
    {
        return Ok(outcome);
    }
    if matches!(game, Game::Dynamic(_) | Game::MultiPushdown(_) | Game::Threads(_))
        && outcome.verdict != Verdict::Unknown
    {
        // The exact engines reason about all plays at once. A search finds a strategy, if a finite one exists.
        let searched = crate::solve(game, &Options { engine: Some("search".into()), ..options.clone() })?;
        return Ok(if searched.verdict == outcome.verdict { searched } else { outcome });
    }
    if outcome.verdict != Verdict::Lose || class == StrategyClass::Global {
        return Ok(outcome);
    }
    let global = Options {
        strategy: Some(StrategyClass::Global),
        certify: true,
        budget: options.budget.clone(),
        ..Options::default()
    };
    match crate::solve(game, &global)? {
        outcome if outcome.verdict == Verdict::Win => Err(Error::Usage(format!(
            "no {class} strategy wins, but player 1 needs a different answer to each, so there is none to play \
             against; `recurve solve` explains the loss, and `--strategy global` plays against a strategy that wins"
        ))),
        outcome => Ok(outcome),
    }
}

fn play(input: &Input, outcome: &Outcome, session: Session) -> Result<(), Error> {
    let unplayable = || {
        let verdict = outcome.verdict;
        Error::Usage(format!(
            "the verdict is `{verdict}`, but it was proved without a strategy that can be played"
        ))
    };
    match Strategy::of(&input.game, outcome).ok_or_else(unplayable)? {
        Strategy::Machines(game, machines) => session.run(MachinesContest::new(
            Narrator::new(game, &input.origin),
            &machines,
            &Edges::new(game),
        )),
        Strategy::Global(evidence) => session.run(GlobalContest::new(input, evidence)?),
        Strategy::Positional(game, solution) => session.run(ParityContest::new(game, solution)),
        Strategy::Rounds(evidence) => {
            session.run(RoundsContest::new(&input.game, evidence, winner(outcome)).ok_or_else(unplayable)?)
        }
    }
}
