//! Runs a program on unknowns, along all its paths at once, and lists the ways in which one player can lose.
//!
//! Paths are merged where they meet, so the result grows with the code that is run and not with the number of paths.
//! A loop or a procedure is either unrolled as far as the [`Horizon`], or cut as in Floyd's and Hoare's logic: its
//! invariant is asserted, what it writes is forgotten, and the invariant is assumed.

use std::collections::{BTreeMap, BTreeSet};

use recurve_games::Player;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Expr, Type, Var};
use rustc_hash::FxHashMap;

use super::{
    Error, Formula, Horizon, Lap, Partial, Pick, Place, Priorities, Symbol, Term, Terms, Unfolding,
    Violation, loop_end,
};

/// How deeply unrolled calls and loops may nest. It bounds the recursion here.
const NESTING: usize = 300;

/// Some plays, at one point of one invocation.
#[derive(Clone)]
struct Path {
    /// Which plays.
    guard: Formula,
    /// The value of each variable. After a return, the globals and then the result.
    values: Vec<Term>,
    /// The least priority since the head of the innermost loop that is cut.
    least: Term,
}

/// An invocation that is being run.
struct Frame {
    /// Its procedure.
    procedure: usize,
    /// The call that made it.
    caller: Option<Place>,
    /// The values at its entry.
    entry: Vec<Term>,
}

/// Paths by the instruction that they wait at. Those that have returned wait at [`RETURNED`].
type Waiting = BTreeMap<usize, Vec<Path>>;
const RETURNED: usize = usize::MAX;

struct Unfolder<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    prover: Player,
    horizon: &'a Horizon,
    priorities: Priorities,
    /// The ends of the loops of each procedure.
    loop_ends: Vec<Vec<Option<usize>>>,
    /// The slots of the symbols so far.
    slots: FxHashMap<Symbol, Vec<usize>>,
    /// The invocations that are open.
    frames: Vec<Frame>,
    /// The cut procedures that are called.
    called: indexmap::IndexSet<usize>,
    /// The entry condition of the cut procedure that is being run.
    root: Option<Term>,
    /// How deep the recursion here is.
    nesting: usize,
    /// How many more instructions may be run.
    fuel: usize,
    result: Unfolding,
}

/// Unfolds `program` for `prover`, whose picks are functions, by running at most `fuel` instructions.
pub fn unfold(
    terms: &mut Terms,
    program: &Program,
    prover: Player,
    horizon: &Horizon,
    fuel: usize,
) -> Result<Unfolding, Error> {
    let mut unfolder = Unfolder {
        terms,
        program,
        prover,
        horizon,
        priorities: Priorities::of(program)?,
        loop_ends: program.procedures.iter().map(loop_end).collect(),
        slots: FxHashMap::default(),
        frames: Vec::new(),
        called: indexmap::IndexSet::new(),
        root: None,
        nesting: 0,
        fuel,
        result: Unfolding::default(),
    };
    let finished = unfolder.run_program();
    unfolder.terms.confirm().and(finished).map(|()| unfolder.result)
}

