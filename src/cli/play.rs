//! `recurve play`: a person takes the losing side against the computed strategy.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use recurve_encodings::modular::Edges;
use recurve_games::Game;
use recurve_games::program::code::Program;

use super::limits::{self, Limits, Progress};
use super::{Exit, complain, flags};
use crate::formats::{self, Input, ReadOptions};
use crate::question::has_several_stacks;
use crate::runtime::diagnostic::printable;
use crate::tools::draw::strategy::{WinningStrategy, winner};
use crate::tools::play::contests::{GlobalContest, MachinesContest, ParityContest, RoundsContest};
use crate::tools::play::narrator::Narrator;
use crate::tools::play::program::ProgramContest;
use crate::tools::play::session::Session;
use crate::tools::synthesis::{decide, explicit_because};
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
    let options = Options { certify: true, budget: args.limits.budget(), ..args.options.clone() };
    let no_verdict = |reason: String| {
        complain(format_args!("unknown: {reason}; there is no strategy to play against"));
        Exit::Unknown
    };
    let last_words = |stop| no_verdict(options.budget.reason(stop));
    let opponent = limits::watched(&options.budget, Progress::Shown, last_words, || {
        let input =
            formats::read_game(&args.file, &ReadOptions { keeps_programs: true, ..args.read.clone() })?;
        flags::warn(flags::review_question(&input, &options)?);
        find_opponent(input, &options)
    })?;
    if let Opponent::Strategy(_, outcome) = &opponent
        && outcome.verdict == Verdict::Unknown
    {
        return Ok(no_verdict(outcome.reason.clone().unwrap_or_default()));
    }
    let (moves, out) = (&mut io::stdin().lock(), &mut io::stdout().lock());
    let session = Session { echoes: !moves.is_terminal(), moves, out };
    // The person at the keyboard is not on the clock.
    Limits { timeout: None, ..args.limits.clone() }.enforce(|_| match &opponent {
        Opponent::Code(program) => {
            writeln!(
                session.out,
                "You are the environment of this program:\n\n{}\n",
                numbered(&program.text.whole)
            )?;
            session.run(ProgramContest::new(program))
        }
        Opponent::Strategy(input, outcome) => play(input, outcome, session),
    })?;
    Ok(Exit::Success)
}

/// What the person plays against.
enum Opponent {
    /// The program that `solve` prints.
    Code(Arc<Program>),
    /// The strategy in an outcome, on the game of an input.
    Strategy(Box<Input>, Box<Outcome>),
}

fn find_opponent(mut input: Input, options: &Options) -> Result<Opponent, Error> {
    if input.game.program().is_some() && options.class(&input.game) == StrategyClass::Modular {
        let (decided, outcome) = decide(input, options, false)?;
        if outcome.verdict == Verdict::Unknown {
            return Ok(Opponent::Strategy(Box::new(decided), Box::new(outcome)));
        }
        if outcome.verdict == Verdict::Win {
            let findings = super::synthesis::findings(&decided, options, &outcome)?;
            let text = findings["program"].as_str().filter(|_| findings["program_checked"] == true);
            if let Some(program) = text.and_then(|text| formats::prog::parse(text).ok()) {
                return Ok(Opponent::Code(program));
            }
        }
        input = decided;
    }
    let hint = "with no code to play against, `play` needs the explicit game; `recurve solve` does not";
    let input = explicit_because(input, hint.into())?;
    let outcome = find_strategy(&input.game, options)?;
    Ok(Opponent::Strategy(Box::new(input), Box::new(outcome)))
}

fn numbered(text: &str) -> String {
    text.lines()
        .zip(1..)
        .map(|(line, number)| format!("{number:>4}  {}", printable(line)).trim_end().to_owned())
        .join("\n")
}

/// An outcome whose evidence is the winner's strategy.
///
/// A loss in a restricted class is a fact about all of player 0's strategies, and need not come with one
/// strategy for player 1. He has one exactly if the global game is lost too.
fn find_strategy(game: &Game, options: &Options) -> Result<Outcome, Error> {
    let (outcome, class) = (crate::solve(game, options)?, options.class(game));
    if let Some(WinningStrategy::Rounds(evidence)) = WinningStrategy::of(game, &outcome)
        && RoundsContest::new(game, evidence, winner(&outcome)).is_some()
    {
        return Ok(outcome);
    }
    if has_several_stacks(game) && outcome.verdict != Verdict::Unknown {
        // The exact engines reason about all plays at once. A search finds a strategy, if a finite one exists.
        let searched = crate::solve(game, &Options { engine: Some("search".into()), ..options.clone() })?;
        return Ok(if searched.verdict == outcome.verdict { searched } else { outcome });
    }
    if outcome.verdict != Verdict::Lose || class == StrategyClass::Global {
        return Ok(outcome);
    }
    let global = Options { strategy: Some(StrategyClass::Global), certify: true, ..options.limits_only() };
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
    match WinningStrategy::of(&input.game, outcome).ok_or_else(unplayable)? {
        WinningStrategy::Machines(game, machines) => session.run(MachinesContest::new(
            Narrator::new(game, &input.origin),
            &machines,
            &Edges::new(game),
        )),
        WinningStrategy::Global(evidence) => session.run(GlobalContest::new(input, evidence)?),
        WinningStrategy::Positional(game, solution) => session.run(ParityContest::new(game, solution)),
        WinningStrategy::Rounds(evidence) => {
            session.run(RoundsContest::new(&input.game, evidence, winner(outcome)).ok_or_else(unplayable)?)
        }
    }
}
