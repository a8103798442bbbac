//! Refuses a program whose game would show a ghost to a choice.
//!
//! Both players see all of a game, so a win there could lean on a ghost. It cannot if no ghost is live, in any open
//! invocation, whenever a choice is made: the rest of the play is then the same whatever the ghosts have held. That
//! goes for every class of strategies. Only time could still give a ghost away, as code under its control takes steps.

use recurve_games::program::Fault;
use recurve_games::program::code::{Operation, Procedure, Program};

/// Why a goal with a timing condition is refused.
pub(crate) const COUNTING: &str = "a goal that counts steps could show a ghost to a choice";

/// Whether a choice of `program` could learn of a ghost by counting steps.
pub(crate) fn could_be_timed(program: &Program) -> bool {
    let has_secret = |procedure: &Procedure| {
        (0..program.globals.len() + procedure.locals.len()).any(|var| program.is_secret(procedure, var))
    };
    program.has_holes() && program.procedures.iter().any(has_secret)
}

/// Fails if some choice is made while a ghost matters.
pub(super) fn require_unseen(program: &Program) -> Result<(), Fault> {
    let locals = program.procedures.iter().flat_map(|procedure| &procedure.locals);
    if !program.globals.iter().chain(locals).any(|variable| variable.ghost) {
        return Ok(());
    }
    let leads_to_choice = program.leads_to(|index| !program.procedures[index].holes.is_empty());
    for (procedure, needs) in program.procedures.iter().zip(&program.needs) {
        for (instruction, live) in procedure.body.iter().zip(&needs.live) {
            // A state remembers its entry. That of `main` is the same in every play.
            let entry =
                needs.entry.ones().filter(|_| !std::ptr::eq(procedure, &program.procedures[program.main]));
            let in_view: Vec<_> = match instruction.operation {
                Operation::Choose(..) if program.objective.timing.is_some() => {
                    return Err(Fault::new(instruction.span, COUNTING).hint("make the ghosts real variables"));
                }
                Operation::Choose(..) => live.ones().chain(entry).collect(),
                Operation::Call(callee, ..) if leads_to_choice[callee] => live.ones().collect(),
                _ => continue,
            };
            // A global choice may see the monitor of a joined goal, and the modular engines hide it themselves.
            if let Some(var) = in_view.into_iter().find(|&var| program.is_secret(procedure, var)) {
                let ghost = program.variable(procedure, var);
                let name = if ghost.name.is_empty() {
                    "a ghost".into()
                } else {
                    format!("the ghost `{}`", ghost.name)
                };
                let fault = Fault::new(
                    instruction.span,
                    format!("the game of this program would show {name} to a choice"),
                );
                return Err(fault.hint("only the symbolic engine, under `--strategy modular`, can hide it"));
            }
        }
    }
    Ok(())
}
