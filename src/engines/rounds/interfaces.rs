//! Exact one-player reachability, round by round, by linear interfaces.
//!
//! A [`Round`] extends the interfaces by one round. Left at that, they would multiply by the square
//! of the global states each time. This engine chooses which to merge so that no verdict changes.

use itertools::Itertools;
use recurve_checker::rounds::Grounds;
use recurve_checker::rounds::interfaces::Merging;
use recurve_games::Player;
use recurve_games::dynamic::Schedule;
use recurve_games::parity::{Components, Graph};
use recurve_reductions::rounds::dfa::{class_count, classify, refine};
use recurve_reductions::rounds::interfaces::{Automaton, ClassId, Round};
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::{UNLIMITED, as_rounds, counted};
use recurve_reductions::rounds::system::System;
use recurve_reductions::rounds::turns::Turns;

use super::finding::{Finding, NoRun, Scope};
use super::{tracking, witness};
use crate::runtime::race::{Contender, LONG_TURN};
use crate::runtime::work::{Halt, Work};

/// The rounds that have been worked out. With two players they hold every play, so they can still show a loss.
pub(super) struct Interfaces<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The schedule.
    schedule: Schedule,
    /// The turns met so far.
    turns: Turns<'a>,
    /// The rounds so far, none of which has a final configuration but perhaps the last.
    rounds: Vec<Round>,
    /// What was merged in each round that has none.
    mergings: Vec<Merging>,
    /// The configurations at the end of those.
    last: Automaton,
}

impl<'a> Interfaces<'a> {
    pub(super) fn new(system: &'a System<'a>, schedule: Schedule) -> Self {
        let (turns, last) = (Turns::new(system), Automaton::initial(system));
        Self { system, schedule, turns, rounds: Vec::new(), mergings: Vec::new(), last }
    }

    /// The number of rounds that holds exactly the runs of the schedule, if there is one.
    fn bound(&self) -> Option<usize> {
        as_rounds(self.schedule).map(|rounds| rounds as usize)
    }

    /// The win that the last round holds. A run of k rounds has at most k contexts.
    fn win(&self, work: &Work) -> Result<Option<Finding>, Halt> {
        if !self.system.is_solo() || self.rounds.len() > self.schedule.parts().0 as usize {
            return Ok(None);
        }
        // Stacks can make the shortest run exponentially long, and the verdict stands without it.
        let strategy = match witness::run(self.system, &self.rounds, &mut Work::new(work.budget, LONG_TURN)) {
            Err(Halt::Spent) => None,
            run => Some(tracking::strategy_of_run(&Processes::new(self.system, self.schedule), run?)),
        };
        Ok(Some(Finding::new(
            Player::Zero,
            strategy.map(Grounds::Strategy),
            Scope::Least(self.rounds.len() as u32),
        )))
    }
}

impl Contender<Finding, NoRun> for Interfaces<'_> {
    fn name(&self) -> &'static str {
        "interfaces"
    }

    /// With no bound, no stacks and no final local states, this ends on a win, and the cones do on a loss.
    fn ends(&self) -> bool {
        let game = self.system.game;
        self.bound().is_some()
            || self.schedule == UNLIMITED && game.symbols.is_empty() && game.final_locals.is_none()
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Finding>, Halt> {
        loop {
            if self.rounds.len() == self.mergings.len() {
                self.rounds.push(Round::after(&self.last, &mut self.turns, &mut |steps| work.spend(steps))?);
            }
            let round = &self.rounds[self.mergings.len()];
            let mut classes = loops(self.system, round);
            let mut next = round.merge(self.system, &classes);
            if next.accepts_final(self.system) {
                return self.win(work);
            }
            let is_last = self.bound() == Some(self.rounds.len());
            while !is_last && let Some(coarser) = bisimilar(&next, work)? {
                classes = classify(classes.iter().map(|&class| coarser[class as usize]));
                work.spend(round.passages.iter().map(Vec::len).sum::<usize>() / 4)?;
                next = round.merge(self.system, &classes);
            }
            let mut merging = vec![Vec::new(); class_count(&classes)];
            for (&cut, class) in round.cuts.iter().zip(classes) {
                merging[class as usize].push(cut);
            }
            self.mergings.push(merging);
            if is_last || next == self.last {
                let scope = if next == self.last { Scope::Always } else { Scope::Asked };
                let grounds = Grounds::Interfaces(std::mem::take(&mut self.mergings));
                return Ok(Some(Finding::new(Player::One, Some(grounds), scope)));
            }
            self.last = next;
        }
    }

    fn covered(&self) -> Option<String> {
        let rounds = self.mergings.len() as u32;
        (rounds > 0).then(|| format!("no run of {} wins", counted(rounds, "round")))
    }
}

/// Merges the cuts on each cycle of final processes.
///
/// The words that this adds are old words with some final processes left out. Those could as well be there and
/// never move again, so nothing new becomes reachable.
fn loops(system: &System, round: &Round) -> Vec<u32> {
    let mut graph = Graph::default();
    for passages in &round.passages {
        let harmless = passages
            .iter()
            .filter(|passage| passage.after.is_none_or(|letter| system.is_final(letter.local)));
        graph.push(harmless.map(|passage| passage.to.0));
    }
    let mut leaders = vec![0; graph.len()];
    let merge = |component: &[u32]| {
        for &cut in component {
            leaders[cut as usize] = component[0];
        }
    };
    Components::new(graph.len()).split(&graph.vertices().collect_vec(), |cut| graph.successors(cut), merge);
    classify(leaders)
}

/// Classes of states with the same future or, failing that, the same past. `None` if all differ in both.
fn bisimilar(automaton: &Automaton, work: &mut Work) -> Result<Option<Vec<u32>>, Halt> {
    let size = automaton.edges.len();
    let mut reversed = vec![Vec::new(); size];
    for (state, edges) in (0..).map(ClassId).zip(&automaton.edges) {
        for &(letter, to) in edges {
            reversed[to].push((letter, state));
        }
    }
    let begins =
        classify((0..size).map(ClassId::new).map(|state| automaton.starts.binary_search(&state).is_ok()));
    for (edges, labels) in [(&automaton.edges, classify(&automaton.ends)), (&reversed, begins)] {
        let classes = refine(labels, |state, classes| {
            work.spend(2 + edges[state].len() / 2)?;
            let steps = edges[state].iter().map(|&(letter, to)| (letter, classes[to]));
            Ok::<_, Halt>(steps.sorted_unstable().dedup().collect_vec())
        })?;
        if class_count(&classes) < size {
            return Ok(Some(classes));
        }
    }
    Ok(None)
}
