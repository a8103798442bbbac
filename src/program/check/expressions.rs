//! Checks expressions, and moves their choices, inputs and calls into instructions of their own.

use super::body::Body;
use super::scope::Meaning;
use crate::program::code::{Hole, Instruction, Operation};
use crate::program::expr::{Expr, Operator, Precedence, Sort, Type, Var};
use crate::program::syntax::{Expression, Form, TypeName, Word};
use crate::program::{Fault, Span, limits};

/// An expression with no effects left, and its type. A number has a range only if it comes straight from a
/// variable, a call or a pick.
type Typed = (Expr, Type);

impl<'a> Body<'_, 'a> {
    /// The type that is written so.
    pub fn resolve(&mut self, written: &TypeName<'a>) -> Result<Type, Fault> {
        match written {
            TypeName::Bool => Ok(Type::BOOL),
            TypeName::Named(name) => self.checker.find(*name, "a type", |meaning| match meaning {
                Meaning::Type(ty) => Some(ty),
                _ => None,
            }),
            TypeName::Range(ends) => {
                let (low, _) = self.constant(&ends[0], Some(Type::NUMBER))?;
                let (high, _) = self.constant(&ends[1], Some(Type::NUMBER))?;
                let span = ends[0].span.to(ends[1].span);
                if low > high {
                    return Err(Fault::new(span, format!("the range {low}..{high} is empty")));
                }
                if i32::try_from(low).and(i32::try_from(high)).is_err() {
                    return Err(Fault::new(
                        span,
                        format!("a range must lie within {}..{}", i32::MIN, i32::MAX),
                    ));
                }
                Ok(Type { sort: Sort::Number, low, high })
            }
        }
    }

    /// The value of an expression that must not depend on a run.
    pub fn constant(&mut self, written: &Expression<'a>, ty: Option<Type>) -> Result<(i64, Sort), Fault> {
        let varies = || {
            Fault::new(written.span, "this must be a constant")
                .hint("only literals, constants and operators can stand here")
        };
        if written.has_effects() || written.count(|form| matches!(form, Form::Choose(_) | Form::Old(_))) > 0 {
            return Err(varies());
        }
        let (value, found) = self.expression(written, None)?;
        let mut is_constant = true;
        value.each_variable(&mut |_| is_constant = false);
        if !is_constant {
            return Err(varies());
        }
        let fails = |_| Fault::new(written.span, "this divides by zero or does not fit in 64 bits");
        let value = value.evaluate(&[]).map_err(fails)?;
        if let Some(ty) = ty {
            self.require(ty.sort, found, written.span)?;
            require_within(ty, value, written.span)?;
        }
        Ok((value, found.sort))
    }

    /// Checks an expression whose value goes into a place of type `ty`.
    pub fn stored(&mut self, written: &Expression<'a>, ty: Type) -> Result<Expr, Fault> {
        let (value, found) = self.expression(written, Some(ty))?;
        self.require(ty.sort, found, written.span)?;
        if let (Form::Choose(_), Some(hole)) = (&written.form, self.procedure.holes.last_mut()) {
            hole.stands_alone = true;
            require_within(ty, found.low, written.span).and(require_within(ty, found.high, written.span))?;
        }
        if let Form::Number(number) = written.form {
            require_within(ty, number, written.span)?;
        }
        Ok(value)
    }

    /// Checks an expression. A `choose` or an `input` with no type of its own takes the one that is `expected`.
    pub fn expression(&mut self, written: &Expression<'a>, expected: Option<Type>) -> Result<Typed, Fault> {
        let span = written.span;
        Ok(match &written.form {
            Form::Bool(value) => (Expr::Constant((*value).into()), Type::BOOL),
            Form::Number(value) => (Expr::Constant(*value), Type::NUMBER),
            Form::Name(name) => self.checker.find(*name, "a value", |meaning| match meaning {
                Meaning::Constant(sort, value) => Some((Expr::Constant(value), self.all_of(sort))),
                Meaning::Variable(var) => Some((Expr::Variable(var), self.type_of(var))),
                _ => None,
            })?,
            Form::Old(name) => self.snapshot(*name).map(|var| (Expr::Variable(var), self.type_of(var)))?,
            Form::Choose(ty) => {
                let ty = self.picked_type(ty.as_ref(), expected, "choose", span)?;
                let at = self.reserved.next().filter(|_| !self.had_effect).ok_or_else(|| {
                    Fault::new(span, "a `choose` cannot follow a call or an `input` in the same expression")
                        .hint("store the earlier value in a variable first, so that the choice can name it")
                })?;
                (self.open_hole(Hole { at, ty, stands_alone: false, assigns: None }, span)?, ty)
            }
            Form::Input(ty) => {
                let (ty, var) =
                    (self.picked_type(ty.as_ref(), expected, "input", span)?, self.temporary(span)?);
                require_few_values(ty, span)?;
                self.emit(Operation::Input(var, ty), span);
                self.had_effect = true;
                (Expr::Variable(var), ty)
            }
            Form::Call(name, arguments) => {
                let result = self.checker.program.procedures[self.checker.callee(*name)?].result;
                let ty =
                    result.ok_or_else(|| Fault::new(span, format!("`{}` returns no value", name.text)))?;
                let var = self.temporary(span)?;
                self.call(*name, arguments, Some(var), span)?;
                (Expr::Variable(var), ty)
            }
            Form::Not(operand) => (Expr::Not(Box::new(self.operand(operand, Sort::Bool)?)), Type::BOOL),
            Form::Negate(operand) => {
                let operand = self.operand(operand, Sort::Number)?;
                (Expr::binary(Expr::Constant(0), Operator::Subtract, operand), Type::NUMBER)
            }
            Form::Binary(operator @ (Operator::And | Operator::Or), operands) => {
                (self.connective(*operator, operands)?, Type::BOOL)
            }
            Form::Binary(operator, operands) => self.binary(*operator, operands)?,
            Form::Conditional(parts) => self.selection(parts, expected)?,
        })
    }

    /// Makes the instruction at `hole.at` a choice, and returns the value chosen.
    pub fn open_hole(&mut self, hole: Hole, span: Span) -> Result<Expr, Fault> {
        require_few_values(hole.ty, span)?;
        let var = self.temporary(span)?;
        let operation = Operation::Choose(var, self.procedure.holes.len());
        self.procedure.body[hole.at] = Instruction { operation, span };
        self.procedure.holes.push(hole);
        Ok(Expr::Variable(var))
    }

    /// Checks a call, and writes its instruction.
    pub fn call(
        &mut self,
        name: Word<'a>,
        written: &[Expression<'a>],
        result: Option<Var>,
        span: Span,
    ) -> Result<(), Fault> {
        let callee = self.checker.callee(name)?;
        let wanted = self.checker.program.procedures[callee].parameters;
        if written.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {}", name.text, written.len());
            return Err(Fault::new(span, message));
        }
        let last_effect = written.iter().rposition(Expression::has_effects).unwrap_or(0);
        let mut arguments = Vec::new();
        for (position, argument) in written.iter().enumerate() {
            let value = self.stored(argument, self.checker.program.procedures[callee].locals[position].ty)?;
            arguments.push(if position < last_effect { self.saved(value, argument.span)? } else { value });
        }
        self.emit(Operation::Call(callee, arguments, result), span);
        self.had_effect = true;
        Ok(())
    }

    fn all_of(&self, sort: Sort) -> Type {
        self.checker.whole_type(sort).unwrap_or(Type::NUMBER)
    }

    fn require(&self, sort: Sort, found: Type, span: Span) -> Result<(), Fault> {
        if found.sort == sort {
            return Ok(());
        }
        let [wanted, given] = [sort, found.sort].map(|sort| self.checker.describe(sort));
        let fault = Fault::new(span, format!("expected {wanted}, found {given}"));
        Err(match (sort, found.sort) {
            (Sort::Bool, Sort::Number) => fault.hint("compare it with something, as in `n != 0`"),
            (Sort::Number, Sort::Bool) => fault.hint("turn it into a number with `condition ? 1 : 0`"),
            (Sort::Enum(index), _) => {
                fault.hint(format!("the values are {}", self.checker.program.enums[index].1.join(", ")))
            }
            _ => fault,
        })
    }

    fn operand(&mut self, written: &Expression<'a>, sort: Sort) -> Result<Expr, Fault> {
        let (value, found) = self.expression(written, self.checker.whole_type(sort))?;
        self.require(sort, found, written.span).map(|()| value)
    }

    fn picked_type(
        &mut self,
        written: Option<&TypeName<'a>>,
        expected: Option<Type>,
        keyword: &str,
        span: Span,
    ) -> Result<Type, Fault> {
        written.map(|ty| self.resolve(ty)).transpose()?.or(expected).ok_or_else(|| {
            Fault::new(span, format!("the type of this `{keyword}` is not known"))
                .hint(format!("write it out, as in `{keyword}(0..3)` or `{keyword}(bool)`"))
        })
    }

    /// The local that keeps `old(name)`.
    fn snapshot(&mut self, name: Word<'a>) -> Result<Var, Fault> {
        let var = self.checker.variable(name)?;
        if var >= self.checker.program.parameters(&self.procedure).end {
            let fault = Fault::new(name.span, format!("`{}` has no value at the entry", name.text));
            return Err(fault.hint("`old` takes a parameter or a global"));
        }
        if let Some(&(kept, _)) = self.procedure.snapshots.iter().find(|snapshot| snapshot.1 == var) {
            return Ok(kept);
        }
        let kept = self.add_local(format!("old({})", name.text), self.type_of(var), name.span)?;
        self.procedure.snapshots.push((kept, var));
        Ok(kept)
    }

    /// Evaluates `value` now, so that the effects to its right cannot change it.
    fn saved(&mut self, value: Expr, span: Span) -> Result<Expr, Fault> {
        if matches!(value, Expr::Constant(_)) {
            return Ok(value);
        }
        let var = self.temporary(span)?;
        self.emit(Operation::Assign(var, value), span);
        Ok(Expr::Variable(var))
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[Expression<'a>; 2]) -> Result<Typed, Fault> {
        let (mut first, sort) = match operator {
            Operator::Equal | Operator::Unequal => {
                self.expression(left, None).map(|(value, ty)| (value, ty.sort))?
            }
            _ => (self.operand(left, Sort::Number)?, Sort::Number),
        };
        if right.has_effects() {
            first = self.saved(first, left.span)?;
        }
        let ty = if operator.precedence() == Precedence::Comparison { Type::BOOL } else { Type::NUMBER };
        Ok((Expr::binary(first, operator, self.operand(right, sort)?), ty))
    }

    /// `&&` and `||`, whose right side has its effects only if the left leaves the matter open.
    fn connective(&mut self, operator: Operator, [left, right]: &[Expression<'a>; 2]) -> Result<Expr, Fault> {
        let first = self.operand(left, Sort::Bool)?;
        let starts_afresh = self.fresh_starts.contains(&right.span);
        if !right.has_effects() && !starts_afresh {
            return Ok(Expr::binary(first, operator, self.operand(right, Sort::Bool)?));
        }
        let result = self.temporary(left.span)?;
        self.emit(Operation::Assign(result, first), left.span);
        let open =
            if operator == Operator::And { Expr::Variable(result) } else { Expr::Variable(result).negated() };
        let skip = self.emit(Operation::Unless(open, 0), left.span);
        if starts_afresh {
            self.reserve_choices(right);
        }
        let second = self.operand(right, Sort::Bool)?;
        self.emit(Operation::Assign(result, second), right.span);
        self.land(skip);
        Ok(Expr::Variable(result))
    }

    /// `condition ? then : otherwise`
    fn selection(&mut self, parts: &[Expression<'a>; 3], expected: Option<Type>) -> Result<Typed, Fault> {
        let [condition, then, otherwise] = parts;
        let test = self.operand(condition, Sort::Bool)?;
        if !then.has_effects() && !otherwise.has_effects() {
            let (first, ty) = self.expression(then, expected)?;
            let second = self.alternative(otherwise, ty.sort, expected)?;
            return Ok((Expr::Conditional(Box::new([test, first, second])), self.all_of(ty.sort)));
        }
        let result = self.temporary(condition.span)?;
        let skip = self.emit(Operation::Unless(test, 0), condition.span);
        let (first, ty) = self.expression(then, expected)?;
        self.emit(Operation::Assign(result, first), then.span);
        let end = self.emit(Operation::Jump(0), then.span);
        self.land(skip);
        let second = self.alternative(otherwise, ty.sort, expected)?;
        self.emit(Operation::Assign(result, second), otherwise.span);
        self.land(end);
        Ok((Expr::Variable(result), self.all_of(ty.sort)))
    }

    fn alternative(
        &mut self,
        written: &Expression<'a>,
        sort: Sort,
        expected: Option<Type>,
    ) -> Result<Expr, Fault> {
        let (value, found) = self.expression(written, expected.or(self.checker.whole_type(sort)))?;
        self.require(sort, found, written.span).map(|()| value)
    }
}

fn require_within(ty: Type, value: i64, span: Span) -> Result<(), Fault> {
    let outside = || Fault::new(span, format!("{value} is outside the range {}..{}", ty.low, ty.high));
    ty.position(value).map(drop).ok_or_else(outside)
}

fn require_few_values(ty: Type, span: Span) -> Result<(), Fault> {
    if ty.size() <= limits::PICKED_VALUES {
        return Ok(());
    }
    let message =
        format!("this picks among {} values, and the limit is {}", ty.size(), limits::PICKED_VALUES);
    Err(Fault::new(span, message).hint("every value is a move of the game: use a smaller range"))
}
