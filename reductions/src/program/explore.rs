//! Finds the reachable states of a program by running it.
//!
//! This is reachability with procedure summaries. Each entry keeps the exits found for it and the boxes that wait
//! on it, and a caller resumes once for each pair of the two. So only valuations that some play reaches ever
//! exist, and recursion needs no stack.

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, Name, NodeId, Player, Position, Stuck};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::valuations::{Valuation, Valuations};
use super::{Legend, Place, State};
use recurve_games::program::code::{Operation, Procedure, Program};
use recurve_games::program::expr::{Expr, Failure, Value, Var};
use recurve_games::program::liveness::Needs;
use recurve_games::program::{Fault, limits};

/// How much work passes between two questions whether to go on.
const POLL_INTERVAL: u64 = 4096;

/// Something whose successors are not known yet.
#[derive(Clone, Copy)]
enum Task {
    /// The entry at this position.
    Enter(ModuleId, u32),
    /// A node at a state.
    Continue(ModuleId, NodeId, State),
    /// The return to a box by the exit at this position.
    Resume(ModuleId, BoxId, u32),
}

/// Why a run cannot go past an instruction.
enum Halt {
    /// It is a node of the game: whose it is, the priority of its label, and how many moves it has.
    Node(Player, Option<u32>, u64),
    /// It calls this procedure, whose entry has these values.
    Call(ModuleId, Valuation),
    /// It returns.
    Return(Option<Value>),
    /// Its assumption is false.
    Excused,
}

/// What has been found of one module, for looking it up.
#[derive(Default)]
struct Known {
    /// The node or call at each state.
    states: FxHashMap<State, Target>,
    /// The values of each entry.
    entries: IndexSet<Valuation, FxBuildHasher>,
    /// The values of each exit.
    exits: IndexSet<Valuation, FxBuildHasher>,
    /// The nodes at which a play is over.
    ends: FxHashMap<Place, NodeId>,
    /// The pairs of an entry and an exit that it reaches.
    summaries: FxHashSet<(u32, u32)>,
    /// For each entry, the boxes that call it.
    waiting: Vec<Vec<(ModuleId, BoxId)>>,
    /// The moves that have been counted.
    moves: usize,
}

struct Explorer<'a> {
    /// The program.
    program: &'a Program,
    /// The variables that each procedure needs.
    needs: &'a [Needs],
    /// The modules so far, with no names inside.
    modules: Vec<Module>,
    /// What their parts stand for.
    legends: Vec<Legend>,
    /// Their parts, by what they stand for.
    known: Vec<Known>,
    /// The lists of values so far.
    valuations: Valuations,
    /// What is left to do. The newest comes first, which keeps the work within one procedure at a time.
    tasks: Vec<Task>,
    /// The variables of the run in progress. Only the live ones mean anything.
    memory: Vec<Value>,
    /// The edges of the node in progress.
    edge_to: FxHashMap<Target, u32>,
    /// The moves that have been counted.
    moves: usize,
    /// The instructions that have been executed.
    work: u64,
    /// Whether to go on after so much work.
    go_on: &'a mut dyn FnMut(u64) -> bool,
    /// The work after which that is asked next.
    next_poll: u64,
}

/// The game of `program`, with nameless nodes and boxes, and what they stand for.
pub(super) fn explore(
    program: &Program,
    go_on: &mut dyn FnMut(u64) -> bool,
) -> Result<(Recursive, Vec<Legend>, Valuations), Fault> {
    let needs = &program.needs[..];
    let mut memory = program.initial.clone();
    memory.resize(memory.len() + limits::VARIABLES, 0);
    let mut explorer = Explorer {
        program,
        needs,
        modules: program.procedures.iter().map(|procedure| Module::new(procedure.name.as_str())).collect(),
        legends: needs.iter().map(|_| Legend::default()).collect(),
        known: needs.iter().map(|_| Known::default()).collect(),
        valuations: Valuations::default(),
        tasks: Vec::new(),
        memory,
        edge_to: FxHashMap::default(),
        moves: 0,
        work: 0,
        go_on,
        next_poll: POLL_INTERVAL,
    };
    let main = ModuleId::new(program.main);
    let initial = explorer.valuations.intern(needs[main].entry.ones().map(|global| program.initial[global]));
    explorer.entry(main, initial);
    while let Some(task) = explorer.tasks.pop() {
        match task {
            Task::Enter(module, entry) => explorer.enter(module, entry)?,
            Task::Continue(module, node, state) => explorer.expand(module, node, state)?,
            Task::Resume(module, site, exit) => explorer.resume(module, site, exit)?,
        }
    }
    let start = (main, explorer.modules[main].entries[0]);
    let mut game = Recursive::new(explorer.modules, start, program.objective);
    // A failure is a dead end of the controller, and a false assumption one of the environment.
    game.stuck = Stuck::Loses;
    Ok((game, explorer.legends, explorer.valuations))
}

