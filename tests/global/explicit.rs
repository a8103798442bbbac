//! An oracle that shares nothing with the reductions: the configurations themselves, up to a height.
//!
//! A player who wins although a higher stack counts against her wins the real game.

use indexmap::IndexSet;
use recurve::games::parity::Parity;
use recurve::games::recursive::{Source, Target};
use recurve::games::{
    BoxId, Connective, Game, Goal, Growth, ModuleId, NodeId, Objective, Player, Position, StateId, Stuck,
    SymbolId, TimingMode,
};
use recurve::{Options, Verdict};

use crate::support::{games, objective, text, wins};

/// The most symbols or open calls.
const HEIGHT: usize = 4;

/// A configuration, with its stack bottom first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Control(StateId, Vec<SymbolId>),
    Node(ModuleId, NodeId, Vec<(ModuleId, BoxId)>),
}

/// What can happen at a configuration.
pub enum Moves {
    /// The play is over, and this player has won.
    Over(Player),
    /// This player picks a rule or an edge, which leads to a configuration.
    Choice(Player, Vec<(u32, Place)>),
}

impl Place {
    pub fn start(game: &Game) -> Self {
        match game {
            Game::Pushdown(game) => {
                Self::Control(game.start.state, game.start.stack.iter().rev().copied().collect())
            }
            Game::Recursive(game) => Self::Node(game.start.0, game.start.1, vec![]),
            _ => unreachable!(),
        }
    }

    pub fn height(&self) -> usize {
        match self {
            Self::Control(_, stack) => stack.len(),
            Self::Node(_, _, calls) => calls.len(),
        }
    }

    pub fn position<'a>(&self, game: &'a Game) -> &'a Position {
        match (self, game) {
            (Self::Control(state, _), Game::Pushdown(game)) => &game.states[*state],
            (Self::Node(module, node, _), Game::Recursive(game)) => &game.modules[*module].nodes[*node],
            _ => unreachable!(),
        }
    }

    pub fn moves(&self, game: &Game) -> Moves {
        let (goal, stuck) = match game {
            Game::Pushdown(game) => (game.objective.goal, game.stuck),
            Game::Recursive(game) => (game.objective.goal, game.stuck),
            _ => unreachable!(),
        };
        let ended = if goal == Goal::Avoid { Player::Zero } else { Player::One };
        match self.steps(game, ended) {
            _ if self.position(game).marked && goal == Goal::Reach => Moves::Over(Player::Zero),
            _ if self.position(game).marked && goal == Goal::Avoid => Moves::Over(Player::One),
            Moves::Choice(owner, none) if none.is_empty() && stuck == Stuck::Loses => {
                Moves::Over(owner.opponent())
            }
            Moves::Choice(_, none) if none.is_empty() => Moves::Over(ended),
            moves => moves,
        }
    }

    fn steps(&self, game: &Game, ended: Player) -> Moves {
        match (self, game) {
            (Self::Control(state, stack), Game::Pushdown(game)) => {
                if let (Some(won), []) = (&game.on_empty, &stack[..]) {
                    return Moves::Over(if won.contains(state) { Player::Zero } else { Player::One });
                }
                let rules = (0..)
                    .zip(&game.rules)
                    .filter(|(_, rule)| rule.from == *state && stack.last() == Some(&rule.top));
                let moves = rules.map(|(index, rule)| {
                    let stack = stack[..stack.len() - 1].iter().chain(rule.write.iter().rev());
                    (index, Self::Control(rule.to, stack.copied().collect()))
                });
                Moves::Choice(game.states[*state].owner, moves.collect())
            }
            (Self::Node(module, node, calls), Game::Recursive(game)) => {
                let mut calls = calls.clone();
                let (module, source) = match game.modules[*module].exits.iter().position(|exit| exit == node)
                {
                    None => (*module, Source::Node(*node)),
                    Some(exit) => match calls.pop() {
                        Some((caller, site)) => (caller, Source::Return(site, exit as u32)),
                        None => return Moves::Over(ended),
                    },
                };
                let body = &game.modules[module];
                let follow = |target| match target {
                    Target::Node(node) => Self::Node(module, node, calls.clone()),
                    Target::Call(site, entry) => {
                        let entry = game.callee(module, site).entries[entry as usize];
                        Self::Node(body.boxes[site].callee, entry, [&calls[..], &[(module, site)]].concat())
                    }
                };
                let edges = (0..).zip(&body.edges).filter(|(_, edge)| edge.0 == source);
                Moves::Choice(
                    body.owner(source),
                    edges.map(|(index, edge)| (index, follow(edge.1))).collect(),
                )
            }
            _ => unreachable!(),
        }
    }
}

