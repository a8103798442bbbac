//! A play against the winner's strategy, one move at a time.

use std::borrow::Cow;

use itertools::Itertools;
use recurve_checker::rounds::arena::{Move, Turn};
use recurve_checker::rounds::processes::Processes;
use recurve_checker::rounds::stacks::Stacks;
use recurve_checker::rounds::strategy::Strategy;
use recurve_checker::rounds::system::System;
use recurve_checker::rounds::{Claim, Evidence, Grounds, UNLIMITED, dynamic_game};
use recurve_games::dynamic::{Dynamic, Schedule};
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_games::{Game, Player};

use super::words::Teller;

/// The game that a strategy is for.
#[derive(Clone)]
pub(super) enum Setting<'a> {
    /// A dynamic game under a schedule.
    Processes(Cow<'a, Dynamic>, Schedule),
    /// A multi-pushdown game.
    Stacks(&'a MultiPushdown),
}

/// The strategy in checked evidence, if it holds one, and its game. Of several, it is the one with most rounds.
pub(super) fn strategy_in<'a>(game: &'a Game, evidence: &'a Evidence) -> Option<(Setting<'a>, &'a Strategy)> {
    let Claim { schedule, grounds: Grounds::Strategy(strategy) } = evidence.claims.last()? else {
        return None;
    };
    if let Game::MultiPushdown(game) = game {
        return Some((Setting::Stacks(game), strategy));
    }
    let dynamic = dynamic_game(game, evidence.target.as_ref()).ok()?;
    let schedule = schedule.unwrap_or(dynamic.schedule);
    Some((Setting::Processes(dynamic, schedule), strategy))
}

/// The rules, or the transitions of a thread system, that occur in the plays of the winner's strategy.
pub(crate) fn used_rules(game: &Game, evidence: &Evidence) -> Option<Vec<u32>> {
    let rules = strategy_in(game, evidence)?.1.0.iter().flatten().map(|branch| branch.chosen().rule);
    let Game::Threads(threads) = game else { return Some(rules.sorted().dedup().collect()) };
    let (_, origins) =
        threads.traced_game(evidence.target.as_ref().or(threads.target.as_ref())?, UNLIMITED).ok()?;
    Some(rules.filter_map(|rule| origins[rule as usize]).sorted().dedup().collect())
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
    setting: Setting<'a>,
    /// The winner's strategy.
    strategy: &'a Strategy,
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
        let (setting, strategy) = strategy_in(game, evidence)?;
        Some(Self { setting, strategy, winner, history: Vec::new(), node: 0 })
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
        match &self.setting {
            Setting::Processes(game, schedule) => self.replay(&Processes::new(&System::new(game), *schedule)),
            Setting::Stacks(game) => self.replay(&Stacks::new(game)),
        }
    }

    fn replay(&self, teller: &impl Teller) -> (Standing, Vec<Move>) {
        let scene =
            self.history.iter().fold(teller.opening(), |scene, &chosen| teller.tell(&scene, chosen).1);
        let (player, moves) = match teller.turn_at(&scene) {
            Turn::Over(winner) => (winner, Vec::new()),
            Turn::Choice { owner, moves, .. } => (owner, moves),
        };
        let options =
            moves.iter().map(|&option| (option.rule, teller.tell(&scene, option).0.to_string())).collect();
        let own = self.strategy.0[self.node].first().filter(|_| player == self.winner);
        let chosen = own.and_then(|branch| moves.iter().position(|&option| option == branch.chosen()));
        (Standing { configuration: teller.show(&scene), options, chosen }, moves)
    }
}
