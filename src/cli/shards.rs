//! `recurve shard` and `recurve join`.

use std::path::{Path, PathBuf};

use recurve_games::Game;

use super::limits::Limits;
use super::{Exit, complain, flags, outputs};
use crate::engines::modular::shards::{self, Join, MOST_SHARDS, ShardResult};
use crate::formats::{self, ReadOptions};
use crate::runtime::output::{write_file, write_stdout};
use crate::{Error, Options, Verdict};

/// Solve one part of a hard modular game, for `join`
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct ShardArgs {
    /// The game
    file: PathBuf,
    /// Part I of N, counting from 1
    #[arg(value_name = "I/N", value_parser = part)]
    part: (u32, u32),
    /// Where to write what it finds
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    read: ReadOptions,
}

/// Join the shards of a modular game to one checked verdict
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct JoinArgs {
    /// The game
    file: PathBuf,
    /// The files that `recurve shard` wrote
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    /// Write the certificate of the whole game
    #[arg(long, value_name = "OUT")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    read: ReadOptions,
}

fn part(text: &str) -> Result<(u32, u32), String> {
    let numbers = text.split_once('/').and_then(|(shard, of)| Some((shard.parse().ok()?, of.parse().ok()?)));
    numbers
        .filter(|&(shard, of)| (1..=of).contains(&shard) && of <= MOST_SHARDS)
        .ok_or_else(|| format!("expected I/N with I from 1 to N and N up to {MOST_SHARDS}, such as 3/16"))
}

pub(super) fn run_shard(args: &ShardArgs) -> Result<Exit, Error> {
    require_file(&args.output)?;
    outputs::spare(&args.file, &[])?;
    let (shard, of) = args.part;
    let result = limited(&args.limits, |options| {
        let result = shards::solve_shard(&read(&args.file, &args.read, options)?, shard, of, options)?;
        write_file(&args.output, |out| result.write(out)).map(|()| result)
    })?;
    let words = match result {
        ShardResult::Won(_) => "holds a winning strategy",
        ShardResult::Refuted(..) => "holds no winning strategy",
    };
    write_stdout(|out| Ok(writeln!(out, "shard {shard} of {of} {words}")?))?;
    Ok(Exit::Success)
}

pub(super) fn run_join(args: &JoinArgs) -> Result<Exit, Error> {
    args.certificate.as_deref().map_or(Ok(()), require_file)?;
    outputs::spare(&args.file, &args.shards)?;
    let (outcome, checked) = limited(&args.limits, |options| {
        let game = read(&args.file, &args.read, options)?;
        let mut join = Join::default();
        for path in &args.shards {
            join.add(&path.display().to_string(), &mut formats::open_stream(path)?)?;
        }
        let outcome = join.finish(&game, options)?;
        let checked = outcome.check(&game);
        if let Some(path) = args.certificate.as_ref().filter(|_| checked.is_ok()) {
            write_file(path, |out| outcome.write_certificate(out))?;
        }
        Ok((outcome, checked))
    })?;
    if outcome.verdict == Verdict::Unknown {
        write_stdout(|out| Ok(writeln!(out, "unknown: {}", outcome.reason.unwrap_or_default())?))?;
        return Ok(Exit::Unknown);
    }
    let Ok(proved) = checked.inspect_err(|fault| complain(format_args!("invalid: {fault}"))) else {
        return Ok(Exit::Refuted);
    };
    write_stdout(|out| Ok(writeln!(out, "{proved}")?))?;
    Ok(Exit::Success)
}

fn read(file: &Path, how: &ReadOptions, options: &Options) -> Result<Game, Error> {
    let input = formats::read_game(file, how)?.explicit()?;
    flags::warn(flags::review_question(&input, options)?);
    Ok(input.game)
}

/// Runs `work` within the limits.
fn limited<T>(limits: &Limits, work: impl FnOnce(&Options) -> Result<T, Error>) -> Result<T, Error> {
    limits.enforce(|budget| work(&Options { budget: budget.clone(), ..Options::default() }))
}

/// Refuses the standard output, which the verdict goes to.
fn require_file(output: &Path) -> Result<(), Error> {
    if output == Path::new("-") {
        return Err(Error::Usage("the output needs a file, as the result goes to standard output".into()));
    }
    Ok(())
}
