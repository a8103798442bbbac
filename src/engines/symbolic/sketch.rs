//! The picks of one player, with the code that each has so far.

use std::collections::{BTreeMap, BTreeSet};

use recurve_encodings::symbolic::{Formula, Place, Substitution, Symbol, Term, Terms};
use recurve_games::Player;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Expr, Operator, Sort, Type, Value};
use rustc_hash::FxHashSet;

use super::circuit::OPEN;
use crate::formats::prog::print;

/// A pick whose code is to be found. The variables of code are positions among the arguments of its symbol.
pub(super) struct Hole {
    pub ty: Type,
    /// The type of each argument.
    pub types: Vec<Type>,
    /// The arguments that code can name, best first.
    pub columns: Vec<usize>,
    pub code: Expr,
}

impl Hole {
    /// `arguments`, with 0 for those that code cannot name.
    pub fn view(&self, arguments: &[Value]) -> Vec<Value> {
        let mut view = vec![0; arguments.len()];
        for &column in &self.columns {
            view[column] = arguments[column];
        }
        view
    }
}

/// A program as one player sees it.
pub(super) struct Sketch<'a> {
    pub program: &'a Program,
    pub prover: Player,
    pub holes: BTreeMap<Place, Hole>,
    /// The numbers that the text mentions.
    pub constants: BTreeSet<Value>,
    /// Its binary operators.
    pub operators: FxHashSet<Operator>,
    /// Those that it applies with no constant on the right, or for `*` on either side, and their inverses.
    pub nonlinear: FxHashSet<Operator>,
    /// The types that it wraps into.
    pub wraps: Vec<Type>,
}

impl<'a> Sketch<'a> {
    /// Each hole begins by leaving its variable as it is, or else with its plainest value.
    pub fn new(program: &'a Program, prover: Player) -> Self {
        let (holes, constants, operators, nonlinear, wraps) = Default::default();
        let mut sketch = Self { program, prover, holes, constants, operators, nonlinear, wraps };
        for (index, procedure) in program.procedures.iter().enumerate() {
            for (at, instruction) in procedure.body.iter().enumerate() {
                for operand in instruction.operation.operands() {
                    sketch.survey(operand);
                }
                let place = Place(index, at);
                let Some((_, _, ty)) = place.pick(program).filter(|pick| pick.0 == prover) else { continue };
                let (slots, types) =
                    (Symbol::Pick(place).slots(program), argument_types(program, Symbol::Pick(place)));
                let mut hole =
                    Hole { ty, types, columns: Vec::new(), code: Expr::Constant(0.clamp(ty.low, ty.high)) };
                if let Operation::Choose(_, number) = instruction.operation {
                    let position = |slot: usize| slots.iter().position(|&own| own == slot);
                    hole.columns =
                        print::nameable(program, index, number).into_iter().filter_map(position).collect();
                    let (count, assigned) =
                        (program.globals.len() + procedure.locals.len(), procedure.holes[number].assigns);
                    let kept = hole.columns.iter().find(|&&column| Some(slots[column] % count) == assigned);
                    hole.code = kept.map_or(hole.code, |&column| Expr::Variable(column));
                } else {
                    let count = program.globals.len() + procedure.locals.len();
                    let is_named =
                        |&column: &usize| !program.variable(procedure, slots[column] % count).name.is_empty();
                    hole.columns = (0..slots.len()).filter(is_named).collect();
                    hole.columns.sort_by_key(|&column| slots[column] >= count);
                }
                sketch.holes.insert(place, hole);
            }
        }
        sketch
    }

    fn survey(&mut self, expr: &Expr) {
        let is_constant = |expr: &Expr| {
            let mut is_constant = true;
            expr.each_variable(&mut |_| is_constant = false);
            is_constant
        };
        if is_constant(expr) {
            self.constants.extend(expr.evaluate(&[], self.program.arithmetic));
        }
        match *expr {
            Expr::Binary(operator, ref operands) if !is_constant(expr) => {
                let is_linear =
                    is_constant(&operands[1]) || operator == Operator::Multiply && is_constant(&operands[0]);
                self.operators.insert(operator);
                if !is_linear {
                    self.nonlinear.insert(operator);
                    self.nonlinear.extend(inverses(operator));
                }
            }
            Expr::Complement(_) => _ = self.operators.insert(Operator::BitXor),
            Expr::Wrap(ty, _) if !self.wraps.contains(&ty) => self.wraps.push(ty),
            _ => {}
        }
        for operand in expr.operands() {
            self.survey(operand);
        }
    }