/// The priority that `goal` gives a position.
pub fn priority(goal: Goal, position: &Position) -> u32 {
    match goal {
        Goal::Parity => position.priority,
        Goal::Buchi | Goal::Reach => u32::from(!position.marked),
        Goal::CoBuchi => 2 - u32::from(position.marked),
        _ => 0,
    }
}

/// A configuration with, for each of the last steps, its request if that is still open, and whether one was late.
type Vertex = (Place, Vec<Option<u32>>, bool);

/// Arrives at `place`. Returns the vertex and its priority with a bounded stack.
fn arrive(
    game: &Game,
    objective: Objective,
    place: Place,
    recent: &[Option<u32>],
    failed: bool,
) -> (Vertex, u32) {
    let seen = priority(objective.goal, place.position(game));
    let (mut recent, mut failed, mut priority) = (recent.to_vec(), failed, seen);
    if let Some(timing) = objective.timing {
        recent.iter_mut().for_each(|open| *open = open.filter(|&request| seen % 2 == 1 || request < seen));
        recent.push((seen % 2 == 1).then_some(seen));
        let is_late = recent.len() > timing.bound.unwrap() as usize && recent.remove(0).is_some();
        failed |= is_late && timing.mode == TimingMode::BoundedUniform;
        priority = if is_late || failed { 1 } else { 2 };
    }
    let priority = match objective.stack.map(|stack| (stack.op, stack.is == Growth::Bounded)) {
        Some((Connective::Or, true)) => 0,
        Some((Connective::And, false)) => 1,
        _ => priority,
    };
    ((place, recent, failed), priority)
}

/// Whether `player` wins while keeping the stack within the height.
fn wins_low(game: &Game, player: Player) -> bool {
    let objective = *objective(&mut game.clone());
    let may_recover = objective.stack.is_some_and(|stack| stack.op == Connective::Or);
    let mut vertices = IndexSet::from([arrive(game, objective, Place::start(game), &[], false)]);
    let mut finite = Parity::default();
    while let Some(((place, recent, failed), priority)) = vertices.get_index(finite.graph.len()).cloned() {
        let (owner, moves) = match place.moves(game) {
            _ if place.height() > HEIGHT => (player, vec![]),
            Moves::Choice(owner, moves) if !failed || may_recover => (owner, moves),
            Moves::Over(winner) if !failed => (winner.opponent(), vec![]),
            _ => (Player::Zero, vec![]),
        };
        let vertex =
            |(_, next)| vertices.insert_full(arrive(game, objective, next, &recent, failed)).0 as u32;
        finite.add_vertex(owner, priority, moves.into_iter().map(vertex));
    }
    recurve::solve(&finite.into(), &Options::default()).unwrap().verdict
        == Verdict::of(player == Player::Zero)
}

#[test]
fn verdicts_agree_with_the_configurations_up_to_a_height() {
    for family in ["global", "pushdown", "stack", "timing"] {
        let mut confirmed = [0, 0];
        for mut game in games(family, 300) {
            if objective(&mut game).timing.is_some_and(|timing| timing.bound.is_none()) {
                continue;
            }
            let winner = if wins(&game) { Player::Zero } else { Player::One };
            assert!(!wins_low(&game, winner.opponent()), "{winner} does not win\n{}", text(&game));
            confirmed[winner.index()] += usize::from(wins_low(&game, winner));
        }
        assert!(
            confirmed.iter().all(|&count| count >= 10),
            "the oracle confirms only {confirmed:?} of {family}"
        );
    }
}
