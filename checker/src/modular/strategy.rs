//! A modular strategy, checked directly against the game with no formula involved.
//!
//! Each plan is followed through its own module, where a call may return by any exit that the callee's plan
//! promises. If every plan keeps its promise and meets nothing that loses, so does every play. For `reach` the
//! plays must also end, which they do exactly when no plan can loop and no plan can come to call itself.

use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId, Player};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// One plan for each module and entry that the strategy enters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Strategy {
    /// The plans, in any order.
    pub instances: Vec<Plan>,
}

/// How player 0 plays in a module that was entered at one node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// The module.
    pub module: ModuleId,
    /// The node at which it was entered.
    pub entry: NodeId,
    /// The exits by which it may return. A marked exit decides the play, so it is not among them.
    pub exits: Vec<NodeId>,
    /// Positions in the module's edge list: one edge for each vertex at which player 0 comes to move.
    pub moves: Vec<u32>,
}

/// Why a strategy does not win.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant and field means")]
pub enum StrategyError {
    #[error("plan {0} names a module, node, exit or edge that the game does not have")]
    Dangling(usize),
    #[error("there are two plans for {0:?}")]
    TwoPlans(String),
    #[error("there is no plan for {0:?}, which the strategy enters")]
    NoPlan(String),
    #[error("the strategy can call {0:?} recursively for ever")]
    Recursion(String),
    #[error("the plan for {plan:?} {fault} {vertex:?}")]
    Plan { plan: String, fault: Fault, vertex: String },
}

/// What goes wrong at a vertex.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant means")]
pub enum Fault {
    #[error("has two moves at")]
    TwoMoves,
    #[error("has no move at")]
    NoMove,
    #[error("can visit the forbidden node")]
    Forbidden,
    #[error("loses a play that is stuck at")]
    DeadEnd,
    #[error("breaks its promise by returning through")]
    BrokenPromise,
    #[error("can end the play short of the target at")]
    EndsEarly,
    #[error("can loop for ever through")]
    Loop,
}

/// A place in a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    At(Source),
    Call(BoxId, u32),
}

impl From<Target> for Location {
    fn from(target: Target) -> Self {
        match target {
            Target::Node(node) => Self::At(node.into()),
            Target::Call(site, entry) => Self::Call(site, entry),
        }
    }
}

impl Strategy {
    /// Checks that the strategy wins a valid `reach` or `avoid` game.
    pub fn check(&self, game: &Recursive) -> Result<(), StrategyError> {
        let checker = Checker::new(game, &self.instances)?;
        let root = checker.plan_for(game.start.0, game.start.1)?;
        let visit = |plan, callees: &mut Vec<usize>| checker.follow(plan, plan == root, callees);
        match explore(root, visit)? {
            Some(plan) if checker.must_end() => Err(StrategyError::Recursion(checker.name(plan))),
            _ => Ok(()),
        }
    }
}

struct Checker<'a> {
    /// The game.
    game: &'a Recursive,
    /// Its edges by source.
    edges: Edges<'a>,
    /// The plans.
    plans: &'a [Plan],
    /// The plan for each module and entry.
    plan_at: FxHashMap<(ModuleId, NodeId), usize>,
    /// The position of each exit in its module's list.
    exit_at: FxHashMap<(ModuleId, NodeId), u32>,
    /// The positions of the exits that each plan promises, in rising order.
    promises: Vec<Vec<u32>>,
}

impl<'a> Checker<'a> {
    fn new(game: &'a Recursive, plans: &'a [Plan]) -> Result<Self, StrategyError> {
        let exits = |(id, module): (usize, &'a Module)| {
            module.exits.iter().zip(0..).map(move |(&exit, position)| ((ModuleId::new(id), exit), position))
        };
        let exit_at: FxHashMap<_, _> = game.modules.iter().enumerate().flat_map(exits).collect();
        let (mut plan_at, mut promises) = (FxHashMap::default(), Vec::new());
        for (index, plan) in plans.iter().enumerate() {
            let fits = game.modules.get(plan.module.index()).is_some_and(|module| {
                plan.entry.index() < module.nodes.len()
                    && plan.moves.iter().all(|&edge| (edge as usize) < module.edges.len())
            });
            let promise: Option<Vec<u32>> =
                plan.exits.iter().map(|&exit| exit_at.get(&(plan.module, exit)).copied()).collect();
            let mut promise = promise.filter(|_| fits).ok_or(StrategyError::Dangling(index))?;
            promise.sort_unstable();
            promises.push(promise);
            if plan_at.insert((plan.module, plan.entry), index).is_some() {
                return Err(StrategyError::TwoPlans(game.qualified_name(plan.module, plan.entry)));
            }
        }
        Ok(Self { game, edges: Edges::new(game), plans, plan_at, exit_at, promises })
    }

