//! One stage of a multi-pushdown game as a pushdown game, given what is claimed of it and of the next phase.
//!
//! A stage is a phase with the stack that it reads. A [`StageClaim`] is a regular set of configurations from which one
//! player, the winner, is said to win if that stage begins there. Within the stage the other stacks only grow, so all
//! that the next phase's claims can tell about them fits into a control state, and the stage is a pushdown game. Its
//! plays start with the loser building any claimed configuration, and end when the next phase begins: for the winner
//! if that is claimed, and against her if not. So if she wins this game and the next phase's claims are true, then this
//! claim is true. A play has finitely many phases, and so its last one decides it.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Goal, Name, Player, Position, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::dfa::Numbered;
use super::stacks::{Effect, Stacks};

/// The most rules, states and ways of reading a stack that a stage may have.
const MOST_PARTS: usize = 1 << 21;

/// A state of an automaton that reads a stack from the bottom. That of the empty stack is 0.
pub type Kind = u32;

/// Where the winner is said to win if the next move begins a phase that reads one stack.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StageClaim {
    /// The stack, numbered among those that some rule reads.
    pub active: usize,
    /// For each such stack, the edges of each kind. Nothing is claimed of a stack that leaves them.
    pub automata: Vec<Vec<BTreeMap<u32, Kind>>>,
    /// The control states, by the kinds of all stacks.
    pub wins: Vec<(Vec<Kind>, Vec<StateId>)>,
}

/// Why a stage has no game.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Error {
    #[error("a claim names a stack, a state or a symbol that the game lacks, or two claims share a stage")]
    Malformed,
    #[error("the game of a stage would have over {MOST_PARTS} parts")]
    TooLarge,
}

impl StageClaim {
    fn above(&self, stack: usize, kind: Kind, symbol: SymbolId) -> Option<Kind> {
        self.automata[stack].get(kind as usize)?.get(&symbol.0).copied()
    }

    fn edges(&self, stack: usize, kind: Kind) -> impl Iterator<Item = (SymbolId, Kind)> + '_ {
        self.automata[stack]
            .get(kind as usize)
            .into_iter()
            .flatten()
            .map(|(&symbol, &to)| (SymbolId(symbol), to))
    }

    fn fits(&self, stacks: &Stacks) -> bool {
        let (count, game) = (stacks.read.len(), stacks.game);
        let mut symbols = self.automata.iter().flatten().flat_map(BTreeMap::keys);
        let mut states = self.wins.iter().flat_map(|(_, states)| states);
        self.active < count
            && self.automata.len() == count
            && self.wins.iter().all(|(kinds, _)| kinds.len() == count)
            && symbols.all(|&symbol| (symbol as usize) < game.symbols.len())
            && states.all(|state| state.index() < game.states.len())
    }
}

/// What the stage knows of a stack: its top, and its kind for each claim of the next phase.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outline(Option<SymbolId>, Vec<Option<Kind>>);

/// A control state of the pushdown game. Its stack symbols are the outlines of the stack that the stage reads.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Control {
    /// This player has won, since the other is stuck.
    Won(Player),
    /// The loser builds the stack, which so far has this kind.
    Building(Kind),
    /// He has stopped there, and picks the other stacks and the state from this entry of `wins`.
    Picking(usize),
    /// The play is at this state, with these outlines of the other stacks. If `true`, it must read its own stack now.
    Playing(StateId, Vec<SymbolId>, bool),
}

/// A move: the next control state, and what replaces the top.
type Successor = (Control, Vec<SymbolId>);

/// The game of the stage with this `claim`, or with `None` that of the moves before the first phase.
///
/// `later` holds the claims of the next phase, and is `None` if there may be no next phase. Certificates rely on the
/// order in which states, symbols and rules are found.
pub fn game(
    stacks: &Stacks,
    winner: Player,
    claim: Option<&StageClaim>,
    later: Option<&[&StageClaim]>,
) -> Result<Pushdown, Error> {
    let claims = later.unwrap_or_default();
    let all_fit = claims.iter().chain(&claim).all(|claim| claim.fits(stacks));
    if !all_fit || !claims.iter().map(|claim| claim.active).all_unique() {
        return Err(Error::Malformed);
    }
    let active = claim.map(|claim| claim.active);
    let mut builder = Builder {
        stacks,
        winner,
        claim,
        may_switch: later.is_some(),
        later: claims
            .iter()
            .filter(|claim| Some(claim.active) != active)
            .map(|claim| (*claim, claim.won()))
            .collect(),
        outlines: Numbered::default(),
        outlines_of: FxHashMap::default(),
        picks: FxHashMap::default(),
    };
    builder.outlines.insert(Outline(None, vec![Some(0); builder.later.len()]));
    let start = match claim {
        Some(claim) => builder.prepare(claim).map(|()| Control::Building(0))?,
        None => Control::Playing(stacks.game.start, vec![EMPTY; stacks.read.len()], false),
    };
    builder.explore(start)
}

