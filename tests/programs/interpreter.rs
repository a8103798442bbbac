//! Runs a random program directly, as the manual says that it runs.

use std::collections::HashMap;

use recurve::games::Player;
use recurve::generate::narrow::{Action, Expr, LENGTH, Program, Statement, Type};
use recurve::internals::program::Ending;

/// Why a run stops short: it has ended, or it is out of fuel.
type Halt = Option<Ending>;

/// A value: its elements, row by row. A single value has one.
type Value = Vec<i128>;

/// How a statement ends.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

/// One invocation.
#[derive(Default)]
struct Frame {
    /// Its parameters and locals.
    locals: HashMap<String, (Type, Value)>,
    /// The parameters and globals at its entry.
    old: HashMap<String, (Type, Value)>,
    /// The type of its result.
    result: Option<Type>,
    /// The line of its current statement.
    line: usize,
    /// The choices of that statement.
    chosen: HashMap<*const Expr, Value>,
}

struct Run<'a, Pick> {
    program: &'a Program,
    globals: HashMap<String, (Type, Value)>,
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
    let least = |(name, ty): &(String, Type)| (name.clone(), (*ty, vec![*ty.values().start(); size(*ty)]));
    let mut run = Run { program, globals: program.globals.iter().map(least).collect(), pick, fuel };
    for (name, line) in &program.inputs {
        let ty = run.globals[name].0;
        let value = run.picked(Player::One, ty, *line);
        run.globals.insert(name.clone(), (ty, value));
    }
    run.call(0, Vec::new(), 0).map_or_else(|halt| halt, |_| Some(Ending::Returned))
}

fn size(ty: Type) -> usize {
    if let Type::Array(row) = ty { LENGTH * size(*row) } else { 1 }
}

fn fitted(ty: Type, value: Value, line: usize) -> Result<Value, Halt> {
    let fits = value.iter().all(|element| ty.values().contains(element));
    if fits { Ok(value) } else { Err(Some(Ending::Failed(line))) }
}

/// The part of the elements `within` that `index` picks.
fn row(within: std::ops::Range<usize>, index: i128, line: usize) -> Result<std::ops::Range<usize>, Halt> {
    let index =
        usize::try_from(index).ok().filter(|&index| index < LENGTH).ok_or(Some(Ending::Failed(line)))?;
    let width = within.len() / LENGTH;
    Ok(within.start + index * width..within.start + (index + 1) * width)
}

