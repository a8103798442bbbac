//! Checks expressions, and moves their choices, inputs and calls into instructions of their own.

use recurve_games::program::code::{Hole, Instruction, Operation};
use recurve_games::program::expr::{Expr, Operator, Precedence, Sort, Type, Var};
use recurve_games::program::{Fault, Span};

use super::arrays;
use super::body::Body;
use super::scope::Meaning;
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Expression, Form, TypeName, Word};

/// A single value with no effects left, and its type. A number has a range only if it comes straight from a
/// variable, a call, a pick or a cast; else its type is [`Type::WIDE_NUMBER`].
type Typed = (Expr, Type);

/// The same for a value that may be an array: an expression for each element.
pub(super) type Values = (Vec<Expr>, Layout);

impl<'a> Body<'_, 'a> {
    /// Checks an expression whose value goes into a place of type `layout`.
    pub fn stored(&mut self, written: &Expression<'a>, layout: &Layout) -> Result<Vec<Expr>, Fault> {
        let (values, found) = self.values(written, Some(layout))?;
        self.require(layout, &found, written.span)?;
        match written.form {
            Form::Choose(_) => {
                self.free_last_holes(values.len(), None);
                super::types::require_within(
                    layout.element,
                    [found.element.low, found.element.high],
                    written.span,
                )?;
            }
            Form::Number(number) => super::types::require_within(layout.element, [number], written.span)?,
            _ => {}
        }
        Ok(values)
    }

    /// Checks an expression that must not be an array.
    pub fn expression(&mut self, written: &Expression<'a>, expected: Option<Type>) -> Result<Typed, Fault> {
        let (mut values, found) = self.values(written, expected.map(Layout::from).as_ref())?;
        self.require(
            &expected.filter(|_| found.scalar().is_none()).unwrap_or(found.element).into(),
            &found,
            written.span,
        )?;
        Ok((values.remove(0), found.element))
    }

    /// Checks an expression. A `choose` or an `input` with no type of its own takes the one that is `expected`.
    pub fn values(&mut self, written: &Expression<'a>, expected: Option<&Layout>) -> Result<Values, Fault> {
        let (span, number) = (written.span, Type::WIDE_NUMBER);
        let (value, ty) = match &written.form {
            Form::Name(name) => return self.named(*name, false),
            Form::Old(name) => return self.named(*name, true),
            Form::Choose(ty) => return self.choice(ty.as_deref(), expected, span),
            Form::Input(ty) => return self.input(ty.as_deref(), expected, span),
            Form::Call(name, arguments) => return self.result(*name, arguments, span),
            Form::Conditional(parts) => return self.selection(parts, expected),
            Form::List(items) => return self.list(items, expected, span),
            Form::Repeat(parts) => return self.repetition(parts, expected),
            Form::Index(parts) => return self.indexed(parts),
            Form::Bool(value) => (Expr::Constant((*value).into()), Type::BOOL),
            Form::Number(value) if !self.checker.program.arithmetic.contains(*value) => {
                return Err(Fault::new(span, "this number is too large"));
            }
            Form::Number(value) => (Expr::Constant(*value), number),
            Form::Not(operand) => (Expr::Not(Box::new(self.operand(operand, Sort::Bool)?)), Type::BOOL),
            Form::Negate(operand) => (
                Expr::binary(Expr::Constant(0), Operator::Subtract, self.operand(operand, Sort::Number)?),
                number,
            ),
            Form::Complement(operand) => {
                (Expr::Complement(Box::new(self.operand(operand, Sort::Number)?)), number)
            }
            Form::Abs(operand) => (Expr::Abs(Box::new(self.operand(operand, Sort::Number)?)), number),
            Form::Cast(operand, name) => self.cast(operand, *name)?,
            Form::Binary(operator @ (Operator::And | Operator::Or), operands) => {
                (self.connective(*operator, operands)?, Type::BOOL)
            }
            Form::Binary(operator @ (Operator::Equal | Operator::Unequal), operands) => {
                (self.equation(*operator, operands)?, Type::BOOL)
            }
            Form::Binary(operator, operands) => self.arithmetic(*operator, operands)?,
        };
        Ok((vec![value], ty.into()))
    }

    /// The value of a name: now, or at the entry.
    fn named(&mut self, name: Word<'a>, is_old: bool) -> Result<Values, Fault> {
        let has_value = |meaning: &Meaning| matches!(meaning, Meaning::Constant(..) | Meaning::Variable(_));
        let meaning =
            self.checker.find(name, "a value", |meaning| has_value(meaning).then(|| meaning.clone()))?;
        let (values, layout) = match meaning {
            Meaning::Constant(values, layout) => {
                (values.iter().copied().map(Expr::Constant).collect(), layout)
            }
            Meaning::Variable(mut storage) => {
                self.note_use(&storage);
                if is_old {
                    storage = self.old_value(name, &storage)?;
                }
                (storage.elements(), storage.layout)
            }
            _ => unreachable!("the name has a value"),
        };
        self.checker.count_parts(values.len(), name.span)?;
        Ok((values, layout))
    }

    fn cast(&mut self, operand: &Expression<'a>, name: Word<'a>) -> Result<Typed, Fault> {
        let layout = self.checker.named_type(name)?;
        self.require(&Type::NUMBER.into(), &layout, name.span)?;
        self.checker.annotate(name.span, &layout);
        Ok((Expr::Wrap(layout.element, Box::new(self.operand(operand, Sort::Number)?)), layout.element))
    }

    fn choice(
        &mut self,
        ty: Option<&TypeName<'a>>,
        expected: Option<&Layout>,
        span: Span,
    ) -> Result<Values, Fault> {
        let layout = self.picked_type(ty, expected, "choose", span)?;
        self.require_real("a `choose`", &[], span)?;
        if self.had_effect || self.reserved.is_empty() {
            let fault =
                Fault::new(span, "a `choose` cannot follow a call or an `input` in the same expression");
            return Err(
                fault.hint("store the earlier value in a variable first, so that the choice can name it")
            );
        }
        if layout.size() > 1 && self.checker.chosen_arrays.insert(span.start, layout.size()).is_none() {
            // Only one instruction was set aside. The procedure will be checked again, so any value will do now.
            self.checker.count_parts(layout.size(), span)?;
            let value = self.open_holes(&layout.element.into(), span)?.remove(0);
            return Ok((vec![value; layout.size()], layout));
        }
        Ok((self.open_holes(&layout, span)?, layout))
    }

    /// Makes choices of instructions that were set aside, and returns the values chosen.
    pub fn open_holes(&mut self, layout: &Layout, span: Span) -> Result<Vec<Expr>, Fault> {
        let mut values = Vec::new();
        for _ in 0..layout.size() {
            let (at, var) =
                (self.reserved.next().expect("each hole has an instruction"), self.temporary(false, span)?);
            let operation = Operation::Choose(var, self.procedure.holes.len());
            self.procedure.body[at] = Instruction { operation, span };
            let (ty, lengths) = (layout.element, layout.lengths.clone());
            self.procedure.holes.push(Hole {
                at,
                ty,
                stands_alone: !lengths.is_empty(),
                lengths,
                assigns: None,
                witnesses: self.witnesses(),
            });
            values.push(Expr::Variable(var));
        }
        Ok(values)
    }

    /// The real locals that are in scope, if there is a ghost that they could tell of.
    fn witnesses(&self) -> Vec<Var> {
        let (globals, locals) = (&self.checker.program.globals, &self.procedure.locals);
        if !globals.iter().chain(locals).any(|variable| variable.ghost) {
            return Vec::new();
        }
        let in_scope = self.checker.names.values().flat_map(|meaning| match meaning {
            Meaning::Variable(storage) if storage.first >= globals.len() => storage.vars(),
            _ => 0..0,
        });
        let is_real =
            |var: &Var| locals.get(var - globals.len()).is_some_and(|own| !own.ghost && !own.name.is_empty());
        in_scope.filter(is_real).collect()
    }

    /// Notes that the last `count` holes need no parentheses, and that they go into the variables from `first` on.
    pub fn free_last_holes(&mut self, count: usize, first: Option<Var>) {
        for (hole, offset) in self.procedure.holes.iter_mut().rev().zip((0..count).rev()) {
            (hole.stands_alone, hole.assigns) = (true, first.map(|first| first + offset));
        }
    }

    fn input(
        &mut self,
        ty: Option<&TypeName<'a>>,
        expected: Option<&Layout>,
        span: Span,
    ) -> Result<Values, Fault> {
        let (layout, mut values) = (self.picked_type(ty, expected, "input", span)?, Vec::new());
        for _ in 0..layout.size() {
            let var = self.temporary(self.feeds_ghost, span)?;
            self.emit(Operation::Input(var, layout.element), span);
            values.push(Expr::Variable(var));
        }
        self.had_effect = true;
        Ok((values, layout))
    }

    /// A call whose result is used. An array comes back in globals, which the next call may overwrite.
    fn result(&mut self, name: Word<'a>, arguments: &[Expression<'a>], span: Span) -> Result<Values, Fault> {
        let callee = self.checker.callee(name)?;
        let layout = self.checker.signatures[callee].result.clone();
        let layout = layout.ok_or_else(|| Fault::new(span, format!("`{}` returns no value", name.text)))?;
        let var = layout.scalar().map(|_| self.temporary(false, span)).transpose()?;
        self.call(name, arguments, var, span)?;
        let globals =
            self.checker.program.procedures[callee].array_result.clone().map(Expr::Variable).collect();
        let mut values = self.all_saved(globals, span)?;
        values.extend(var.map(Expr::Variable));
        Ok((values, layout))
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
        let parameters = self.checker.signatures[callee].parameters.clone();
        if written.len() != parameters.len() {
            let (wanted, plural) = (parameters.len(), if parameters.len() == 1 { "" } else { "s" });
            let message = format!("`{}` takes {wanted} argument{plural}, not {}", name.text, written.len());
            return Err(Fault::new(span, message));
        }
        let last_effect = written.iter().rposition(Expression::has_effects).unwrap_or(0);
        let (fed_ghost, mut arguments) = (std::mem::take(&mut self.feeds_ghost), Vec::new());
        for (position, (argument, layout)) in written.iter().zip(&parameters).enumerate() {
            let values = self.stored(argument, layout)?;
            arguments.extend(if position < last_effect {
                self.all_saved(values, argument.span)?
            } else {
                values
            });
        }
        self.require_real("a call", &arguments, span)?;
        self.emit(Operation::Call(callee, arguments, result), span);
        (self.had_effect, self.feeds_ghost) = (true, fed_ghost);
        Ok(())
    }

    fn operand(&mut self, written: &Expression<'a>, sort: Sort) -> Result<Expr, Fault> {
        let expected = self.checker.whole_type(sort);
        let (value, found) = self.expression(written, expected)?;
        self.require(&expected.unwrap_or(Type::NUMBER).into(), &found.into(), written.span).map(|()| value)
    }

    /// Evaluates `value` now, so that the effects to its right cannot change it.
    pub fn saved(&mut self, value: Expr, span: Span) -> Result<Expr, Fault> {
        if matches!(value, Expr::Constant(_)) {
            return Ok(value);
        }
        let var = self.temporary(self.reads_ghost(&value), span)?;
        self.emit(Operation::Assign(var, value), span);
        Ok(Expr::Variable(var))
    }

    /// Evaluates all `values` now.
    pub fn all_saved(&mut self, values: Vec<Expr>, span: Span) -> Result<Vec<Expr>, Fault> {
        values.into_iter().map(|value| self.saved(value, span)).collect()
    }

    /// An operator on numbers.
    fn arithmetic(
        &mut self,
        operator: Operator,
        [left, right]: &[Expression<'a>; 2],
    ) -> Result<Typed, Fault> {
        let (mut first, found) = self.expression(left, None)?;
        self.require(&Type::NUMBER.into(), &found.into(), left.span).map_err(|fault| {
            match (operator, found.sort) {
                (Operator::BitAnd, Sort::Bool) => fault.hint("for \"and\", write `&&`"),
                (Operator::BitOr, Sort::Bool) => fault.hint("for \"or\", write `||`"),
                (Operator::BitXor, Sort::Bool) => fault.hint("for \"one but not both\", write `!=`"),
                _ => fault,
            }
        })?;
        if right.has_effects() {
            first = self.saved(first, left.span)?;
        }
        let ty = if operator.precedence() == Precedence::Comparison { Type::BOOL } else { Type::WIDE_NUMBER };
        Ok((Expr::binary(first, operator, self.operand(right, Sort::Number)?), ty))
    }

    /// `==` and `!=`
    fn equation(&mut self, operator: Operator, [left, right]: &[Expression<'a>; 2]) -> Result<Expr, Fault> {
        let (mut first, layout) = self.values(left, None)?;
        if right.has_effects() {
            first = self.all_saved(first, left.span)?;
        }
        Ok(arrays::compared(first, operator, self.alternative(right, &layout, None)?))
    }

    /// `&&` and `||`, whose right side has its effects only if the left leaves the matter open.
    fn connective(&mut self, operator: Operator, [left, right]: &[Expression<'a>; 2]) -> Result<Expr, Fault> {
        let first = self.operand(left, Sort::Bool)?;
        let starts_afresh = self.fresh_starts.contains(&right.span);
        if !right.has_effects() && !starts_afresh {
            return Ok(Expr::binary(first, operator, self.operand(right, Sort::Bool)?));
        }
        let was_under_ghost = self.is_under_ghost;
        self.is_under_ghost |= self.reads_ghost(&first);
        let result = self.temporary(self.feeds_ghost || self.mentions_ghost(right), left.span)?;
        self.emit(Operation::Assign(result, first), left.span);
        let open =
            if operator == Operator::And { Expr::Variable(result) } else { Expr::Variable(result).negated() };
        let skip = self.emit(Operation::Unless(open, 0), left.span);
        if starts_afresh {
            self.reserve_choices([right]);
        }
        let second = self.operand(right, Sort::Bool)?;
        self.emit(Operation::Assign(result, second), right.span);
        self.land([skip]);
        self.is_under_ghost = was_under_ghost;
        Ok(Expr::Variable(result))
    }

    /// `condition ? then : otherwise`
    fn selection(&mut self, parts: &[Expression<'a>; 3], expected: Option<&Layout>) -> Result<Values, Fault> {
        let [condition, then, otherwise] = parts;
        let test = self.operand(condition, Sort::Bool)?;
        if !then.has_effects() && !otherwise.has_effects() {
            let (first, layout) = self.values(then, expected)?;
            let second = self.alternative(otherwise, &layout, expected)?;
            self.checker.count_parts((first.len() - 1) * test.size(), condition.span)?;
            let picked =
                first.into_iter().zip(second).map(|(a, b)| Expr::Conditional(Box::new([test.clone(), a, b])));
            return Ok((picked.collect(), layout.with_element(self.widened(layout.element))));
        }
        let was_under_ghost = self.is_under_ghost;
        self.is_under_ghost |= self.reads_ghost(&test);
        let ghost = self.feeds_ghost || self.mentions_ghost(then) || self.mentions_ghost(otherwise);
        let skip = self.emit(Operation::Unless(test, 0), condition.span);
        let (first, layout) = self.values(then, expected)?;
        let results =
            (0..first.len()).map(|_| self.temporary(ghost, condition.span)).collect::<Result<Vec<_>, _>>()?;
        self.assign_all(&results, first, then.span);
        let end = self.emit(Operation::Jump(0), then.span);
        self.land([skip]);
        let second = self.alternative(otherwise, &layout, expected)?;
        self.assign_all(&results, second, otherwise.span);
        self.land([end]);
        self.is_under_ghost = was_under_ghost;
        Ok((
            results.into_iter().map(Expr::Variable).collect(),
            layout.with_element(self.widened(layout.element)),
        ))
    }

    fn assign_all(&mut self, temporaries: &[Var], values: Vec<Expr>, span: Span) {
        for (&var, value) in temporaries.iter().zip(values) {
            self.emit(Operation::Assign(var, value), span);
        }
    }

    /// An expression that must be `like` another.
    fn alternative(
        &mut self,
        written: &Expression<'a>,
        like: &Layout,
        expected: Option<&Layout>,
    ) -> Result<Vec<Expr>, Fault> {
        let whole = self.checker.whole_type(like.element.sort).map(|element| like.with_element(element));
        let (values, found) = self.values(written, expected.or(whole.as_ref()))?;
        self.require(like, &found, written.span).map(|()| values)
    }
}
