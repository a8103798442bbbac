//! Puts each kind of game, and a question about it, on a board.
//!
//! The states of a recursive game are its nodes and its stack symbols are its boxes, each numbered through the
//! modules in order. While a module runs, a further symbol lies on top. A move to an exit pops it, which uncovers
//! the box whose return moves next.

use indexmap::IndexSet;
use recurve_games::parity::Parity;
use recurve_games::pushdown::{Configuration, Pushdown};
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{
    BoxId, Game, Goal, ModuleId, NodeId, Objective, Player, Position, StateId, Stuck, SymbolId,
};
use rustc_hash::FxHashMap;

use super::{BOTTOM, Board, Effect, Move, RUNNING, State, Word};
use crate::global::{Error, Numbering, Question, Ranks};
use crate::program::ghosts;

impl Board {
    /// Puts a valid game and a question about it on a board.
    pub fn new(game: &Game, question: &Question) -> Result<Self, Error> {
        let mut board = match game {
            Game::Pushdown(game) => Self::of_pushdown(game, &question.starts)?,
            Game::Recursive(game) => Self::of_recursive(game, &question.starts)?,
            Game::Parity(game) => Self::of_parity(game, &question.starts)?,
            _ => return Err(Error::Kind(game.kind())),
        };
        board.apply(question)?;
        if board.objective.timing.is_some() && game.program().is_some_and(|own| ghosts::could_be_timed(own)) {
            return Err(Error::Question(format!("{}: make the ghosts real variables", ghosts::COUNTING)));
        }
        board.rank_priorities();
        board.index_moves();
        board.index_counters();
        Ok(board)
    }

    fn index_moves(&mut self) {
        self.moves.sort_by_key(|step| (step.from, step.top));
        self.first_moves = vec![0; self.states.len() + 1];
        for step in &self.moves {
            self.first_moves[step.from.index() + 1] += 1;
        }
        for state in 0..self.states.len() {
            self.first_moves[state + 1] += self.first_moves[state];
        }
    }

    fn index_counters(&mut self) {
        for (index, counter) in self.counters.iter().enumerate() {
            // Resets come last, since a state that is in both lists resets.
            for (states, effect) in [(&counter.increment, Effect::Increment), (&counter.reset, Effect::Reset)]
            {
                self.effects.extend(states.iter().map(|&state| ((state, index), effect)));
            }
            if counter.bound.is_none() {
                self.free_counters.push(index);
            }
        }
    }

