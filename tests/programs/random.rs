//! Random programs, as trees of their own that share nothing with the compiler.

use std::fmt;

use fastrand::Rng;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Bool,
    Colour,
    Range(i64, i64),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(Type, i64),
    Name(String),
    Old(String),
    Choose(Type),
    Input(Type),
    Call(usize, Vec<Expr>),
    Unary(&'static str, Vec<Expr>),
    Binary(&'static str, Vec<Expr>),
    Conditional(Vec<Expr>),
}

/// A statement. Each is printed on a line of its own, whose number it keeps.
#[derive(Clone, Debug)]
pub struct Statement(pub usize, pub Action);

#[derive(Clone, Debug)]
pub enum Action {
    Declare(String, Type, Expr),
    Assign(String, Expr),
    Call(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Break,
    Return(Option<Expr>),
    Assert(Expr),
    Assume(Expr),
}

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub parameters: Vec<(String, Type)>,
    pub result: Option<Type>,
    pub body: Vec<Statement>,
}

/// A program and its text. The first procedure is `main`.
#[derive(Debug, Default)]
pub struct Program {
    pub globals: Vec<(String, Type)>,
    pub procedures: Vec<Procedure>,
    pub text: String,
}

impl Type {
    pub fn values(self) -> std::ops::RangeInclusive<i64> {
        match self {
            Self::Bool => 0..=1,
            Self::Colour => 0..=2,
            Self::Range(low, high) => low..=high,
        }
    }

    fn mixes_with(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Colour => write!(f, "Colour"),
            Self::Range(low, high) => write!(f, "{low}..{high}"),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(Type::Bool, value) => write!(f, "{}", *value == 1),
            Self::Literal(Type::Colour, value) => write!(f, "{}", ["Red", "Green", "Blue"][*value as usize]),
            Self::Literal(_, value) => write!(f, "{value}"),
            Self::Name(name) => write!(f, "{name}"),
            Self::Old(name) => write!(f, "old({name})"),
            Self::Choose(ty) => write!(f, "choose({ty})"),
            Self::Input(ty) => write!(f, "input({ty})"),
            Self::Call(callee, arguments) => write!(f, "p{callee}({})", arguments.iter().join(", ")),
            Self::Unary(operator, operand) => write!(f, "{operator}{}", operand[0]),
            Self::Binary(operator, operands) => write!(f, "({} {operator} {})", operands[0], operands[1]),
            Self::Conditional(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
        }
    }
}

/// A random program. With `sketches`, some procedures have no body.
pub fn program(seed: u64, sketches: bool) -> Program {
    let (rng, program) = (Rng::with_seed(seed), Program::default());
    let mut writer = Writer { rng, program, lines: 0, scope: vec![], current: 0, had_effect: false };
    let goal = if writer.rng.u8(..3) == 0 { "terminate" } else { "safe" };
    writer.line(format!("goal {goal}; enum Colour {{ Red, Green, Blue }}"));
    for index in 0..writer.rng.usize(..3) {
        let (name, ty) = (format!("g{index}"), writer.ty());
        writer.line(format!("var {name}: {ty};"));
        writer.program.globals.push((name, ty));
    }
    writer.program.procedures.push(Procedure::default());
    for _ in 0..writer.rng.usize(1..4) {
        let parameters = (0..writer.rng.usize(..3)).map(|index| (format!("a{index}"), writer.ty())).collect();
        let result = (writer.rng.u8(..4) > 0).then(|| writer.ty());
        writer.program.procedures.push(Procedure { parameters, result, body: vec![] });
    }
    (0..writer.program.procedures.len()).for_each(|index| writer.procedure(index, sketches));
    writer.program
}

struct Writer {
    rng: Rng,
    program: Program,
    /// The lines written so far.
    lines: usize,
    /// The variables in scope: the globals, the parameters, and then the locals.
    scope: Vec<(String, Type)>,
    /// The procedure being written.
    current: usize,
    /// Whether the statement being written has had a call or an input, after which it may not choose.
    had_effect: bool,
}

impl Writer {
    fn line(&mut self, text: String) -> usize {
        self.program.text += &(text + "\n");
        self.lines += 1;
        self.lines
    }

    fn ty(&mut self) -> Type {
        [Type::Bool, Type::Bool, Type::Colour, Type::Range(0, 2), Type::Range(-1, 2)][self.rng.usize(..5)]
    }

    fn procedure(&mut self, index: usize, sketches: bool) {
        let Procedure { parameters, result, .. } = self.program.procedures[index].clone();
        let name = if index == 0 { "main".into() } else { format!("p{index}") };
        let list = parameters.iter().map(|(name, ty)| format!("{name}: {ty}")).join(", ");
        let signature =
            format!("proc {name}({list}){}", result.map(|ty| format!(" -> {ty}")).unwrap_or_default());
        if sketches && index > 0 && self.rng.bool() {
            let mut clauses = String::new();
            for (global, _) in &self.program.globals {
                clauses += &format!(" {} {global}", if self.rng.bool() { "reads" } else { "writes" });
            }
            if self.rng.u8(..3) == 0 {
                clauses += &format!(" calls p{}", self.callee());
            }
            self.line(format!("{signature}{clauses};"));
            return;
        }
        self.line(format!("{signature} {{"));
        (self.current, self.scope) = (index, [self.program.globals.clone(), parameters].concat());
        let mut body = (0..self.rng.usize(1..6)).map(|_| self.statement(2, false)).collect_vec();
        body.extend(result.map(|_| self.leave()));
        self.program.procedures[index].body = body;
        self.line("}".into());
    }

    fn block(&mut self, depth: usize, in_loop: bool, closing: &str) -> Vec<Statement> {
        let outer = self.scope.len();
        let statements = (0..self.rng.usize(..3)).map(|_| self.statement(depth - 1, in_loop)).collect();
        self.scope.truncate(outer);
        self.line(closing.into());
        statements
    }

    fn leave(&mut self) -> Statement {
        let value = self.program.procedures[self.current].result.map(|ty| self.whole(ty));
        Statement(self.line(format!("return {};", value.iter().join(""))), Action::Return(value))
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> Statement {
        let (text, action) = match self.rng.u8(..16) {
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
            6..9 if !self.scope.is_empty() => {
                let (name, ty) = self.scope[self.rng.usize(..self.scope.len())].clone();
                let value = self.whole(ty);
                (format!("{name} = {value};"), Action::Assign(name, value))
            }
            9 => {
                self.had_effect = false;
                let callee = self.callee();
                let call = self.call(callee, 1);
                (format!("{call};"), Action::Call(call))
            }
            10..13 => {
                let test = self.whole(Type::Bool);
                let (word, action): (_, fn(_) -> _) = if self.rng.u8(..6) == 0 {
                    ("assume", Action::Assume)
                } else {
                    ("assert", Action::Assert)
                };
                (format!("{word} {test};"), action(test))
            }
            _ => {
                let (name, ty) = (format!("v{}", self.lines), self.ty());
                let value = self.whole(ty);
                self.scope.push((name.clone(), ty));
                (format!("var {name}: {ty} = {value};"), Action::Declare(name, ty, value))
            }
        };
        Statement(self.line(text), action)
    }

    fn opening(&mut self, keyword: &str) -> (Expr, usize) {
        let test = self.whole(Type::Bool);
        let line = self.line(format!("{keyword} {test} {{"));
        (test, line)
    }

    fn whole(&mut self, ty: Type) -> Expr {
        self.had_effect = false;
        self.expression(ty, 2)
    }

    fn callee(&mut self) -> usize {
        self.rng.usize(1..self.program.procedures.len())
    }

    fn call(&mut self, callee: usize, depth: usize) -> Expr {
        let parameters = self.program.procedures[callee].parameters.clone();
        let call = Expr::Call(callee, parameters.iter().map(|(_, ty)| self.expression(*ty, depth)).collect());
        self.had_effect = true;
        call
    }

    fn expression(&mut self, ty: Type, depth: usize) -> Expr {
        let (callee, other) = (self.callee(), self.ty());
        // Calls mostly go down the list, so that most runs end.
        let may_call = self.program.procedures[callee].result.is_some_and(|result| result.mixes_with(ty))
            && (callee > self.current || self.rng.u8(..4) == 0);
        let (kind, pick) = (self.rng.u8(..10), self.rng.usize(..60));
        let mut operands = |types: &[Type]| types.iter().map(|&ty| self.expression(ty, depth - 1)).collect();
        match (kind, ty) {
            _ if depth == 0 => self.leaf(ty),
            (0..3, _) if may_call => self.call(callee, depth - 1),
            (3, _) => Expr::Conditional(operands(&[Type::Bool, ty, ty])),
            (4, Type::Bool) => Expr::Binary(["&&", "||", "||"][pick % 3], operands(&[ty, ty])),
            (5 | 6, Type::Bool) if matches!(other, Type::Range(..)) => {
                Expr::Binary(["<", "<=", ">", ">=", "==", "!="][pick % 6], operands(&[other, other]))
            }
            (5 | 6, Type::Bool) => Expr::Binary(["==", "!="][pick % 2], operands(&[other, other])),
            (7, Type::Bool) => Expr::Unary("!", operands(&[ty])),
            (4 | 5, Type::Range(..)) => {
                Expr::Binary(["+", "-", "*", "/", "%"][pick % 5], operands(&[ty, ty]))
            }
            (6, Type::Range(-1, _)) => Expr::Unary("-", operands(&[ty])),
            _ => self.leaf(ty),
        }
    }

    fn leaf(&mut self, ty: Type) -> Expr {
        let at_entry = self.program.globals.len() + self.program.procedures[self.current].parameters.len();
        let fitting = self.scope.iter().positions(|(_, found)| found.mixes_with(ty)).collect_vec();
        match (self.rng.u8(..10), self.rng.choice(fitting)) {
            (0, Some(index)) if index < at_entry => Expr::Old(self.scope[index].0.clone()),
            (0..6, Some(index)) => Expr::Name(self.scope[index].0.clone()),
            (0..2 | 6 | 7, _) if !self.had_effect => Expr::Choose(ty),
            (2 | 3 | 8, _) => {
                self.had_effect = true;
                Expr::Input(ty)
            }
            _ => Expr::Literal(ty, self.rng.i64(ty.values())),
        }
    }
}
