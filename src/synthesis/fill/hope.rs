//! Guesses which choices could replace those of a solution.
//!
//! The strategy that a solver finds is arbitrary wherever several moves would do, and code that copies it is long.
//! Short code needs to know the freedom. Knowing it exactly is as hard as solving, so this rules out only what is
//! plainly doomed: a failure, whatever forces one, and a result that dooms a call which the solution makes. It takes
//! linear time. Code that rests on the guess is always put to the solver.

use fixedbitset::FixedBitSet;
use recurve_games::recursive::{Source, Target};
use recurve_games::{ModuleId, Player};
use rustc_hash::FxHashMap;

use super::bench::{Bench, EdgeSet, Solution, Summary};

/// What a call that the solution does not make may ask of its callee.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outlook {
    /// Nothing, as it may never be made.
    Bold,
    /// All that it needs, unless the callee has to do otherwise already; then the call is doomed instead. Any mix of
    /// the choices that are left is safe, though it may not terminate.
    Cautious,
}

/// Things that are doomed once enough of their causes are.
#[derive(Default)]
struct Network {
    /// For each thing, how many more of its causes must be doomed.
    missing: Vec<u32>,
    /// For each thing, its newest link, counting from 1.
    newest: Vec<u32>,
    /// Each link: a thing that depends on the cause, and the cause's next link.
    links: Vec<(u32, u32)>,
}

impl Network {
    /// Adds things that any one cause dooms, and returns the first.
    fn add(&mut self, count: usize) -> usize {
        let first = self.missing.len();
        self.missing.resize(first + count, 1);
        self.newest.resize(first + count, 0);
        first
    }

    fn link(&mut self, cause: usize, effect: usize) {
        self.links.push((effect as u32, self.newest[cause]));
        self.newest[cause] = self.links.len() as u32;
    }

    /// All that is doomed.
    fn settle(mut self) -> FixedBitSet {
        let mut pending: Vec<usize> =
            (0..self.missing.len()).filter(|&thing| self.missing[thing] == 0).collect();
        let mut doomed = FixedBitSet::with_capacity(self.missing.len());
        while let Some(cause) = pending.pop() {
            doomed.insert(cause);
            let mut link = self.newest[cause];
            while let Some(&(effect, next)) = link.checked_sub(1).map(|link| &self.links[link as usize]) {
                let missing = &mut self.missing[effect as usize];
                pending.extend((*missing == 1).then_some(effect as usize));
                (*missing, link) = (missing.saturating_sub(1), next);
            }
        }
        doomed
    }
}

/// Where the parts of a game are in a network. A module has a thing for each node, then for each call, and then for
/// the returns of each call together.
struct Layout<'a, 'b> {
    /// The game.
    bench: &'a Bench<'b>,
    /// How calls are wired.
    outlook: Outlook,
    /// The first thing of each module.
    first: Vec<usize>,
    /// The thing for leaving by an exit after coming in by an entry.
    summaries: FxHashMap<Summary, usize>,
}

impl<'a, 'b> Layout<'a, 'b> {
    fn new(bench: &'a Bench<'b>, outlook: Outlook, network: &mut Network) -> Self {
        let modules = bench.game.modules.iter();
        let first = modules.map(|module| network.add(module.nodes.len() + 2 * module.boxes.len())).collect();
        let mut summaries = FxHashMap::default();
        for module in bench.modules() {
            for (exits, entry) in bench.compiled.legends[module].exits.iter().zip(0..) {
                summaries.extend(exits.iter().map(|&exit| ((module, entry, exit), network.add(1))));
            }
        }
        Self { bench, outlook, first, summaries }
    }

    /// The thing that an edge leads to.
    fn end(&self, module: ModuleId, (source, target): (Source, Target)) -> usize {
        match target {
            Target::Call(site, _) => {
                self.first[module] + self.bench.game.modules[module].nodes.len() + site.index()
            }
            Target::Node(node) => match self.bench.exit_position(module, node) {
                Some(exit) => self.summaries[&(module, self.bench.entry_of(module, source), exit)],
                None => self.first[module] + node.index(),
            },
        }
    }

    fn wire(&self, id: ModuleId, solution: &Solution, has_choices: &[bool], network: &mut Network) {
        let (game, first) = (self.bench.game, self.first[id]);
        let (module, legends) = (&game.modules[id], &self.bench.compiled.legends);
        let (calls, returns) = (first + module.nodes.len(), first + module.nodes.len() + module.boxes.len());
        for (node, position) in module.nodes.iter().enumerate() {
            network.missing[first + node] = u32::from(position.owner == Player::One);
        }
        let mut ports = vec![0; module.boxes.len()];
        for &(_, target) in &module.edges {
            if let Target::Call(site, entry) = target {
                ports[site] = entry;
            }
        }
        for (index, (site, &entry)) in module.boxes.iter().zip(&ports).enumerate() {
            network.link(
                self.first[site.callee] + game.modules[site.callee].entries[entry as usize].index(),
                calls + index,
            );
            network.link(returns + index, calls + index);
            if has_choices[site.callee] {
                network.missing[returns + index] =
                    legends[site.callee].exits[entry as usize].len().max(1) as u32;
            }
        }
        for (_, &edge) in
            module.edges.iter().enumerate().filter(|(index, _)| !solution.terms.banned[id][*index])
        {
            let end = self.end(id, edge);
            match edge.0 {
                Source::Node(node) => {
                    network.missing[first + node.index()] +=
                        u32::from(module.nodes[node].owner == Player::Zero);
                    network.link(end, first + node.index());
                }
                Source::Return(site, exit) => {
                    network.link(end, returns + site.index());
                    let summary = (module.boxes[site].callee, ports[site], exit);
                    if self.outlook == Outlook::Cautious && solution.reached.summaries.contains(&summary) {
                        network.link(end, calls + site.index());
                    } else if self.outlook == Outlook::Cautious || solution.reached.boxes[id][site.index()] {
                        network.link(end, self.summaries[&summary]);
                    }
                }
            }
        }
    }
}

/// The choices that are not plainly doomed. Those of `solution` are among them.
pub(super) fn hopeful(bench: &Bench, solution: &Solution, outlook: Outlook) -> EdgeSet {
    let (mut network, has_choices) = (Network::default(), has_choices(bench));
    let layout = Layout::new(bench, outlook, &mut network);
    bench.modules().for_each(|module| layout.wire(module, solution, &has_choices, &mut network));
    let (doomed, mut hopeful) = (network.settle(), solution.taken.clone());
    for id in bench.modules().filter(|&id| !bench.compiled.procedure(id).holes.is_empty()) {
        let module = &bench.game.modules[id];
        let edges = module.edges.iter().enumerate().filter(|(_, edge)| module.owner(edge.0) == Player::Zero);
        let open = edges
            .filter(|&(index, &edge)| !solution.terms.banned[id][index] && !doomed[layout.end(id, edge)]);
        hopeful[id].extend(open.map(|(index, _)| index));
    }
    hopeful
}

/// For each procedure, whether it or any of its callees has a choice.
fn has_choices(bench: &Bench) -> Vec<bool> {
    let procedures = &bench.compiled.program.procedures;
    let mut network = Network::default();
    network.add(procedures.len());
    for (index, procedure) in procedures.iter().enumerate() {
        network.missing[index] = u32::from(procedure.holes.is_empty());
        procedure.callees().for_each(|callee| network.link(callee, index));
    }
    let found = network.settle();
    (0..procedures.len()).map(|index| found[index]).collect()
}