    fn without_moves<'a>(
        objective: Objective,
        stuck: Stuck,
        positions: impl IntoIterator<Item = &'a Position>,
    ) -> Self {
        let state = |at: &Position| State {
            owner: at.owner,
            priority: at.priority,
            marked: at.marked,
            is_exit: false,
            on_empty: None,
        };
        Self {
            objective,
            stuck,
            states: positions.into_iter().map(state).collect(),
            starts: vec![],
            counters: vec![],
            free_counters: vec![],
            effects: FxHashMap::default(),
            moves: vec![],
            first_moves: vec![],
            box_owners: vec![],
            words: IndexSet::default(),
        }
    }

    fn of_pushdown(game: &Pushdown, starts: &[Configuration]) -> Result<Self, Error> {
        let mut board = Self::without_moves(game.objective, game.stuck, &game.states);
        board.counters.clone_from(&game.counters);
        for (rule, origin) in game.rules.iter().zip(0..) {
            let write = board.stack_on(&rule.write, Word::EMPTY);
            board.moves.push(Move { from: rule.from, top: rule.top.0, to: rule.to, write, origin });
        }
        if let Some(states) = &game.on_empty {
            board.set_on_empty(states)?;
        }
        for start in [starts, &game.queries, std::slice::from_ref(&game.start)]
            .into_iter()
            .find(|starts| !starts.is_empty())
            .unwrap_or_default()
        {
            game.validate_configuration(start).map_err(|error| Error::Question(error.to_string()))?;
            let bottom = board.push(BOTTOM, Word::EMPTY);
            let stack = board.stack_on(&start.stack, bottom);
            board.starts.push((start.state, stack));
        }
        Ok(board)
    }

    /// Unless the question says otherwise, every vertex is a start, and the game's own start is the first.
    fn of_parity(game: &Parity, starts: &[Configuration]) -> Result<Self, Error> {
        let vertices = game.graph.vertices();
        let position = |vertex| Position::new("", game.owner(vertex)).with_priority(game.rank(vertex));
        let positions: Vec<Position> = vertices.clone().map(position).collect();
        let mut board = Self::without_moves(Goal::Parity.into(), Stuck::Loses, &positions);
        let write = board.push(RUNNING, Word::EMPTY);
        for from in vertices.clone() {
            let step =
                |(&to, origin)| Move { from: StateId(from), top: RUNNING, to: StateId(to), write, origin };
            board.moves.extend(game.graph.successors(from).iter().zip(0..).map(step));
        }
        if starts.iter().any(|start| !start.stack.is_empty()) {
            return Err(Error::Question("a finite arena has no stack".into()));
        }
        board.starts = if starts.is_empty() {
            let others = vertices.filter(|&vertex| vertex != game.start);
            [game.start].into_iter().chain(others).map(|vertex| (StateId(vertex), write)).collect()
        } else {
            starts
                .iter()
                .map(|start| Ok((board.require(start.state)?, write)))
                .collect::<Result<_, Error>>()?
        };
        Ok(board)
    }

    fn of_recursive(game: &Recursive, starts: &[Configuration]) -> Result<Self, Error> {
        let nodes = game.modules.iter().flat_map(|module| &module.nodes);
        let mut board = Self::without_moves(game.objective, game.stuck, nodes);
        board.box_owners = game.modules.iter().flat_map(|module| &module.boxes).map(|b| b.owner).collect();
        let numbering = Numbering::new(game);
        let state = |module: usize, node: NodeId| StateId(numbering.states[module] + node.0);
        for (index, module) in game.modules.iter().enumerate() {
            for &exit in &module.exits {
                board.states[state(index, exit)].is_exit = true;
            }
        }
        let states = |nodes: &[(ModuleId, NodeId)]| {
            nodes.iter().map(|&(module, node)| state(module.index(), node)).collect()
        };
        board.counters = game.counters.iter().map(|counter| counter.translated(states)).collect();
        for (index, module) in game.modules.iter().enumerate() {
            let callee = |site: BoxId| module.boxes[site].callee.index();
            for (&(source, target), origin) in module.edges.iter().zip(0..) {
                let (from, top) = match source {
                    Source::Node(node) => (state(index, node), RUNNING),
                    Source::Return(site, exit) => {
                        let exit = game.modules[callee(site)].exits[exit as usize];
                        (state(callee(site), exit), numbering.symbols[index] + site.0)
                    }
                };
                let (to, below) = match target {
                    Target::Node(node) => (state(index, node), Word::EMPTY),
                    Target::Call(site, entry) => {
                        let entry = game.modules[callee(site)].entries[entry as usize];
                        (
                            state(callee(site), entry),
                            board.push(numbering.symbols[index] + site.0, Word::EMPTY),
                        )
                    }
                };
                let write = board.run_on(to, below);
                board.moves.push(Move { from, top, to, write, origin });
            }
        }
        let own = [Configuration { state: state(game.start.0.index(), game.start.1), stack: vec![] }];
        for start in if starts.is_empty() { &own } else { starts } {
            board.require_call_chain(game, &numbering, start)?;
            let bottom = board.push(BOTTOM, Word::EMPTY);
            let below = board.stack_on(&start.stack, bottom);
            let stack = board.run_on(start.state, below);
            board.starts.push((start.state, stack));
        }
        Ok(board)
    }

    /// Checks that each box of `start` calls the module of what lies above it.
    fn require_call_chain(
        &self,
        game: &Recursive,
        numbering: &Numbering,
        start: &Configuration,
    ) -> Result<(), Error> {
        let mut module = numbering.node(self.require(start.state)?).0;
        for &symbol in &start.stack {
            if symbol.index() >= self.box_owners.len() {
                return Err(Error::Question(format!("there is no box {}", symbol.0)));
            }
            let (caller, site) = numbering.site(symbol);
            let (caller_name, site) = (&game.modules[caller].name, &game.modules[caller].boxes[site]);
            if site.callee.index() != module {
                let (site, callee) = (&site.name, &game.modules[module].name);
                return Err(Error::Question(format!("`{caller_name}.{site}` does not call `{callee}`")));
            }
            module = caller;
        }
        Ok(())
    }

    fn apply(&mut self, question: &Question) -> Result<(), Error> {
        self.stuck = question.stuck.unwrap_or(self.stuck);
        self.objective = question.objective.unwrap_or(self.objective);
        self.objective.validate().map_err(|error| Error::Question(error.to_string()))?;
        if question.without_counters {
            self.counters.clear();
        }
        for counter in &mut self.counters {
            self.objective.validate_with_counters().map_err(|error| Error::Question(error.to_string()))?;
            counter.bound = question.counter_bound.or(counter.bound);
        }
        if let Some(set) = &question.set {
            for state in &mut self.states {
                state.marked = false;
            }
            for &state in set {
                let state = self.require(state)?;
                self.states[state].marked = true;
            }
        }
        question.on_empty.as_ref().map_or(Ok(()), |states| self.set_on_empty(states))
    }

    fn set_on_empty(&mut self, won: &[StateId]) -> Result<(), Error> {
        for state in &mut self.states {
            state.on_empty = Some(Player::One);
        }
        for &state in won {
            let state = self.require(state)?;
            self.states[state].on_empty = Some(Player::Zero);
        }
        Ok(())
    }

    fn require(&self, state: StateId) -> Result<StateId, Error> {
        let exists = state.index() < self.states.len();
        exists.then_some(state).ok_or_else(|| Error::Question(format!("there is no state {}", state.0)))
    }

    /// Gives each state the priority that the goal means, and closes the gaps between the priorities.
    fn rank_priorities(&mut self) {
        for state in &mut self.states {
            state.priority = self.objective.goal.priority(state.marked, state.priority);
        }
        let ranks = Ranks::new(self.states.iter().map(|state| state.priority));
        for state in &mut self.states {
            state.priority = ranks.of(state.priority);
        }
    }

    fn stack_on(&mut self, symbols: &[SymbolId], below: Word) -> Word {
        symbols.iter().rev().fold(below, |below, symbol| self.push(symbol.0, below))
    }
}
