//! Turns a winning modular strategy for a program into code and contracts.

mod editable;
mod learn;
pub(super) mod memory;
mod search;
mod site;
mod viable;
mod widen;

use std::collections::VecDeque;

use recurve_checker::modular::Strategy;
use recurve_games::ModuleId;
use recurve_games::program::expr::Expr;
use recurve_games::recursive::Recursive;
use rustc_hash::FxHashSet;

use self::editable::{EdgeSet, EditableGame, Edits, Solution};
use self::site::Site;
use super::contracts::Contract;
use crate::{Budget, Error};
use recurve_reductions::program::Compiled;

/// A program with no choices left.
pub(super) struct Filled {
    /// Its text.
    pub program: String,
    /// Whether that text was compiled, and the checker found that it wins.
    pub is_checked: bool,
    /// The contract of each procedure that it calls.
    pub contracts: Vec<Contract>,
}

/// The solutions that agree with one that was listed on its first few choices, and differ from it on the next.
struct Branch {
    /// What was banned when that one was found.
    banned: EdgeSet,
    /// Its choices that are yet to be branched on, last first.
    choices: Vec<(ModuleId, u32)>,
}

/// Lists the solutions of a program. Any two make different choices somewhere in a play of both.
///
/// After Lawler, each solution splits the remaining ones by the first of its choices from which they differ. That
/// takes no more than banning edges, so the engines need to know nothing of it.
pub(super) struct Solutions<'a> {
    /// The game.
    editable: EditableGame<'a>,
    /// The holes.
    sites: Vec<Site<'a>>,
    /// Whether contracts are to be widened.
    widen: bool,
    /// The limits of the run.
    budget: &'a Budget,
    /// The solution that the engine found, until it has been filled in.
    first: Option<Solution>,
    /// Code to try for that one, by procedure and over slots.
    suggestion: Option<Vec<Vec<Expr>>>,
    /// Where further solutions may be.
    branches: VecDeque<Branch>,
    /// The choices of the solutions so far.
    listed: FxHashSet<Vec<(ModuleId, u32)>>,
}

impl<'a> Solutions<'a> {
    /// Starts from a strategy that wins the game of a program.
    pub fn new(
        compiled: &'a Compiled,
        game: &'a Recursive,
        strategy: &Strategy,
        widen: bool,
        budget: &'a Budget,
    ) -> Self {
        let editable = EditableGame::new(compiled, game);
        let first = Some(editable.solution(Edits::default(), strategy));
        let sites = site::sites(&editable);
        Self {
            editable,
            sites,
            widen,
            budget,
            first,
            suggestion: None,
            branches: VecDeque::new(),
            listed: FxHashSet::default(),
        }
    }

    /// The same, but the first solution has the `suggestion` as its code, if that wins.
    pub fn beginning_with(self, suggestion: Option<Vec<Vec<Expr>>>) -> Self {
        Self { suggestion, ..self }
    }

    /// The next solution, unless all have been listed.
    pub fn next(&mut self) -> Result<Option<Filled>, Error> {
        while let Some(mut solution) = self.unfilled()? {
            let (banned, mut tried) = (solution.edits.banned.clone(), FxHashSet::default());
            // Widening first makes the code cope with as much as it can. Filling may then reach new entries.
            if self.widen {
                widen::widen(&mut self.editable, &mut solution, &mut tried, self.budget)?;
            }
            let suggestion = self.suggestion.take().and_then(|code| site::in_columns(&self.sites, code));
            let (code, mut solution) =
                search::fill(&mut self.editable, &self.sites, solution, suggestion, self.budget)?;
            if self.widen {
                widen::widen(&mut self.editable, &mut solution, &mut tried, self.budget)?;
            }
            let choices = self.choices(&solution);
            self.branches.push_back(Branch { banned, choices: choices.clone() });
            if self.listed.insert(choices) {
                let program = site::filled(self.editable.compiled, &self.sites, &code);
                return Ok(Some(Filled {
                    is_checked: wins_as_written(&program),
                    program,
                    contracts: self.contracts(&solution),
                }));
            }
        }
        Ok(None)
    }

    /// A solution from the oldest branch that has one.
    fn unfilled(&mut self) -> Result<Option<Solution>, Error> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        while let Some(branch) = self.branches.front_mut() {
            let Some((module, edge)) = branch.choices.pop() else {
                self.branches.pop_front();
                continue;
            };
            let mut edits = Edits { banned: branch.banned.clone(), jumps: Vec::new() };
            edits.banned.set(module, edge, true);
            let alternatives = self.editable.alternatives(module, edge).iter().copied();
            branch.banned.extend(module, alternatives.filter(|&other| other != edge));
            if let Some(solution) = self.editable.solve(&edits, self.budget)? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    /// The real choices that the code of `solution` makes by itself, last first.
    ///
    /// A choice comes after those that lead to it. So a solution that agrees on the earlier ones gets to make it,
    /// and no two branches hold the same behaviour.
    fn choices(&self, solution: &Solution) -> Vec<(ModuleId, u32)> {
        let mut choices = Vec::new();
        self.editable.reach(&[], |module, edge| {
            let is_taken = solution.taken.contains(module, edge);
            if is_taken && self.editable.alternatives(module, edge).len() > 1 {
                choices.push((module, edge));
            }
            is_taken
        });
        choices.reverse();
        choices
    }

    fn contracts(&self, solution: &Solution) -> Vec<Contract> {
        let (game, reached) = (self.editable.game, &solution.reached);
        let contract = |id: ModuleId| {
            let entries = game.modules[id].entries.iter().zip(0..);
            let entered = entries.filter(|(node, _)| reached.nodes[id][node.index()]);
            let cases = entered.map(|(&node, entry)| (node, self.editable.exits(reached, id, entry)));
            Contract { module: id, cases: cases.collect() }
        };
        let called = self.editable.modules().filter(|&id| id != game.start.0).map(contract);
        called.filter(|contract| !contract.cases.is_empty()).collect()
    }
}

/// Whether a program with no choices wins. This reads the very text that is shown, so a slip in printing cannot pass.
fn wins_as_written(text: &str) -> bool {
    let Ok((game, compiled)) = crate::formats::prog::compile(text) else { return false };
    let editable = EditableGame::new(&compiled, &game);
    editable.verify(Edits::default()).is_some()
}

#[cfg(test)]
mod tests {
    use super::wins_as_written;

    #[test]
    fn only_a_closed_program_that_wins_passes_the_check() {
        assert!(wins_as_written("proc main() { while input {} }"));
        assert!(!wins_as_written("goal terminate; proc main() { while input {} }"));
        assert!(!wins_as_written("proc main() { assert input; }"));
        assert!(!wins_as_written("proc main() { assert choose; }"));
    }
}
