//! Regular sets that hold every stack with which a stage can begin.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use recurve_games::SymbolId;
use recurve_reductions::rounds::dfa::{Dfa, Numbered};

use crate::runtime::work::{Halt, Work};

/// The node, and the state of a language, of the empty stack and of no other.
pub(super) const EMPTY: u32 = 0;

/// For each node, which stands for a set of stacks, the top symbols that they have and the node below each.
pub(super) type StackGraph = Vec<Numbered<(SymbolId, u32)>>;

/// An automaton that reads a stack from the bottom, and says with which entries of a stage it may occur.
pub(super) struct StackLanguage {
    /// The automaton.
    pub dfa: Dfa,
    /// The entries for each state.
    pub entries: Vec<FixedBitSet>,
    /// The state of the stacks that are no part of any that occurs.
    pub dead: Option<u32>,
    /// Whether it tells only if the stack is empty and which symbols it may hold.
    pub is_crude: bool,
}

impl StackLanguage {
    /// The language of the stacks that `graph` has at the nodes `tops`, which are listed by entry. If that takes more
    /// than `detail` states, it is crude.
    pub(super) fn new(
        graph: &StackGraph,
        tops: &[Vec<u32>],
        symbols: usize,
        detail: usize,
        work: &mut Work,
    ) -> Result<Self, Halt> {
        if let Some(language) = Self::merging(graph, tops, symbols, (|node| node, detail), work)? {
            return Ok(language);
        }
        let crude = Self::merging(graph, tops, symbols, (|node| node.min(EMPTY + 1), usize::MAX), work)?;
        Ok(Self { is_crude: true, ..crude.expect("there is no limit") })
    }

    /// The subset construction, once the nodes of each `class` are merged. `None` if it has over `most` states.
    fn merging(
        graph: &StackGraph,
        tops: &[Vec<u32>],
        symbols: usize,
        (class, most): (fn(u32) -> u32, usize),
        work: &mut Work,
    ) -> Result<Option<Self>, Halt> {
        let (mut useful, mut next) = (Numbered::from_iter(tops.iter().flatten().copied()), 0);
        let mut above = vec![Numbered::default(); graph.len()];
        while let Some(&node) = useful.get_index(next) {
            for &(symbol, below) in &graph[node as usize] {
                above[class(below) as usize].insert((symbol, class(node)));
                useful.insert(below);
            }
            next += 1;
        }
        let mut count = 0;
        let explored = Dfa::explore(vec![EMPTY], |nodes| {
            let edges =
                nodes.iter().flat_map(|&node| &above[node as usize]).copied().sorted_unstable().collect_vec();
            work.spend(4 + symbols + edges.len()).map_err(Some)?;
            let mut successors = vec![Vec::new(); symbols];
            for (symbol, node) in edges.into_iter().dedup() {
                successors[symbol].push(node);
            }
            count += 1;
            if count > most { Err(None) } else { Ok(successors) }
        });
        let (dfa, subsets) = match explored {
            Err(halt) => return halt.map_or(Ok(None), Err),
            Ok(explored) => explored,
        };
        let entries = |state: usize| -> FixedBitSet {
            let is_here = |&top: &u32| subsets[state].binary_search(&class(top)).is_ok();
            let mut entries = FixedBitSet::with_capacity(tops.len());
            entries.extend(tops.iter().positions(|tops| tops.iter().any(is_here)));
            entries
        };
        work.spend(subsets.len() * tops.iter().map(Vec::len).sum::<usize>() / 4)?;
        let labels = (0..subsets.len()).map(|state| (state as u32 == EMPTY, entries(state)));
        let (dfa, members) = dfa.minimise(labels, &mut |steps| work.spend(steps))?;
        let dead = members.iter().position(|&member| subsets[member].is_empty()).map(|state| state as u32);
        Ok(Some(Self { dfa, entries: members.into_iter().map(entries).collect(), dead, is_crude: false }))
    }

    /// The states that some stack has, with their symbols and successors of the same sort.
    pub(super) fn edges(&self) -> impl Iterator<Item = (u32, SymbolId, u32)> + '_ {
        let all = (0..)
            .zip(&self.dfa.next)
            .flat_map(|(from, next)| (0..).zip(next).map(move |(symbol, &to)| (from, SymbolId(symbol), to)));
        all.filter(|edge| Some(edge.2) != self.dead)
    }

    /// The state after a push, unless no such stack occurs.
    pub(super) fn above(&self, state: u32, symbol: SymbolId) -> Option<u32> {
        Some(self.dfa.next[state as usize][symbol]).filter(|&next| Some(next) != self.dead)
    }
}