impl Unfolder<'_> {
    fn run_program(&mut self) -> Result<(), Error> {
        let (program, least) = (self.program, self.terms.constant(self.priorities.plain.into()));
        let globals: Vec<Term> = program.initial.iter().map(|&value| self.terms.constant(value)).collect();
        let start = Path { guard: Formula::TRUE, values: globals, least };
        let values = self.entry_values(program.main, start.values.clone());
        if let Some(mut end) = self.invoke(program.main, None, Path { values, ..start })? {
            let last = Place(program.main, program.procedures[program.main].body.len() - 1);
            self.demand(&mut end, self.priorities.return_loses, Formula::FALSE, last);
        }
        let mut next = 0;
        while let Some(&index) = self.called.get_index(next) {
            next += 1;
            let mut entry = self.entry_values(index, start.values.clone());
            for var in program.needs[index].entry.ones() {
                entry[var] = self.any_value(index, var);
            }
            let holds = self.applied(Symbol::Entry(index), &entry, &entry, Type::BOOL);
            self.root = Some(holds);
            let path = Path { guard: self.terms.truth(holds), values: entry, least };
            self.invoke(index, None, path)?;
        }
        Ok(())
    }

    /// The globals and arguments in `values`, followed by the other locals.
    fn entry_values(&mut self, index: usize, mut values: Vec<Term>) -> Vec<Term> {
        let count = self.program.globals.len() + self.program.procedures[index].locals.len();
        values.resize(count, self.terms.constant(0));
        values
    }

    /// Runs a procedure from its entry, and gives the plays that return.
    fn invoke(&mut self, index: usize, caller: Option<Place>, mut path: Path) -> Result<Option<Path>, Error> {
        let procedure = &self.program.procedures[index];
        self.frames.push(Frame { procedure: index, caller, entry: path.values.clone() });
        for &(kept, var) in &procedure.snapshots {
            path.values[kept] = path.values[var];
        }
        let mut left = self.run(index, None, procedure.body.len() - 1, path)?;
        let frame = self.frames.pop().expect("the frame was pushed above");
        let end = left.remove(&RETURNED).and_then(|paths| self.merge(paths));
        if let Some(end) = &end {
            self.visit(Symbol::Exit(index), &frame.entry, end);
        }
        Ok(end)
    }

    /// Runs one round of the loop from `head` to `end`, or with no head a whole body. Gives the paths that leave it.
    ///
    /// A path waits at a recursive call until no other can move. Calls in different branches are then run as one,
    /// so that a binary search is unrolled once and not twice for each level.
    fn run(&mut self, index: usize, head: Option<usize>, end: usize, start: Path) -> Result<Waiting, Error> {
        self.nesting += 1;
        if self.nesting > NESTING {
            return Err(Error::TooLarge);
        }
        let first = head.unwrap_or(0);
        let (mut waiting, mut left) = (Waiting::from([(first, vec![start])]), Waiting::new());
        let mut recursing: BTreeMap<usize, Vec<(usize, Path)>> = BTreeMap::new();
        loop {
            let next = if let Some((at, paths)) = waiting.pop_first() {
                let Some(path) = self.merge(paths) else { continue };
                self.fuel = self.fuel.checked_sub(1 + path.values.len() / 64).ok_or(Error::TooLarge)?;
                match (self.loop_ends[index][at], &self.program.procedures[index].body[at].operation) {
                    (Some(last), _) if head != Some(at) => self.repeat(Place(index, at), last, path)?,
                    (_, &Operation::Call(callee, ..))
                        if self.frames.iter().any(|frame| frame.procedure == callee) =>
                    {
                        recursing.entry(callee).or_default().push((at, path));
                        continue;
                    }
                    (_, &Operation::Call(callee, ..)) => self.call(index, callee, vec![(at, path)])?,
                    _ => self.step(Place(index, at), path)?,
                }
            } else if let Some((callee, paths)) = recursing.pop_first() {
                self.call(index, callee, paths)?
            } else {
                self.nesting -= 1;
                return Ok(left);
            };
            for (at, path) in next {
                let stays = first < at && at <= end;
                (if stays { &mut waiting } else { &mut left }).entry(at).or_default().push(path);
            }
        }
    }

    /// Runs an instruction other than a call.
    fn step(&mut self, place: Place, mut path: Path) -> Result<Vec<(usize, Path)>, Error> {
        let (program, procedure) = (self.program, &self.program.procedures[place.0]);
        let mut next = place.1 + 1;
        match &procedure.body[place.1].operation {
            Operation::Assign(var, value) => {
                path.values[*var] =
                    self.evaluate(value, program.variable(procedure, *var).ty, &mut path, place)?;
            }
            Operation::Choose(..) | Operation::Input(..) => self.pick(place, &mut path),
            Operation::Unless(condition, to) => {
                let holds = self.condition(condition, &mut path, place)?;
                let other = Path { guard: self.terms.and(path.guard, !holds), ..path.clone() };
                path.guard = self.terms.and(path.guard, holds);
                return Ok(vec![(*to, other), (next, path)]);
            }
            Operation::Jump(to) => next = *to,
            Operation::Assert(condition) => {
                let holds = self.condition(condition, &mut path, place)?;
                self.demand(&mut path, Player::Zero, holds, place);
            }
            Operation::Assume(condition) => {
                let holds = self.condition(condition, &mut path, place)?;
                self.demand(&mut path, Player::One, holds, place);
            }
            Operation::Step(Some(own)) => {
                let priority = self.terms.constant(self.priorities.label.unwrap_or(*own).into());
                path.least = self.terms.minimum(path.least, priority);
            }
            Operation::Return(value) => {
                let result = match value.as_ref().zip(procedure.result) {
                    Some((value, ty)) => self.evaluate(value, ty, &mut path, place)?,
                    None => self.terms.constant(0),
                };
                path.values.truncate(program.globals.len());
                path.values.push(result);
                next = RETURNED;
            }
            Operation::Step(None) | Operation::Call(..) => {}
        }
        // Nothing is live after `assert false`, so nothing there may be looked at.
        let goes_on =
            next == RETURNED || procedure.body[place.1].operation.successors(place.1).next().is_some();
        Ok(if goes_on { vec![(next, path)] } else { Vec::new() })
    }

    fn pick(&mut self, place: Place, path: &mut Path) {
        let (owner, var, ty) = place.pick(self.program).expect("the instruction is a pick");
        let frame = self.frames.last().expect("a procedure is running");
        let (entry, caller) = (frame.entry.clone(), frame.caller);
        path.values[var] = if owner == self.prover {
            let is_valid = self.applied(Symbol::Valid(place), &entry, &path.values, Type::BOOL);
            let is_valid = self.terms.truth(is_valid);
            self.demand(path, owner, is_valid, place);
            self.applied(Symbol::Pick(place), &entry, &path.values, ty)
        } else {
            self.terms.unknown((ty.low, ty.high))
        };
        self.result.picks.push(Pick { guard: path.guard, place, caller, value: path.values[var] });
    }

    /// Runs the loop from `head` to `end`, and gives the paths that leave it.
    fn repeat(&mut self, head: Place, end: usize, mut path: Path) -> Result<Vec<(usize, Path)>, Error> {
        let (Place(index, first), symbol) = (head, Symbol::Loop(head));
        let entry = self.frames.last().expect("a procedure is running").entry.clone();
        let mut exits = Vec::new();
        let mut round = |this: &mut Self, path: Path| {
            let mut left = this.run(index, Some(first), end, path)?;
            let again = left.remove(&first).and_then(|paths| this.merge(paths));
            exits.extend(
                left.into_iter().flat_map(|(at, paths)| paths.into_iter().map(move |path| (at, path))),
            );
            Ok(again)
        };
        let mut holds = self.visit(symbol, &entry, &path);
        if self.horizon.cuts.contains(&symbol) {
            let (after, live) = (self.any_priority(path.least), &self.program.needs[index].live[first]);
            for var in self.written(index, first, end).into_iter().filter(|&var| live.contains(var)) {
                path.values[var] = self.any_value(index, var);
            }
            let from = self.applied(symbol, &entry, &path.values, Type::BOOL);
            let (assumed, least) =
                (self.terms.truth(from), self.terms.constant(self.priorities.plain.into()));
            let guard = self.terms.and(path.guard, assumed);
            if let Some(again) = round(self, Path { guard, least, ..path })? {
                let to = self.visit(symbol, &entry, &again);
                self.result.laps.push(Lap { guard: again.guard, from, to, least: Some(again.least) });
            }
            return Ok(exits.into_iter().map(|(at, path)| (at, Path { least: after, ..path })).collect());
        }
        let own_rounds = self.horizon.rounds.iter().find(|rounds| rounds.0 == head);
        let mut states = Vec::new();
        for _ in 0..own_rounds.map_or(self.horizon.depth, |rounds| rounds.1) {
            states.push(holds);
            let Some(again) = round(self, path)? else { return Ok(exits) };
            holds = self.visit(symbol, &entry, &again);
            self.note_repeats(again.guard, &states, holds, head);
            path = again;
        }
        self.result.cutoffs.push(self.violation(path.guard, head));
        Ok(exits)
    }

    /// The variables that the instructions from `first` to `last` may write.
    fn written(&self, index: usize, first: usize, last: usize) -> BTreeSet<Var> {
        let mut written = BTreeSet::new();
        for instruction in &self.program.procedures[index].body[first..=last] {
            written.extend(instruction.operation.target());
            if let Operation::Call(callee, ..) = instruction.operation {
                written.extend(self.program.needs[callee].writes.ones());
            }
        }
        written
    }

    /// Compares a state with the one before, and with that at the last power of two, as Brent's cycle detection does.
    fn note_repeats(&mut self, guard: Formula, earlier: &[Term], state: Term, place: Place) {
        let Some(last) = earlier.len().checked_sub(1) else { return };
        for position in BTreeSet::from([last, (1 << earlier.len().ilog2()) - 1]) {
            let (old, new) =
                (self.terms.node(earlier[position]).operands(), self.terms.node(state).operands());
            let is_same = self.terms.all_equal(&old, &new);
            let when = self.terms.and(guard, is_same);
            self.result.repeats.push(self.violation(when, place));
        }
    }

    /// Makes the calls of `callee` that the paths wait at, as one.
    fn call(
        &mut self,
        index: usize,
        callee: usize,
        mut paths: Vec<(usize, Path)>,
    ) -> Result<Vec<(usize, Path)>, Error> {
        let (program, mut entries) = (self.program, Vec::new());
        let operation = |at: usize| &program.procedures[index].body[at].operation;
        for (at, path) in &mut paths {
            let mut values = path.values[..program.globals.len()].to_vec();
            for (argument, parameter) in
                operation(*at).operands().iter().zip(&program.procedures[callee].locals)
            {
                values.push(self.evaluate(argument, parameter.ty, path, Place(index, *at))?);
            }
            entries.push(Path { values: self.entry_values(callee, values), ..*path });
        }
        let Some(entry) = self.merge(entries) else { return Ok(Vec::new()) };
        let (reached, place) = (entry.guard, Place(index, paths[0].0));
        let Some(exit) = self.enter(callee, entry, place)? else { return Ok(Vec::new()) };
        let is_alone = paths.len() == 1;
        for (at, path) in &mut paths {
            if exit.guard != reached {
                path.guard = if is_alone { exit.guard } else { self.terms.and(path.guard, exit.guard) };
            }
            path.least = exit.least;
            for global in program.needs[callee].writes.ones() {
                path.values[global] = exit.values[global];
            }
            if let Some(var) = operation(*at).target() {
                path.values[var] = exit.values[program.globals.len()];
            }
            *at += 1;
        }
        Ok(paths)
    }

    /// Runs `callee`, or applies its contract if it is cut. Gives the plays that return.
    fn enter(&mut self, callee: usize, mut path: Path, place: Place) -> Result<Option<Path>, Error> {
        let (symbol, entry) = (Symbol::Entry(callee), path.values.clone());
        let to = self.visit(symbol, &entry, &path);
        if self.horizon.cuts.contains(&symbol) {
            self.called.insert(callee);
            self.result.laps.extend(self.root.map(|from| Lap { guard: path.guard, from, to, least: None }));
            path.values.truncate(self.program.globals.len());
            for global in self.program.needs[callee].writes.ones() {
                path.values[global] = self.any_value(callee, global);
            }
            let result = self.program.procedures[callee].result;
            path.values.push(self.terms.unknown(result.map_or((0, 0), |ty| (ty.low, ty.high))));
            let holds = self.applied(Symbol::Exit(callee), &entry, &path.values, Type::BOOL);
            let (assumed, least) = (self.terms.truth(holds), self.any_priority(path.least));
            return Ok(Some(Path { guard: self.terms.and(path.guard, assumed), least, ..path }));
        }
        let open = self.frames.iter().filter(|frame| frame.procedure == callee);
        let open: Vec<_> = open.map(|frame| frame.entry.clone()).collect();
        let states: Vec<_> =
            open.iter().map(|entry| self.applied(symbol, entry, entry, Type::BOOL)).collect();
        self.note_repeats(path.guard, &states, to, place);
        if open.len() >= self.horizon.depth {
            self.result.cutoffs.push(self.violation(path.guard, place));
            return Ok(None);
        }
        self.invoke(callee, Some(place), path)
    }

    /// One path for the plays of all `paths`, no two of which have a play in common.
    fn merge(&mut self, mut paths: Vec<Path>) -> Option<Path> {
        paths.retain(|path| path.guard != Formula::FALSE);
        let mut merged = paths.pop()?;
        for path in paths.into_iter().rev() {
            // The two branches of one `if` have the guards `g && c` and `g && !c`.
            let split = self.terms.conjuncts(path.guard).zip(self.terms.conjuncts(merged.guard));
            let split = split.and_then(|([a, b], others)| {
                [(a, b), (b, a)]
                    .into_iter()
                    .find(|&(shared, test)| others.contains(&shared) && others.contains(&!test))
            });
            let (guard, test) =
                split.unwrap_or_else(|| (self.terms.or(path.guard, merged.guard), path.guard));
            for (own, &other) in merged.values.iter_mut().zip(&path.values) {
                *own = self.terms.if_else(test, other, *own);
            }
            (merged.guard, merged.least) = (guard, self.terms.if_else(test, path.least, merged.least));
        }
        Some(merged)
    }

    /// Ends the plays in which `holds` is false, as a loss of `loser`.
    fn demand(&mut self, path: &mut Path, loser: Player, holds: Formula, place: Place) {
        if loser != self.prover {
            path.guard = self.terms.and(path.guard, holds);
            return;
        }
        let when = self.terms.and(path.guard, !holds);
        self.result.violations.extend((when != Formula::FALSE).then_some(self.violation(when, place)));
    }

    fn violation(&self, when: Formula, place: Place) -> Violation {
        Violation { when, place, picks: self.result.picks.len() }
    }

    /// Notes that `path` has reached a point with an invariant, and gives that.
    fn visit(&mut self, symbol: Symbol, entry: &[Term], path: &Path) -> Term {
        let holds = self.applied(symbol, entry, &path.values, Type::BOOL);
        self.result.visits.push((path.guard, holds));
        holds
    }

    fn evaluate(&mut self, expr: &Expr, ty: Type, path: &mut Path, place: Place) -> Result<Term, Error> {
        let meaning =
            self.terms.meaning(expr, &|var| path.values.get(var).copied(), self.program.arithmetic)?;
        let Partial { value, defined } = self.terms.stored(meaning, ty);
        self.demand(path, Player::Zero, defined, place);
        Ok(value)
    }

    fn condition(&mut self, expr: &Expr, path: &mut Path, place: Place) -> Result<Formula, Error> {
        let value = self.evaluate(expr, Type::BOOL, path, place)?;
        Ok(self.terms.truth(value))
    }

    /// `symbol` applied to its slots. The result is the last of the `present` values.
    fn applied(&mut self, symbol: Symbol, entry: &[Term], present: &[Term], ty: Type) -> Term {
        let slots = self.slots.entry(symbol).or_insert_with(|| symbol.slots(self.program));
        let argument = |&slot: &usize| match slot.checked_sub(entry.len()) {
            None => present[slot],
            Some(var) => *entry.get(var).unwrap_or_else(|| &present[present.len() - 1]),
        };
        self.terms.apply(symbol, slots.iter().map(argument).collect(), (ty.low, ty.high))
    }

    fn any_value(&mut self, index: usize, var: Var) -> Term {
        let ty = self.program.variable(&self.program.procedures[index], var).ty;
        self.terms.unknown((ty.low, ty.high))
    }

    /// What `least` may be after code that is not followed.
    fn any_priority(&mut self, least: Term) -> Term {
        let lowest = self.priorities.all.first().copied().unwrap_or_default();
        let seen = self.terms.unknown((lowest.into(), self.priorities.plain.into()));
        self.terms.minimum(least, seen)
    }
}
