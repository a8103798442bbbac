//! The equations of an arena: who depends on whom, and the right-hand sides.

use recurve_checker::global::{Arena, Node};
use recurve_checker::parity::Components;
use recurve_games::Player;
use recurve_games::parity::Graph;
use rustc_hash::FxHashMap;

use super::antichain::{Antichain, Sieve, implies};
use super::claim::{Claim, Scale};
use crate::Stop;

/// The dependencies between an arena's nodes.
pub(super) struct System<'a> {
    /// The arena.
    pub arena: &'a Arena,
    /// The nodes that read each node's value.
    pub readers: Graph,
    /// The nodes of each strongly connected component, after those that it depends on.
    pub components: Graph,
    /// The component of each node, and its place there.
    pub places: Vec<(u32, u32)>,
    /// The exit nodes, ascending. Claims call an exit by its place here.
    pub exits: Vec<u32>,
}

impl<'a> System<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        let nodes: Vec<u32> = (0..arena.nodes.len() as u32).collect();
        let (mut graph, mut components) = (Graph::default(), Graph::default());
        nodes.iter().for_each(|&node| _ = graph.push(arena.successors(node)));
        let mut places = vec![(0, 0); nodes.len()];
        // Nodes are found before their successors, so the reverse order has values ready when they are read.
        let add = |members: &[u32]| {
            let component = components.push(members.iter().rev().copied());
            members
                .iter()
                .rev()
                .zip(0..)
                .for_each(|(&node, place)| places[node as usize] = (component, place));
        };
        Components::new(nodes.len()).split(&nodes, |node| graph.successors(node), add);
        let exits =
            nodes.into_iter().filter(|&node| matches!(arena.nodes[node as usize], Node::Exit)).collect();
        Self { arena, readers: graph.reversed(), components, places, exits }
    }

    /// The number that claims give the exit `node`.
    pub fn exit_number(&self, node: u32) -> u32 {
        self.exits.partition_point(|&exit| exit < node) as u32
    }

    /// Where a call with these returns goes on after the exit with this number, which its entry can reach.
    pub fn after(&self, returns: &[(u32, u32)], exit: u32) -> u32 {
        returns[returns.partition_point(|&(node, _)| node < self.exits[exit as usize])].1
    }
}

/// The right-hand sides for one player (Etessami, *Analysis of Recursive Game Graphs Using Data Flow Equations*).
///
/// At her own choice she has the claims of any successor, and at the opponent's those of all. At a call she picks a
/// claim of the entry, and must then win after each return that it allows.
#[derive(Clone, Copy)]
pub(super) struct Equations<'a> {
    /// The dependencies.
    pub system: &'a System<'a>,
    /// Whose claims these are.
    pub player: Player,
    /// How she sees the priorities.
    pub scale: &'a Scale,
}

impl Equations<'_> {
    /// The claims of `node` that do not follow from `known`. `read` gives a node's value behind a step of a level.
    pub fn evaluate(
        self,
        node: u32,
        known: &[Claim],
        read: &mut impl FnMut(u32, u32) -> Antichain,
        sieve: &mut Sieve,
    ) -> Result<Vec<Claim>, Stop> {
        let (arena, scale) = (self.system.arena, self.scale);
        sieve.effort.spend(16)?;
        let steps = arena.steps(node).iter().map(|&(to, priority)| (to, scale.level(priority)));
        match &arena.nodes[node as usize] {
            Node::Exit => {
                let claim = Claim::exit(self.system.exit_number(node), scale.grade(scale.last));
                Ok(if implies(known, &claim) { vec![] } else { vec![claim] })
            }
            Node::Choice { owner, .. } if *owner == self.player => {
                let mut claims = Vec::new();
                for (to, level) in steps {
                    let value = read(to, level);
                    sieve.effort.spend((value.len() * (8 + known.len())) as u64)?;
                    let shifted = value.iter().map(|claim| claim.before(level, scale));
                    claims.extend(shifted.filter(|claim| !implies(known, claim)));
                }
                sieve.least(claims)
            }
            Node::Choice { .. } => {
                let factors = steps.map(|(to, level)| self.before(read(to, level), level));
                sieve.all_of(&mut factors.collect::<Vec<_>>(), known)
            }
            Node::Call { entry, priority, returns } => {
                self.call(&read(*entry, scale.level(*priority)), returns, known, read, sieve)
            }
        }
    }

    fn call(
        self,
        entry: &[Claim],
        returns: &[(u32, u32)],
        known: &[Claim],
        read: &mut impl FnMut(u32, u32) -> Antichain,
        sieve: &mut Sieve,
    ) -> Result<Vec<Claim>, Stop> {
        let mut continuations = FxHashMap::default();
        let (mut found, mut all_known, mut factors) = (Vec::new(), known.to_vec(), Vec::new());
        for claim in entry {
            factors.clear();
            for (exit, level) in claim.thresholds(self.scale) {
                let continuation = || self.before(read(self.system.after(returns, exit), level), level);
                let factor = continuations.entry((exit, level)).or_insert_with(continuation);
                factors.push(factor.clone());
                if factor.is_empty() {
                    break;
                }
            }
            let product = sieve.all_of(&mut factors, &all_known)?;
            if !product.is_empty() {
                found.extend(product);
                found = sieve.least(found)?;
                all_known.truncate(known.len());
                all_known.extend_from_slice(&found);
            }
        }
        Ok(found)
    }

    /// A value as it looks from before a step of `level`.
    fn before(self, value: Antichain, level: u32) -> Antichain {
        if level == self.scale.last || value.first().is_none_or(|claim| claim.weight == 0) {
            return value;
        }
        let mut shifted: Vec<Claim> = value.iter().map(|claim| claim.before(level, self.scale)).collect();
        shifted.sort_by_key(|claim| claim.weight);
        let mut kept = Vec::with_capacity(shifted.len());
        for claim in shifted {
            if !implies(&kept, &claim) {
                kept.push(claim);
            }
        }
        kept.into()
    }
}
