//! What a picture brings out: the winner's strategy, or the conflict behind a modular loss.

use recurve_checker::{Evidence, modular, parity};
use recurve_encodings::modular::Edges;
use recurve_games::parity::Parity;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{Game, ModuleId, Player};
use rustc_hash::{FxHashMap, FxHashSet};

use super::picture::Tone;
use crate::{Error, Options, Outcome, Verdict, rounds};

/// A move of any game: a module and the index of an edge in it, a vertex and the place of a successor, or 0 and
/// the index of a rule.
pub(super) type Move = (u32, u32);

/// The emphasis of a picture. The default has none.
#[derive(Default)]
pub(crate) struct Highlight {
    /// The verdict, in words.
    pub(super) verdict: Option<String>,
    /// The tones of some moves.
    moves: FxHashMap<Move, Tone>,
    /// The tone of all others.
    rest: Tone,
    /// Whether a vertex fades when all its moves do.
    pub(super) fades_vertices: bool,
    /// What the tones mean.
    pub(super) key: Vec<(Tone, String)>,
    /// The modules of which incompatible things are wanted.
    pub(super) contested: Vec<ModuleId>,
    /// The winner of each vertex of a parity game.
    pub(super) winners: Vec<Player>,
}

impl Highlight {
    /// Solves `game`, and brings out why the verdict holds as far as the evidence shows it.
    pub fn of(game: &Game, options: &Options) -> Result<(Self, Outcome), Error> {
        let outcome = crate::solve(game, &Options { certify: true, ..options.clone() })?;
        let mut highlight = match (game, outcome.evidence()) {
            (Game::Recursive(game), Some(Evidence::Modular(modular::Evidence::Strategy(strategy)))) => {
                Self::strategy(Player::Zero, modular_moves(game, strategy))
            }
            (Game::Parity(game), Some(Evidence::Parity(solution))) => Self::regions(game, solution),
            (_, Some(Evidence::Rounds(evidence))) if outcome.verdict != Verdict::Unknown => {
                let winner = if outcome.verdict == Verdict::Win { Player::Zero } else { Player::One };
                let moves =
                    |rules: Vec<u32>| rules.into_iter().map(|rule| ((0, rule), mover(game, rule) == winner));
                rounds::used_rules(game, evidence)
                    .map_or_else(Self::default, |rules| Self::strategy(winner, moves(rules)))
            }
            _ => Self::default(),
        };
        let class = options.class(game);
        highlight.verdict = highlight.verdict.or(match outcome.verdict {
            Verdict::Win => Some(format!("Player 0 wins with a {class} strategy.")),
            Verdict::Lose => Some(format!("Player 0 has no winning {class} strategy.")),
            Verdict::Unknown => None,
        });
        Ok((highlight, outcome))
    }

    /// How `step` is drawn.
    pub(super) fn tone(&self, step: Move) -> Tone {
        self.moves.get(&step).copied().unwrap_or(self.rest)
    }

    /// A strategy of `winner`, from the `moves` of its plays and whether she chooses them.
    fn strategy(winner: Player, moves: impl IntoIterator<Item = (Move, bool)>) -> Self {
        let accent = Tone::Accent(winner.index());
        let key = vec![(accent, format!("{winner}'s strategy")), (Tone::Faded, "never played".into())];
        let mut highlight = Self { rest: Tone::Faded, fades_vertices: true, key, ..Self::default() };
        for (step, is_chosen) in moves {
            highlight.raise(step, if is_chosen { accent } else { Tone::Plain });
        }
        highlight
    }

    fn raise(&mut self, step: Move, tone: Tone) {
        let known = self.moves.entry(step).or_insert(tone);
        *known = tone.max(*known);
    }

    /// Both players' regions and strategies.
    fn regions(game: &Parity, solution: &parity::Solution) -> Self {
        let key = [Player::Zero, Player::One]
            .map(|player| (Tone::Accent(player.index()), format!("{player} wins")));
        let mut highlight = Self { winners: solution.winners.clone(), key: key.into(), ..Self::default() };
        for (vertex, &winner) in game.graph.vertices().zip(&solution.winners) {
            let chosen = solution.moves[vertex as usize].filter(|_| winner == game.owner(vertex));
            if let Some(place) = game.graph.successors(vertex).iter().position(|&to| Some(to) == chosen) {
                highlight.raise((vertex, place as u32), Tone::Accent(winner.index()));
            }
        }
        highlight
    }
}

/// Who takes this rule of a game with several stacks.
fn mover(game: &Game, rule: u32) -> Player {
    match game {
        Game::Dynamic(game) => game.globals[game.rules[rule as usize].from.0].owner,
        Game::MultiPushdown(game) => game.states[game.rules[rule as usize].from].owner,
        _ => Player::Zero,
    }
}

/// The moves of the plays that follow a checked `strategy`, and whether player 0 makes them.
fn modular_moves(game: &Recursive, strategy: &modular::Strategy) -> Vec<(Move, bool)> {
    let edges = Edges::new(game);
    let exits: FxHashMap<_, _> =
        strategy.instances.iter().map(|plan| ((plan.module, plan.entry), &plan.exits)).collect();
    let mut moves = Vec::new();
    for plan in &strategy.instances {
        let module = &game.modules[plan.module];
        let chosen: FxHashSet<u32> = plan.moves.iter().copied().collect();
        let (mut seen, mut open) = (FxHashSet::default(), vec![Source::Node(plan.entry)]);
        while let Some(source) = open.pop() {
            if !seen.insert(source) || matches!(source, Source::Node(node) if module.nodes[node].marked) {
                continue;
            }
            let is_hers = module.owner(source) == Player::Zero;
            for &edge in
                edges.from(plan.module, source).iter().filter(|edge| !is_hers || chosen.contains(edge))
            {
                moves.push(((plan.module.0, edge), is_hers));
                match module.edges[edge as usize].1 {
                    Target::Node(node) => open.push(node.into()),
                    Target::Call(site, entry) => {
                        let callee = game.callee(plan.module, site);
                        let promised =
                            exits.get(&(module.boxes[site].callee, callee.entries[entry as usize]));
                        let places = promised
                            .into_iter()
                            .copied()
                            .flatten()
                            .filter_map(|exit| callee.exits.iter().position(|other| other == exit));
                        open.extend(places.map(|place| Source::Return(site, place as u32)));
                    }
                }
            }
        }
    }
    moves
}
