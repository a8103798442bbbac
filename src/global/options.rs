//! The flags that rephrase a game's question.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use itertools::Itertools;
use recurve_checker::global::{Board, Names, Question};
use recurve_games::pushdown::Configuration;
use recurve_games::{
    Connective, Game, Goal, Growth, Objective, StackCondition, StateId, Stuck, SymbolId, Timing, TimingMode,
};
use rustc_hash::FxHashMap;

use crate::Error;

/// The options for global strategies. States are named as in files: `p`, `Module.node`, or a vertex's id.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Global strategies")]
#[non_exhaustive]
pub struct Options {
    /// Replace the game's objective, with its stack and timing conditions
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
    /// Replace the bound of a uniform timing condition [default: find the least that wins]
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

impl Options {
    /// Whether the question differs from the game's own.
    pub(crate) fn is_rephrased(&self) -> bool {
        let lists = self.set.is_some() || self.on_empty.is_some() || !self.start.is_empty();
        self.changes_objective() || self.stuck.is_some() || lists
    }

    fn changes_objective(&self) -> bool {
        self.objective.is_some() || self.stack.is_some() || self.timing.is_some() || self.bound.is_some()
    }

    /// The question that these options ask about `game`, and its board.
    pub(super) fn pose(&self, game: &Game) -> Result<(Question, Board), Error> {
        let question = if self.is_rephrased() { self.question(game)? } else { Question::default() };
        let board = Board::new(game, &question).map_err(|error| Error::Usage(error.to_string()))?;
        Ok((question, board))
    }

    fn question(&self, game: &Game) -> Result<Question, Error> {
        let own = match game {
            Game::Recursive(game) => game.objective,
            Game::Pushdown(game) => game.objective,
            _ if self.on_empty.is_some() => return Err(Error::Usage("`--on-empty` needs a stack".into())),
            _ => Goal::Parity.into(),
        };
        let objective = self.objective_for(own)?;
        let directory = Directory::new(game);
        let states = |names: &Vec<String>| {
            names.iter().filter(|name| !name.is_empty()).map(|name| directory.state(name)).try_collect()
        };
        Ok(Question {
            objective: (objective != own).then_some(objective),
            set: self.set.as_ref().map(states).transpose()?,
            stuck: self.stuck,
            on_empty: self.on_empty.as_ref().map(states).transpose()?,
            starts: self.start.iter().map(|text| directory.configuration(text)).try_collect()?,
        })
    }

    fn objective_for(&self, own: Objective) -> Result<Objective, Error> {
        let mut objective = self.objective.map_or(own, Objective::from);
        objective.stack = self.stack.or(objective.stack);
        objective.timing = self.timing.map(|mode| Timing { mode, bound: None }).or(objective.timing);
        let goal = objective.goal;
        let fault = match &mut objective.timing {
            None if self.bound.is_some() => {
                "`--bound` needs `--timing uniform` or `--timing bounded-uniform`".into()
            }
            _ if self.set.is_some() && !goal.has_set() => format!("the objective `{goal}` has no set"),
            _ if self.set.is_none() && goal.has_set() && !own.goal.has_set() => {
                format!("the objective `{goal}` needs `--set`, since the game has none")
            }
            timing => {
                timing.iter_mut().for_each(|timing| timing.bound = self.bound.or(timing.bound));
                objective.validate()?;
                return Ok(objective);
            }
        };
        Err(Error::Usage(fault))
    }
}

/// Finds states and symbols by name.
struct Directory {
    /// The number of each state.
    states: FxHashMap<String, u32>,
    /// The number of each symbol.
    symbols: FxHashMap<String, u32>,
}

impl Directory {
    fn new(game: &Game) -> Self {
        let names = Names::new(game);
        let (states, symbols) = names.counts();
        Self {
            states: (0..states as u32).map(|state| (names.state(StateId(state)), state)).collect(),
            symbols: (0..symbols as u32).map(|symbol| (names.symbol(SymbolId(symbol)), symbol)).collect(),
        }
    }

    fn state(&self, name: &str) -> Result<StateId, Error> {
        look_up(&self.states, "state or node", name).map(StateId)
    }

    fn configuration(&self, text: &str) -> Result<Configuration, Error> {
        let mut words = text.split_whitespace();
        let state = self.state(words.next().unwrap_or_default())?;
        let stack = words.map(|name| look_up(&self.symbols, "stack symbol or box", name).map(SymbolId));
        Ok(Configuration { state, stack: stack.try_collect()? })
    }
}

fn look_up(numbers: &FxHashMap<String, u32>, what: &str, name: &str) -> Result<u32, Error> {
    numbers.get(name).copied().ok_or_else(|| {
        let nearest =
            numbers.iter().min_by_key(|&(known, number)| (strsim::levenshtein(known, name), number));
        let hint = nearest.map_or(String::new(), |(known, _)| format!("; the nearest is `{known}`"));
        Error::Usage(format!("the game has no {what} `{name}`{hint}"))
    })
}
