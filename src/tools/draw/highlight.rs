//! What a picture brings out: the winner's strategy, or the conflict behind a modular loss.

use recurve_checker::parity::Solution;
use recurve_checker::persistent::{Unfolder, Vertex};
use recurve_games::parity::Parity;
use recurve_games::recursive::{Recursive, Target};
use recurve_games::{BoxId, Game, ModuleId, Player};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Findings;
use super::picture::Tone;
use super::strategy::{self, Machines, WinningStrategy};
use crate::engines::{global, rounds};
use crate::tools::synthesis::conflict;
use crate::tools::synthesis::conflict::Conflict;
use crate::{Error, Options, Outcome, StrategyClass, Verdict};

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
    /// The tone of all others. If it is faded, so is a vertex that only they touch.
    pub(super) rest: Tone,
    /// What the tones mean.
    pub(super) key: Vec<(Tone, String)>,
    /// What stands out in the picture of a program's text.
    pub(super) findings: Findings,
    /// The modules of which incompatible things are wanted.
    pub(super) contested: Vec<ModuleId>,
    /// The boxes that want them, each with its accent.
    pub(super) demanding: FxHashMap<(ModuleId, BoxId), usize>,
    /// The winner of each vertex of a parity game.
    pub(super) winners: Vec<Player>,
}

impl From<Findings> for Highlight {
    fn from(findings: Findings) -> Self {
        Self { findings, ..Self::default() }
    }
}

impl Highlight {
    /// Solves `game`, and brings out why the verdict holds. With no verdict, the error says why not.
    pub fn of(game: &Game, options: &Options) -> Result<Self, Error> {
        let class = options.class(game);
        let outcome = decide(game, options)?;
        match game {
            Game::Recursive(recursive)
                if class == StrategyClass::Modular && outcome.verdict == Verdict::Lose =>
            {
                let globally = decide(
                    game,
                    &Options { strategy: Some(StrategyClass::Global), ..options.limits_only() },
                )?;
                Ok(match globally.verdict {
                    Verdict::Win => Self::conflict(recursive, &conflict::find(game, &options.budget)?),
                    _ => Self::proof(game, &globally)?
                        .saying("Player 0 has no winning strategy, not even a global one."),
                })
            }
            // Flags may have changed the schedule, which the engine's own words name.
            Game::Dynamic(_) | Game::Threads(_) | Game::Concurrent(_)
                if let Some(words) = outcome.notes.first() =>
            {
                Ok(Self::proof(game, &outcome)?.saying(words))
            }
            _ if outcome.verdict == Verdict::Win => {
                Ok(Self::proof(game, &outcome)?.saying(format!("Player 0 wins with a {class} strategy.")))
            }
            _ => {
                Ok(Self::proof(game, &outcome)?.saying(format!("Player 0 has no winning {class} strategy.")))
            }
        }
    }

    /// How `step` is drawn.
    pub(super) fn tone(&self, step: Move) -> Tone {
        self.moves.get(&step).copied().unwrap_or(self.rest)
    }

    fn saying(self, verdict: impl Into<String>) -> Self {
        Self { verdict: Some(verdict.into()), ..self }
    }

    /// The strategy that proves `outcome`, if it is proved by one.
    fn proof(game: &Game, outcome: &Outcome) -> Result<Self, Error> {
        let winner = strategy::winner(outcome);
        let moves = match WinningStrategy::of(game, outcome) {
            Some(WinningStrategy::Positional(game, solution)) => return Ok(Self::regions(game, solution)),
            Some(WinningStrategy::Machines(game, machines)) => Some(moves_of_machines(game, &machines)?),
            Some(WinningStrategy::Global(evidence)) => {
                let moves = global::moves_in_play(game, evidence)?.into_iter();
                Some(moves.map(|(module, option, is_chosen)| ((module.0, option), is_chosen)).collect())
            }
            Some(WinningStrategy::Rounds(evidence)) => rounds::used_rules(game, evidence).map(|rules| {
                rules.into_iter().map(|rule| ((0, rule), mover(game, rule) == winner)).collect()
            }),
            None => None,
        };
        Ok(moves.map_or_else(Self::default, |moves| Self::strategy(winner, moves)))
    }

