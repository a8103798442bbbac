//! Runs programs on given inputs. One run costs far less than one solve, and refutes nearly all candidates.

use recurve_encodings::symbolic::Place;
use recurve_games::Goal;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Failure, Type, Value};
use rustc_hash::FxHashMap;

use crate::formats::prog::trace::{Event, Machine};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// The controller has lost it, and made no choice on the way.
    Lost,
    /// It goes round for ever without an input, which the goal may allow.
    Hangs,
    /// An assumption was false.
    Excused,
    /// It was won, or came to a choice, or ran out of steps.
    Open,
}

/// A run, with what is needed to repeat it on another program.
pub(super) struct Run {
    pub ending: Ending,
    /// The inputs, each with its type.
    pub inputs: Vec<(Type, Value)>,
    /// How many instructions it took.
    pub steps: usize,
    /// For each procedure, how many calls it made and assertions it decided.
    pub checks: Vec<usize>,
}

impl Run {
    /// Runs `program` for up to `steps` instructions.
    pub(super) fn of(program: &Program, steps: usize, input: impl FnMut(Type) -> Value) -> Self {
        Self::observed(program, steps, input, |_| {})
    }

    /// Runs `program` on the inputs of this run. Those that do not fit are wrapped, and after them come least values.
    pub(super) fn repeated_on(&self, program: &Program) -> Self {
        Self::of(program, 4 * self.steps + 1000, replaying(self.inputs.iter().map(|input| input.1)))
    }

    /// When each instruction was last executed in this run, which is one of `program`.
    pub(super) fn last_visits(&self, program: &Program) -> FxHashMap<Place, usize> {
        let (mut visits, mut now) = (FxHashMap::default(), 0..);
        let inputs = replaying(self.inputs.iter().map(|input| input.1));
        Self::observed(program, self.steps, inputs, |place| {
            visits.extend(now.next().map(|now| (place, now)))
        });
        visits
    }

    fn observed(
        program: &Program,
        steps: usize,
        mut input: impl FnMut(Type) -> Value,
        mut see: impl FnMut(Place),
    ) -> Self {
        let checks = vec![0; program.procedures.len()];
        let mut run = Self { ending: Ending::Open, inputs: Vec::new(), steps: 0, checks };
        let (mut machine, mut lasso, goal) =
            (Machine::new(program), Lasso::default(), program.objective.goal);
        while run.steps < steps && run.ending == Ending::Open && !machine.is_over {
            let (index, operation) = (machine.index, &machine.instruction().operation);
            let picked = match *operation {
                Operation::Choose(..) => break,
                Operation::Input(_, ty) => {
                    let value = input(ty);
                    run.inputs.push((ty, value));
                    lasso = Lasso::default();
                    value
                }
                _ => 0,
            };
            see(Place(index, machine.at));
            run.steps += 1;
            let event = machine.step(picked);
            let is_check = matches!(
                (&event, operation),
                (Event::Called | Event::Failed(Failure::Assertion, _), _)
                    | (Event::Passed, Operation::Assert(_))
            );
            run.checks[index] += usize::from(is_check);
            run.ending = match event {
                Event::Failed(..) => Ending::Lost,
                Event::Ended if !matches!(goal, Goal::Avoid | Goal::Reach) => Ending::Lost,
                Event::Excused => Ending::Excused,
                Event::Repeated | Event::Called | Event::Returned(..) if lasso.is_closed(&machine) => {
                    if goal == Goal::Reach { Ending::Lost } else { Ending::Hangs }
                }
                _ => Ending::Open,
            };
        }
        run
    }
}

/// Gives these `values` as inputs, wrapped into their types, and then least values.
pub(super) fn replaying(values: impl IntoIterator<Item = Value>) -> impl FnMut(Type) -> Value {
    let mut values = values.into_iter().fuse();
    move |ty| values.next().map_or(ty.low, |value| ty.wrap(value))
}

/// Brent's cycle detection. If a run comes back to an instruction with the same values, has taken no input since, and
/// has not returned from the invocation that it was in, then it does the same again for ever.
#[derive(Default)]
struct Lasso {
    /// The state to compare with, and the height of the stack then.
    anchor: Option<(Place, Vec<Value>, usize)>,
    /// How many states have been seen.
    seen: usize,
}

impl Lasso {
    fn is_closed(&mut self, machine: &Machine) -> bool {
        let (place, height) = (Place(machine.index, machine.at), machine.callers.len());
        self.anchor.take_if(|anchor| height < anchor.2);
        if self.anchor.as_ref().is_some_and(|anchor| anchor.0 == place && anchor.1 == machine.memory) {
            return true;
        }
        self.seen += 1;
        if self.anchor.is_none() || self.seen.is_power_of_two() {
            self.anchor = Some((place, machine.memory.clone(), height));
        }
        false
    }
}
