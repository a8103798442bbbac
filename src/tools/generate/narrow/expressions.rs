//! Random expressions of a given type.

use itertools::Itertools;

use super::tree::{Expr, LENGTH, Type};
use super::{GHOST, Writer};
use crate::tools::generate::chance::Draw;

impl Writer {
    /// The one expression of a statement.
    pub(super) fn whole(&mut self, ty: Type) -> Expr {
        self.may_choose = !self.in_moving_loop;
        self.expression(ty, 2)
    }

    /// Any procedure but `main`.
    pub(super) fn callee(&mut self) -> usize {
        self.rng.pick(&(1..self.program.procedures.len()).collect_vec())
    }

    pub(super) fn call(&mut self, callee: usize, depth: usize) -> Expr {
        let parameters = self.program.procedures[callee].parameters.clone();
        let call = Expr::Call(callee, parameters.iter().map(|(_, ty)| self.expression(*ty, depth)).collect());
        self.may_choose = false;
        call
    }

    /// An index, which is seldom outside its array.
    pub(super) fn index(&mut self, depth: usize) -> Expr {
        let (ty, length) = (Type::Range(0, 1), LENGTH as i128);
        match self.expression(ty, depth) {
            index if self.rng.chance(25) => index,
            index => Expr::Apply("%", vec![index, Expr::Literal(ty, length)]),
        }
    }

    pub(super) fn expression(&mut self, ty: Type, depth: usize) -> Expr {
        if depth == 0 {
            return self.leaf(ty);
        }
        let (callee, other) = (self.callee(), self.ty());
        // Calls mostly go down the list, so that most runs end.
        let may_call = self.may_have_effects
            && self.program.procedures[callee].result.is_some_and(|result| result.mixes_with(ty))
            && (callee > self.current || self.rng.chance(25));
        let (symbols, types): (&[&'static str], &[Type]) = match (self.rng.u8(..10), ty) {
            (0..3, _) if may_call => return self.call(callee, depth - 1),
            (3, _) => (&["?"], &[Type::Bool, ty, ty]),
            (4..7, Type::Array(row)) => (&["[,]"], &[*row; LENGTH]),
            (4, Type::Bool) if self.extends(30) => (&["==>"], &[ty, ty]),
            (4, Type::Bool) => (&["&&", "||", "||"], &[ty, ty]),
            (5 | 6, Type::Bool) => match other {
                Type::Range(..) => (&["<", "<=", ">", ">=", "==", "!="], &[other, other]),
                // Of a list that is compared, only the elements that are needed are evaluated.
                Type::Array(_) => {
                    return Expr::Apply(
                        self.rng.pick(&["==", "!="]),
                        vec![self.leaf(other), self.leaf(other)],
                    );
                }
                _ => (&["==", "!="], &[other, other]),
            },
            (7, Type::Bool) => (&["!"], &[ty]),
            (4..7, Type::Range(..)) if self.extends(45) => {
                (&["&", "|", "^", "<<", ">>", "min", "max"], &[ty, ty])
            }
            (7, Type::Range(..)) if self.extends(60) => {
                (&["~", "abs", "as u8", "as i8"], &[Type::Range(-1, 2)])
            }
            (4 | 5, Type::Range(..)) => (&["+", "-", "*", "/", "%"], &[ty, ty]),
            (6, Type::Range(-1, _)) => (&["-"], &[ty]),
            _ => return self.element(ty, depth - 1).unwrap_or_else(|| self.leaf(ty)),
        };
        Expr::Apply(self.rng.pick(symbols), types.iter().map(|&ty| self.expression(ty, depth - 1)).collect())
    }

    /// An element or a row of an array in scope.
    fn element(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let (name, mut found) =
            self.scope.iter().rfind(|variable| matches!(variable.1, Type::Array(_)))?.clone();
        let mut dimensions = 0;
        while !found.mixes_with(ty) {
            let Type::Array(row) = found else { return None };
            (found, dimensions) = (*row, dimensions + 1);
        }
        Some(
            (0..dimensions)
                .fold(Expr::Name(name), |array, _| Expr::Apply("[]", vec![array, self.index(depth)])),
        )
    }

    pub(super) fn leaf(&mut self, ty: Type) -> Expr {
        let globals = self.program.globals.iter().filter(|global| global.0 != GHOST).count();
        let at_entry = globals + self.program.procedures[self.current].parameters.len();
        let fitting = self.scope.iter().positions(|(_, found)| found.mixes_with(ty)).collect_vec();
        match (self.rng.u8(..10), (!fitting.is_empty()).then(|| self.rng.pick(&fitting))) {
            (0, Some(index)) if index < at_entry => Expr::Old(self.scope[index].0.clone()),
            (0..6, Some(index)) => Expr::Name(self.scope[index].0.clone()),
            (0..2 | 6 | 7, _) if self.may_choose => Expr::Choose(ty),
            (2 | 3 | 8, _) if self.may_have_effects => {
                self.may_choose = false;
                Expr::Input(ty)
            }
            _ => self.literal(ty),
        }
    }

    fn literal(&mut self, ty: Type) -> Expr {
        match ty {
            Type::Array(row) => Expr::Apply("[,]", (0..LENGTH).map(|_| self.literal(*row)).collect()),
            _ => Expr::Literal(ty, self.rng.pick(&ty.values().collect_vec())),
        }
    }
}