    /// Whether player 0 loses the plays that never meet a marked node.
    fn must_end(&self) -> bool {
        self.game.objective.goal == Goal::Reach
    }

    fn name(&self, plan: usize) -> String {
        self.game.qualified_name(self.plans[plan].module, self.plans[plan].entry)
    }

    fn plan_for(&self, module: ModuleId, entry: NodeId) -> Result<usize, StrategyError> {
        let plan = self.plan_at.get(&(module, entry)).copied();
        plan.ok_or_else(|| StrategyError::NoPlan(self.game.qualified_name(module, entry)))
    }

    /// Follows one plan through its module, and collects the plans that it calls.
    fn follow(&self, index: usize, is_root: bool, callees: &mut Vec<usize>) -> Result<(), StrategyError> {
        let plan = &self.plans[index];
        let module = &self.game.modules[plan.module];
        let fail = |fault, vertex| {
            let vertex = match vertex {
                Location::At(source) => self.game.source_name(plan.module, source),
                Location::Call(site, entry) => self.game.target_name(plan.module, Target::Call(site, entry)),
            };
            StrategyError::Plan { plan: self.name(index), fault, vertex: vertex.to_string() }
        };
        let mut moves = FxHashMap::with_capacity_and_hasher(plan.moves.len(), Default::default());
        for (source, target) in plan.moves.iter().map(|&edge| module.edges[edge as usize]) {
            if moves.insert(source, target).is_some() {
                return Err(fail(Fault::TwoMoves, Location::At(source)));
            }
        }
        let visit = |vertex, next: &mut Vec<Location>| match vertex {
            Location::At(source) => {
                self.step(index, is_root, &moves, source, next).map_err(|why| fail(why, vertex))
            }
            Location::Call(site, entry) => {
                let callee = module.boxes[site].callee;
                let callee = self.plan_for(callee, self.game.modules[callee].entries[entry as usize])?;
                callees.push(callee);
                next.extend(
                    self.promises[callee].iter().map(|&exit| Location::At(Source::Return(site, exit))),
                );
                Ok(())
            }
        };
        match explore(Location::At(plan.entry.into()), visit)? {
            Some(vertex) if self.must_end() => Err(fail(Fault::Loop, vertex)),
            _ => Ok(()),
        }
    }

    /// Collects the vertices that can follow `source` under a plan.
    fn step(
        &self,
        plan: usize,
        is_root: bool,
        moves: &FxHashMap<Source, Target>,
        source: Source,
        next: &mut Vec<Location>,
    ) -> Result<(), Fault> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let id = self.plans[plan].module;
        let (module, edges) = (&self.game.modules[id], self.edges.from(id, source));
        if let Source::Node(node) = source {
            if module.nodes[node].marked {
                return require(self.must_end(), Fault::Forbidden);
            }
            if edges.is_empty()
                && let Some(exit) = self.exit_at.get(&(id, node))
            {
                require(!(is_root && self.must_end()), Fault::EndsEarly)?;
                return require(self.promises[plan].binary_search(exit).is_ok(), Fault::BrokenPromise);
            }
        }
        match (module.owner(source), edges) {
            (owner, []) => {
                let winner = self.game.stuck.winner(owner, self.game.objective.goal);
                return require(winner == Player::Zero, Fault::DeadEnd);
            }
            (Player::Zero, ..) => next.push((*moves.get(&source).ok_or(Fault::NoMove)?).into()),
            (Player::One, ..) => {
                next.extend(edges.iter().map(|&edge| Location::from(module.edges[edge as usize].1)))
            }
        }
        Ok(())
    }
}

/// Visits all that `start` reaches, depth first, and returns a vertex on a cycle if there is one.
///
/// `visit` appends a vertex's successors to its second argument.
fn explore<V: Copy + Eq + std::hash::Hash>(
    start: V,
    mut visit: impl FnMut(V, &mut Vec<V>) -> Result<(), StrategyError>,
) -> Result<Option<V>, StrategyError> {
    // A vertex is on the current path while its slot in `waiting` lies below all that it pushed.
    let (mut waiting, mut path) = (vec![start], Vec::new());
    let (mut is_on_path, mut on_cycle) = (FxHashMap::with_capacity_and_hasher(24, Default::default()), None);
    while let Some(&vertex) = waiting.last() {
        if path.pop_if(|slot| *slot == waiting.len()).is_some() {
            is_on_path.insert(vertex, false);
            waiting.pop();
        } else if let Some(&closes_cycle) = is_on_path.get(&vertex) {
            on_cycle = on_cycle.or(closes_cycle.then_some(vertex));
            waiting.pop();
        } else {
            is_on_path.insert(vertex, true);
            path.push(waiting.len());
            visit(vertex, &mut waiting)?;
        }
    }
    Ok(on_cycle)
}
