//! Writes expressions, and programs with code in their holes.
//!
//! The variables of these expressions are *slots* of a procedure. With `n` globals and locals, slot `v` is the present
//! value of the variable `v`, slot `n + v` is its value at the entry, and slot `2n` is the result.

mod expressions;
mod holes;

pub(crate) use holes::filled;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Expr, Operator, Precedence, Sort};

use self::expressions::Printer;

/// The text of `expr`, whose value is of `sort` and whose variables are slots of `procedure`.
pub(crate) fn expression(program: &Program, procedure: usize, expr: &Expr, sort: Sort) -> String {
    let procedure = &program.procedures[procedure];
    Printer::at(program, procedure, procedure.body.len()).within(expr, sort, Precedence::Conditional)
}

/// The slots that code at a hole can name and may see. Where several would do, the first reads best: locals come
/// before globals, and present values before old ones.
///
/// A variable of the entry that nothing can have written yet is given by its slot at the entry.
pub(crate) fn nameable(program: &Program, procedure: usize, hole: usize) -> Vec<usize> {
    let (needs, procedure) = (&program.needs[procedure], &program.procedures[procedure]);
    let (at, variables) = (procedure.holes[hole].at, program.globals.len() + procedure.locals.len());
    let written = procedure.written_before(at, &program.needs);
    let is_snapshot = |var| procedure.snapshots.iter().any(|snapshot| snapshot.0 == var);
    let changed = needs.live[at].ones().filter(|&var| written.contains(var) && !is_snapshot(var));
    let mut slots: Vec<usize> = needs.entry.ones().map(|var| variables + var).chain(changed).collect();
    // To `main`, the old value of a global that is declared `= input` is that input.
    let is_input =
        |var| procedure.body.iter().any(|at| matches!(at.operation, Operation::Input(to, _) if to == var));
    slots.retain(|&slot| {
        slot < variables || !written.contains(slot - variables) || !is_input(slot - variables)
    });
    slots.retain(|slot| {
        let variable = program.variable(procedure, slot % variables);
        !variable.name.is_empty() && !variable.ghost
    });
    slots.sort_by_key(|&slot| {
        let var = slot % variables;
        (slot >= variables && written.contains(var), var < program.globals.len())
    });
    slots
}

/// `test ? yes : no`, in its plainest form.
pub(crate) fn conditional(test: Expr, yes: Expr, no: Expr, sort: Sort) -> Expr {
    use Expr::{Conditional, Constant};
    use Operator::{And, Or};
    match (yes, no) {
        (yes, no) if yes == no => yes,
        (yes, Constant(0)) if sort == Sort::Bool => joined(test, And, yes),
        (Constant(1), no) if sort == Sort::Bool => joined(test, Or, no),
        (Constant(0), no) if sort == Sort::Bool => joined(test.negated(), And, no),
        (yes, Constant(1)) if sort == Sort::Bool => joined(test.negated(), Or, yes),
        // Conditions chain in the last place, like `else if`.
        (yes @ Conditional(_), no) if !matches!(no, Conditional(_)) => {
            conditional(test.negated(), no, yes, sort)
        }
        (yes, Conditional(inner)) if yes == inner[1] => {
            let [second, _, no] = *inner;
            Conditional(Box::new([joined(test, Or, second), yes, no]))
        }
        (no, Conditional(inner)) if no == inner[2] => {
            let [second, yes, _] = *inner;
            Conditional(Box::new([joined(test.negated(), And, second), yes, no]))
        }
        (yes, no) => Conditional(Box::new([test, yes, no])),
    }
}

/// `left && right` or `left || right`, where `right` may be a constant that makes no difference.
fn joined(left: Expr, operator: Operator, right: Expr) -> Expr {
    if matches!(right, Expr::Constant(_)) { left } else { Expr::binary(left, operator, right) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `written`, as it is printed once it has been read after `declarations`.
    fn reprinted(declarations: &str, written: &str) -> String {
        let text =
            format!("{declarations} var a: i8; var b: i8; var p: bool; proc main() {{ assert {written}; }}");
        let program = crate::formats::prog::parse(&text).unwrap();
        let body = &program.procedures[program.main].body;
        let Operation::Assert(condition) = &body[0].operation else { panic!("the assertion comes first") };
        expression(&program, program.main, condition, Sort::Bool)
    }

    #[test]
    fn what_reads_well_is_printed_as_it_was_written() {
        for written in [
            "a + b - 1 == a - (b - 1)",
            "-a < -(a + b) * 2",
            "(a << 1) ^ (a >> 7) == (a + 1) & ~b",
            "max(a, abs(b)) > (a + b) as u8",
            "(a as u8) < (p ? 1 : -1)",
            "a & 0xF0 != a | b | 3",
            "(p && a == 0) || !p || b % 2 == 1",
        ] {
            assert_eq!(reprinted("", written), written);
        }
    }

    #[test]
    fn the_program_lends_its_own_names() {
        assert_eq!(reprinted("const PAGE = 4096; const ONE = 1;", "a + 1 < 4096"), "a + 1 < PAGE");
        assert_eq!(reprinted("enum Mode { Off, On } var m: Mode;", "On == m"), "On == m");
    }
}
