//! Writes an expression with the fewest parentheses that read well.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use recurve_games::program::code::{Procedure, Program};
use recurve_games::program::expr::{Expr, Operator, Precedence, Sort, Type, Value};

use crate::formats::prog::SIZED_TYPES;

/// Some text, and how tightly it binds.
type Phrase = (String, Precedence);

/// Writes expressions as they must be written at one place in a procedure.
pub(super) struct Printer<'a> {
    /// The program.
    program: &'a Program,
    /// The procedure.
    procedure: &'a Procedure,
    /// The variables that may have changed since the entry.
    written: FixedBitSet,
}

impl<'a> Printer<'a> {
    /// A printer for the place before the instruction `at`.
    pub fn at(program: &'a Program, procedure: &'a Procedure, at: usize) -> Self {
        Self { program, procedure, written: procedure.written_before(at, &program.needs) }
    }

    /// `expr`, whose value is of `sort`, in parentheses if it binds less tightly than its `context` needs.
    pub fn within(&self, expr: &Expr, sort: Sort, context: Precedence) -> String {
        let (text, precedence) = self.phrase(expr, sort);
        if precedence < context { format!("({text})") } else { text }
    }

    /// A condition that stands by itself.
    pub fn condition(&self, expr: &Expr) -> String {
        self.within(expr, Sort::Bool, Precedence::Conditional)
    }

    fn number(&self, expr: &Expr, context: Precedence) -> String {
        self.within(expr, Sort::Number, context)
    }

    fn phrase(&self, expr: &Expr, sort: Sort) -> Phrase {
        let atom = |text: String| (text, Precedence::Atom);
        match expr {
            Expr::Constant(value) if sort == Sort::Number => atom(self.constant(*value, false)),
            Expr::Constant(value) => atom(self.program.literal(sort, *value)),
            Expr::Variable(slot) => atom(self.name(*slot)),
            Expr::Not(operand) => atom(format!("!{}", self.within(operand, Sort::Bool, Precedence::Atom))),
            Expr::Complement(operand) => atom(format!("~{}", self.mask(operand, Precedence::Atom))),
            Expr::Abs(operand) if self.is_taken("abs") => {
                let is_negative = Expr::binary((**operand).clone(), Operator::Less, Expr::Constant(0));
                let opposite = Expr::binary(Expr::Constant(0), Operator::Subtract, (**operand).clone());
                self.selection(&is_negative, &opposite, operand, Sort::Number)
            }
            Expr::Abs(operand) => atom(format!("abs({})", self.number(operand, Precedence::Conditional))),
            Expr::Wrap(ty, operand) => self.wrap(*ty, operand),
            Expr::Element(parts) => atom(self.element(&parts[0], &parts[1..], sort)),
            Expr::Binary(operator, operands) => self.binary(*operator, &operands[0], &operands[1]),
            Expr::Conditional(parts) => self.selection(&parts[0], &parts[1], &parts[2], sort),
        }
    }

    fn selection(&self, test: &Expr, then: &Expr, otherwise: &Expr, sort: Sort) -> Phrase {
        let test = self.within(test, Sort::Bool, Precedence::Or);
        let then = self.within(then, sort, Precedence::Or);
        let otherwise = self.within(otherwise, sort, Precedence::Conditional);
        (format!("{test} ? {then} : {otherwise}"), Precedence::Conditional)
    }

    fn binary(&self, operator: Operator, left: &Expr, right: &Expr) -> Phrase {
        let (symbol, precedence) = (operator.symbol(), operator.precedence());
        // A chain of one connective or bit operator needs no parentheses; a mix reads better with them.
        let chained = |operand: &Expr, otherwise| match operand {
            Expr::Binary(same, _) if *same == operator => precedence,
            _ => otherwise,
        };
        let [left, right] = match precedence {
            Precedence::Atom if self.is_taken(symbol) => {
                let prefers = if operator == Operator::Min { Operator::Less } else { Operator::Greater };
                return self.selection(
                    &Expr::binary(left.clone(), prefers, right.clone()),
                    left,
                    right,
                    Sort::Number,
                );
            }
            Precedence::Atom => {
                let [left, right] =
                    [left, right].map(|operand| self.number(operand, Precedence::Conditional));
                return (format!("{symbol}({left}, {right})"), precedence);
            }
            Precedence::Sum if operator == Operator::Subtract && *left == Expr::Constant(0) => {
                let operand = self.number(right, Precedence::Atom);
                let text =
                    if operand.starts_with('-') { format!("-({operand})") } else { format!("-{operand}") };
                return (text, Precedence::Atom);
            }
            Precedence::And | Precedence::Or => [left, right]
                .map(|operand| self.within(operand, Sort::Bool, chained(operand, Precedence::Comparison))),
            Precedence::Comparison => {
                let sort = self.sort_of(left).or_else(|| self.sort_of(right)).unwrap_or(Sort::Number);
                // `a as u8 < b` looks like the start of a generic type.
                let is_cast = operator == Operator::Less && matches!(left, Expr::Wrap(..));
                let context = if is_cast { Precedence::Atom } else { Precedence::BitOr };
                [self.within(left, sort, context), self.within(right, sort, Precedence::BitOr)]
            }
            Precedence::BitOr | Precedence::BitXor | Precedence::BitAnd => {
                [left, right].map(|operand| self.mask(operand, chained(operand, Precedence::Cast)))
            }
            Precedence::Sum => [self.number(left, Precedence::Sum), self.number(right, Precedence::Product)],
            Precedence::Product if operator == Operator::Multiply => {
                [self.number(left, chained(left, Precedence::Cast)), self.number(right, Precedence::Cast)]
            }
            _ => [left, right].map(|operand| self.number(operand, Precedence::Atom)),
        };
        (format!("{left} {symbol} {right}"), precedence)
    }