    /// A strategy of `winner`, from the `moves` of its plays and whether she chooses them.
    fn strategy(winner: Player, moves: Vec<(Move, bool)>) -> Self {
        let accent = Tone::Accent(winner.index());
        Self {
            moves: moves
                .into_iter()
                .map(|(step, is_chosen)| (step, if is_chosen { accent } else { Tone::Plain }))
                .collect(),
            rest: Tone::Faded,
            key: vec![(accent, format!("{winner}'s strategy")), (Tone::Faded, "never played".into())],
            ..Self::default()
        }
    }

    /// Both players' regions and strategies.
    fn regions(game: &Parity, solution: &Solution) -> Self {
        let key = [Player::Zero, Player::One]
            .map(|player| (Tone::Accent(player.index()), format!("{player} wins")));
        let moves = game.graph.vertices().zip(&solution.winners).filter_map(|(vertex, &winner)| {
            let chosen = solution.moves[vertex as usize].filter(|_| winner == game.owner(vertex))?;
            let place = game.graph.successors(vertex).iter().position(|&to| to == chosen)?;
            Some(((vertex, place as u32), Tone::Accent(winner.index())))
        });
        Self { moves: moves.collect(), winners: solution.winners.clone(), key: key.into(), ..Self::default() }
    }

    /// Each call site of `conflict` in its own accent, with the moves that belong to its play alone.
    fn conflict(game: &Recursive, conflict: &Conflict) -> Self {
        let contested: Vec<_> = conflict.contested.iter().map(|&((module, _), _)| module).collect();
        let mut highlight = Self { contested, ..Self::default() };
        let demands = conflict.contested.iter().flat_map(|(_, demands)| demands);
        // The first accent is that of player 0's strategy, which this is not.
        for (demand, accent) in demands.zip(1..) {
            let ((id, _), site) = (demand.site.caller, demand.site.through);
            let (module, tone) = (&game.modules[id], Tone::Accent(accent));
            let calls = module
                .edges
                .iter()
                .zip(0..)
                .filter(|(edge, _)| edge.1 == Target::Call(site, demand.site.port));
            let own: FxHashSet<_> = demand.edges().chain(calls.map(|(_, edge)| (id, edge))).collect();
            for (module, edge) in own {
                highlight
                    .moves
                    .entry((module.0, edge))
                    .and_modify(|shared| *shared = Tone::Plain)
                    .or_insert(tone);
            }
            highlight.demanding.insert((id, site), accent);
            highlight.key.push((
                tone,
                format!("how {}.{} loses if the others are served", module.name, module.boxes[site].name),
            ));
        }
        highlight.saying(
            "No modular strategy wins: the coloured calls need different things of a module framed in red.",
        )
    }
}

/// An outcome with a verdict, and its evidence.
fn decide(game: &Game, options: &Options) -> Result<Outcome, Error> {
    match crate::solve(game, &Options { certify: true, ..options.clone() })? {
        Outcome { verdict: Verdict::Unknown, reason, .. } => Err(Error::Solver(reason.unwrap_or_default())),
        outcome => Ok(outcome),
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

/// The moves of the plays that follow `machines`, and whether player 0 makes them.
fn moves_of_machines(game: &Recursive, machines: &Machines) -> Result<Vec<(Move, bool)>, Error> {
    let plays = Unfolder::new(game).unfold(machines);
    let plays = plays.map_err(|error| Error::Solver(error.to_string()))?;
    let taken: FxHashSet<(ModuleId, Vertex, Vertex)> = plays
        .transitions
        .iter()
        .map(|step| [step.from, step.to].map(|state| plays.state(state).situation))
        .map(|[from, to]| (from.module, from.at, to.at))
        .collect();
    let moves = game.modules.iter().zip(0..).flat_map(|(module, id)| {
        let edges = module.edges.iter().zip(0..);
        let taken = &taken;
        edges
            .filter(move |&(&(source, target), _)| {
                taken.contains(&(ModuleId(id), source.into(), target.into()))
            })
            .map(move |(&(source, _), edge)| ((id, edge), module.owner(source) == Player::Zero))
    });
    Ok(moves.collect())
}
