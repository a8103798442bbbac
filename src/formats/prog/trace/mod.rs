//! Tells a play of a program line by line, from the values that were picked in it. It needs no game.

mod machine;

use itertools::Itertools;
pub(crate) use machine::{Event, Machine};
use recurve_games::program::Span;
use recurve_games::program::code::{Operation, Procedure, Program, Sketched};
use recurve_games::program::expr::{Expr, Failure, Type, Value, Var};

/// The most instructions that are executed for one telling.
const MOST_STEPS: usize = 2_000_000;
/// How many lines are kept at each end of a play that is still long when it has been folded.
const KEPT: usize = 15;
/// The most lines in a round that is folded.
const LONGEST_ROUND: usize = 32;
/// The fewest rounds that are worth folding.
const FEWEST_ROUNDS: usize = 5;

/// One line of a play: the number of a line of the program, its code, and what happens there.
pub(crate) type Line = [String; 3];

/// Some words about a line, after the variable that holds the value if they are about a pick.
type Remark = (Option<Var>, String);

/// The play in which the players make these `picks`, in order, as far as they go. It is shortened in the middle only.
pub(crate) fn tell(program: &Program, picks: impl IntoIterator<Item = Value>) -> Vec<Line> {
    let (mut machine, mut picks) = (Machine::new(program), picks.into_iter());
    let mut rows: Vec<(Span, Vec<Remark>)> = Vec::new();
    let mut is_row_open = false;
    for _ in 0..MOST_STEPS {
        let picked = if machine.wanted().is_some() { picks.next() } else { Some(0) };
        let Some(picked) = picked.filter(|_| !machine.is_over) else { break };
        let operation = &machine.instruction().operation;
        let (event, span, mut remark) = remark_on_step(&mut machine, picked);
        let is_same_line =
            |row: &&mut (Span, _)| is_row_open && program.text.line(row.0) == program.text.line(span);
        let mut row = rows.last_mut().filter(is_same_line);
        // "x = 3" says all about `x = input`.
        if let (Operation::Assign(var, Expr::Variable(source)), Some((_, remarks))) = (operation, &mut row)
            && let Some(position) = remarks.iter().position(|remark| remark.0 == Some(*source))
            && machine.procedure().sketch.is_none()
            && matches!(event, Event::Stored(..))
            && let Some(setting) = settings(&machine, [*var])
        {
            remarks.remove(position);
            remark = Some(setting);
        }
        let holder = if let Event::Picked(var, _) = event { Some(var) } else { None };
        let has_remark = remark.is_some();
        match (row, remark) {
            (Some(row), Some(remark)) => row.1.push((holder, remark)),
            (None, Some(remark)) => rows.push((span, vec![(holder, remark)])),
            (_, None) => {}
        }
        is_row_open = (is_row_open || has_remark) && !matches!(event, Event::Repeated | Event::Called);
    }
    let told = |(span, remarks): (Span, Vec<(_, String)>)| {
        line(program, span, remarks.iter().map(|remark| &remark.1).join("; "))
    };
    shortened(folded(rows.into_iter().map(told).collect()), [String::new(), "...".into(), String::new()])
}

/// Executes one instruction. Returns what it did, where, and what a reader would notice of that.
pub(crate) fn remark_on_step(machine: &mut Machine, picked: Value) -> (Event, Span, Option<String>) {
    let (program, procedure, instruction) = (machine.program, machine.procedure(), machine.instruction());
    let (wanted, event, mut span) = (machine.wanted(), machine.step(picked), instruction.span);
    let with = |words: String, values: Option<String>| {
        values.into_iter().fold(words, |words, values| format!("{words} with {values}"))
    };
    let remark = match event {
        Event::Passed | Event::Repeated | Event::Stored(_, _, false) => None,
        Event::Stored(..) if procedure.sketch.is_some() => None,
        Event::Stored(var, ..) => settings(machine, [var]),
        Event::Labelled => Some("is reached".into()),
        Event::Picked(var, value) => {
            let value = program.literal(wanted.unwrap_or(Type::NUMBER).sort, value);
            Some(match instruction.operation {
                Operation::Choose(_, hole) => choice(program, procedure, hole, &value),
                _ => settings(machine, [var]).unwrap_or(format!("the input is {value}")),
            })
        }
        Event::Called => {
            let callee = machine.procedure();
            Some(with(format!("{} is called", callee.name), settings(machine, program.parameters(callee))))
        }
        Event::Returned(_, ref values) => {
            span = machine.procedure().body[machine.at - 1].span;
            let ty =
                procedure.result.or_else(|| Some(program.globals[procedure.array_result.clone().next()?].ty));
            let values = values
                .iter()
                .zip(ty.iter().cycle())
                .map(|(&value, ty)| program.literal(ty.sort, value))
                .join(", ");
            let values = if procedure.array_result.is_empty() { values } else { format!("[{values}]") };
            Some(format!("{} returns {values}", procedure.name).trim_end().into())
        }
        Event::Ended => Some("the program ends".into()),
        Event::Excused => Some("is false, so the controller has won".into()),
        Event::Failed(failure, misfit) => {
            let mut read = Vec::new();
            for operand in instruction.operation.operands() {
                operand.each_variable(&mut |var| read.push(var));
            }
            Some(failure_in_words(failure, misfit, settings(machine, read.into_iter().unique())))
        }
    };
    (event, span, remark)
}

