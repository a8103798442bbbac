//! Each kind of strategy as a play that can be stepped through.

use itertools::Itertools;
use recurve_checker::Evidence;
use recurve_checker::modular::{Plan, Strategy};
use recurve_checker::parity::Solution;
use recurve_encodings::modular::Edges;
use recurve_games::parity::Parity;
use recurve_games::pushdown::Pushdown;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Game, ModuleId, NodeId, Player};
use rustc_hash::FxHashMap;

use super::narrator::Narrator;
use super::session::{Contest, Turn, stack_line};
use crate::formats::Input;
use crate::global::{self, Referee};
use crate::{Error, Outcome, Verdict, rounds};

/// A checked modular strategy, ready to be followed.
pub(super) struct Plans<'a> {
    /// The plan for each module and entry.
    by_entry: FxHashMap<(ModuleId, NodeId), &'a Plan>,
    /// The edges of the game.
    edges: Edges<'a>,
}

impl<'a> Plans<'a> {
    /// Indexes `strategy`.
    pub fn new(game: &'a Recursive, strategy: &'a Strategy) -> Self {
        let by_entry = strategy.instances.iter().map(|plan| ((plan.module, plan.entry), plan)).collect();
        Self { by_entry, edges: Edges::new(game) }
    }
}

/// A play against a modular strategy.
#[derive(Clone)]
pub(super) struct ModularContest<'a> {
    /// The game, and words for it.
    narrator: Narrator<'a>,
    /// The strategy.
    plans: &'a Plans<'a>,
    /// The running module, with the entry at which it was called.
    instance: (ModuleId, NodeId),
    /// Where play is in that module.
    at: Source,
    /// The instances that wait, each at a box, outermost first.
    callers: Vec<((ModuleId, NodeId), BoxId)>,
}

impl<'a> ModularContest<'a> {
    /// The start of the play.
    pub fn new(narrator: Narrator<'a>, plans: &'a Plans<'a>) -> Self {
        let instance = narrator.game.start;
        Self { narrator, plans, instance, at: instance.1.into(), callers: Vec::new() }
    }

    /// Goes to `node` of the running module, and on to the caller if it is an exit that decides nothing.
    fn arrive(&mut self, node: NodeId) {
        let module = &self.narrator.game.modules[self.instance.0];
        self.at = node.into();
        if let Some(exit) = module.exits.iter().position(|&exit| exit == node && !module.nodes[node].marked)
            && let Some((caller, site)) = self.callers.pop()
        {
            (self.instance, self.at) = (caller, Source::Return(site, exit as u32));
        }
    }

    fn edges(&self) -> &'a [u32] {
        match self.at {
            Source::Node(node) if self.narrator.game.modules[self.instance.0].nodes[node].marked => &[],
            source => self.plans.edges.from(self.instance.0, source),
        }
    }
}

impl Contest for ModularContest<'_> {
    fn winner(&self) -> Player {
        Player::Zero
    }

    fn position(&self) -> Vec<String> {
        let calls = self.callers.iter().map(|&((module, _), site)| (module, site)).collect_vec();
        self.narrator.position(self.instance.0, self.at, &calls)
    }

    fn turn(&self) -> Option<Turn> {
        let (module, edges) = (self.instance.0, Some(self.edges()).filter(|edges| !edges.is_empty())?);
        // A plan holds only moves of player 0, and exactly one wherever she has any.
        let chosen = edges.iter().position(|edge| self.plans.by_entry[&self.instance].moves.contains(edge));
        Some(Turn { options: edges.iter().map(|&edge| self.narrator.step(module, edge)).collect(), chosen })
    }

    fn advance(&mut self, choice: usize) {
        let game = self.narrator.game;
        let module = &game.modules[self.instance.0];
        match module.edges[self.edges()[choice] as usize].1 {
            Target::Node(node) => self.arrive(node),
            Target::Call(site, entry) => {
                let callee = module.boxes[site].callee;
                self.callers.push((self.instance, site));
                self.instance = (callee, game.modules[callee].entries[entry as usize]);
                self.arrive(self.instance.1);
            }
        }
    }
}

/// A play against a global strategy of either player.
#[derive(Clone)]
pub(super) struct GlobalContest<'a> {
    /// The game.
    input: &'a Input,
    /// The play.
    referee: Referee<'a>,
}

impl<'a> GlobalContest<'a> {
    /// The start of the play.
    pub fn new(input: &'a Input, evidence: &'a recurve_checker::global::Evidence) -> Result<Self, Error> {
        Ok(Self { input, referee: Referee::new(&input.game, evidence)? })
    }

    fn describe(&self, option: u32) -> String {
        match &self.input.game {
            Game::Recursive(game) => {
                Narrator::new(game, &self.input.origin).step(self.referee.vertex(game).0, option)
            }
            Game::Pushdown(game) => rule_words(game, option),
            Game::Parity(game) => {
                let vertex = self.referee.configuration().state.0;
                vertex_words(game, game.graph.successors(vertex)[option as usize])
            }
            _ => option.to_string(),
        }
    }
}

