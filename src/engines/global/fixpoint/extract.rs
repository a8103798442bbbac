//! Reads a strategy off a journal.

use recurve_checker::global::Instruction;
use recurve_reductions::global::{Node, NodeIndex};
use rustc_hash::FxHashMap;

use super::equations::Equations;
use super::journal::Journal;
use crate::engines::global::reduced::{POSITION, Plan, Situations, number};
use crate::runtime::work::{Halt, Work};

/// Looks up the grounds of facts. It prefers facts and choices that the strategy uses already, which keeps the
/// strategy small and spares it memory that it does not need.
struct Extractor<'a> {
    /// The right-hand sides that the facts came from.
    equations: Equations<'a>,
    /// The facts.
    journal: &'a Journal,
    /// The fact of each step.
    used: Situations<u32>,
    /// The first choice that was made at each node.
    habits: FxHashMap<NodeIndex, u32>,
}

/// The plan for those of `roots` that the journal's player has been shown to win.
pub(super) fn plan(
    equations: Equations,
    journal: &Journal,
    roots: &[NodeIndex],
    work: &mut Work,
) -> Result<Plan, Halt> {
    let mut extractor =
        Extractor { equations, journal, used: Situations::default(), habits: FxHashMap::default() };
    let first_step = |(&root, index)| Some((index, number(&mut extractor.used, journal.of(root).next()?)));
    let roots = roots.iter().zip(0..).filter_map(first_step).collect();
    let mut steps = Vec::new();
    while let Some(&fact) = extractor.used.get_index(steps.len()) {
        work.spend(POSITION)?;
        steps.push(extractor.step(fact).expect("a fact follows from facts within its limits"));
    }
    let nodes = extractor.used.iter().map(|&fact| journal.fact(fact).node).collect();
    Ok(Plan { player: equations.player, roots, steps, nodes })
}

impl Extractor<'_> {
    fn step(&mut self, fact: u32) -> Option<Instruction> {
        let Equations { system, player, scale } = self.equations;
        let node = self.journal.fact(fact).node;
        let steps = system.arena.steps(node);
        let ground = |this: &Self, (to, priority)| this.ground(fact, to, scale.level(priority));
        match &system.arena.nodes[node] {
            Node::Exit => Some(Instruction::Exit),
            Node::Choice { owner, .. } if *owner == player => {
                let mut choices = self.habits.get(&node).copied().into_iter().chain(0..steps.len() as u32);
                let (choice, next) =
                    choices.find_map(|choice| Some((choice, ground(self, steps[choice as usize])?)))?;
                self.habits.entry(node).or_insert(choice);
                Some(Instruction::Pick(choice, number(&mut self.used, next)))
            }
            Node::Choice { .. } => {
                let answer = |&step| ground(self, step).map(|next| number(&mut self.used, next));
                steps.iter().map(answer).collect::<Option<_>>().map(Instruction::Await)
            }
            Node::Call { entry, priority, returns } => {
                self.call(fact, *entry, scale.level(*priority), returns)
            }
        }
    }

    fn call(
        &mut self,
        fact: u32,
        entry: NodeIndex,
        level: u32,
        returns: &[(NodeIndex, NodeIndex)],
    ) -> Option<Instruction> {
        let Equations { system, scale, .. } = self.equations;
        let mut answers = FxHashMap::default();
        let (first, returns) = self.candidates(fact, entry, level).find_map(|first| {
            let answer = |(exit, level)| {
                let ground = || self.ground(fact, system.after(returns, exit), level);
                let next = (*answers.entry((exit, level)).or_insert_with(ground))?;
                Some((self.journal.of(system.exit(exit)).next()?, next))
            };
            let thresholds = self.journal.fact(first).claim.thresholds(scale);
            Some((first, thresholds.into_iter().map(answer).collect::<Option<Vec<_>>>()?))
        })?;
        let mut step = |fact| number(&mut self.used, fact);
        Some(Instruction::Call(
            step(first),
            returns.into_iter().map(|(exit, next)| (step(exit), step(next))).collect(),
        ))
    }

    /// The facts of `node` on which `fact` may rest, those in use first.
    fn candidates(&self, fact: u32, node: NodeIndex, level: u32) -> impl Iterator<Item = u32> + '_ {
        let with_use = move |is_used| {
            self.journal
                .grounds(fact, node, level)
                .filter(move |ground| self.used.contains(ground) == is_used)
        };
        with_use(true).chain(with_use(false))
    }

    /// A fact of `node` that, behind a step of `level`, keeps within the claim of `fact`.
    fn ground(&self, fact: u32, node: NodeIndex, level: u32) -> Option<u32> {
        let claim = |fact: u32| &self.journal.fact(fact).claim;
        let fits = |&ground: &u32| claim(ground).before(level, self.equations.scale).is_within(claim(fact));
        self.candidates(fact, node, level).find(fits)
    }
}