/// The variables that an operation reads, in order.
pub(super) fn read_by(operation: &Operation) -> Vec<Var> {
    let mut read = Vec::new();
    operation.operands().iter().for_each(|operand| operand.each_variable(&mut |var| read.push(var)));
    read.into_iter().unique().collect()
}

/// The fault of the pick at the instruction `at`, which has more values than a node may have moves.
fn too_many_values(procedure: &Procedure, at: usize) -> Fault {
    let ty = procedure.picked_type(at).expect("only a pick has many moves");
    let message = format!(
        "this picks among {} values, and the limit is {}",
        ty.high - ty.low + 1,
        limits::PICKED_VALUES
    );
    Fault::new(procedure.body[at].span, message)
        .hint("every value is a move of the game: use a smaller range")
}

impl Explorer<'_> {
    fn enter(&mut self, module: ModuleId, entry: u32) -> Result<(), Fault> {
        let values = self.valuations.values(self.known[module].entries[entry as usize]);
        self.needs[module].entry.ones().zip(values).for_each(|(var, value)| self.memory[var] = value);
        for &(kept, var) in &self.program.procedures[module].snapshots {
            self.memory[kept] = self.memory[var];
        }
        self.connect(module, self.modules[module].entries[entry as usize].into(), entry, 0)
    }

    fn expand(&mut self, module: ModuleId, node: NodeId, state: State) -> Result<(), Fault> {
        let (procedure, next) = (&self.program.procedures[module], state.at as usize + 1);
        let picked = procedure.body[next - 1].operation.target().zip(procedure.picked_type(next - 1));
        let Some((var, ty)) = picked else {
            self.restore(module, state);
            return self.connect(module, node.into(), state.entry, next);
        };
        self.legends[module].places[node] = Place::Pick(state, self.legends[module].outcomes.len() as u32);
        for value in ty.values() {
            self.restore(module, state);
            self.memory[var] = value;
            let target = self.run(module, state.entry, next)?;
            let edges = &mut self.modules[module].edges;
            let edge = self.edge_to.entry(target).or_insert_with(|| {
                edges.push((node.into(), target));
                edges.len() as u32 - 1
            });
            self.legends[module].outcomes.push(*edge);
        }
        self.edge_to.clear();
        self.edge_to.shrink_to(ty.size() as usize);
        Ok(())
    }

    fn resume(&mut self, module: ModuleId, site: BoxId, exit: u32) -> Result<(), Fault> {
        let (state, callee) = (self.legends[module].calls[site], self.modules[module].boxes[site].callee);
        self.restore(module, state);
        let result = self.program.procedures[module].body[state.at as usize].operation.target();
        let values = self.valuations.values(self.known[callee].exits[exit as usize]);
        self.needs[callee]
            .exit
            .ones()
            .chain(result)
            .zip(values)
            .for_each(|(var, value)| self.memory[var] = value);
        self.count(module, 1);
        self.connect(module, Source::Return(site, exit), state.entry, state.at as usize + 1)
    }

    fn restore(&mut self, module: ModuleId, state: State) {
        let live = self.needs[module].live[state.at as usize].ones();
        live.zip(self.valuations.values(state.values)).for_each(|(var, value)| self.memory[var] = value);
    }

    /// Adds the edge from `source` to wherever a run from the instruction `at` comes to rest.
    fn connect(&mut self, module: ModuleId, source: Source, entry: u32, at: usize) -> Result<(), Fault> {
        let target = self.run(module, entry, at)?;
        self.modules[module].add_edge(source, target);
        Ok(())
    }

    /// Runs from the instruction `at` to the next node or call.
    fn run(&mut self, module: ModuleId, entry: u32, mut at: usize) -> Result<Target, Fault> {
        let halt = self.execute(module, &mut at);
        self.check_limits(module, at)?;
        self.poll(module, at)?;
        let goal = self.program.objective.goal;
        Ok(match halt {
            Ok(Halt::Node(_, _, moves)) if moves > limits::PICKED_VALUES => {
                return Err(too_many_values(&self.program.procedures[module], at));
            }
            Ok(Halt::Node(owner, label, moves)) => self.state(module, entry, at, |explorer, state| {
                explorer.count(module, moves as usize);
                let priority = label.unwrap_or(explorer.program.plain_priority);
                let node =
                    explorer.node(module, Place::Step(state), owner, label.is_some() && goal.has_set());
                explorer.modules[module].nodes[node].priority = priority;
                explorer.tasks.push(Task::Continue(module, node, state));
                node.into()
            }),
            Ok(Halt::Call(callee, values)) => {
                self.state(module, entry, at, |explorer, state| explorer.call(module, state, callee, values))
            }
            Ok(Halt::Return(result)) => self.exit(module, entry, result).into(),
            Ok(Halt::Excused) => self.end(module, Place::Excused(at as u32), Player::One, false),
            Err(failure) => {
                let read = read_by(&self.program.procedures[module].body[at].operation);
                let values = self.valuations.intern(read.into_iter().map(|var| self.memory[var]));
                self.end(module, Place::Failed(at as u32, failure, values), Player::Zero, goal == Goal::Avoid)
            }
        })
    }

    /// Executes instructions for as long as that is all that they need, and leaves `at` on the next one.
    fn execute(&mut self, module: ModuleId, at: &mut usize) -> Result<Halt, Failure> {
        let (procedure, arithmetic) = (&self.program.procedures[module], self.program.arithmetic);
        loop {
            self.work += 1;
            let holds =
                |condition: &Expr| condition.evaluate(&self.memory, arithmetic).map(|value| value == 1);
            *at = match &procedure.body[*at].operation {
                Operation::Assign(var, value) => {
                    let value = value.evaluate(&self.memory, arithmetic)?;
                    self.memory[*var] = self.program.variable(procedure, *var).ty.admit(value)?;
                    *at + 1
                }
                Operation::Jump(to) => *to,
                Operation::Unless(condition, to) if !holds(condition)? => *to,
                Operation::Assert(condition) if !holds(condition)? => return Err(Failure::Assertion),
                Operation::Assume(condition) if !holds(condition)? => return Ok(Halt::Excused),
                Operation::Unless(..) | Operation::Assert(_) | Operation::Assume(_) => *at + 1,
                Operation::Choose(_, hole) => {
                    return Ok(Halt::Node(Player::Zero, None, procedure.holes[*hole].ty.size()));
                }
                Operation::Input(_, ty) => return Ok(Halt::Node(Player::One, None, ty.size())),
                Operation::Step(label) => return Ok(Halt::Node(Player::One, *label, 1)),
                Operation::Call(callee, arguments, _) => return self.pass(ModuleId::new(*callee), arguments),
                Operation::Return(value) => {
                    let ty = procedure.result.unwrap_or(arithmetic);
                    let result =
                        value.as_ref().map(|value| ty.admit(value.evaluate(&self.memory, arithmetic)?));
                    return result.transpose().map(Halt::Return);
                }
            };
        }
    }

    /// Evaluates the arguments of a call, and with them the callee's entry.
    fn pass(&mut self, callee: ModuleId, arguments: &[Expr]) -> Result<Halt, Failure> {
        let parameters = &self.program.procedures[callee].locals;
        let passed = arguments
            .iter()
            .zip(parameters)
            .map(|(value, local)| local.ty.admit(value.evaluate(&self.memory, self.program.arithmetic)?));
        let passed: smallvec::SmallVec<[Value; 8]> = passed.collect::<Result<_, _>>()?;
        let value =
            |var: Var| var.checked_sub(self.program.globals.len()).map_or(self.memory[var], |at| passed[at]);
        Ok(Halt::Call(callee, self.valuations.intern(self.needs[callee].entry.ones().map(value))))
    }

    /// The node or call at the current state, which `create` makes if there is none yet.
    fn state(
        &mut self,
        module: ModuleId,
        entry: u32,
        at: usize,
        create: impl FnOnce(&mut Self, State) -> Target,
    ) -> Target {
        let values = self.valuations.intern(self.needs[module].live[at].ones().map(|var| self.memory[var]));
        let state = State { entry, at: at as u32, values };
        if let Some(&target) = self.known[module].states.get(&state) {
            return target;
        }
        let target = create(self, state);
        self.known[module].states.insert(state, target);
        target
    }

    fn node(&mut self, module: ModuleId, place: Place, owner: Player, marked: bool) -> NodeId {
        self.legends[module].places.push(place);
        let position = Position::new(Name::default(), owner).with_mark(marked);
        self.modules[module].add_node(position.with_priority(self.program.plain_priority))
    }

    fn end(&mut self, module: ModuleId, place: Place, owner: Player, marked: bool) -> Target {
        let known = self.known[module].ends.get(&place).copied();
        let node = known.unwrap_or_else(|| self.node(module, place, owner, marked));
        self.known[module].ends.insert(place, node);
        node.into()
    }

    /// The position of the entry with these values.
    fn entry(&mut self, module: ModuleId, values: Valuation) -> u32 {
        let (position, is_new) = self.known[module].entries.insert_full(values);
        if is_new {
            let node = self.node(module, Place::Entry(values), Player::One, false);
            self.modules[module].entries.push(node);
            self.count(module, 1);
            self.known[module].waiting.push(Vec::new());
            self.legends[module].exits.push(Vec::new());
            self.tasks.push(Task::Enter(module, position as u32));
        }
        position as u32
    }

    fn call(&mut self, module: ModuleId, state: State, callee: ModuleId, values: Valuation) -> Target {
        let site = self.modules[module].add_box(Name::default(), callee, Player::One);
        self.legends[module].calls.push(state);
        let entry = self.entry(callee, values);
        self.known[callee].waiting[entry as usize].push((module, site));
        let exits = &self.legends[callee].exits[entry as usize];
        self.tasks.extend(exits.iter().map(|&exit| Task::Resume(module, site, exit)));
        Target::Call(site, entry)
    }

    /// The exit for the current values and `result`, which `entry` is now known to reach.
    fn exit(&mut self, module: ModuleId, entry: u32, result: Option<Value>) -> NodeId {
        let values =
            self.valuations.intern(self.needs[module].exit.ones().map(|var| self.memory[var]).chain(result));
        let (position, is_new) = self.known[module].exits.insert_full(values);
        if is_new {
            let is_target = module.index() == self.program.main && self.program.objective.goal == Goal::Reach;
            let node = self.node(module, Place::Exit(values), Player::One, is_target);
            self.modules[module].exits.push(node);
        }
        let exit = position as u32;
        if self.known[module].summaries.insert((entry, exit)) {
            self.legends[module].exits[entry as usize].push(exit);
            let waiting = &self.known[module].waiting[entry as usize];
            self.tasks.extend(waiting.iter().map(|&(caller, site)| Task::Resume(caller, site, exit)));
        }
        self.modules[module].exits[position]
    }

    /// Counts moves as soon as they are certain to come, so that a program that is too large is refused early.
    fn count(&mut self, module: ModuleId, moves: usize) {
        self.moves += moves;
        self.known[module].moves += moves;
    }

    /// Asks whether to go on, if it is time to.
    fn poll(&mut self, module: ModuleId, at: usize) -> Result<(), Fault> {
        let done = self.work + self.moves as u64;
        if done < self.next_poll {
            return Ok(());
        }
        self.next_poll = done + POLL_INTERVAL;
        let span = self.program.procedures[module].body[at].span;
        (self.go_on)(done).then_some(()).ok_or_else(|| Fault::new(span, "building the game was stopped here"))
    }

    /// Blames the instruction `at` if a limit is passed.
    fn check_limits(&self, module: ModuleId, at: usize) -> Result<(), Fault> {
        let (valuations, bytes) = self.valuations.size();
        let procedure = &self.program.procedures[module];
        let excess = if valuations > limits::VALUATIONS {
            format!("it reaches over {} valuations", limits::VALUATIONS)
        } else if bytes > limits::VALUATION_BYTES {
            format!("its valuations take over {} MiB", limits::VALUATION_BYTES >> 20)
        } else if self.known[module].moves > limits::PROCEDURE_MOVES {
            format!("`{}` has over {} moves", procedure.name, limits::PROCEDURE_MOVES)
        } else if self.moves > limits::MOVES {
            format!("its game has over {} moves", limits::MOVES)
        } else if self.tasks.len() > limits::PROCEDURE_MOVES {
            format!("over {} moves wait to be explored", limits::PROCEDURE_MOVES)
        } else if self.work > limits::WORK {
            format!("finding its states takes over {} instructions", limits::WORK)
        } else {
            return Ok(());
        };
        let live = self.needs[module].live[at].ones().map(|var| &self.program.variable(procedure, var).name);
        let names = live.filter(|name| !name.is_empty()).take(12).join(", ");
        let here = if names.is_empty() { names } else { format!(" (here: {names})") };
        let hint = format!("use smaller ranges, or keep fewer variables in use at once{here}");
        Err(Fault::new(procedure.body[at].span, format!("the program is too large: {excess}")).hint(hint))
    }
}