impl Contest for GlobalContest<'_> {
    fn winner(&self) -> Player {
        self.referee.winner()
    }

    fn position(&self) -> Vec<String> {
        let at = self.referee.configuration();
        match &self.input.game {
            Game::Recursive(game) => {
                let (module, source, calls) = self.referee.vertex(game);
                Narrator::new(game, &self.input.origin).position(module, source, &calls)
            }
            Game::Pushdown(game) => {
                let stack = stack_line(at.stack.iter().map(|&symbol| game.symbols[symbol].to_string()));
                vec![format!("at {}", game.states[at.state].name), stack]
            }
            Game::Parity(game) => vec![format!("at {}", vertex_words(game, at.state.0))],
            _ => Vec::new(),
        }
    }

    fn turn(&self) -> Option<Turn> {
        let global::Turn::Move { options, chosen, .. } = self.referee.turn() else { return None };
        let chosen = options.iter().position(|&option| Some(option) == chosen);
        Some(Turn { options: options.into_iter().map(|option| self.describe(option)).collect(), chosen })
    }

    fn advance(&mut self, choice: usize) {
        let global::Turn::Move { options, .. } = self.referee.turn() else { return };
        assert!(self.referee.advance(options[choice]), "the referee takes a move that it has offered");
    }
}

fn rule_words(game: &Pushdown, rule: u32) -> String {
    let rule = &game.rules[rule as usize];
    let write = rule.write.iter().map(|&symbol| format!(" {}", game.symbols[symbol])).join("");
    format!(
        "{} {} -> {}{write}",
        game.states[rule.from].name, game.symbols[rule.top], game.states[rule.to].name
    )
}

fn vertex_words(game: &Parity, vertex: u32) -> String {
    let label = game.label(vertex).map_or(String::new(), |label| format!(" \"{label}\""));
    format!("vertex {}{label}, of priority {}", game.id(vertex), game.priorities[vertex as usize])
}

/// A play of a finite parity game against a positional strategy.
#[derive(Clone)]
pub(super) struct ParityContest<'a> {
    /// The game.
    game: &'a Parity,
    /// The strategies.
    solution: &'a Solution,
    /// Where play is.
    vertex: u32,
}

impl<'a> ParityContest<'a> {
    /// The start of the play.
    pub fn new(game: &'a Parity, solution: &'a Solution) -> Self {
        Self { game, solution, vertex: game.start }
    }
}

impl Contest for ParityContest<'_> {
    fn winner(&self) -> Player {
        self.solution.winners[self.game.start as usize]
    }

    fn position(&self) -> Vec<String> {
        vec![format!("at {}", vertex_words(self.game, self.vertex))]
    }

    fn turn(&self) -> Option<Turn> {
        let successors = Some(self.game.graph.successors(self.vertex)).filter(|all| !all.is_empty())?;
        let wanted = self.solution.moves[self.vertex as usize]
            .filter(|_| self.game.owner(self.vertex) == self.winner());
        let options = successors.iter().map(|&vertex| vertex_words(self.game, vertex)).collect();
        Some(Turn { options, chosen: successors.iter().position(|&vertex| Some(vertex) == wanted) })
    }

    fn advance(&mut self, choice: usize) {
        self.vertex = self.game.graph.successors(self.vertex)[choice];
    }
}

/// A play of a game with several stacks.
#[derive(Clone)]
pub(super) struct RoundsContest<'a> {
    /// The play.
    referee: rounds::Referee<'a>,
    /// Who has the strategy.
    winner: Player,
}

impl<'a> RoundsContest<'a> {
    /// The start of the play, if `outcome` was proved by a strategy for such a game.
    pub fn new(game: &'a Game, outcome: &'a Outcome) -> Option<Self> {
        let Some(Evidence::Rounds(evidence)) = outcome.evidence() else { return None };
        let winner = if outcome.verdict == Verdict::Win { Player::Zero } else { Player::One };
        Some(Self { referee: rounds::Referee::new(game, evidence, winner)?, winner })
    }
}

impl Contest for RoundsContest<'_> {
    fn winner(&self) -> Player {
        self.winner
    }

    fn position(&self) -> Vec<String> {
        format!("at {}", self.referee.standing().configuration).lines().map(String::from).collect()
    }

    fn turn(&self) -> Option<Turn> {
        let standing = Some(self.referee.standing()).filter(|standing| !standing.options.is_empty())?;
        Some(Turn {
            options: standing.options.into_iter().map(|(_, words)| words).collect(),
            chosen: standing.chosen,
        })
    }

    fn advance(&mut self, choice: usize) {
        assert!(self.referee.advance(choice), "the referee takes a move that it has offered");
    }
}