/// The outline of the empty stack. It also stands in for the stage's own stack in a control state.
const EMPTY: SymbolId = SymbolId(0);

/// A claim's `wins`, for look-ups.
type Won<'a> = FxHashSet<(&'a [Kind], StateId)>;

impl StageClaim {
    fn won(&self) -> Won<'_> {
        self.wins
            .iter()
            .flat_map(|(kinds, states)| states.iter().map(move |&state| (&kinds[..], state)))
            .collect()
    }
}

struct Builder<'a> {
    /// The multi-pushdown game.
    stacks: &'a Stacks<'a>,
    /// Who is said to win.
    winner: Player,
    /// The claim to prove.
    claim: Option<&'a StageClaim>,
    /// Whether there may be another phase.
    may_switch: bool,
    /// The claims of that phase about the other stacks.
    later: Vec<(&'a StageClaim, Won<'a>)>,
    /// The outlines found.
    outlines: Numbered<Outline>,
    /// For each other stack and kind, the outlines that such a stack may have.
    outlines_of: FxHashMap<(usize, Kind), Vec<SymbolId>>,
    /// The entries of `wins` for each kind of the stage's own stack.
    picks: FxHashMap<Kind, Vec<usize>>,
}

impl Builder<'_> {
    /// The outline of a stack after a push.
    fn above(&mut self, stack: usize, below: SymbolId, symbol: SymbolId) -> SymbolId {
        let kinds = self.outlines[below.index()].1.iter().zip(&self.later);
        let kinds = kinds.map(|(&kind, (claim, _))| claim.above(stack, kind?, symbol)).collect();
        SymbolId::new(self.outlines.insert_full(Outline(Some(symbol), kinds)).0)
    }

    /// Finds what the loser may pick.
    fn prepare(&mut self, claim: &StageClaim) -> Result<(), Error> {
        for (entry, (kinds, _)) in claim.wins.iter().enumerate() {
            self.picks.entry(kinds[claim.active]).or_default().push(entry);
        }
        for stack in (0..claim.automata.len()).filter(|&stack| stack != claim.active) {
            let (mut pairs, mut next) = (Numbered::from_iter([(0, EMPTY)]), 0);
            while let Some(&(kind, outline)) = pairs.get_index(next) {
                self.outlines_of.entry((stack, kind)).or_default().push(outline);
                pairs.extend(
                    claim.edges(stack, kind).map(|(symbol, to)| (to, self.above(stack, outline, symbol))),
                );
                next += 1;
                require_room(pairs.len())?;
            }
        }
        Ok(())
    }

    /// The rules for every pair of a control state and a top that may occur.
    ///
    /// A pop may uncover whatever its symbol was ever pushed on. That errs on the side of more rules.
    fn explore(mut self, start: Control) -> Result<Pushdown, Error> {
        let mut controls = Numbered::from_iter([start]);
        let mut heads = Numbered::from_iter([(StateId(0), EMPTY)]);
        let mut below: FxHashMap<SymbolId, Numbered<SymbolId>> = FxHashMap::default();
        let mut after_pop: FxHashMap<SymbolId, Numbered<StateId>> = FxHashMap::default();
        let (mut rules, mut next) = (Vec::new(), 0);
        while let Some(&(from, top)) = heads.get_index(next) {
            for (control, write) in self.moves(&controls[from.index()], top)? {
                let to = StateId::new(controls.insert_full(control).0);
                heads.extend(write.first().map(|&upper| (to, upper)));
                match write[..] {
                    [] if after_pop.entry(top).or_default().insert(to) => {
                        heads.extend(below.get(&top).into_iter().flatten().map(|&lower| (to, lower)));
                    }
                    [upper, lower] if below.entry(upper).or_default().insert(lower) => {
                        heads
                            .extend(after_pop.get(&upper).into_iter().flatten().map(|&state| (state, lower)));
                    }
                    _ => {}
                }
                rules.push(Rule { from, top, to, write });
                require_room(rules.len() + heads.len())?;
            }
            next += 1;
        }
        let states = controls.iter().map(|control| self.position(control)).collect();
        let start = Configuration { state: StateId(0), stack: vec![EMPTY] };
        Ok(Pushdown::new(states, vec![Name::default(); self.outlines.len()], rules, start, Goal::Parity))
    }

    fn position(&self, control: &Control) -> Position {
        // The loser must not build for ever.
        let (owner, priority) = match *control {
            Control::Playing(state, ..) => {
                (self.stacks.game.states[state].owner, self.stacks.priority(state))
            }
            Control::Won(player) => (player.opponent(), u8::from(self.winner).into()),
            _ => (self.winner.opponent(), u8::from(self.winner).into()),
        };
        Position::new("", owner).with_priority(priority)
    }

    fn moves(&mut self, control: &Control, top: SymbolId) -> Result<Vec<Successor>, Error> {
        let mut moves = Vec::new();
        match (control, self.claim) {
            (&Control::Building(kind), Some(claim)) => {
                for (symbol, to) in claim.edges(claim.active, kind) {
                    moves.push((Control::Building(to), vec![self.above(claim.active, top, symbol), top]));
                }
                let picks = self.picks.get(&kind).into_iter().flatten();
                moves.extend(picks.map(|&entry| (Control::Picking(entry), vec![top])));
            }
            (&Control::Picking(entry), Some(claim)) => {
                let (kinds, states) = &claim.wins[entry];
                let outlines = |(stack, &kind): (usize, &Kind)| match stack == claim.active {
                    true => &[EMPTY][..],
                    false => self.outlines_of.get(&(stack, kind)).map_or(&[][..], Vec::as_slice),
                };
                let choices = kinds.iter().enumerate().map(outlines).collect_vec();
                require_room(
                    choices.iter().fold(states.len(), |count, each| count.saturating_mul(each.len())),
                )?;
                for &state in states {
                    for others in choices.iter().map(|each| each.iter().copied()).multi_cartesian_product() {
                        moves.push((Control::Playing(state, others, true), vec![top]));
                    }
                }
            }
            (Control::Playing(state, others, must_read), _) => {
                moves = self.plays(*state, others, *must_read, top)
            }
            _ => {}
        }
        Ok(moves)
    }

    /// The moves of the multi-pushdown game.
    fn plays(
        &mut self,
        state: StateId,
        others: &[SymbolId],
        must_read: bool,
        top: SymbolId,
    ) -> Vec<Successor> {
        let won = |player| (Control::Won(player), vec![top]);
        if let Some(player) = self.stacks.decided(state) {
            return vec![won(player)];
        }
        let active = self.claim.map(|claim| claim.active);
        let outline = |stack: usize| if Some(stack) == active { top } else { others[stack] };
        let mut moves = Vec::new();
        for rule in &self.stacks.outgoing[state] {
            let (mut after, mut write) = (others.to_vec(), vec![top]);
            match rule.effect {
                Effect::Read(stack, wanted) if self.outlines[outline(stack).index()].0 != wanted => continue,
                Effect::Read(stack, wanted) if Some(stack) == active => write.retain(|_| wanted.is_none()),
                _ if must_read => continue,
                Effect::Read(stack, _) => {
                    moves.extend(self.may_switch.then(|| won(self.winner_of_switch(state, stack, outline))));
                    continue;
                }
                Effect::Push(stack, symbol) if Some(stack) == active => {
                    write.insert(0, self.above(stack, top, symbol))
                }
                Effect::Push(stack, symbol) => after[stack] = self.above(stack, others[stack], symbol),
                Effect::Nothing => {}
            }
            moves.push((Control::Playing(rule.to, after, false), write));
        }
        if moves.is_empty() {
            // Where the stage cannot begin, nothing is claimed.
            moves.push(won(if must_read { self.winner } else { self.stacks.if_stuck(state) }));
        }
        moves
    }

    /// Who wins if `state` begins a phase on `stack`: the winner if that is claimed, and else the other.
    fn winner_of_switch(&self, state: StateId, stack: usize, outline: impl Fn(usize) -> SymbolId) -> Player {
        let is_claimed =
            self.later.iter().position(|(claim, _)| claim.active == stack).is_some_and(|place| {
                let kinds =
                    (0..self.stacks.read.len()).map(|stack| self.outlines[outline(stack).index()].1[place]);
                kinds
                    .collect::<Option<Vec<Kind>>>()
                    .is_some_and(|kinds| self.later[place].1.contains(&(&kinds[..], state)))
            });
        if is_claimed { self.winner } else { self.winner.opponent() }
    }
}

fn require_room(parts: usize) -> Result<(), Error> {
    if parts > MOST_PARTS { Err(Error::TooLarge) } else { Ok(()) }
}
