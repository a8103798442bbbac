//! The flags that rephrase a game's question.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use itertools::Itertools;
use recurve_games::{Connective, Goal, Growth, StackCondition, Stuck, TimingMode};

/// The options for global strategies. States are named as in files: `p`, `Module.node`, or a vertex's id.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Global strategies")]
#[non_exhaustive]
pub struct GlobalOptions {
    /// Replace the game's objective, with its stack and timing conditions and its counters
    #[arg(long, value_name = "TYPE", value_parser = one_of(Goal::ALL, Goal::to_string))]
    pub objective: Option<Goal>,
    /// Replace the objective's set
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    pub set: Option<Vec<String>>,
    /// Replace the stack condition
    #[arg(long, value_name = "CONDITION", value_parser = stack_conditions())]
    pub stack: Option<StackCondition>,
    /// Replace the timing condition, with its bound
    #[arg(long, value_name = "MODE", value_parser = one_of(TimingMode::ALL, TimingMode::to_string))]
    pub timing: Option<TimingMode>,
    /// Replace the bound of a uniform timing condition, or else of every counter [default: find the least that wins]
    #[arg(long, value_name = "STEPS")]
    pub bound: Option<u32>,
    /// Search for a bound up to this one, however long that takes [default: until `--timeout`, else for some seconds]
    #[arg(long, value_name = "STEPS")]
    pub max_bound: Option<u32>,
    /// Replace the rule for a player who cannot move
    #[arg(long, value_name = "RULE", value_parser = one_of(Stuck::ALL, Stuck::to_string))]
    pub stuck: Option<Stuck>,
    /// Let player 0 win a play that empties the stack in exactly these states
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    pub on_empty: Option<Vec<String>>,
    /// Start here instead: a state, then stack symbols or `Module.box` calls, top first. May be repeated
    #[arg(long, value_name = "CONFIGURATION")]
    pub start: Vec<String>,
    /// Print player 0's whole winning region, as minimal exit sets or an alternating automaton
    #[arg(long)]
    pub region: bool,
}

fn one_of<T: Copy + Send + Sync + 'static>(
    values: &[T],
    word: fn(&T) -> String,
) -> impl TypedValueParser<Value = T> + use<T> {
    let values = values.to_vec();
    PossibleValuesParser::new(values.iter().map(word)).map(move |text| {
        *values.iter().find(|value| word(value) == text).expect("clap accepts only these words")
    })
}

fn stack_conditions() -> impl TypedValueParser<Value = StackCondition> {
    let all =
        Connective::ALL.iter().cartesian_product(Growth::ALL).map(|(&op, &is)| StackCondition { op, is });
    one_of(&all.collect_vec(), |condition| format!("{}-{}", condition.op, condition.is))
}

impl GlobalOptions {
    /// The names of the flags that are given.
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static str> + use<> {
        let flags = [
            ("objective", self.objective.is_some()),
            ("set", self.set.is_some()),
            ("stack", self.stack.is_some()),
            ("timing", self.timing.is_some()),
            ("bound", self.bound.is_some()),
            ("max-bound", self.max_bound.is_some()),
            ("stuck", self.stuck.is_some()),
            ("on-empty", self.on_empty.is_some()),
            ("start", !self.start.is_empty()),
            ("region", self.region),
        ];
        flags.into_iter().filter_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Whether the question differs from the game's own.
    pub(crate) fn is_rephrased(&self) -> bool {
        self.rephrasing_flag().is_some()
    }

    /// The first of the given flags that changes the question.
    pub(crate) fn rephrasing_flag(&self) -> Option<&'static str> {
        self.given().find(|flag| !matches!(*flag, "max-bound" | "region"))
    }
}
