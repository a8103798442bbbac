//! Random programs with so few values that their games can be built.

mod expressions;
mod tree;

use fastrand::Rng;
use itertools::Itertools;
use recurve_games::Game;
pub use tree::{Action, Expr, LENGTH, Procedure, Program, Statement, Type};

use super::chance::Draw;
use crate::formats::{Format, parse_game};

/// The forms that a random program may have, beyond scalars, arithmetic, `if`, `while` and calls.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forms {
    /// Procedures with no body.
    pub sketches: bool,
    /// Arrays, bit operators, casts, built-in functions, `for`, `continue`, contracts and globals that are inputs.
    pub extended: bool,
    /// A ghost. The game of such a program can be built only if no choice could see it.
    pub ghosts: bool,
}

/// The name of the ghost.
const GHOST: &str = "shadow";

/// A random program of up to three procedures besides `main`.
pub fn program(seed: u64, forms: Forms) -> Program {
    let mut rng = Rng::with_seed(seed);
    sized(rng.u32(1..4), &mut rng, forms)
}

/// The game of a program of `size` procedures with scalars only.
pub(super) fn plain_game(size: u32, rng: &mut Rng) -> Game {
    game(&sized(size, rng, Forms { sketches: true, ..Forms::default() }))
}

/// The game of a program of `size` procedures with every form but ghosts.
pub(super) fn extended_game(size: u32, rng: &mut Rng) -> Game {
    game(&sized(size, rng, Forms { sketches: true, extended: true, ghosts: false }))
}

fn game(program: &Program) -> Game {
    parse_game(&program.text, Format::Prog).expect("a random program is well typed").game
}

fn sized(size: u32, rng: &mut Rng, forms: Forms) -> Program {
    let mut writer = Writer {
        rng: rng.fork(),
        forms,
        program: Program::default(),
        lines: 0,
        scope: Vec::new(),
        current: 0,
        may_choose: true,
        may_have_effects: true,
        in_moving_loop: false,
    };
    let goal = writer.rng.pick(&["terminate", "safe", "safe"]);
    writer.line(format!("goal {goal}; enum Colour {{ Red, Green, Blue }}"));
    for index in 0..writer.rng.u32(..3) {
        let (name, ty, is_input) = (format!("g{index}"), writer.ty(), writer.extends(30));
        let line = writer.line(format!("var {name}: {ty}{};", if is_input { " = input" } else { "" }));
        writer.program.inputs.extend(is_input.then(|| (name.clone(), line)));
        writer.program.globals.push((name, ty));
    }
    if forms.ghosts {
        writer.line(format!("ghost var {GHOST}: bool;"));
        writer.program.globals.push((GHOST.into(), Type::Bool));
    }
    writer.program.procedures.push(Procedure::default());
    for _ in 0..size {
        let parameters = (0..writer.rng.u32(..3)).map(|index| (format!("a{index}"), writer.ty())).collect();
        let result = writer.rng.chance(75).then(|| writer.ty());
        writer.program.procedures.push(Procedure { parameters, result, ..Procedure::default() });
    }
    for index in 0..writer.program.procedures.len() {
        writer.procedure(index);
    }
    writer.program
}

/// A random program under construction.
struct Writer {
    /// The source of chance.
    rng: Rng,
    /// The forms that it may have.
    forms: Forms,
    /// The program so far.
    program: Program,
    /// The lines written so far.
    lines: usize,
    /// The real variables in scope: the globals, the parameters, and then the locals.
    scope: Vec<(String, Type)>,
    /// The procedure being written.
    current: usize,
    /// Whether the statement being written may choose, which it may not after a call or an input.
    may_choose: bool,
    /// Whether it may call and take inputs.
    may_have_effects: bool,
    /// Whether it is in a `for` whose end may change, where nothing may choose.
    in_moving_loop: bool,
}

impl Writer {
    fn line(&mut self, text: String) -> usize {
        self.program.text += &(text + "\n");
        self.lines += 1;
        self.lines
    }

    /// Whether to use an extended form here, which is so `percent` times in a hundred if they are allowed.
    fn extends(&mut self, percent: u32) -> bool {
        self.forms.extended && self.rng.chance(percent)
    }

    fn ty(&mut self) -> Type {
        if self.extends(25) {
            let (flags, numbers) = (Type::Array(&Type::Bool), Type::Array(&Type::Range(0, 2)));
            return self.rng.pick(&[flags, numbers, numbers, Type::Array(&Type::Array(&Type::Bool))]);
        }
        self.rng.pick(&[Type::Bool, Type::Bool, Type::Colour, Type::Range(0, 2), Type::Range(-1, 2)])
    }

    fn procedure(&mut self, index: usize) {
        let Procedure { parameters, result, .. } = self.program.procedures[index].clone();
        let name = if index == 0 { "main".into() } else { format!("p{index}") };
        let list = parameters.iter().map(|(name, ty)| format!("{name}: {ty}")).join(", ");
        self.line(format!("proc {name}({list}){}", result.map(|ty| format!(" -> {ty}")).unwrap_or_default()));
        let globals = self.program.globals.iter().filter(|global| global.0 != GHOST).cloned().collect_vec();
        (self.current, self.scope) = (index, [&globals[..], &parameters].concat());
        self.program.procedures[index].requires = self.extends(10).then(|| self.clause("requires", None));
        self.program.procedures[index].ensures = self.extends(25).then(|| self.clause("ensures", result));
        if self.forms.sketches && index > 0 && self.rng.bool() {
            let mut clauses = String::new();
            for (global, _) in globals {
                clauses += &format!(" {} {global}", self.rng.pick(&["reads", "writes"]));
            }
            if self.rng.chance(33) {
                clauses += &format!(" calls p{}", self.callee());
            }
            self.line(clauses + ";");
            return;
        }
        self.line("{".into());
        let mut body = (0..self.rng.u32(1..6)).map(|_| self.statement(2, false)).collect_vec();
        body.extend(result.map(|_| self.leave()));
        self.program.procedures[index].body = body;
        self.line("}".into());
    }

