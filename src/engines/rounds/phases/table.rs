//! One stage as a game on its own stack, whose control is a state (a row) and the kinds of the others (a column).

use itertools::Itertools;
use recurve_games::{Player, StateId, SymbolId};
use recurve_reductions::rounds::dfa::{Dfa, Numbered};
use recurve_reductions::rounds::stacks::{Effect, Stacks};

use super::stages::{self, Stage};
use super::summary::Summary;
use crate::runtime::work::{Halt, Work};

/// The best that some moves offer to the player who chooses among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Offer {
    /// None of them is possible.
    Nothing,
    /// All of them lose.
    Loss,
    /// One of them wins.
    Win,
}

/// For each row, and each column of it, whether the pursuer wins there.
pub(super) type Region = Vec<bool>;

/// All that the stage can tell about the contents of its stack.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Level {
    /// Their kind in later phases.
    pub kind: u32,
    /// What popping offers, for each reader and column. `None` on the empty stack.
    pub pops: Option<Vec<Offer>>,
}

/// A rule that stays in the phase and pops nothing.
#[derive(Clone, Copy)]
pub(super) enum Link {
    /// It changes no stack.
    Plain,
    /// It needs the stack to be empty.
    IfEmpty,
    /// It pushes on another stack, and so changes the column by the shift with this number.
    Shift(usize),
    /// It pushes the symbol with this number among those that the stage pushes on its stack.
    Push(usize),
}

/// A state of the stage.
pub(super) struct Row {
    /// Who moves.
    pub owner: Player,
    /// Its priority.
    pub priority: u32,
    /// Who wins if there is no move. A state that decides the game has none.
    pub if_stuck: Player,
    /// The least offer worth telling apart: where being stuck is no help, it is as good as a losing move.
    pub floor: Offer,
    /// The rules that pop nothing, with the rows that they lead to.
    pub links: Vec<(Link, usize)>,
    /// The rules that pop, or with `None` test for emptiness.
    pub reads: Vec<(Option<SymbolId>, usize)>,
    /// Its number among the readers, if it has such rules.
    pub reader: Option<usize>,
    /// What beginning the next phase offers, by kind and column. Empty if it cannot.
    pub exits: Vec<Offer>,
}

impl Row {
    /// What a move offers the owner, if `pursuer` wins after it or not.
    pub(super) fn offer(&self, pursuer: Player, is_won: bool) -> Offer {
        if is_won == (self.owner == pursuer) { Offer::Win } else { Offer::Loss }
    }

    /// Who wins here if this is the best offer.
    pub(super) fn winner(&self, best: Offer) -> Player {
        match best {
            Offer::Nothing => self.if_stuck,
            Offer::Loss => self.owner.opponent(),
            Offer::Win => self.owner,
        }
    }
}

/// The game of one stage.
pub(super) struct StageTable {
    /// The player whose wins a [`Region`] holds. If all priorities favour one player, it is the other.
    pub pursuer: Player,
    /// Whether they do.
    pub is_pursuit: bool,
    /// The states.
    pub rows: Vec<Row>,
    /// The rows that read the stack.
    pub readers: Vec<usize>,
    /// The number of columns.
    pub width: usize,
    /// The kinds of each stack.
    pub kinds: Vec<Dfa>,
    /// The stack that the stage reads.
    active: Option<usize>,
    /// How much one step in the kind of each stack adds to the column.
    pub strides: Vec<usize>,
    /// The column after each push on another stack, by the column before.
    pub shifts: Vec<Vec<u32>>,
    /// The symbols that its own stack may hold.
    pub alphabet: Vec<SymbolId>,
    /// The symbols that the stage pushes on its own stack.
    pub pushed: Numbered<SymbolId>,
}

impl StageTable {
    /// The game of `stage`, given the stages of the next phase.
    pub(super) fn new(
        arena: &Stacks,
        stage: &Stage,
        later: &[Summary],
        work: &mut Work,
    ) -> Result<Self, Halt> {
        let later = later.iter().filter(|summary| Some(summary.active) != stage.active).collect_vec();
        let (mut kinds, mut parts) = (Vec::new(), Vec::new());
        for (stack, alphabet) in stage.within.iter().enumerate() {
            let (product, tuples) = Dfa::explore(vec![0; later.len()], |tuple: &Vec<u32>| {
                work.spend(1 + alphabet.len())?;
                let pairs = || {
                    later.iter().zip(tuple).map(|(summary, &kind)| &summary.kinds[stack].next[kind as usize])
                };
                let after = |symbol| match alphabet[symbol] {
                    true => pairs().map(|next| next[symbol]).collect(),
                    false => tuple.clone(),
                };
                Ok::<_, Halt>((0..alphabet.len()).map(after).collect())
            })?;
            kinds.push(product);
            parts.push(tuples);
        }
        let others = || (0..arena.read.len()).filter(|&stack| Some(stack) != stage.active);
        work.table(others().map(|stack| kinds[stack].next.len()).chain([stage.states.len(), 4]))?;
        let (mut strides, mut width) = (vec![0; arena.read.len()], 1);
        for stack in others() {
            strides[stack] = width;
            width *= kinds[stack].next.len();
        }
        let favoured = stage
            .states
            .iter()
            .map(|&state| Player::of_priority(arena.priority(state)))
            .all_equal_value()
            .ok();
        let mut table = Self {
            pursuer: favoured.map_or(Player::Zero, Player::opponent),
            is_pursuit: favoured.is_some(),
            rows: Vec::new(),
            readers: Vec::new(),
            width,
            kinds,
            active: stage.active,
            strides,
            shifts: Vec::new(),
            alphabet: stage
                .active
                .iter()
                .flat_map(|&stack| stage.within[stack].ones())
                .map(SymbolId::new)
                .collect(),
            pushed: Numbered::default(),
        };
        let mut shifts = Numbered::default();
        for &state in stage.states.iter() {
            let mut row = table.row(arena, stage, state, &mut shifts);
            row.exits = table.exits(state, &later, &parts, work)?;
            table.rows.push(row);
        }
        table.shifts = shifts.into_iter().map(|(stack, symbol)| table.shift(stack, symbol)).collect();
        Ok(table)
    }

