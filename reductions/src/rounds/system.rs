//! A dynamic game, indexed, with what its rules alone say about it.

use fixedbitset::FixedBitSet;
use recurve_games::dynamic::{Dynamic, Op, Rule};
use recurve_games::{Goal, LocalId, Player, StateId};
use rustc_hash::FxHashMap;

/// A valid dynamic game, ready for look-ups. Its schedule plays no part here.
pub struct System<'a> {
    /// The game.
    pub game: &'a Dynamic,
    /// The numbers of the rules from each pair of states.
    by_source: FxHashMap<(StateId, LocalId), Vec<u32>>,
    /// The rules into each global state.
    by_target: Vec<Vec<Rule>>,
    /// Whether each local state is final.
    is_final: Vec<bool>,
    /// Whether some rule leaves each local state.
    can_move: Vec<bool>,
    /// Whether the rules lead from each global state to one where player 0 may have won.
    may_be_won: Vec<bool>,
}

impl<'a> System<'a> {
    /// Indexes a valid game.
    pub fn new(game: &'a Dynamic) -> Self {
        let mut system = Self {
            game,
            by_source: FxHashMap::default(),
            by_target: vec![Vec::new(); game.globals.len()],
            is_final: vec![game.final_locals.is_none(); game.locals.len()],
            can_move: vec![false; game.locals.len()],
            may_be_won: vec![false; game.globals.len()],
        };
        for &local in game.final_locals.iter().flatten() {
            system.is_final[local] = true;
        }
        for (number, &rule) in (0..).zip(&game.rules) {
            system.by_source.entry(rule.from).or_default().push(number);
            system.by_target[rule.to.0].push(rule);
            system.can_move[rule.from.1] = true;
        }
        let may_win =
            |&global: &StateId| game.globals[global].marked || system.if_stuck(global) == Player::Zero;
        let mut open: Vec<StateId> = system.globals().filter(may_win).collect();
        while let Some(global) = open.pop() {
            if !std::mem::replace(&mut system.may_be_won[global], true) {
                open.extend(system.by_target[global].iter().map(|rule| rule.from.0));
            }
        }
        system
    }

    /// Every global state.
    pub fn globals(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.game.globals.len()).map(StateId::new)
    }

    /// The rules from a pair of states, with their numbers.
    pub fn rules(&self, global: StateId, local: LocalId) -> impl Iterator<Item = (u32, Rule)> + '_ {
        let numbers = self.by_source.get(&(global, local)).into_iter().flatten();
        numbers.map(|&number| (number, self.game.rules[number as usize]))
    }

    /// The rules that a new process can take.
    pub fn first_rules(&self, global: StateId) -> impl Iterator<Item = (u32, Rule)> + '_ {
        self.rules(global, self.game.start.1).filter(|(_, rule)| !matches!(rule.op, Op::Pop(_)))
    }

    /// The rules that lead to `global`.
    pub fn rules_into(&self, global: StateId) -> &[Rule] {
        &self.by_target[global]
    }

    /// Whether `local` is final.
    pub fn is_final(&self, local: LocalId) -> bool {
        self.is_final[local]
    }

    /// Whether a process in `local` can be forgotten: it will never move, and stands in nobody's way.
    pub fn is_spent(&self, local: LocalId) -> bool {
        self.is_final[local] && !self.can_move[local]
    }

    /// Whether any play from `global` might be won by player 0.
    pub fn may_be_won(&self, global: StateId) -> bool {
        self.may_be_won[global]
    }

    /// Who wins if no move is possible at `global`.
    pub fn if_stuck(&self, global: StateId) -> Player {
        self.game.stuck.winner(self.game.globals[global].owner, Goal::Reach)
    }

    /// Whether player 0 can win only by reaching a final configuration, and never by a stuck opponent.
    pub fn must_reach(&self) -> bool {
        let all_final = !self.is_final.contains(&false);
        self.globals().all(|at| self.if_stuck(at) == Player::One || all_final && self.game.globals[at].marked)
    }

    /// Whether player 1 never moves, so that player 0 wins exactly if some run reaches a final configuration.
    pub fn is_solo(&self) -> bool {
        let all_final = !self.is_final.contains(&false);
        let is_hers = |at: StateId| {
            let global = &self.game.globals[at];
            global.owner == Player::Zero || all_final && global.marked
        };
        self.must_reach() && self.game.rules.iter().all(|rule| is_hers(rule.from.0))
    }

    /// For each global state, a superset of the local states that occur with it under any schedule.
    ///
    /// It ignores the stacks, and lets every step that some process can take happen behind the back of every
    /// other. The first local state occurs with each global state that is reached; the others have no set.
    pub fn views(&self) -> Vec<FixedBitSet> {
        let mut views = vec![FixedBitSet::new(); self.game.globals.len()];
        let mut steps: Vec<Vec<StateId>> = vec![Vec::new(); views.len()];
        let mut open = vec![self.game.start];
        views[self.game.start.0].grow_and_insert(self.game.start.1.index());
        while let Some((global, local)) = open.pop() {
            let mut found: Vec<_> = steps[global].iter().map(|&next| (next, local)).collect();
            for (_, rule) in self.rules(global, local) {
                found.push(rule.to);
                if !steps[global].contains(&rule.to.0) {
                    steps[global].push(rule.to.0);
                    found.extend(views[global].ones().map(|other| (rule.to.0, LocalId::new(other))));
                }
            }
            for (global, local) in found {
                if !views[global].contains(local.index()) {
                    views[global].grow_and_insert(local.index());
                    open.push((global, local));
                }
            }
        }
        views
    }
}
