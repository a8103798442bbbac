//! Each kind of strategy as a play that can be stepped through.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_checker::parity::Solution;
use recurve_checker::persistent::{Situation, Vertex};
use recurve_encodings::modular::Edges;
use recurve_games::parity::Parity;
use recurve_games::pushdown::Pushdown;
use recurve_games::recursive::{Source, Target};
use recurve_games::{BoxId, Game, ModuleId, NodeId, Player};

use super::narrator::Narrator;
use super::session::{Contest, Turn, stack_line};
use crate::Error;
use crate::engines::global;
use crate::engines::global::Referee;
use crate::engines::rounds;
use crate::formats::Input;
use crate::tools::draw::strategy::Machines;

/// A play against a modular or a persistent strategy.
#[derive(Clone)]
pub(crate) struct MachinesContest<'a> {
    /// The game, and words for it.
    narrator: Narrator<'a>,
    /// The strategy.
    machines: &'a Machines,
    /// The edges of the game.
    edges: &'a Edges<'a>,
    /// The running module, with the entry at which it was called.
    instance: (ModuleId, NodeId),
    /// Where play is in that module.
    at: Source,
    /// The edge that the machine takes there, if it names one.
    wanted: Option<u32>,
    /// The instances that wait, each at a box, outermost first.
    callers: Vec<((ModuleId, NodeId), BoxId)>,
    /// The memory of each module in which it is not 0.
    memories: BTreeMap<ModuleId, u32>,
}

impl<'a> MachinesContest<'a> {
    /// The start of the play.
    pub fn new(narrator: Narrator<'a>, machines: &'a Machines, edges: &'a Edges<'a>) -> Self {
        let (instance, callers, memories) = (narrator.game.start, Vec::new(), BTreeMap::new());
        let mut contest = Self {
            narrator,
            machines,
            edges,
            instance,
            at: instance.1.into(),
            wanted: None,
            callers,
            memories,
        };
        contest.arrive(instance.1);
        contest
    }

    /// Lets the machine of the running module see `at`.
    fn pass(&mut self, at: Vertex) {
        let ((module, entry), memory) = (self.instance, self.memories.remove(&self.instance.0).unwrap_or(0));
        let action = (self.machines)(Situation { module, entry, at, memory });
        self.memories.extend((action.memory != 0).then_some((module, action.memory)));
        (self.at, self.wanted) = (at.source().unwrap_or(self.at), action.edge);
    }

    /// Goes to `node` of the running module, and on to the caller if it is an exit that decides nothing.
    fn arrive(&mut self, node: NodeId) {
        let module = &self.narrator.game.modules[self.instance.0];
        self.pass(Vertex::Node(node));
        if let Some(exit) = module.exits.iter().position(|&exit| exit == node && !self.decides(node))
            && let Some((caller, site)) = self.callers.pop()
        {
            self.instance = caller;
            self.pass(Vertex::Return(site, exit as u32));
        }
    }

    /// Whether the play is decided at this node of the running module.
    fn decides(&self, node: NodeId) -> bool {
        let game = self.narrator.game;
        game.objective.goal.stops_at_marks() && game.modules[self.instance.0].nodes[node].marked
    }

    fn options(&self) -> &'a [u32] {
        match self.at {
            Source::Node(node) if self.decides(node) => &[],
            source => self.edges.from(self.instance.0, source),
        }
    }
}

impl Contest for MachinesContest<'_> {
    fn winner(&self) -> Player {
        Player::Zero
    }

    fn position(&self) -> Vec<String> {
        let calls = self.callers.iter().map(|&((module, _), site)| (module, site)).collect_vec();
        let memory = |(&module, state): (&ModuleId, &u32)| {
            format!("memory of {}: {state}", self.narrator.game.modules[module].name)
        };
        self.narrator
            .position(self.instance.0, self.at, &calls)
            .into_iter()
            .chain(self.memories.iter().map(memory))
            .collect()
    }

    fn turn(&self) -> Option<Turn> {
        let (module, edges) = (self.instance.0, Some(self.options()).filter(|edges| !edges.is_empty())?);
        let is_hers = self.narrator.game.modules[module].owner(self.at) == Player::Zero;
        // A machine need not name a move that is the only one.
        let chosen = is_hers.then(|| edges.iter().position(|&edge| Some(edge) == self.wanted).unwrap_or(0));
        Some(Turn { options: self.narrator.steps(module, edges), chosen })
    }

    fn advance(&mut self, choice: usize) {
        let game = self.narrator.game;
        let module = &game.modules[self.instance.0];
        match module.edges[self.options()[choice] as usize].1 {
            Target::Node(node) => self.arrive(node),
            Target::Call(site, entry) => {
                let callee = module.boxes[site].callee;
                self.pass(Vertex::Call(site, entry));
                self.callers.push((self.instance, site));
                self.instance = (callee, game.modules[callee].entries[entry as usize]);
                self.arrive(self.instance.1);
            }
        }
    }
}

/// A play against a global strategy of either player.
#[derive(Clone)]
pub(crate) struct GlobalContest<'a> {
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

    fn describe(&self, options: &[u32]) -> Vec<String> {
        match &self.input.game {
            Game::Recursive(game) => {
                Narrator::new(game, &self.input.origin).steps(self.referee.vertex(game).0, options)
            }
            Game::Pushdown(game) => options.iter().map(|&rule| rule_words(game, rule)).collect(),
            Game::Parity(game) => {
                let successors = game.graph.successors(self.referee.configuration().state.0);
                options.iter().map(|&place| vertex_words(game, successors[place as usize])).collect()
            }
            _ => options.iter().map(u32::to_string).collect(),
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
        Some(Turn { options: self.describe(&options), chosen })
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
pub(crate) struct ParityContest<'a> {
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
pub(crate) struct RoundsContest<'a> {
    /// The play.
    referee: rounds::Referee<'a>,
    /// Who has the strategy.
    winner: Player,
}

impl<'a> RoundsContest<'a> {
    /// The start of the play, if the `evidence` for a win of `winner` is a strategy.
    pub fn new(
        game: &'a Game,
        evidence: &'a recurve_checker::rounds::Evidence,
        winner: Player,
    ) -> Option<Self> {
        Some(Self { referee: rounds::Referee::new(game, evidence, winner)?, winner })
    }
}

impl Contest for RoundsContest<'_> {
    fn winner(&self) -> Player {
        self.winner
    }

    fn position(&self) -> Vec<String> {
        vec![format!("at {}", self.referee.standing().configuration)]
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
