//! Which variables matter where, so that the game keeps no others.
//!
//! A procedure is entered with its live parameters and with the live globals that it can touch, itself or through
//! its callees. The other globals wait in the caller. It leaves with its result and with the globals that it may
//! have written and that some caller still needs.
//!
//! Dropping a dead variable costs the controller nothing: within one invocation she never needs more than the
//! live state. The entry is different, because there a dead argument can tell her what the caller wants. So a
//! procedure with a choice counts everything that it can see as live at its entry.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::code::{Operation, Procedure, Program};
use super::expr::Var;

/// The variables that one procedure needs.
#[derive(Clone, Debug)]
pub struct Needs {
    /// The globals that it can read or write, itself or through its callees.
    pub touches: FixedBitSet,
    /// The globals that it can write, itself or through its callees.
    pub writes: FixedBitSet,
    /// The parameters and globals whose values make up an entry.
    pub entry: FixedBitSet,
    /// The globals whose values make up an exit, with the result.
    pub exit: FixedBitSet,
    /// The variables that are live before each instruction.
    pub live: Vec<FixedBitSet>,
}

/// The needs of every procedure.
pub fn analyse(program: &Program) -> Vec<Needs> {
    let mut needs: Vec<Needs> =
        program.procedures.iter().map(|procedure| own_effects(program, procedure)).collect();
    let callers = callers(program);
    let mut pending: IndexSet<usize> = (0..needs.len()).collect();
    while let Some(callee) = pending.pop() {
        let (touches, writes) = (needs[callee].touches.clone(), needs[callee].writes.clone());
        for &caller in &callers[callee] {
            if absorb(&mut needs[caller].touches, &touches) | absorb(&mut needs[caller].writes, &writes) {
                pending.insert(caller);
            }
        }
    }
    pending.extend(0..needs.len());
    while let Some(index) = pending.pop() {
        // Each pass carries liveness around one more level of loops.
        while sweep(program, index, &mut needs, &mut pending) {}
        let entry = entry(program, &program.procedures[index], &needs[index]);
        if absorb(&mut needs[index].entry, &entry) {
            pending.extend(&callers[index]);
        }
    }
    needs
}

impl Program {
    /// For each procedure, whether its index passes `test`, or that of one which it calls, however indirectly.
    pub fn leads_to(&self, test: impl Fn(usize) -> bool) -> Vec<bool> {
        let (callers, mut leads) = (callers(self), vec![false; self.procedures.len()]);
        let mut pending: Vec<usize> = (0..leads.len()).filter(|&index| test(index)).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut leads[index], true) {
                pending.extend(&callers[index]);
            }
        }
        leads
    }
}

/// For each procedure, those that call it.
fn callers(program: &Program) -> Vec<IndexSet<usize>> {
    let mut callers = vec![IndexSet::new(); program.procedures.len()];
    for (caller, procedure) in program.procedures.iter().enumerate() {
        for callee in procedure.callees() {
            callers[callee].insert(caller);
        }
    }
    callers
}

impl Procedure {
    /// The procedures that it calls, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = usize> {
        self.body.iter().filter_map(|instruction| match instruction.operation {
            Operation::Call(callee, ..) => Some(callee),
            _ => None,
        })
    }

    /// The variables that may have been written between the entry and the instruction `at`. This counts all the
    /// text before it, and the rest of every loop around it.
    pub fn written_before(&self, at: usize, needs: &[Needs]) -> FixedBitSet {
        let loops_back =
            |&index: &usize| matches!(self.body[index].operation, Operation::Jump(to) if to <= at);
        let end = (at..self.body.len()).rfind(loops_back).unwrap_or(at);
        let mut written = FixedBitSet::new();
        for instruction in &self.body[..end] {
            instruction.operation.target().into_iter().for_each(|var| written.grow_and_insert(var));
            if let Operation::Call(callee, ..) = instruction.operation {
                written.union_with(&needs[callee].writes);
            }
        }
        written
    }
}

/// Adds `more` to `set`, and says whether that changed it.
fn absorb(set: &mut FixedBitSet, more: &FixedBitSet) -> bool {
    let grows = !more.is_subset(set);
    set.union_with(more);
    grows
}

/// The needs of a procedure, with only the globals that its own text touches, and nothing live.
fn own_effects(program: &Program, procedure: &Procedure) -> Needs {
    let globals = program.globals.len();
    let (mut touches, mut writes) =
        (FixedBitSet::with_capacity(globals), FixedBitSet::with_capacity(globals));
    let mut touch = |var: Var| touches.extend((var < globals).then_some(var));
    procedure
        .reads
        .iter()
        .copied()
        .chain(procedure.snapshots.iter().map(|snapshot| snapshot.1))
        .for_each(&mut touch);
    for instruction in &procedure.body {
        instruction.operation.operands().iter().for_each(|operand| operand.each_variable(&mut touch));
        writes.extend(instruction.operation.target().filter(|&var| var < globals));
    }
    touches.union_with(&writes);
    let nothing = FixedBitSet::with_capacity(globals + procedure.locals.len());
    Needs {
        touches,
        writes,
        live: vec![nothing.clone(); procedure.body.len()],
        exit: FixedBitSet::new(),
        entry: nothing,
    }
}

/// Goes backward through a procedure once, and says whether anything became live. A callee whose exit gains a
/// variable becomes `pending`.
fn sweep(program: &Program, index: usize, needs: &mut [Needs], pending: &mut IndexSet<usize>) -> bool {
    let mut changed = false;
    let mut live = needs[index].entry.clone();
    for (at, instruction) in program.procedures[index].body.iter().enumerate().rev() {
        let operation = &instruction.operation;
        live.clear();
        operation.successors(at).for_each(|next| live.union_with(&needs[index].live[next]));
        operation.target().into_iter().for_each(|var| live.remove(var));
        match *operation {
            Operation::Return(_) => live.union_with(&needs[index].exit),
            Operation::Call(callee, ..) => {
                let returned = live.intersection(&needs[callee].writes).collect();
                if absorb(&mut needs[callee].exit, &returned) {
                    pending.insert(callee);
                }
                live.difference_with(&needs[callee].writes);
                live.extend(needs[callee].entry.ones().take_while(|&var| var < program.globals.len()));
            }
            Operation::Choose(_, hole) => {
                let procedure = &program.procedures[index];
                let witnesses = &procedure.holes[hole].witnesses;
                if !witnesses.is_empty() && live.ones().any(|var| program.is_secret(procedure, var)) {
                    live.extend(witnesses.iter().copied());
                }
            }
            _ => {}
        }
        operation.operands().iter().for_each(|operand| operand.each_variable(&mut |var| live.insert(var)));
        changed |= absorb(&mut needs[index].live[at], &live);
    }
    changed
}

/// The variables that make up an entry of `procedure`.
fn entry(program: &Program, procedure: &Procedure, needs: &Needs) -> FixedBitSet {
    let mut entry = needs.live[0].clone();
    for &(kept, var) in &procedure.snapshots {
        if entry.contains(kept) {
            entry.remove(kept);
            entry.insert(var);
        }
    }
    if !procedure.holes.is_empty() {
        let is_visible =
            |&global: &Var| !program.globals[global].ghost && !program.globals[global].name.is_empty();
        entry.extend(needs.touches.ones().filter(is_visible).chain(program.parameters(procedure)));
    }
    entry
}
