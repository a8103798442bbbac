//! Numeric expressions by size, keeping one of those that agree on some views (Udupa et al., *TRANSIT: Specifying
//! Protocols with Concolic Snippets*).

use std::hash::BuildHasher;

use recurve_games::program::expr::{Expr, Operator, Sort, Type, Value};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::hints::Hints;
use crate::engines::symbolic::circuit::OPEN;
use crate::engines::symbolic::sketch::{Hole, Sketch};
use crate::runtime::work::{Halt, Work};

/// The size of the largest expressions.
const LARGEST: usize = 12;
/// The most hints that expressions are built on.
const MOST_HINTS: usize = 12;

#[derive(Clone, Copy)]
enum Unary {
    Negate,
    Complement,
    Abs,
    Wrap(Type),
}

/// An expression, over earlier ones.
enum Form {
    Given(Expr),
    Unary(Unary, usize),
    Binary(Operator, usize, usize),
}

/// Expressions with their values on some views.
pub(super) struct Bank {
    /// Each expression, with its size and whether it is a constant.
    entries: Vec<(Form, usize, bool)>,
    /// Their values, one after another. A failure is `OPEN`.
    values: Vec<Value>,
    views: usize,
    /// The entries of each size.
    by_size: Vec<Vec<usize>>,
    /// The hashes of their values.
    seen: FxHashSet<u64>,
    arithmetic: Type,
}

impl Bank {
    /// About `count` expressions for `hole`, none of them larger than `largest`.
    pub fn new(
        sketch: &Sketch,
        hole: &Hole,
        hints: &Hints,
        views: &[&[Value]],
        (count, largest): (usize, usize),
        work: &mut Work,
    ) -> Result<Self, Halt> {
        use Operator::*;
        let (entries, values, seen, arithmetic) =
            (Vec::new(), Vec::new(), FxHashSet::default(), sketch.program.arithmetic);
        let mut bank = Self {
            entries,
            values,
            views: views.len(),
            by_size: vec![Vec::new(); LARGEST + 1],
            seen,
            arithmetic,
        };
        let columns = hole.columns.iter().filter(|&&column| hole.types[column].sort == Sort::Number);
        let constants = [0, 1].iter().chain(&hints.constants).chain(&[2]).map(|&value| Expr::Constant(value));
        let is_limit = |term: &Expr| matches!(term, Expr::Binary(Min | Max, _));
        let hinted = hints
            .terms
            .iter()
            .filter(|term| hole.ty.sort == Sort::Number && term.size() > 3 && !is_limit(term))
            .take(MOST_HINTS);
        for expr in columns.map(|&column| Expr::Variable(column)).chain(constants).chain(hinted.cloned()) {
            bank.values.extend(views.iter().map(|view| expr.evaluate(view, arithmetic).unwrap_or(OPEN)));
            let (size, is_constant) = (expr.size().min(3), matches!(expr, Expr::Constant(_)));
            bank.keep_if_new(Form::Given(expr), size, is_constant);
        }
        let mut unary = [Unary::Negate, Unary::Abs]
            .into_iter()
            .chain(sketch.wraps.iter().map(|&ty| Unary::Wrap(ty)))
            .collect::<Vec<_>>();
        let mut binary = vec![Add, Subtract, Divide, Remainder, Multiply, Min, Max];
        if sketch.has_bits() {
            unary.insert(1, Unary::Complement);
            binary.splice(2..2, [BitAnd, BitOr, BitXor, ShiftRight, ShiftLeft]);
        }
        for size in 2..=largest.min(LARGEST) {
            for (&operator, left_size) in itertools::iproduct!(&binary, (1..size - 1).rev()) {
                let (lefts, rights) =
                    (bank.by_size[left_size].clone(), bank.by_size[size - 1 - left_size].clone());
                for left in lefts {
                    if bank.len() >= count {
                        return Ok(bank);
                    }
                    work.spend(rights.len() * (4 + views.len()) / 12)?;
                    for &right in &rights {
                        if bank.is_worth_trying(operator, left, right, sketch, hole.ty) {
                            bank.add_binary(operator, left, right, size);
                        }
                    }
                }
            }
            // These come second, so that `x + 1` is kept and not `-~x`.
            for (&operator, operand) in itertools::iproduct!(&unary, bank.by_size[size - 1].clone()) {
                bank.add_unary(operator, operand, size);
            }
        }
        Ok(bank)
    }

