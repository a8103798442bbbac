//! `recurve draw`.

use std::path::PathBuf;
use std::time::Duration;

use super::limits::{self, Limits};
use super::{Exit, complain};
use crate::draw::{Highlight, Medium, Subject};
use crate::formats::{self, ReadOptions};
use crate::output::write_file;
use crate::{Error, Options};

/// How long the game is solved for, without `--timeout`.
const PATIENCE: Duration = Duration::from_secs(10);

/// Draw a game as SVG or DOT
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_args = |arg| { let is_idle = is_about_another_question(&arg); arg.hide(is_idle) })]
pub(super) struct Args {
    /// The game; `-` is standard input
    file: PathBuf,
    /// The format to write [default: by the extension of OUT, else svg]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Medium>,
    /// Where to write it
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Draw the game alone, without solving it for up to 10 seconds to show the strategy or conflict
    #[arg(long)]
    plain: bool,
    /// Draw only this module or procedure. May be repeated
    #[arg(long = "module", value_name = "NAME")]
    modules: Vec<String>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
}

/// Whether a flag of `solve` has no use for a picture, which shows the game as it is written.
fn is_about_another_question(flag: &clap::Arg) -> bool {
    matches!(flag.get_help_heading(), Some("Global strategies" | "Finite parity games"))
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    if args.options.global.is_rephrased() {
        return Err(Error::Usage(
            "a picture shows the game as it is written: change its objective or start in the file".into(),
        ));
    }
    let medium = args.to.map_or_else(|| medium_of(args), Ok)?;
    let game = formats::read_game(&args.file, &args.read)?.game;
    game.validate()?;
    let subject = Subject { game: &game, modules: &args.modules, medium };
    subject.check()?;
    let highlight = if args.plain { Highlight::default() } else { highlight(&subject, args)? };
    write_file(&args.output, |out| subject.write(&highlight, out))?;
    Ok(Exit::Success)
}

fn medium_of(args: &Args) -> Result<Medium, Error> {
    let extension = args.output.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        None | Some("svg") => Ok(Medium::Svg),
        Some("dot" | "gv") => Ok(Medium::Dot),
        Some(other) => Err(Error::Usage(format!("a picture is written as `.svg` or `.dot`, not `.{other}`"))),
    }
}

/// What solving the game brings out. A game that cannot be solved can still be drawn.
fn highlight(subject: &Subject, args: &Args) -> Result<Highlight, Error> {
    let budget = Limits { timeout: args.limits.timeout.or(Some(PATIENCE)), ..args.limits.clone() }.budget();
    let options = Options { budget, ..args.options.clone() };
    let do_without = |reason: &dyn std::fmt::Display| {
        complain(format_args!("note: nothing is highlighted: {reason}"));
        Highlight::default()
    };
    let overdue = |stop| {
        crate::process::kill_all();
        let plain = do_without(&options.budget.reason(stop));
        let written = write_file(&args.output, |out| subject.write(&plain, out));
        std::process::exit(written.map_or_else(|error| super::fail(&error), |()| Exit::Success) as i32)
    };
    match limits::watched(&options.budget, overdue, || Highlight::of(subject.game, &options)) {
        Err(reason @ (Error::Solver(_) | Error::Stopped(_))) => Ok(do_without(&reason)),
        Err(Error::Usage(reason)) if options.strategy.is_none() && options.engine.is_none() => {
            Ok(do_without(&reason))
        }
        other => other,
    }
}
