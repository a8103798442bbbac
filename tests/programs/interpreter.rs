//! Runs a random program directly, as the manual says that it runs.

use std::collections::{HashMap, VecDeque};

use recurve::games::Player;
use recurve::internals::program::Ending;

use crate::random::{Action, Expr, Program, Statement, Type};

/// Why a run stops short: it has ended, or it is out of fuel.
type Halt = Option<Ending>;

/// How a statement ends.
enum Flow {
    Next,
    Break,
    Return(i64),
}

/// One invocation.
#[derive(Default)]
struct Frame {
    /// Its parameters and locals.
    locals: HashMap<String, (Type, i64)>,
    /// The parameters and globals at its entry.
    old: HashMap<String, (Type, i64)>,
    /// The type of its result.
    result: Option<Type>,
    /// The line of its current statement.
    line: usize,
    /// The choices of that statement.
    chosen: HashMap<*const Expr, i64>,
}

struct Run<'a, Pick> {
    program: &'a Program,
    globals: HashMap<String, (Type, i64)>,
    /// Is told who picks, on which line and among how many values, and answers with the position of one.
    pick: Pick,
    /// How many more statements may run.
    fuel: usize,
}

/// How a run ends, unless it takes more than `fuel` statements.
pub fn run(
    program: &Program,
    fuel: usize,
    pick: impl FnMut(Player, usize, usize) -> usize,
) -> Option<Ending> {
    let globals =
        program.globals.iter().map(|(name, ty)| (name.clone(), (*ty, *ty.values().start()))).collect();
    Run { program, globals, pick, fuel }
        .call(0, Vec::new(), 0)
        .map_or_else(|halt| halt, |_| Some(Ending::Returned))
}

fn fitted(ty: Type, value: i64, line: usize) -> Result<i64, Halt> {
    if ty.values().contains(&value) { Ok(value) } else { Err(Some(Ending::Failed(line))) }
}

impl<Pick: FnMut(Player, usize, usize) -> usize> Run<'_, Pick> {
    fn call(&mut self, callee: usize, arguments: Vec<i64>, line: usize) -> Result<i64, Halt> {
        let procedure = &self.program.procedures[callee];
        let mut frame = Frame { result: procedure.result, ..Frame::default() };
        for ((name, ty), value) in procedure.parameters.iter().zip(arguments) {
            frame.locals.insert(name.clone(), (*ty, fitted(*ty, value, line)?));
        }
        frame.old = self.globals.clone().into_iter().chain(frame.locals.clone()).collect();
        Ok(if let Flow::Return(value) = self.block(&procedure.body, &mut frame)? { value } else { 0 })
    }

    fn block(&mut self, statements: &[Statement], frame: &mut Frame) -> Result<Flow, Halt> {
        for statement in statements {
            match self.statement(statement, frame)? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(
        &mut self,
        &Statement(line, ref action): &Statement,
        frame: &mut Frame,
    ) -> Result<Flow, Halt> {
        match action {
            Action::Declare(name, ty, value) => {
                let value = fitted(*ty, self.whole(value, line, frame)?, line)?;
                frame.locals.insert(name.clone(), (*ty, value));
            }
            Action::Assign(name, value) => {
                let value = self.whole(value, line, frame)?;
                let variable = frame.locals.get_mut(name).or(self.globals.get_mut(name)).unwrap();
                variable.1 = fitted(variable.0, value, line)?;
            }
            Action::Call(call) => _ = self.whole(call, line, frame)?,
            Action::If(test, then, otherwise) => {
                let branch = if self.whole(test, line, frame)? == 1 { then } else { otherwise };
                return self.block(branch, frame);
            }
            Action::While(test, body) => {
                while self.whole(test, line, frame)? == 1 {
                    match self.block(body, frame)? {
                        Flow::Next => {}
                        Flow::Break => break,
                        left => return Ok(left),
                    }
                }
            }
            Action::Break => return Ok(Flow::Break),
            Action::Return(None) => return Ok(Flow::Return(0)),
            Action::Return(Some(value)) => {
                return fitted(frame.result.unwrap(), self.whole(value, line, frame)?, line)
                    .map(Flow::Return);
            }
            Action::Assert(test) if self.whole(test, line, frame)? == 0 => {
                return Err(Some(Ending::Failed(line)));
            }
            Action::Assume(test) if self.whole(test, line, frame)? == 0 => {
                return Err(Some(Ending::Excused(line)));
            }
            Action::Assert(_) | Action::Assume(_) => {}
        }
        Ok(Flow::Next)
    }

    /// Makes the choices of a statement, from left to right, and then evaluates it.
    fn whole(&mut self, expression: &Expr, line: usize, frame: &mut Frame) -> Result<i64, Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(None)?;
        frame.line = line;
        let mut parts = VecDeque::from([expression]);
        while let Some(part) = parts.pop_front() {
            match part {
                Expr::Choose(ty) => _ = frame.chosen.insert(part, self.picked(Player::Zero, *ty, line)),
                Expr::Call(_, inner)
                | Expr::Unary(_, inner)
                | Expr::Binary(_, inner)
                | Expr::Conditional(inner) => {
                    inner.iter().rev().for_each(|inner| parts.push_front(inner));
                }
                _ => {}
            }
        }
        self.value(expression, frame)
    }

    fn picked(&mut self, player: Player, ty: Type, line: usize) -> i64 {
        ty.values().nth((self.pick)(player, line, ty.values().count())).unwrap()
    }

    fn value(&mut self, expression: &Expr, frame: &Frame) -> Result<i64, Halt> {
        Ok(match expression {
            Expr::Literal(_, value) => *value,
            Expr::Name(name) => frame.locals.get(name).or(self.globals.get(name)).unwrap().1,
            Expr::Old(name) => frame.old[name].1,
            Expr::Choose(_) => frame.chosen[&std::ptr::from_ref(expression)],
            Expr::Input(ty) => self.picked(Player::One, *ty, frame.line),
            Expr::Call(callee, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| self.value(argument, frame)).collect::<Result<_, _>>()?;
                self.call(*callee, arguments, frame.line)?
            }
            Expr::Unary("!", operand) => 1 - self.value(&operand[0], frame)?,
            Expr::Unary(_, operand) => -self.value(&operand[0], frame)?,
            Expr::Binary(operator, operands) => match (*operator, self.value(&operands[0], frame)?) {
                ("&&", left @ 0) | ("||", left @ 1) => left,
                (operator, left) => apply(left, operator, self.value(&operands[1], frame)?)
                    .ok_or(Some(Ending::Failed(frame.line)))?,
            },
            Expr::Conditional(parts) => {
                let branch = if self.value(&parts[0], frame)? == 1 { 1 } else { 2 };
                self.value(&parts[branch], frame)?
            }
        })
    }
}

fn apply(left: i64, operator: &str, right: i64) -> Option<i64> {
    Some(match operator {
        "&&" | "||" => right,
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left.checked_div_euclid(right)?,
        "%" => left.checked_rem_euclid(right)?,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        _ => (left >= right).into(),
    })
}
