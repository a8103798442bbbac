//! What one process can do in one turn, on a stack of any height.

use std::rc::Rc;

use itertools::Itertools;
use recurve_games::dynamic::Op;
use recurve_games::{LocalId, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::dfa::{Dfa, Numbered};
use super::system::System;

recurve_games::dense_index!(
    /// A regular set of stacks, among all that have been met.
    LanguageId
);
recurve_games::dense_index!(
    /// A set of stacks, among some that refer to each other.
    SetId
);

/// The language that holds just the empty stack.
const EMPTY_STACK: LanguageId = LanguageId(0);

/// A local state with a regular set of stacks: all that a process may be after the turns that it has had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolicProcess {
    /// The local state.
    pub local: LocalId,
    /// The set of stacks.
    stacks: LanguageId,
}

/// How a stack of some set begins: not at all, or with a symbol above any stack of the set with that number.
type Head = Option<(SymbolId, SetId)>;

/// Sets of stacks that refer to each other, each given by its heads. The first is the one meant.
type Language = Vec<Vec<Head>>;

/// The ways in which a turn of at least one move can end.
pub type Endings = Rc<[(StateId, SymbolicProcess)]>;

/// The turns of symbolic processes, worked out on demand.
pub struct Turns<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The sets of stacks, each in its one least deterministic form.
    languages: Numbered<Language>,
    /// The turns that have been worked out.
    turns: FxHashMap<(StateId, SymbolicProcess), Endings>,
}

impl<'a> Turns<'a> {
    /// No turns yet.
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, languages: Numbered::from_iter([vec![vec![None]]]), turns: FxHashMap::default() }
    }

    /// A process that has not moved.
    pub fn fresh(&self) -> SymbolicProcess {
        SymbolicProcess { local: self.system.game.start.1, stacks: EMPTY_STACK }
    }

    /// Where a process can get by one or more moves in a row, starting at `global`.
    pub fn turn<E>(
        &mut self,
        global: StateId,
        process: SymbolicProcess,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Endings, E> {
        if let Some(known) = self.turns.get(&(global, process)) {
            return Ok(known.clone());
        }
        let mut turn = Saturation::new(&self.languages[process.stacks.index()]);
        turn.run(self.system, (global, process.local), spend)?;
        let mut endings = Vec::new();
        for (set, &(global, local)) in (turn.first.0 + 1..).map(SetId).zip(&turn.pairs) {
            if self.system.may_be_won(global) {
                endings
                    .push((global, SymbolicProcess { local, stacks: self.number(&turn.heads, set, spend)? }));
            }
        }
        Ok(self.turns.entry((global, process)).or_insert(endings.into()).clone())
    }

    /// The number of one of the sets of stacks that `heads` describes.
    fn number<E>(
        &mut self,
        heads: &[Numbered<Head>],
        set: SetId,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<LanguageId, E> {
        if heads[set].iter().all(Option::is_none) {
            return Ok(EMPTY_STACK);
        }
        let heads_of = |sets: &[SetId]| sets.iter().flat_map(|&set| &heads[set]).copied().collect_vec();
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
        let is_alive = |&(_, state): &(SymbolId, SetId)| !unions[members[state]].is_empty();
        let language = least.next.iter().zip(&members).map(|(next, &member)| {
            let cells = (0..).map(SymbolId).zip(next.iter().copied().map(SetId)).filter(is_alive).map(Some);
            may_end(member).then_some(None).into_iter().chain(cells).collect()
        });
        Ok(LanguageId::new(self.languages.insert_full(language.collect()).0))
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
    first: SetId,
    /// The pairs of states reached after a move.
    pairs: Numbered<(StateId, LocalId)>,
    /// For each set, those that inherit its heads.
    heirs: FxHashMap<SetId, Numbered<SetId>>,
    /// The heads whose consequences are still to be drawn.
    open: Vec<(SetId, Head)>,
}

impl Saturation {
    fn new(language: &Language) -> Self {
        let first = SetId::new(language.len());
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
                set.index().checked_sub(self.first.index() + 1).map_or(start, |pair| self.pairs[pair]);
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

    fn set_of(&mut self, pair: (StateId, LocalId)) -> SetId {
        let (number, is_new) = self.pairs.insert_full(pair);
        self.heads.extend(is_new.then(Numbered::default));
        SetId::new(self.first.index() + 1 + number)
    }

    fn reach(&mut self, pair: (StateId, LocalId), head: Head) {
        let set = self.set_of(pair);
        self.add(set, head);
    }

    fn inherit(&mut self, pair: (StateId, LocalId), below: SetId) {
        let heir = self.set_of(pair);
        if self.heirs.entry(below).or_default().insert(heir) {
            for head in self.heads[below].clone() {
                self.add(heir, head);
            }
        }
    }

    fn add(&mut self, set: SetId, head: Head) {
        if self.heads[set].insert(head) {
            self.open.push((set, head));
        }
    }
}