/// `name = value` for each of `vars` that has a name, unless none has.
pub(crate) fn settings(machine: &Machine, vars: impl IntoIterator<Item = Var>) -> Option<String> {
    let setting = |var: Var| {
        let variable = machine.program.variable(machine.procedure(), var);
        let value = || machine.program.literal(variable.ty.sort, machine.memory[var]);
        (!variable.name.is_empty()).then(|| format!("{} = {}", variable.name, value()))
    };
    Some(vars.into_iter().filter_map(setting).join(", ")).filter(|all| !all.is_empty())
}

/// The words for a failure, with the value that did not fit in its type, and the values that were read.
pub(crate) fn failure_in_words(
    failure: Failure,
    misfit: Option<(Value, Type)>,
    values: Option<String>,
) -> String {
    let words = match (failure, misfit) {
        (_, Some((value, ty))) => format!("overflows: {value} is not in {}..{}", ty.low, ty.high),
        (Failure::Assertion, _) => "fails".into(),
        (Failure::Overflow, _) => "overflows".into(),
        (Failure::DivisionByZero, _) => "divides by zero".into(),
        (Failure::Index, _) => "has an index outside its array".into(),
        (Failure::Shift, _) => "shifts by an amount out of range".into(),
    };
    values.into_iter().fold(words, |words, values| format!("{words}, with {values}"))
}

/// The words for choosing the value `picked` at the hole with this index.
pub(crate) fn choice(program: &Program, procedure: &Procedure, mut hole: usize, picked: &str) -> String {
    let name = &procedure.name;
    for part in procedure.sketch.iter().flat_map(|(_, parts)| parts) {
        match (*part, hole) {
            (Sketched::Call(callee), _) if hole <= program.procedures[callee].parameters => {
                let callee = &program.procedures[callee];
                return match hole.checked_sub(1) {
                    Some(parameter) => format!("{name} passes {} = {picked}", callee.locals[parameter].name),
                    None if picked == "true" => format!("{name} calls {}", callee.name),
                    None => format!("{name} does not call {}", callee.name),
                };
            }
            (Sketched::Call(callee), _) => hole -= 1 + program.procedures[callee].parameters,
            (Sketched::Write(global), 0) => {
                return format!("{name} sets {} = {picked}", program.globals[global].name);
            }
            (Sketched::Write(_), _) => hole -= 1,
            (Sketched::Return, _) => return format!("{name} chooses {picked}"),
        }
    }
    format!("the choice is {picked}")
}

/// The line of a play for a remark about `span`.
pub(crate) fn line(program: &Program, span: Span, remark: String) -> Line {
    [program.text.line(span).to_string(), program.text.code_on_line(span), remark]
}

/// Where the same lines of the program come round again and again, keeps only the first round and the last two.
pub(crate) fn folded(lines: Vec<Line>) -> Vec<Line> {
    let (mut kept, mut rest) = (Vec::new(), &lines[..]);
    while !rest.is_empty() {
        let rounds = |length: usize| {
            1 + rest.iter().zip(&rest[length..]).take_while(|(one, later)| one[0] == later[0]).count()
                / length
        };
        let mut repeats =
            (1..=LONGEST_ROUND.min(rest.len() / FEWEST_ROUNDS)).map(|length| (length, rounds(length)));
        let (length, rounds) = repeats.find(|&(_, rounds)| rounds >= FEWEST_ROUNDS).unwrap_or((1, 1));
        kept.extend_from_slice(&rest[..length]);
        if rounds > 1 {
            kept.push([String::new(), "...".into(), format!("{} more rounds like that", rounds - 3)]);
            kept.extend_from_slice(&rest[(rounds - 2) * length..rounds * length]);
        }
        rest = &rest[rounds * length..];
    }
    kept
}

/// `items`, with `gap` in place of the middle if there are many.
pub(crate) fn shortened<T>(mut items: Vec<T>, gap: T) -> Vec<T> {
    if items.len() > 2 * KEPT + 1 {
        items.splice(KEPT..items.len() - KEPT, [gap]);
    }
    items
}
