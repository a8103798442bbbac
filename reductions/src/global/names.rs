//! The numbers and the names of a board's states and symbols.

use itertools::Itertools;
use recurve_games::pushdown::Configuration;
use recurve_games::recursive::Recursive;
use recurve_games::{Game, StateId, SymbolId};

/// Where each module's nodes and boxes begin in the numbering of a board.
#[derive(Clone, Debug, Default)]
pub struct Numbering {
    /// The first state of each module, and last the number of states.
    pub states: Vec<u32>,
    /// The first symbol of each module, and last the number of symbols.
    pub symbols: Vec<u32>,
}

impl Numbering {
    /// Numbers the nodes and the boxes of `game`.
    pub fn new(game: &Recursive) -> Self {
        let (mut states, mut symbols) = (vec![0], vec![0]);
        for (index, module) in game.modules.iter().enumerate() {
            states.push(states[index] + module.nodes.len() as u32);
            symbols.push(symbols[index] + module.boxes.len() as u32);
        }
        Self { states, symbols }
    }

    /// The module of a state that exists, and its node there.
    pub fn node(&self, state: StateId) -> (usize, usize) {
        locate(&self.states, state.0)
    }

    /// The module of a symbol that exists, and its box there.
    pub fn site(&self, symbol: SymbolId) -> (usize, usize) {
        locate(&self.symbols, symbol.0)
    }
}

fn locate(firsts: &[u32], number: u32) -> (usize, usize) {
    let module = firsts.partition_point(|&first| first <= number) - 1;
    (module, (number - firsts[module]) as usize)
}

/// What the user calls the states and symbols of a game's board. They must exist.
#[derive(Debug)]
pub struct Names<'a> {
    /// The game.
    game: &'a Game,
    /// Its numbering, if it is recursive.
    numbering: Numbering,
}

impl<'a> Names<'a> {
    /// The names in `game`.
    pub fn new(game: &'a Game) -> Self {
        let numbering =
            if let Game::Recursive(game) = game { Numbering::new(game) } else { Numbering::default() };
        Self { game, numbering }
    }

    /// How many states and how many symbols there are.
    pub fn counts(&self) -> (usize, usize) {
        let total = |firsts: &[u32]| firsts.last().map_or(0, |&total| total as usize);
        match self.game {
            Game::Pushdown(game) => (game.states.len(), game.symbols.len()),
            Game::Parity(game) => (game.graph.len(), 0),
            _ => (total(&self.numbering.states), total(&self.numbering.symbols)),
        }
    }

    /// A control state, `Module.node` or the id of a vertex.
    pub fn state(&self, state: StateId) -> String {
        match self.game {
            Game::Pushdown(game) => game.states[state].name.to_string(),
            Game::Recursive(game) => {
                let (module, node) = self.numbering.node(state);
                format!("{}.{}", game.modules[module].name, game.modules[module].nodes[node].name)
            }
            Game::Parity(game) => game.id(state.0).to_string(),
            _ => state.0.to_string(),
        }
    }

    /// A stack symbol or `Module.box`.
    pub fn symbol(&self, symbol: SymbolId) -> String {
        match self.game {
            Game::Pushdown(game) => game.symbols[symbol].to_string(),
            Game::Recursive(game) => {
                let (module, site) = self.numbering.site(symbol);
                format!("{}.{}", game.modules[module].name, game.modules[module].boxes[site].name)
            }
            _ => symbol.0.to_string(),
        }
    }

    /// The state and then the stack, top first.
    pub fn configuration(&self, configuration: &Configuration) -> String {
        let stack = configuration.stack.iter().map(|&symbol| self.symbol(symbol));
        [self.state(configuration.state)].into_iter().chain(stack).join(" ")
    }

    /// The states in braces.
    pub fn set(&self, states: &[StateId]) -> String {
        format!("{{{}}}", states.iter().map(|&state| self.state(state)).join(", "))
    }
}
