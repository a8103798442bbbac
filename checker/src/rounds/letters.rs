//! What one process can do in one turn, on a stack of any height.

use std::rc::Rc;

use itertools::Itertools;
use recurve_games::dynamic::Op;
use recurve_games::{LocalId, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::dfa::{Dfa, Numbered};
use super::system::System;

/// The number of the set that holds just the empty stack.
const EMPTY_STACK: u32 = 0;

/// A local state with a regular set of stacks: all that a process may be after the turns that it has had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Letter {
    /// The local state.
    pub local: LocalId,
    /// The number of the set of stacks.
    stacks: u32,
}

/// How a stack of some set begins: not at all, or with a symbol above any stack of the set with that number.
type Head = Option<(SymbolId, u32)>;

/// Sets of stacks that refer to each other, each given by its heads. The first is the one meant.
type Language = Vec<Vec<Head>>;

/// The ways in which a turn of at least one move can end.
pub type Endings = Rc<[(StateId, Letter)]>;

/// The letters met so far, and their turns.
pub struct Letters<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The sets of stacks, each in its one least deterministic form.
    languages: Numbered<Language>,
    /// The turns that have been worked out.
    turns: FxHashMap<(StateId, Letter), Endings>,
}

impl<'a> Letters<'a> {
    /// No letters but those with an empty stack.
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, languages: Numbered::from_iter([vec![vec![None]]]), turns: FxHashMap::default() }
    }

    /// A process that has not moved.
    pub fn fresh(&self) -> Letter {
        Letter { local: self.system.game.start.1, stacks: EMPTY_STACK }
    }

    /// Where a process can get by one or more moves in a row, starting at `global`.
    pub fn turn<E>(
        &mut self,
        global: StateId,
        letter: Letter,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Endings, E> {
        if let Some(known) = self.turns.get(&(global, letter)) {
            return Ok(known.clone());
        }
        let mut turn = Saturation::new(&self.languages[letter.stacks as usize]);
        turn.run(self.system, (global, letter.local), spend)?;
        let mut endings = Vec::new();
        for (set, &(global, local)) in (turn.first + 1..).zip(&turn.pairs) {
            if self.system.has_hope(global) {
                endings.push((global, Letter { local, stacks: self.number(&turn.heads, set, spend)? }));
            }
        }
        Ok(self.turns.entry((global, letter)).or_insert(endings.into()).clone())
    }

    /// The number of one of the sets of stacks that `heads` describes.
    fn number<E>(
        &mut self,
        heads: &[Numbered<Head>],
        set: u32,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<u32, E> {
        if heads[set as usize].iter().all(Option::is_none) {
            return Ok(EMPTY_STACK);
        }
        let heads_of =
            |sets: &[u32]| sets.iter().flat_map(|&set| &heads[set as usize]).copied().collect_vec();
        let (dfa, unions) = Dfa::explore(vec![set], |sets| {
            let mut below = vec![Vec::new(); self.system.game.symbols.len()];
            spend(4 + below.len() + sets.len())?;
            for (symbol, set) in heads_of(sets).into_iter().flatten().sorted_unstable().dedup() {
                below[symbol].push(set);
            }
            Ok(below)
        })?;
        let may_end = |state: usize| heads_of(&unions[state]).contains(&None);
        let (least, members) = dfa.minimise((0..unions.len()).map(may_end), spend)?;
        // Every set in `heads` holds a stack, so only the empty union holds none.
        let is_alive = |&(_, state): &(SymbolId, u32)| !unions[members[state as usize]].is_empty();
        let language = least.next.iter().zip(&members).map(|(next, &member)| {
            let cells = (0..).map(SymbolId).zip(next.iter().copied()).filter(is_alive).map(Some);
            may_end(member).then_some(None).into_iter().chain(cells).collect()
        });
        Ok(self.languages.insert_full(language.collect()).0 as u32)
    }
}

/// The stacks with which one process reaches each pair of states: the `post*` saturation of pushdown systems.
///
/// An internal rule hands every head on. A push puts its symbol above the whole set of its source. A pop of the
/// symbol that a head shows makes its target inherit every head of the set below, now and later.
struct Saturation {
    /// The heads of each set: those of the given language, then the start of the turn, then the pairs reached.
    heads: Vec<Numbered<Head>>,
    /// The set at the start of the turn.
    first: u32,
    /// The pairs of states reached after a move.
    pairs: Numbered<(StateId, LocalId)>,
    /// For each set, those that inherit its heads.
    heirs: FxHashMap<u32, Numbered<u32>>,
    /// The heads whose consequences are still to be drawn.
    open: Vec<(u32, Head)>,
}

impl Saturation {
    fn new(language: &Language) -> Self {
        let first = language.len() as u32;
        Self {
            heads: language
                .iter()
                .chain(&language[..1])
                .map(|heads| heads.iter().copied().collect())
                .collect(),
            first,
            pairs: Numbered::default(),
            heirs: FxHashMap::default(),
            open: language[0].iter().map(|&head| (first, head)).collect(),
        }
    }

    fn run<E>(
        &mut self,
        system: &System,
        start: (StateId, LocalId),
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        while let Some((set, head)) = self.open.pop() {
            spend(4)?;
            for heir in self.heirs.get(&set).cloned().into_iter().flatten() {
                self.add(heir, head);
            }
            let (global, local) =
                (set - self.first).checked_sub(1).map_or(start, |pair| self.pairs[pair as usize]);
            for (_, rule) in system.rules(global, local) {
                match (rule.op, head) {
                    (Op::Internal, _) => self.reach(rule.to, head),
                    (Op::Push(symbol), _) => self.reach(rule.to, Some((symbol, set))),
                    (Op::Pop(symbol), Some((top, below))) if symbol == top => self.inherit(rule.to, below),
                    (Op::Pop(_), _) => {}
                }
            }
        }
        Ok(())
    }

    fn set_of(&mut self, pair: (StateId, LocalId)) -> u32 {
        let (number, is_new) = self.pairs.insert_full(pair);
        self.heads.extend(is_new.then(Numbered::default));
        self.first + 1 + number as u32
    }

    fn reach(&mut self, pair: (StateId, LocalId), head: Head) {
        let set = self.set_of(pair);
        self.add(set, head);
    }

    fn inherit(&mut self, pair: (StateId, LocalId), below: u32) {
        let heir = self.set_of(pair);
        if self.heirs.entry(below).or_default().insert(heir) {
            self.heads[below as usize].clone().into_iter().for_each(|head| self.add(heir, head));
        }
    }

    fn add(&mut self, set: u32, head: Head) {
        if self.heads[set as usize].insert(head) {
            self.open.push((set, head));
        }
    }
}
