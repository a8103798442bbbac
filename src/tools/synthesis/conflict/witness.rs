//! Finds a short play that shows what one site of a conflict suffers.
//!
//! The strategy that wins with this site set free serves all the other sites. The play follows that strategy to the
//! site, has the callee answer there as it must for the others, and goes on to a loss. It is the shortest such play
//! that a breadth-first search finds, in which a call that the strategy knows may count as one step.

use indexmap::IndexMap;
use recurve_checker::modular::{Plan, Strategy};
use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId, Player};

use super::relax::Relaxed;
use crate::tools::synthesis::story::Event;

/// The most positions that one search looks at.
const MOST_POSITIONS: usize = 50_000;
/// The most calls that a play is inside of at once.
const DEEPEST: usize = 64;

/// How convincing a play is, from best to worst.
#[derive(Clone, Copy, PartialEq)]
enum Quality {
    /// It is lost, and the controller had no say where the strategy is silent.
    Forced,
    /// It is lost, after some choices of the controller's.
    Lost,
    /// It stops at the bad answer, as the loss may be a play that never ends.
    Cut,
}

/// A position in a relaxed game.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Situation {
    /// The calls that are open.
    stack: Vec<(ModuleId, BoxId)>,
    /// The current module.
    module: ModuleId,
    /// The current vertex.
    at: Source,
    /// Whether the site has had a bad answer.
    wronged: bool,
}

/// A relaxed game with one probed site, and a strategy that wins it.
pub(super) struct PlaySearch<'a> {
    /// The game.
    relaxed: &'a Relaxed,
    /// Its edges by source.
    edges: Edges<'a>,
    /// The plan for each module that the strategy enters.
    plans: Vec<Option<&'a Plan>>,
}

impl<'a> PlaySearch<'a> {
    /// Prepares a search along `strategy`.
    pub fn new(relaxed: &'a Relaxed, strategy: &'a Strategy) -> Self {
        let mut plans = vec![None; relaxed.game.modules.len()];
        for plan in &strategy.instances {
            plans[plan.module] = Some(plan);
        }
        Self { relaxed, edges: Edges::new(&relaxed.game), plans }
    }

    /// The original positions of the exits that the strategy uses in `module`.
    pub fn exits(&self, module: ModuleId) -> Vec<u32> {
        self.promised(module).map(|position| self.relaxed.exits[module][position as usize]).collect()
    }

    /// A play on which the probed site at `node` returns by one of `answers`, and whether it runs up to the loss.
    pub fn play(&self, site: (ModuleId, NodeId), answers: &[u32]) -> Option<(Vec<Event>, bool)> {
        let attempt = |quality| Some((self.search(site, answers, quality)?, quality != Quality::Cut));
        [Quality::Forced, Quality::Lost, Quality::Cut].into_iter().find_map(attempt)
    }

    fn promised(&self, module: ModuleId) -> impl Iterator<Item = u32> {
        let exits = self.relaxed.game.modules[module].exits.iter().zip(0..);
        exits
            .filter(move |(exit, _)| self.plans[module].is_some_and(|plan| plan.exits.contains(exit)))
            .map(|(_, at)| at)
    }

    fn search(&self, site: (ModuleId, NodeId), answers: &[u32], quality: Quality) -> Option<Vec<Event>> {
        let (module, start) = self.relaxed.game.start;
        let start = Situation { stack: Vec::new(), module, at: start.into(), wronged: false };
        let mut found: IndexMap<Situation, (usize, Option<Event>)> = IndexMap::from([(start, (0, None))]);
        for index in 0..MOST_POSITIONS {
            let position = found.get_index(index)?.0.clone();
            if position.wronged && (quality == Quality::Cut || self.is_lost(&position)) {
                let steps = std::iter::successors(Some(index), |&index| (index > 0).then(|| found[index].0));
                let mut events: Vec<Event> = steps.filter_map(|index| found[index].1).collect();
                events.reverse();
                return Some(events);
            }
            let successors = if (position.module, position.at) == (site.0, site.1.into()) {
                self.wrong(&position, answers)
            } else {
                self.successors(&position, quality)
            };
            for (next, event) in successors {
                found.entry(next).or_insert((index, event));
            }
        }
        None
    }

    fn is_lost(&self, position: &Situation) -> bool {
        let (game, Source::Node(node)) = (&self.relaxed.game, position.at) else { return false };
        let (module, goal) = (&game.modules[position.module], game.objective.goal);
        let loses_by_staying =
            goal == Goal::Reach || (goal == Goal::Parity && module.nodes[node].priority % 2 == 1);
        match self.edges.from(position.module, position.at) {
            _ if module.nodes[node].marked => goal == Goal::Avoid,
            [] if module.exits.contains(&node) => goal != Goal::Avoid && position.stack.is_empty(),
            [] => game.stuck.winner(module.nodes[node].owner, game.objective.goal) == Player::One,
            &[only] => loses_by_staying && module.edges[only as usize].1 == node.into(),
            _ => false,
        }
    }

    /// The positions after the probed site gets one of `answers`.
    fn wrong(&self, position: &Situation, answers: &[u32]) -> Vec<(Situation, Option<Event>)> {
        let last = self.edges.from(position.module, position.at).last();
        let probes = last.into_iter().flat_map(|&edge| self.follow(position, edge));
        let returns = probes
            .flat_map(|(probe, _)| self.successors(&Situation { wronged: true, ..probe }, Quality::Lost));
        returns
            .filter(|(_, event)| matches!(event, Some(Event::Return(_, _, exit)) if answers.contains(exit)))
            .collect()
    }

    fn successors(&self, position: &Situation, quality: Quality) -> Vec<(Situation, Option<Event>)> {
        let module = &self.relaxed.game.modules[position.module];
        if let Some(exit) = module.exits.iter().position(|&exit| position.at == exit.into()) {
            let Some((&(module, site), outer)) = position.stack.split_last() else { return Vec::new() };
            let at = Source::Return(site, exit as u32);
            return vec![(Situation { stack: outer.to_vec(), module, at, wronged: position.wronged }, None)];
        }
        let mut edges = self.edges.from(position.module, position.at);
        if module.owner(position.at) == Player::Zero && edges.len() > 1 {
            let moves = self.plans[position.module].map_or(&[][..], |plan| &plan.moves);
            match edges.iter().find(|edge| moves.contains(edge)) {
                Some(planned) => edges = std::slice::from_ref(planned),
                None if quality == Quality::Forced => edges = &[],
                None => {}
            }
        }
        edges.iter().flat_map(|&edge| self.follow(position, edge)).collect()
    }

    /// The positions after `edge`: for a call, both inside it and after it.
    fn follow(&self, position: &Situation, edge: u32) -> Vec<(Situation, Option<Event>)> {
        let module = &self.relaxed.game.modules[position.module];
        let event = self.relaxed.events[position.module][edge as usize];
        let site = match module.edges[edge as usize].1 {
            Target::Node(node) => return vec![(Situation { at: node.into(), ..position.clone() }, event)],
            Target::Call(site, _) => site,
        };
        let callee = module.boxes[site].callee;
        let after = |exit| (Situation { at: Source::Return(site, exit), ..position.clone() }, None);
        let mut positions: Vec<_> = self.promised(callee).map(after).collect();
        if position.stack.len() < DEEPEST {
            let stack = [&position.stack[..], &[(position.module, site)]].concat();
            let at = self.relaxed.game.modules[callee].entries[0].into();
            positions.push((Situation { stack, module: callee, at, wronged: position.wronged }, event));
        }
        positions
    }
}