    /// Whether the program works on bits, so that its holes may have to.
    pub fn has_bits(&self) -> bool {
        use Operator::*;
        [BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight].iter().any(|own| self.operators.contains(own))
    }

    /// What the code of a hole gives for these arguments, unless that is not of its type.
    pub fn result(&self, hole: &Hole, code: &Expr, arguments: &[Value]) -> Option<Value> {
        code.evaluate(arguments, self.program.arithmetic)
            .ok()
            .filter(|value| hole.ty.values().contains(value))
    }

    /// The value of `symbol` under the present code. Invariants are true.
    pub fn value(&self, symbol: Symbol, arguments: &[Value]) -> Value {
        let Some(hole) = hole_of(symbol).map(|place| &self.holes[&place]) else { return 1 };
        self.value_under(hole, &hole.code, symbol, arguments)
    }

    /// The value of a symbol of `hole` under `code`.
    pub fn value_under(&self, hole: &Hole, code: &Expr, symbol: Symbol, arguments: &[Value]) -> Value {
        let mut is_open = false;
        code.each_variable(&mut |column| is_open |= arguments[column] == OPEN);
        match symbol {
            _ if is_open => OPEN,
            Symbol::Valid(_) => self.result(hole, code, arguments).is_some().into(),
            _ => self.result(hole, code, arguments).unwrap_or(hole.ty.low),
        }
    }

    /// `symbol` as a term under the present code, if it belongs to a hole.
    pub fn define(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Option<Term> {
        let code = std::slice::from_ref(&self.holes[&hole_of(symbol)?].code);
        Some(terms.definition(self.program, symbol, code, arguments).expect("code names only its columns"))
    }

    /// `formula` with the present code in its holes.
    pub fn filled(&self, terms: &mut Terms, formula: Formula, done: &mut Substitution) -> Formula {
        terms.substitute_in(formula, done, &mut |terms, symbol, arguments| {
            self.define(terms, symbol, arguments)
        })
    }

    /// The present code, as a certificate has it.
    pub fn definitions(&self) -> Vec<(Symbol, Vec<Expr>)> {
        self.holes.iter().map(|(&place, hole)| (Symbol::Pick(place), vec![hole.code.clone()])).collect()
    }
}

/// The operators that undo `operator`.
fn inverses(operator: Operator) -> &'static [Operator] {
    match operator {
        Operator::Multiply => &[Operator::Divide, Operator::Remainder],
        Operator::ShiftLeft => &[Operator::ShiftRight],
        Operator::ShiftRight => &[Operator::ShiftLeft],
        _ => &[],
    }
}

/// The pick that `symbol` is about.
pub(super) fn hole_of(symbol: Symbol) -> Option<Place> {
    if let Symbol::Pick(place) | Symbol::Valid(place) = symbol { Some(place) } else { None }
}

/// The type of each argument of `symbol`.
pub(crate) fn argument_types(program: &Program, symbol: Symbol) -> Vec<Type> {
    let procedure = &program.procedures[symbol.procedure()];
    let count = program.globals.len() + procedure.locals.len();
    let ty = |slot: usize| match procedure.result {
        Some(result) if slot == 2 * count => result,
        _ => program.variable(procedure, slot % count).ty,
    };
    symbol.slots(program).into_iter().map(ty).collect()
}

/// Whether `expr` is one that the language allows where a value of `sort` is wanted.
pub(crate) fn has_sort(expr: &Expr, sort: Sort, types: &[Type]) -> bool {
    use Operator::*;
    let all = |sort| expr.operands().iter().all(|operand| has_sort(operand, sort, types));
    match expr {
        Expr::Constant(value) => {
            sort == Sort::Number
                || sort == Sort::Bool && (0..=1).contains(value)
                || types.iter().any(|ty| ty.sort == sort && ty.values().contains(value))
        }
        Expr::Variable(column) => types[*column].sort == sort,
        Expr::Not(_) | Expr::Binary(And | Or, _) => sort == Sort::Bool && all(Sort::Bool),
        Expr::Binary(Equal | Unequal, _) => {
            sort == Sort::Bool
                && (all(Sort::Number)
                    || all(Sort::Bool)
                    || types.iter().any(|ty| matches!(ty.sort, Sort::Enum(_)) && all(ty.sort)))
        }
        Expr::Binary(Less | AtMost | Greater | AtLeast, _) => sort == Sort::Bool && all(Sort::Number),
        Expr::Conditional(parts) => {
            has_sort(&parts[0], Sort::Bool, types)
                && parts[1..].iter().all(|part| has_sort(part, sort, types))
        }
        Expr::Element(_) => false,
        _ => sort == Sort::Number && all(Sort::Number),
    }
}