impl<Pick: FnMut(Player, usize, usize) -> usize> Run<'_, Pick> {
    fn call(&mut self, callee: usize, arguments: Vec<Value>, line: usize) -> Result<Value, Halt> {
        let procedure = &self.program.procedures[callee];
        let mut frame = Frame { result: procedure.result, ..Frame::default() };
        for ((name, ty), value) in procedure.parameters.iter().zip(arguments) {
            frame.locals.insert(name.clone(), (*ty, fitted(*ty, value, line)?));
        }
        frame.old = self.globals.clone().into_iter().chain(frame.locals.clone()).collect();
        self.block(procedure.requires.as_slice(), &mut frame)?;
        let result =
            if let Flow::Return(value) = self.block(&procedure.body, &mut frame)? { value } else { vec![] };
        frame.locals.extend(procedure.result.map(|ty| ("result".into(), (ty, result.clone()))));
        self.block(procedure.ensures.as_slice(), &mut frame)?;
        Ok(result)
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
            Action::Assign(name, operator, operands) => {
                self.begin(operands, line, frame)?;
                self.assign(name, *operator, operands, frame)?;
            }
            Action::Call(call) => _ = self.whole(call, line, frame)?,
            Action::If(test, then, otherwise) => {
                let branch = if self.whole(test, line, frame)? == [1] { then } else { otherwise };
                return self.block(branch, frame);
            }
            Action::While(test, body) => {
                while self.whole(test, line, frame)? == [1] {
                    match self.block(body, frame)? {
                        Flow::Next | Flow::Continue => {}
                        Flow::Break => break,
                        left => return Ok(left),
                    }
                }
            }
            Action::For(name, ends, body) => {
                self.begin(ends, line, frame)?;
                for count in self.value(&ends[0], frame)?[0]..=self.value(&ends[1], frame)?[0] {
                    frame.locals.insert(name.clone(), (Type::Range(count, count), vec![count]));
                    match self.block(body, frame)? {
                        Flow::Next | Flow::Continue => {}
                        Flow::Break => break,
                        left => return Ok(left),
                    }
                }
            }
            Action::Break => return Ok(Flow::Break),
            Action::Continue => return Ok(Flow::Continue),
            Action::Return(None) => return Ok(Flow::Return(vec![])),
            Action::Return(Some(value)) => {
                return fitted(frame.result.unwrap(), self.whole(value, line, frame)?, line)
                    .map(Flow::Return);
            }
            Action::Assert(test) if self.whole(test, line, frame)? == [0] => {
                return Err(Some(Ending::Failed(line)));
            }
            Action::Assume(test) if self.whole(test, line, frame)? == [0] => {
                return Err(Some(Ending::Excused(line)));
            }
            Action::Assert(_) | Action::Assume(_) => {}
        }
        Ok(Flow::Next)
    }

    fn assign(
        &mut self,
        name: &str,
        operator: Option<&str>,
        operands: &[Expr],
        frame: &mut Frame,
    ) -> Result<(), Halt> {
        let ((value, indices), line) = (operands.split_last().unwrap(), frame.line);
        let (ty, before) = frame.locals.get(name).or(self.globals.get(name)).unwrap().clone();
        let mut part = 0..before.len();
        for index in indices {
            part = row(part, self.value(index, frame)?[0], line)?;
        }
        let mut value = self.value(value, frame)?;
        if let Some(operator) = operator {
            value[0] = apply(operator, &[before[part.start], value[0]]).ok_or(Some(Ending::Failed(line)))?;
        }
        let variable = frame.locals.get_mut(name).or(self.globals.get_mut(name)).unwrap();
        variable.1[part].copy_from_slice(&fitted(ty, value, line)?);
        Ok(())
    }

    /// Makes the choices of a statement, from left to right.
    fn begin(&mut self, expressions: &[Expr], line: usize, frame: &mut Frame) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(None)?;
        frame.line = line;
        let mut parts: Vec<&Expr> = expressions.iter().rev().collect();
        while let Some(part) = parts.pop() {
            match part {
                Expr::Choose(ty) => _ = frame.chosen.insert(part, self.picked(Player::Zero, *ty, line)),
                Expr::Call(_, inner) | Expr::Apply(_, inner) => parts.extend(inner.iter().rev()),
                _ => {}
            }
        }
        Ok(())
    }

    fn whole(&mut self, expression: &Expr, line: usize, frame: &mut Frame) -> Result<Value, Halt> {
        self.begin(std::slice::from_ref(expression), line, frame)?;
        self.value(expression, frame)
    }

    fn picked(&mut self, player: Player, ty: Type, line: usize) -> Value {
        (0..size(ty))
            .map(|_| ty.values().nth((self.pick)(player, line, ty.values().count())).unwrap())
            .collect()
    }

    fn values(&mut self, expressions: &[Expr], frame: &Frame) -> Result<Vec<Value>, Halt> {
        expressions.iter().map(|expression| self.value(expression, frame)).collect()
    }

    fn value(&mut self, expression: &Expr, frame: &Frame) -> Result<Value, Halt> {
        Ok(match expression {
            Expr::Literal(_, value) => vec![*value],
            Expr::Name(name) => frame.locals.get(name).or(self.globals.get(name)).unwrap().1.clone(),
            Expr::Old(name) => frame.old[name].1.clone(),
            Expr::Choose(_) => frame.chosen[&std::ptr::from_ref(expression)].clone(),
            Expr::Input(ty) => self.picked(Player::One, *ty, frame.line),
            Expr::Call(callee, arguments) => {
                let arguments = self.values(arguments, frame)?;
                self.call(*callee, arguments, frame.line)?
            }
            Expr::Apply(symbol @ ("&&" | "||" | "==>" | "?"), operands) => {
                match (*symbol, self.value(&operands[0], frame)?[0]) {
                    ("&&", 0) => vec![0],
                    ("||", 1) | ("==>", 0) => vec![1],
                    ("?", 0) => self.value(&operands[2], frame)?,
                    _ => self.value(&operands[1], frame)?,
                }
            }
            Expr::Apply("[]", operands) => {
                let (mut array, index) =
                    (self.value(&operands[0], frame)?, self.value(&operands[1], frame)?[0]);
                if matches!(operands[0], Expr::Name(_)) {
                    array = self.value(&operands[0], frame)?;
                }
                array[row(0..array.len(), index, frame.line)?].to_vec()
            }
            Expr::Apply(symbol, operands) => match (*symbol, self.values(operands, frame)?) {
                ("[,]", items) => items.concat(),
                ("==", sides) => vec![(sides[0] == sides[1]).into()],
                ("!=", sides) => vec![(sides[0] != sides[1]).into()],
                (_, operands) => {
                    vec![apply(symbol, &operands.concat()).ok_or(Some(Ending::Failed(frame.line)))?]
                }
            },
        })
    }
}

fn apply(symbol: &str, operands: &[i128]) -> Option<i128> {
    Some(match (symbol, operands) {
        ("!", &[a]) => 1 - a,
        ("-", &[a]) => -a,
        ("~", &[a]) => -1 - a,
        ("abs", &[a]) => a.abs(),
        ("as u8", &[a]) => (a as u8).into(),
        ("as i8", &[a]) => (a as i8).into(),
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a.checked_div_euclid(b)?,
        ("%", &[a, b]) => a.checked_rem_euclid(b)?,
        ("&", &[a, b]) => a & b,
        ("|", &[a, b]) => a | b,
        ("^", &[a, b]) => a ^ b,
        ("<<", &[a, b]) => a * 2i128.checked_pow(b.try_into().ok()?)?,
        (">>", &[a, b]) => a.div_euclid(2i128.checked_pow(b.try_into().ok()?)?),
        ("min", &[a, b]) => a.min(b),
        ("max", &[a, b]) => a.max(b),
        ("<", &[a, b]) => (a < b).into(),
        ("<=", &[a, b]) => (a <= b).into(),
        (">", &[a, b]) => (a > b).into(),
        (">=", &[a, b]) => (a >= b).into(),
        _ => panic!("there is no operator {symbol}"),
    })
}