    fn is_worth_trying(
        &self,
        operator: Operator,
        left: usize,
        right: usize,
        sketch: &Sketch,
        ty: Type,
    ) -> bool {
        use Operator::*;
        let [(_, left_size, left_is_constant), (_, right_size, right_is_constant)] =
            [left, right].map(|at| &self.entries[at]);
        match operator {
            _ if *left_is_constant && *right_is_constant => {
                matches!(operator, Add | Subtract) && self.values(right)[0] == 1 && *left_size == 1
            }
            Multiply if *left_is_constant || *right_is_constant => *left_is_constant,
            // What is not linear is hard to prove, so only a program that has it gets it.
            Multiply | Divide | Remainder | ShiftLeft | ShiftRight => {
                *right_is_constant || sketch.nonlinear.contains(&operator)
            }
            Subtract => true,
            // Under a mask, `- 1` does the same and reads better.
            Add if *right_is_constant && self.values(right)[0] == ty.high && sketch.has_bits() => false,
            _ if *left_is_constant || *right_is_constant => *right_is_constant,
            _ => (right_size, left) < (left_size, right) || left_size > right_size,
        }
    }

    fn add_unary(&mut self, operator: Unary, operand: usize, size: usize) {
        for view in 0..self.views {
            let value = self.values(operand)[view];
            self.values.push(match operator {
                _ if value == OPEN => OPEN,
                Unary::Negate => -value,
                Unary::Complement => !value,
                Unary::Abs => value.abs(),
                Unary::Wrap(ty) => ty.wrap(value),
            });
        }
        self.keep_if_new(Form::Unary(operator, operand), size, self.entries[operand].2);
    }

    fn add_binary(&mut self, operator: Operator, left: usize, right: usize, size: usize) {
        for view in 0..self.views {
            let (left, right) =
                (self.values[left * self.views + view], self.values[right * self.views + view]);
            let is_known = left != OPEN && right != OPEN;
            self.values.push(if is_known {
                operator.apply(left, right, self.arithmetic).unwrap_or(OPEN)
            } else {
                OPEN
            });
        }
        self.keep_if_new(
            Form::Binary(operator, left, right),
            size,
            self.entries[left].2 && self.entries[right].2,
        );
    }

    /// Makes the values that were pushed last those of `form`, or drops them.
    fn keep_if_new(&mut self, form: Form, size: usize, is_constant: bool) {
        let values = self.values(self.len());
        if values.iter().any(|&value| value != OPEN) && self.seen.insert(FxBuildHasher.hash_one(values)) {
            self.by_size[size].push(self.entries.len());
            self.entries.push((form, size, is_constant));
        } else {
            self.values.truncate(self.len() * self.views);
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries, the smallest first.
    pub fn in_order(&self) -> impl Iterator<Item = usize> {
        self.by_size.iter().flatten().copied()
    }

    /// The variables and constants.
    pub fn leaves(&self) -> &[usize] {
        &self.by_size[1]
    }

    pub fn size(&self, entry: usize) -> usize {
        self.entries[entry].1
    }

    pub fn is_constant(&self, entry: usize) -> bool {
        self.entries[entry].2
    }

    pub fn values(&self, entry: usize) -> &[Value] {
        &self.values[entry * self.views..][..self.views]
    }

    pub fn expr(&self, entry: usize) -> Expr {
        match self.entries[entry].0 {
            Form::Given(ref expr) => expr.clone(),
            Form::Unary(Unary::Negate, operand) => match self.expr(operand) {
                Expr::Constant(value) => Expr::Constant(-value),
                operand => Expr::binary(Expr::Constant(0), Operator::Subtract, operand),
            },
            Form::Unary(Unary::Complement, operand) => Expr::Complement(Box::new(self.expr(operand))),
            Form::Unary(Unary::Abs, operand) => Expr::Abs(Box::new(self.expr(operand))),
            Form::Unary(Unary::Wrap(ty), operand) => Expr::Wrap(ty, Box::new(self.expr(operand))),
            Form::Binary(operator, left, right) => Expr::binary(self.expr(left), operator, self.expr(right)),
        }
    }
}