    /// An operand of a bit operator.
    fn mask(&self, operand: &Expr, context: Precedence) -> String {
        match operand {
            Expr::Constant(value) => self.constant(*value, true),
            _ => self.number(operand, context),
        }
    }

    /// A number: by the program's own name for it, or in the base that the program would use.
    fn constant(&self, value: Value, is_mask: bool) -> String {
        let (named, hexadecimals) = (&self.program.constants, &self.program.hexadecimals);
        let is_hexadecimal_mask = is_mask && (value > 0xF || !hexadecimals.is_empty());
        match named.iter().find(|constant| constant.1 == value && !(-1..=1).contains(&value)) {
            Some((name, _)) => name.clone(),
            // The least value has no opposite to put a sign before.
            None if value == self.program.arithmetic.low => format!("({} - 1)", value + 1),
            None if value > 9 && (hexadecimals.contains(&value) || is_hexadecimal_mask) => {
                format!("0x{value:X}")
            }
            None => value.to_string(),
        }
    }

    /// `operand as ty`, or the same by a remainder if `ty` has no name that is sure to mean it.
    fn wrap(&self, ty: Type, operand: &Expr) -> Phrase {
        if let Some((name, _)) = SIZED_TYPES.iter().find(|sized| sized.1 == ty)
            && self.program.sized_types.contains(name)
        {
            return (format!("{} as {name}", self.number(operand, Precedence::Cast)), Precedence::Cast);
        }
        let offset = |expr: Expr, by: Value| match by {
            0 => expr,
            1.. => Expr::binary(expr, Operator::Add, Expr::Constant(by)),
            _ => Expr::binary(expr, Operator::Subtract, Expr::Constant(-by)),
        };
        let size = Expr::Constant(ty.high - ty.low + 1);
        let remainder = Expr::binary(offset(operand.clone(), -ty.low), Operator::Remainder, size);
        self.phrase(&offset(remainder, ty.low), Sort::Number)
    }

    /// `a[index]` if the `elements` are all those of the array `a`, and else a list with an index.
    fn element(&self, index: &Expr, elements: &[Expr], sort: Sort) -> String {
        let index = self.number(index, Precedence::Conditional);
        let texts =
            elements.iter().map(|element| self.within(element, sort, Precedence::Conditional)).collect_vec();
        if let (Some(Expr::Variable(first)), Some(array)) = (elements.first(), texts[0].strip_suffix("[0]")) {
            let is_at = |text: &str, position: usize| text == format!("{array}[{position}]");
            let next = first + elements.len();
            let has_more = next < 2 * self.variables() && is_at(&self.name(next), elements.len());
            if !has_more && texts.iter().enumerate().all(|(position, text)| is_at(text, position)) {
                return format!("{array}[{index}]");
            }
        }
        format!("[{}][{index}]", texts.join(", "))
    }

    fn variables(&self) -> usize {
        self.program.globals.len() + self.procedure.locals.len()
    }

    /// A value from the entry goes by its plain name while nothing can have changed it, and else by `old(name)`.
    fn name(&self, slot: usize) -> String {
        if slot == 2 * self.variables() {
            return "result".into();
        }
        if let Some(element) = self.procedure.array_result.clone().position(|var| var == slot) {
            return self.procedure.array_result_names[element].clone();
        }
        let var = slot % self.variables();
        let name = &self.program.variable(self.procedure, var).name;
        if slot == var || !self.written.contains(var) {
            return name.clone();
        }
        let (whole, indices) = name.split_at(name.find('[').unwrap_or(name.len()));
        format!("old({whole}){indices}")
    }

    /// The sort of `expr`, unless it has only constants to tell by.
    fn sort_of(&self, expr: &Expr) -> Option<Sort> {
        match expr {
            Expr::Constant(_) => None,
            Expr::Variable(slot) if *slot == 2 * self.variables() => self.procedure.result.map(|ty| ty.sort),
            Expr::Variable(slot) => {
                Some(self.program.variable(self.procedure, slot % self.variables()).ty.sort)
            }
            Expr::Conditional(_) | Expr::Element(_) => {
                expr.operands()[1..].iter().find_map(|alternative| self.sort_of(alternative))
            }
            Expr::Not(_) => Some(Sort::Bool),
            Expr::Binary(operator, _) if operator.precedence() <= Precedence::Comparison => Some(Sort::Bool),
            _ => Some(Sort::Number),
        }
    }

    /// Whether a procedure has the name of this built-in function.
    fn is_taken(&self, name: &str) -> bool {
        self.program.procedures.iter().any(|procedure| procedure.name == name)
    }
}
