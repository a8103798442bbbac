//! Regular sets of start and target configurations, as moves of an ordinary pushdown game.
//!
//! Before play, player 0 builds any accepted stack, by running the initial automaton backwards. During play she
//! may at any time claim that the target is reached, and must then pop the stack along an accepting run. Both
//! parts are as large as their automata, and every engine and certificate serves the result as it is.

use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Goal, Name, Player, Position, StateId, Stuck, SymbolId};

use super::check_product;
use super::rewrite::{add_state, add_symbol, express_goal, settle_dead_ends};
use crate::Error;
use crate::formats::rename::{make_distinct, names_of};

/// A set of configurations (Bouajjani, Esparza and Maler, *Reachability Analysis of Pushdown Automata*): those
/// whose stack, read from the top, leads from their control state to an accepting state.
#[derive(Default)]
pub(in crate::formats) struct PAutomaton {
    /// The name of each state. The control states of the game come first.
    pub states: Vec<Name>,
    /// The edges. One with no symbol reads nothing.
    pub edges: Vec<(StateId, Option<SymbolId>, StateId)>,
    /// The accepting states.
    pub accepting: Vec<StateId>,
}

/// The game that player 0 wins exactly if she wins `game` from some configuration of `initial`, where reaching
/// `target` replaces the objective. Where either is missing, the game's own start or objective stays.
pub(in crate::formats) fn between(
    mut game: Pushdown,
    initial: Option<&PAutomaton>,
    target: Option<&PAutomaton>,
) -> Result<Pushdown, Error> {
    let controls = game.states.len();
    if target.is_some() {
        game.objective = Goal::Reach.into();
        game.counters.clear();
        for state in &mut game.states {
            (state.marked, state.priority) = (false, 0);
        }
    } else if game.objective != game.objective.goal.into() {
        let objective = &game.objective;
        return Err(Error::Usage(format!("`--initial` takes only a plain objective, not `{objective}`")));
    }
    let bottom = add_symbol(&mut game, "bottom");
    for configuration in game.queries.iter_mut().chain([&mut game.start]) {
        configuration.stack.push(bottom);
    }
    settle_dead_ends(&mut game, bottom, true)?;
    (game.on_empty, game.stuck) = (None, Stuck::Loses);
    if let Some(target) = target {
        add_claims(&mut game, controls, target, bottom)?;
    }
    if let Some(initial) = initial {
        // Building for ever must lose, which takes priorities unless the objective asks for a visit.
        if !matches!(game.objective.goal, Goal::Reach | Goal::Buchi) {
            express_goal(&mut game);
            game.objective = Goal::Parity.into();
        }
        add_building(&mut game, controls, initial, bottom);
    }
    make_distinct(names_of(&mut game.states), |name| name.into());
    make_distinct(&mut game.symbols, |name| name.into());
    Ok(game)
}

/// Gives player 0 a new state for each state of `automaton` among `wanted`.
fn add_copies(
    game: &mut Pushdown,
    automaton: &PAutomaton,
    prefix: &str,
    wanted: impl Iterator<Item = StateId>,
) -> Vec<Option<StateId>> {
    let mut copies = vec![None; automaton.states.len()];
    for state in wanted {
        let name = format_args!("{prefix}_{}", automaton.states[state]);
        copies[state]
            .get_or_insert_with(|| add_state(game, Position::new(name, Player::Zero).with_priority(1)));
    }
    copies
}

/// Lets player 0 win by popping the stack along an accepting run of `target`.
fn add_claims(
    game: &mut Pushdown,
    controls: usize,
    target: &PAutomaton,
    bottom: SymbolId,
) -> Result<(), Error> {
    let symbols = (0..game.symbols.len()).map(SymbolId::new);
    let sources = target.edges.iter().map(|&(from, ..)| from).chain(target.accepting.iter().copied());
    let mut his: Vec<StateId> = sources
        .filter(|&state| state.index() < controls && game.states[state].owner == Player::One)
        .collect();
    his.sort_unstable();
    his.dedup();
    let silent = target.edges.iter().filter(|(_, symbol, _)| symbol.is_none()).count();
    check_product(his.len() + 2 * silent, symbols.len())?;

    // A state of player 1 becomes hers, so that she can claim before she passes the turn.
    let first_turn = game.states.len();
    for rule in &mut game.rules {
        if let Ok(position) = his.binary_search(&rule.from) {
            rule.from = StateId::new(first_turn + position);
        }
    }
    for from in his {
        game.states[from].owner = Player::Zero;
        let turn = Position::new(format_args!("turn_{}", game.states[from].name), Player::One);
        let to = add_state(game, turn);
        game.rules.extend(symbols.clone().map(|top| Rule { from, top, to, write: vec![top] }));
    }

    let reached = add_state(game, Position::new("reached", Player::One).with_mark(true));
    let copies = add_copies(game, target, "match", target.edges.iter().map(|&(.., to)| to));
    let standing_for =
        |state: StateId| (state.index() < controls).then_some(state).into_iter().chain(copies[state]);
    for &(source, symbol, next) in &target.edges {
        let to = copies[next].expect("the end of each edge has a copy");
        for from in standing_for(source) {
            match symbol {
                Some(top) => game.rules.push(Rule { from, top, to, write: vec![] }),
                None => {
                    game.rules.extend(symbols.clone().map(|top| Rule { from, top, to, write: vec![top] }))
                }
            }
        }
    }
    for from in target.accepting.iter().flat_map(|&state| standing_for(state)) {
        game.rules.push(Rule { from, top: bottom, to: reached, write: vec![bottom] });
    }
    Ok(())
}

/// Starts the play with player 0 building a configuration of `initial`, from the bottom up. A cursor stays on top
/// meanwhile, so that one rule for each edge will do.
fn add_building(game: &mut Pushdown, controls: usize, initial: &PAutomaton, bottom: SymbolId) {
    let cursor = add_symbol(game, "cursor");
    let begin = add_state(game, Position::new("build", Player::Zero).with_priority(1));
    let ends = initial.edges.iter().flat_map(|&(from, _, to)| [from, to]);
    let copies = add_copies(game, initial, "build", ends.chain(initial.accepting.iter().copied()));
    let copy = |state: StateId| copies[state].expect("each state that is mentioned has a copy");
    let mut add_rule = |from, to, write| game.rules.push(Rule { from, top: cursor, to, write });
    for &state in &initial.accepting {
        add_rule(begin, copy(state), vec![cursor]);
    }
    for &(from, symbol, to) in &initial.edges {
        add_rule(copy(to), copy(from), [cursor].into_iter().chain(symbol).collect());
    }
    for control in (0..controls).map(StateId::new).filter(|&control| copies[control].is_some()) {
        add_rule(copy(control), control, vec![]);
    }
    game.start = Configuration { state: begin, stack: vec![cursor, bottom] };
    game.queries.clear();
}
