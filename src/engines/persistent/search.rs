//! Finds machines with a given number of states, by SAT.
//!
//! The formula says that a set of states holds the start, is closed under the machines' steps, and has no loss and no
//! cycle in it. Written out, it has a variable for every combination of the modules' memories. So it is grown instead:
//! the solver proposes machines, their plays are unfolded, and each step of those becomes a clause. Because states have
//! variables of their own, what is learnt about one holds for every way of reaching it.

use indexmap::IndexMap;
use recurve_checker::persistent::{
    Action, PersistentStrategy, PlayState, PlayStateId, Plays, Situation, Transition, Unfolder, Vertex,
};
use recurve_encodings::modular::Edges;
use recurve_encodings::{Cnf, Lit};
use recurve_games::recursive::{Recursive, Source};
use recurve_games::{ModuleId, Player};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backends::sat;
use crate::backends::sat::{Answer, Cadical};
use crate::{Backend, Error, Options, Stop};

/// How many steps may be unfolded to make winning machines easier to read.
const TIDYING: usize = 1 << 20;

/// The variables for what a machine does in one situation, and their present values.
struct Decision {
    /// The variable for each next state.
    memories: Vec<Lit>,
    /// The variable for each move, if player 0 has a choice.
    moves: Vec<(Lit, u32)>,
    /// The next state that the machine picks now.
    memory: usize,
    /// The position in `moves` of the move that it makes now.
    choice: usize,
}

impl Decision {
    /// The literals of which one holds if the machine acts otherwise than it does now.
    fn otherwise(&self) -> impl Iterator<Item = Lit> {
        let other_move = self.moves.get(self.choice).map(|&(variable, _)| -variable);
        other_move.into_iter().chain([-self.memories[self.memory]])
    }
}

struct MachineSearch<'a> {
    /// The game.
    game: &'a Recursive,
    /// Its edges by source.
    edges: Edges<'a>,
    /// The number of states of each machine.
    states: u32,
    /// The vertices at which a memory may change.
    informative: FxHashSet<(ModuleId, Vertex)>,
    /// The situations that have come up.
    decisions: IndexMap<Situation, Decision>,
    /// For each state that has come up, the variable that says that a play reaches it.
    reached: FxHashMap<PlayState, Lit>,
    /// The formula so far.
    formula: Cnf,
    /// Its clauses, so that none is added twice.
    known: FxHashSet<Vec<Lit>>,
    /// The same formula in the incremental solver, unless another back end was asked for.
    solver: Option<Cadical>,
}

/// A strategy with at most this many `states` per module that wins `game`, if there is one.
pub(super) fn find(
    game: &Recursive,
    states: u32,
    options: &Options,
) -> Result<Option<PersistentStrategy>, Error> {
    let (mut unfolder, edges) = (Unfolder::new(game), Edges::new(game));
    let mut search = MachineSearch {
        game,
        informative: informative(game, &edges),
        edges,
        states,
        decisions: IndexMap::new(),
        reached: FxHashMap::default(),
        formula: Cnf::default(),
        known: FxHashSet::default(),
        solver: (options.backend == Backend::Cadical).then(|| Cadical::new(&options.budget)),
    };
    loop {
        options.budget.check()?;
        let plays = unfolder.unfold(|situation| search.action(situation)).map_err(|_| Stop::Memory)?;
        let cycle = plays.cycle(game);
        if plays.losses.is_empty() && cycle.is_none() {
            let plays = search.tidy(&mut unfolder, plays);
            return Ok(Some(search.strategy(&plays)));
        }
        search.learn(&plays, cycle);
        if !search.propose(options)? {
            return Ok(None);
        }
    }
}

/// The vertices of modules with choices at which something is learnt or decided. Any other vertex follows from the
/// one before, so a change of memory there can be made one vertex earlier.
fn informative(game: &Recursive, edges: &Edges) -> FxHashSet<(ModuleId, Vertex)> {
    let mut vertices = FxHashSet::default();
    for (id, module) in game.modules.iter().enumerate().map(|(id, module)| (ModuleId::new(id), module)) {
        let forks = module.edges.iter().filter(|edge| edges.from(id, edge.0).len() > 1);
        if forks.clone().all(|edge| module.owner(edge.0) == Player::One) {
            continue;
        }
        let decided =
            forks.map(|&(from, to)| if module.owner(from) == Player::Zero { from.into() } else { to.into() });
        let returns =
            module.edges.iter().filter(|edge| matches!(edge.0, Source::Return(..))).map(|edge| edge.0.into());
        let entries = module.entries.iter().map(|&entry| Vertex::Node(entry));
        vertices.extend(decided.chain(returns).chain(entries).map(|vertex| (id, vertex)));
    }
    vertices
}