    fn row(
        &mut self,
        arena: &Stacks,
        stage: &Stage,
        state: StateId,
        shifts: &mut Numbered<(usize, SymbolId)>,
    ) -> Row {
        let (owner, decided) = (arena.game.states[state].owner, arena.decided(state));
        let steps = stages::steps(arena, state);
        let (mut links, mut reads) = (Vec::new(), Vec::new());
        // A rule whose target the stage lacks is possible in no play.
        for (step, to) in steps.iter().filter_map(|step| Some((step, stage.states.get_index_of(&step.to)?))) {
            match step.effect {
                Effect::Nothing => links.push((Link::Plain, to)),
                Effect::Push(stack, symbol) if Some(stack) == self.active => {
                    links.push((Link::Push(self.pushed.insert_full(symbol).0), to));
                }
                Effect::Push(stack, symbol) => {
                    links.push((Link::Shift(shifts.insert_full((stack, symbol)).0), to))
                }
                Effect::Read(stack, top) if Some(stack) == self.active => {
                    reads.push((top, to));
                    links.extend(top.is_none().then_some((Link::IfEmpty, to)));
                }
                Effect::Read(..) => {}
            }
        }
        let if_stuck = decided.unwrap_or(arena.if_stuck(state));
        let may_be_stuck = steps.iter().all(|step| matches!(step.effect, Effect::Read(..)));
        let floor = if may_be_stuck && if_stuck == owner { Offer::Nothing } else { Offer::Loss };
        let reader = (!reads.is_empty()).then_some(self.readers.len());
        self.readers.extend(reader.map(|_| self.rows.len()));
        Row {
            owner,
            priority: arena.priority(state),
            if_stuck,
            floor,
            links,
            reads,
            reader,
            exits: Vec::new(),
        }
    }

    /// What `state` is offered by the later stages. `parts` splits each kind of each stack into theirs.
    fn exits(
        &self,
        state: StateId,
        later: &[&Summary],
        parts: &[Numbered<Vec<u32>>],
        work: &mut Work,
    ) -> Result<Vec<Offer>, Halt> {
        let mut exits = Vec::new();
        for (place, summary) in later.iter().enumerate() {
            let Some(entry) = summary.entries.get_index_of(&state) else { continue };
            exits.resize(work.table([self.own_kinds(), self.width])?, Offer::Nothing);
            for (cell, offer) in exits.iter_mut().enumerate() {
                let kind = |stack| match Some(stack) == self.active {
                    true => cell / self.width,
                    false => self.kind_in(cell % self.width, stack),
                };
                *offer = summary.offer(entry, |stack| parts[stack][kind(stack)][place] as usize).max(*offer);
            }
        }
        Ok(exits)
    }

    fn shift(&self, stack: usize, symbol: SymbolId) -> Vec<u32> {
        let after = |column| {
            let (kind, stride) = (self.kind_in(column, stack), self.strides[stack]);
            (column - kind * stride + self.kinds[stack].next[kind][symbol] as usize * stride) as u32
        };
        (0..self.width).map(after).collect()
    }

    /// The kind of another stack in a column.
    fn kind_in(&self, column: usize, stack: usize) -> usize {
        column / self.strides[stack] % self.kinds[stack].next.len()
    }

    fn own_kinds(&self) -> usize {
        self.active.map_or(1, |stack| self.kinds[stack].next.len())
    }

    /// The kind of the stage's own stack after a push.
    pub(super) fn kind_above(&self, kind: u32, symbol: SymbolId) -> u32 {
        self.active.map_or(0, |stack| self.kinds[stack].next[kind as usize][symbol])
    }

    /// The columns of the row, or the reader, or the kind, with this number.
    pub(super) fn span(&self, number: usize) -> std::ops::Range<usize> {
        number * self.width..(number + 1) * self.width
    }

    /// The empty stack.
    pub(super) fn bottom(&self) -> Level {
        Level { kind: 0, pops: None }
    }

    /// The stack with `symbol` above one of this kind, on which the pursuer wins `won`.
    pub(super) fn above(&self, kind: u32, symbol: SymbolId, won: &Region) -> Level {
        Level { kind: self.kind_above(kind, symbol), pops: Some(self.offers(Some(symbol), won)) }
    }

    /// What reading `top` offers each reader in each column, if the pursuer wins `won` afterwards.
    pub(super) fn offers(&self, top: Option<SymbolId>, won: &Region) -> Vec<Offer> {
        let mut offers = Vec::with_capacity(self.readers.len() * self.width);
        for (reader, row) in self.readers.iter().map(|&row| &self.rows[row]).enumerate() {
            offers.resize(offers.len() + self.width, row.floor);
            for &(_, to) in row.reads.iter().filter(|read| read.0 == top) {
                let cells = offers[self.span(reader)].iter_mut().zip(&won[self.span(to)]);
                for (best, &is_won) in cells {
                    *best = row.offer(self.pursuer, is_won).max(*best);
                }
            }
        }
        offers
    }
}
