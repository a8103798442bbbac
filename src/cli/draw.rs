//! `recurve draw`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use recurve_games::Game;
use serde_json::Value;

use super::limits::Limits;
use super::{Exit, complain, flags};
use crate::formats::{self, Input, ReadOptions};
use crate::question::has_several_stacks;
use crate::runtime::output::write_file;
use crate::runtime::watch;
use crate::tools::draw::{Findings, Highlight, Medium, Subject};
use crate::tools::synthesis::decide;
use crate::{Budget, Error, Options, StrategyClass, Verdict};

/// The flags that leave the question alone, so that a picture with no highlights still obeys them.
const MEANS: &[&str] = &["backend", "solver-command", "max-bound", "states", "region"];
/// How long the game is solved for, without `--timeout`.
const PATIENCE: Duration = Duration::from_secs(10);

flag_values!(Medium {
    Svg: "svg", "A picture, laid out";
    Dot: "dot", "A graph for Graphviz to lay out";
});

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
    /// Draw the game of a program, and not its calls and flow of control [default with a `--strategy` other than modular]
    #[arg(long)]
    game: bool,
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
    super::outputs::spare(&args.file, &[])?;
    args.limits.enforce(|budget| draw(args, budget))
}

fn draw(args: &Args, budget: &Budget) -> Result<Exit, Error> {
    let medium = args.to.map_or_else(|| medium_of(args), Ok)?;
    let as_program = !args.game && args.options.strategy.is_none_or(|class| class == StrategyClass::Modular);
    let input =
        formats::read_game(&args.file, &ReadOptions { keeps_programs: as_program, ..args.read.clone() })?;
    let input = if as_program { input } else { input.explicit()? };
    let unused = flags::review_question(&input, &args.options)?;
    if args.plain {
        flags::warn_of(
            &crate::question::flags::set_in(&args.options),
            "with `--plain` the game is not solved",
        );
    } else {
        flags::warn(unused);
    }
    // The picture names the start, the target and the schedule that are asked about.
    let is_rephrased = has_several_stacks(&input.game) && !args.plain;
    let input = Arc::new(if is_rephrased { args.options.rephrased(&input.game)?.into() } else { input });
    let subject = Subject { game: &input.game, modules: &args.modules, as_program, medium };
    subject.check()?;
    let highlight = if args.plain { Highlight::default() } else { highlight(&input, args, budget)? };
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
fn highlight(input: &Arc<Input>, args: &Args, overall: &Budget) -> Result<Highlight, Error> {
    // A quarter of the time that is left is kept for the picture itself.
    let allowance = args.limits.timeout.map_or(PATIENCE, |all| all.saturating_sub(overall.elapsed()) / 4 * 3);
    let budget = overall.child().with_timeout(allowance);
    let (input, options) = (Arc::clone(input), Options { budget: budget.clone(), ..args.options.clone() });
    let solved = watch::within(&budget, move || match input.game {
        Game::Program(_) => findings(&input, &options).map(Highlight::from),
        _ => Highlight::of(&input.game, &options),
    });
    let do_without = |reason: &dyn std::fmt::Display| {
        complain(format_args!("note: nothing is highlighted: {reason}"));
        Highlight::default()
    };
    match solved {
        Err(reason @ (Error::Solver(_) | Error::Stopped(_))) => Ok(do_without(&reason)),
        Err(Error::Input(_)) => Ok(do_without(&"no engine can take this program")),
        Err(Error::Usage(reason))
            if crate::question::flags::set_in(&args.options).iter().all(|flag| MEANS.contains(flag)) =>
        {
            Ok(do_without(&reason))
        }
        other => other,
    }
}

/// The code or the conflict that `solve` finds for a program.
fn findings(input: &Input, options: &Options) -> Result<Findings, Error> {
    let (input, outcome) = decide(input.game.clone().into(), options, false)?;
    let verdict = match outcome.verdict {
        Verdict::Unknown => return Err(Error::Solver(outcome.reason.unwrap_or_default())),
        Verdict::Win => "A modular strategy wins.",
        _ => "No modular strategy wins.",
    };
    let report = super::synthesis::findings(&input, options, &outcome)?;
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let contested = items(&report["conflict"]["contested"]);
    let picks = items(&report["plays"]).into_iter().flat_map(|play| items(&play["picks"]));
    let places = contested
        .iter()
        .flat_map(|callee| items(&callee["calls"]))
        .chain(picks.filter(|pick| pick["contested"] == true));
    let name = |callee: &Value| Some(callee["entry"].as_str()?.split_once('.')?.0.to_owned());
    Ok(Findings {
        verdict: Some(verdict.into()),
        filled: report["program"].as_str().map(String::from),
        contested: contested.iter().filter_map(name).collect(),
        conflicting_lines: places.filter_map(|place| place["line"].as_u64()?.try_into().ok()).collect(),
    })
}
