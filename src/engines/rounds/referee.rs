//! A play against the winner's strategy, one move at a time.

use std::rc::Rc;

use itertools::Itertools;
use recurve_checker::rounds::strategy::StrategyGraph;
use recurve_checker::rounds::{Claim, Evidence, Grounds};
use recurve_games::{Game, Player};
use recurve_reductions::rounds::explicit::{Move, Turn};
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::{Posed, UNLIMITED};
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::system::System;

use super::narration::Narrate;

/// The strategy in checked evidence, if it holds one, and its game. Of several, it is the one with most rounds.
pub(crate) fn strategy_in<'a>(game: &Game, evidence: &'a Evidence) -> Option<(Posed, &'a StrategyGraph)> {
    let Claim { schedule, grounds: Grounds::Strategy(strategy) } = evidence.claims.last()? else {
        return None;
    };
    let mut posed = evidence.overrides.pose(game).ok()?;
    if let Posed::Processes(game) = &mut posed {
        game.schedule = schedule.unwrap_or(game.schedule);
    }
    Some((posed, strategy))
}

/// The rules, or the transitions of a thread system, that occur in the plays of the winner's strategy.
/// The actions of a concurrent system are not traced.
pub(crate) fn used_rules(game: &Game, evidence: &Evidence) -> Option<Vec<u32>> {
    let rules = strategy_in(game, evidence)?.1.0.iter().flatten().map(|branch| branch.chosen().rule);
    match evidence.overrides.apply(game).ok()? {
        Game::Threads(system) => {
            let (_, origins) = system.traced_game(system.target.as_ref()?, UNLIMITED).ok()?;
            Some(rules.filter_map(|rule| origins[rule as usize]).sorted().dedup().collect())
        }
        Game::Concurrent(_) => None,
        _ => Some(rules.sorted().dedup().collect()),
    }
}

/// Where a play stands.
pub(crate) struct Standing {
    /// The configuration, in words.
    pub configuration: String,
    /// The moves, none if the play is over: the number of each one's rule, and the move in words.
    pub options: Vec<(u32, String)>,
    /// The option that the strategy takes, if it is the winner who moves.
    pub chosen: Option<usize>,
}

/// A play in progress.
#[derive(Clone)]
pub(crate) struct Referee<'a> {
    /// The game.
    posed: Rc<Posed>,
    /// The winner's strategy.
    strategy: &'a StrategyGraph,
    /// Whose it is.
    winner: Player,
    /// The moves so far.
    history: Vec<Move>,
    /// The node of the strategy that they lead to.
    node: usize,
}

impl<'a> Referee<'a> {
    /// A play at its start, if the checked evidence for a win of `winner` is a strategy.
    pub(crate) fn new(game: &'a Game, evidence: &'a Evidence, winner: Player) -> Option<Self> {
        let (posed, strategy) = strategy_in(game, evidence)?;
        Some(Self { posed: Rc::new(posed), strategy, winner, history: Vec::new(), node: 0 })
    }

    /// Where the play stands.
    pub(crate) fn standing(&self) -> Standing {
        self.look().0
    }

    /// Takes one of the options, unless the strategy would not, and says whether it did.
    pub(crate) fn advance(&mut self, option: usize) -> bool {
        let chosen = self.look().1.get(option).copied();
        let branch = self.strategy.0[self.node].iter().find(|branch| Some(branch.chosen()) == chosen);
        let Some(branch) = branch else { return false };
        self.history.push(branch.chosen());
        self.node = branch.node();
        true
    }

    fn look(&self) -> (Standing, Vec<Move>) {
        match &*self.posed {
            Posed::Processes(game) => self.replay(&Processes::new(&System::new(game), game.schedule)),
            Posed::Stacks(game) => self.replay(&Stacks::new(game)),
        }
    }

    fn replay(&self, narrator: &impl Narrate) -> (Standing, Vec<Move>) {
        let scene =
            self.history.iter().fold(narrator.opening(), |scene, &chosen| narrator.tell(&scene, chosen).1);
        let (player, moves) = match narrator.turn_at(&scene) {
            Turn::Over(winner) => (winner, Vec::new()),
            Turn::Choice { owner, moves, .. } => (owner, moves),
        };
        let options =
            moves.iter().map(|&option| (option.rule, narrator.tell(&scene, option).0.to_string())).collect();
        let own = self.strategy.0[self.node].first().filter(|_| player == self.winner);
        let chosen = own.and_then(|branch| moves.iter().position(|&option| option == branch.chosen()));
        (Standing { configuration: narrator.show(&scene), options, chosen }, moves)
    }
}