    fn clause(&mut self, keyword: &str, result: Option<Type>) -> Statement {
        let outer = self.scope.len();
        self.scope.extend(result.map(|ty| ("result".into(), ty)));
        self.may_choose = false;
        let test = self.expression(Type::Bool, 2);
        self.scope.truncate(outer);
        Statement(self.line(format!("  {keyword} {test}")), Action::Assert(test))
    }

    fn block(&mut self, depth: usize, in_loop: bool, closing: &str) -> Vec<Statement> {
        let outer = self.scope.len();
        let statements = (0..self.rng.u32(..3)).map(|_| self.statement(depth - 1, in_loop)).collect();
        self.scope.truncate(outer);
        self.line(closing.into());
        statements
    }

    fn leave(&mut self) -> Statement {
        let value = self.program.procedures[self.current].result.map(|ty| self.whole(ty));
        Statement(self.line(format!("return {};", value.iter().join(""))), Action::Return(value))
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> Statement {
        let assignable =
            self.scope.iter().filter(|variable| !variable.0.starts_with('i')).cloned().collect_vec();
        let (text, action) = match self.rng.u8(..16) {
            _ if self.forms.ghosts && self.rng.chance(20) => self.ghost_statement(),
            _ if depth > 0 && self.extends(8) => return self.for_loop(depth),
            _ if in_loop && self.extends(10) => ("continue;".into(), Action::Continue),
            0..3 if depth > 0 => {
                let (test, line) = self.opening("if");
                let then = self.block(depth, in_loop, "} else {");
                return Statement(line, Action::If(test, then, self.block(depth, in_loop, "}")));
            }
            3 if depth > 0 => {
                let (test, line) = self.opening("while");
                return Statement(line, Action::While(test, self.block(depth, true, "}")));
            }
            4 if depth < 2 => return self.leave(),
            5 if in_loop => ("break;".into(), Action::Break),
            6..9 if !assignable.is_empty() => {
                let (name, ty) = self.rng.pick(&assignable.iter().collect_vec());
                self.assignment(name, *ty)
            }
            9 => {
                self.may_choose = !self.in_moving_loop;
                let callee = self.callee();
                let call = self.call(callee, 1);
                (format!("{call};"), Action::Call(call))
            }
            10..13 => match (self.whole(Type::Bool), self.rng.chance(16)) {
                (test, true) => (format!("assume {test};"), Action::Assume(test)),
                (test, false) => (format!("assert {test};"), Action::Assert(test)),
            },
            _ => {
                let (name, ty) = (format!("v{}", self.lines), self.ty());
                let value = self.whole(ty);
                self.scope.push((name.clone(), ty));
                (format!("var {name}: {ty} = {value};"), Action::Declare(name, ty, value))
            }
        };
        Statement(self.line(text), action)
    }

    fn assignment(&mut self, name: &str, mut ty: Type) -> (String, Action) {
        let (is_compound, mut operands) = (self.extends(30), Vec::new());
        (self.may_choose, self.may_have_effects) = (!is_compound && !self.in_moving_loop, !is_compound);
        while let Type::Array(row) = ty
            && self.rng.chance(70)
        {
            operands.push(self.index(1));
            ty = *row;
        }
        self.may_have_effects = true;
        let operator = (is_compound && matches!(ty, Type::Range(..)))
            .then(|| self.rng.pick(&["+", "%", "^", "&", ">>"]));
        let (indices, value) =
            (operands.iter().map(|index| format!("[{index}]")).join(""), self.expression(ty, 2));
        let text = format!("{name}{indices} {}= {value};", operator.unwrap_or_default());
        operands.push(value);
        (text, Action::Assign(name.into(), operator, operands))
    }

    fn ghost_statement(&mut self) -> (String, Action) {
        let (value, ghost) = (self.whole(Type::Bool), Expr::Name(GHOST.into()));
        let value = if self.rng.bool() { Expr::Apply("==", vec![value, ghost]) } else { value };
        match self.rng.bool() {
            true => (format!("{GHOST} = {value};"), Action::Assign(GHOST.into(), None, vec![value])),
            false => (format!("assert {value};"), Action::Assert(value)),
        }
    }

    fn for_loop(&mut self, depth: usize) -> Statement {
        let (name, ty, was_moving) = (format!("i{}", self.lines), Type::Range(0, 2), self.in_moving_loop);
        self.may_choose = false;
        let ends = vec![self.leaf(ty), self.leaf(ty)];
        self.in_moving_loop |= !matches!(ends[1], Expr::Literal(..));
        let line = self.line(format!("for {name} in {}..{} {{", ends[0], ends[1]));
        self.scope.push((name.clone(), ty));
        let body = self.block(depth, true, "}");
        self.scope.pop();
        self.in_moving_loop = was_moving;
        Statement(line, Action::For(name, ends, body))
    }

    fn opening(&mut self, keyword: &str) -> (Expr, usize) {
        let test = self.whole(Type::Bool);
        let line = self.line(format!("{keyword} {test} {{"));
        (test, line)
    }
}