impl MachineSearch<'_> {
    /// What the present machines do. In a new situation they keep their memory and take the first move.
    fn action(&mut self, situation: Situation) -> Action {
        if !self.informative.contains(&(situation.module, situation.at)) {
            return Action { memory: situation.memory, edge: None };
        }
        if !self.decisions.contains_key(&situation) {
            let decision = self.decision(situation);
            self.decisions.insert(situation, decision);
        }
        let Decision { moves, memory, choice, .. } = &self.decisions[&situation];
        Action { memory: *memory as u32, edge: moves.get(*choice).map(|&(_, edge)| edge) }
    }

    fn decision(&mut self, Situation { module, at, memory, .. }: Situation) -> Decision {
        let own = at.source().filter(|&source| self.game.modules[module].owner(source) == Player::Zero);
        let edges = own.map(|source| self.edges.from(module, source)).filter(|edges| edges.len() > 1);
        let moves: Vec<_> =
            edges.unwrap_or_default().iter().map(|&edge| (self.formula.new_variable(), edge)).collect();
        let memories: Vec<_> = (0..self.states).map(|_| self.formula.new_variable()).collect();
        self.add(memories.clone());
        if !moves.is_empty() {
            self.add(moves.iter().map(|choice| choice.0).collect());
        }
        let memory = memory as usize;
        if let Some(solver) = &mut self.solver {
            solver.prefer(memories[memory]);
        }
        Decision { memories, moves, memory, choice: 0 }
    }

    fn add(&mut self, mut clause: Vec<Lit>) {
        clause.sort_unstable();
        clause.dedup();
        if !self.known.contains(&clause) {
            if let Some(solver) = &mut self.solver {
                solver.add_clause(&clause);
            }
            self.formula.add(clause.iter().copied());
            self.known.insert(clause);
        }
    }

    /// Adds the clauses that `plays` show to hold, which the present machines break.
    fn learn(&mut self, plays: &Plays, cycle: Option<Vec<Transition>>) {
        let variable =
            |state: &PlayState| *self.reached.entry(*state).or_insert_with(|| self.formula.new_variable());
        let variables: Vec<Lit> = plays.states.iter().map(variable).collect();
        let reached = |state: PlayStateId| variables[state.index()];
        let acts_otherwise = |state: PlayStateId| {
            self.decisions.get(&plays.state(state).situation).into_iter().flat_map(Decision::otherwise)
        };
        // What it takes to prevent a transition from a state that is reached.
        let prevented = |transition: &Transition| {
            let mut literals: Vec<Lit> = acts_otherwise(transition.from).collect();
            if let Some(exit) = transition.exit {
                literals.extend(acts_otherwise(exit).chain([-reached(exit)]));
            }
            literals
        };
        let mut clauses = vec![vec![variables[0]]];
        clauses.extend(plays.losses.iter().map(|&(state, _)| vec![-reached(state)]));
        for transition in plays.transitions.iter().filter(|transition| transition.from != transition.to) {
            clauses.push(
                [prevented(transition), vec![-reached(transition.from), reached(transition.to)]].concat(),
            );
        }
        if let Some(cycle) = cycle {
            clauses.push(cycle.iter().flat_map(prevented).chain([-reached(cycle[0].from)]).collect());
        }
        for clause in clauses {
            self.add(clause);
        }
    }

    /// Moves on to machines that satisfy the formula, if there are any. Of several actions that a model allows, any
    /// one will do.
    fn propose(&mut self, options: &Options) -> Result<bool, Error> {
        let model = match &mut self.solver {
            Some(solver) => solver.solve(&[])?.then(|| solver.model(self.formula.variables())),
            // Asking for a proof has CaDiCaL confirm what an external solver refutes.
            None => {
                match sat::solve(&self.formula, options.solver(), options.backend == Backend::External)? {
                    Answer::Sat(model) => Some(model),
                    Answer::Unsat(_) => None,
                }
            }
        };
        let Some(model) = model else { return Ok(false) };
        for (situation, Decision { memories, moves, memory, choice }) in &mut self.decisions {
            let mut idle_first = [situation.memory as usize].into_iter().chain(0..memories.len());
            *memory = idle_first.find(|&state| model.holds(memories[state])).unwrap_or(0);
            *choice = moves.iter().position(|&(variable, _)| model.holds(variable)).unwrap_or(0);
        }
        Ok(true)
    }

    /// Undoes each change of memory that the present machines, which win with `plays`, can do without.
    fn tidy(&mut self, unfolder: &mut Unfolder, mut plays: Plays) -> Plays {
        for index in 0..self.decisions.len().min(TIDYING / (1 + plays.transitions.len())) {
            let idle = self.decisions.get_index(index).map_or(0, |(situation, _)| situation.memory as usize);
            let changed = std::mem::replace(&mut self.decisions[index].memory, idle);
            match (changed != idle).then(|| unfolder.unfold(|situation| self.action(situation))) {
                Some(Ok(calmer)) if calmer.losses.is_empty() && calmer.cycle(self.game).is_none() => {
                    plays = calmer
                }
                _ => self.decisions[index].memory = changed,
            }
        }
        plays
    }

    /// The present machines, with the rules that matter on their `plays`.
    fn strategy(&mut self, plays: &Plays) -> PersistentStrategy {
        let situations: FxHashSet<Situation> = plays.states.iter().map(|state| state.situation).collect();
        let rules = situations.into_iter().map(|situation| (situation, self.action(situation)));
        let rules =
            rules.filter(|(situation, action)| action.edge.is_some() || action.memory != situation.memory);
        PersistentStrategy { rules: rules.collect(), states: self.states }
    }
}
