//! Resolves types, evaluates constants, and says where a type is not the one that is needed.

use recurve_games::program::expr::{Expr, Failure, Sort, Type, Value};
use recurve_games::program::{Fault, Span};

use super::body::Body;
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Expression, Form, TypeName};

impl<'a> Body<'_, 'a> {
    /// The type that is written so.
    pub fn resolve(&mut self, written: &TypeName<'a>) -> Result<Layout, Fault> {
        match written {
            TypeName::Bool => Ok(Type::BOOL.into()),
            TypeName::Named(name) => self.checker.named_type(*name),
            TypeName::Array(row, length) => {
                let row = self.resolve(row)?;
                self.array_of(row, length)
            }
            TypeName::Range(ends) => {
                let (low, high) = (self.constant_number(&ends[0])?, self.constant_number(&ends[1])?);
                let span = ends[0].span.to(ends[1].span);
                if low > high {
                    return Err(Fault::new(span, format!("the range {low}..{high} is empty")));
                }
                if low < i64::MIN.into() || high > u64::MAX.into() {
                    return Err(Fault::new(
                        span,
                        format!("a range must lie within {}..{}", i64::MIN, u64::MAX),
                    ));
                }
                Ok(Type::range(low, high).into())
            }
        }
    }

    /// The type of a `choose` or an `input`: the one that is `written`, or else the one that is `expected`.
    pub fn picked_type(
        &mut self,
        written: Option<&TypeName<'a>>,
        expected: Option<&Layout>,
        keyword: &str,
        span: Span,
    ) -> Result<Layout, Fault> {
        let layout =
            written.map(|ty| self.resolve(ty)).transpose()?.or(expected.cloned()).ok_or_else(|| {
                Fault::new(span, format!("the type of this `{keyword}` is not known"))
                    .hint(format!("write it out, as in `{keyword}(0..3)` or `{keyword}(bool)`"))
            })?;
        self.checker.annotate(span, &layout);
        Ok(layout)
    }

    /// The value of a number that must not depend on a run.
    pub fn constant_number(&mut self, written: &Expression<'a>) -> Result<Value, Fault> {
        Ok(self.constant(written, Some(&Type::WIDE_NUMBER.into()))?.0[0])
    }

    /// The value of an expression that must not depend on a run, and its type: the `declared` one if there is one.
    pub fn constant(
        &mut self,
        written: &Expression<'a>,
        declared: Option<&Layout>,
    ) -> Result<(Vec<Value>, Layout), Fault> {
        let varies = written.has_part(&|form| match form {
            Form::Name(name) => self.checker.storage(*name).is_some(),
            _ => matches!(form, Form::Call(..) | Form::Input(_) | Form::Choose(_) | Form::Old(_)),
        });
        if varies {
            let fault = Fault::new(written.span, "this must be a constant");
            return Err(fault.hint("only literals, constants and operators can stand here"));
        }
        let (values, found) = self.values(written, None)?;
        let arithmetic = self.checker.program.arithmetic;
        let fails = |failure| match failure {
            Failure::Index => Fault::new(written.span, "this has an index outside its array"),
            _ => {
                let bits = arithmetic.high.count_ones() + 1;
                Fault::new(written.span, format!("this divides by zero or does not fit in {bits} bits"))
            }
        };
        let values = values.iter().map(|value| value.evaluate(&[], arithmetic).map_err(fails));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let Some(declared) = declared else { return Ok((values, found)) };
        self.require(declared, &found, written.span)?;
        require_within(declared.element, values.iter().copied(), written.span)?;
        Ok((values, declared.clone()))
    }

    /// `value` as a constant, if it has no variables and does not fail.
    pub fn folded(&self, value: Expr) -> Expr {
        let mut is_closed = true;
        value.each_variable(&mut |_| is_closed = false);
        let constant = is_closed.then(|| value.evaluate(&[], self.checker.program.arithmetic).ok()).flatten();
        constant.map_or(value, Expr::Constant)
    }

    /// Refuses a value of the type `found` where one like `wanted` is needed. All ranges of numbers mix freely.
    pub fn require(&self, wanted: &Layout, found: &Layout, span: Span) -> Result<(), Fault> {
        if (found.element.sort, &found.lengths) == (wanted.element.sort, &wanted.lengths) {
            return Ok(());
        }
        let [needed, given] = [wanted, found].map(|layout| self.checker.describe(layout));
        let fault = Fault::new(span, format!("expected {needed}, found {given}"));
        Err(match (wanted.scalar().map(|ty| ty.sort), found.scalar().map(|ty| ty.sort)) {
            (Some(_), None) => fault.hint("pick one element, as in `a[0]`"),
            (Some(Sort::Bool), Some(Sort::Number)) => fault.hint("compare it with something, as in `n != 0`"),
            (Some(Sort::Number), Some(Sort::Bool)) => {
                fault.hint("turn it into a number with `condition ? 1 : 0`")
            }
            (Some(Sort::Enum(index)), _) => {
                fault.hint(format!("the values are {}", self.checker.program.enums[index].1.join(", ")))
            }
            _ => fault,
        })
    }
}

/// Refuses `values` that are known not to fit in `ty`.
pub(super) fn require_within(
    ty: Type,
    values: impl IntoIterator<Item = Value>,
    span: Span,
) -> Result<(), Fault> {
    match values.into_iter().find(|&value| !ty.contains(value)) {
        Some(value) => Err(Fault::new(span, format!("{value} is outside the range {}..{}", ty.low, ty.high))),
        None => Ok(()),
    }
}
