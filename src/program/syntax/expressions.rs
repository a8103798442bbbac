//! Parses expressions and types.

use super::lexer::Tokens;
use super::{Expression, Form, TypeName};
use crate::program::expr::{Operator, Precedence};
use crate::program::{Fault, Span, limits};

impl<'a> Tokens<'a> {
    /// Takes an expression.
    pub(super) fn expression(&mut self) -> Result<Expression<'a>, Fault> {
        self.nested(|tokens| {
            let condition = tokens.binary(Precedence::Conditional)?;
            if !tokens.take("?")? {
                return Ok(condition);
            }
            let (start, then) = (condition.span, tokens.expression()?);
            tokens.expect(":")?;
            let otherwise = tokens.expression()?;
            tokens.finish(Form::Conditional(Box::new([condition, then, otherwise])), start)
        })
    }

    /// Takes a type.
    pub(super) fn type_name(&mut self) -> Result<TypeName<'a>, Fault> {
        if self.take("bool")? {
            return Ok(TypeName::Bool);
        }
        let not_a_type =
            self.unexpected("a type").hint("a type is `bool`, a range such as `0..3`, or an enum");
        if !self.at_name() && !self.next.text.starts_with(|c: char| c.is_ascii_digit() || "-(".contains(c)) {
            return Err(not_a_type);
        }
        let low = self.nested(|tokens| tokens.binary(Precedence::Comparison))?;
        if self.take("..")? {
            let high = self.nested(|tokens| tokens.binary(Precedence::Comparison))?;
            return Ok(TypeName::Range(Box::new([low, high])));
        }
        match low.form {
            Form::Name(name) => Ok(TypeName::Named(name)),
            _ => Err(not_a_type),
        }
    }

    /// The expression of this form that began at `start` and has just ended.
    pub(super) fn finish(&self, form: Form<'a>, start: Span) -> Result<Expression<'a>, Fault> {
        let expression = Expression::new(form, self.since(start));
        if expression.height > limits::NESTING {
            return Err(limits::too_deep(self.previous));
        }
        Ok(expression)
    }

    /// Takes operands joined by operators that bind more tightly than `outer`.
    fn binary(&mut self, outer: Precedence) -> Result<Expression<'a>, Fault> {
        let mut left = self.unary()?;
        let mut compared = false;
        while let Some(operator) = Operator::from_symbol(self.next.text).filter(|op| op.precedence() > outer)
        {
            let compares = operator.precedence() == Precedence::Comparison;
            if compares && compared {
                let fault = Fault::new(self.next.span, "comparisons cannot be chained");
                return Err(fault.hint("write `a < b && b < c`, or add parentheses"));
            }
            compared = compares;
            self.advance()?;
            let (start, right) = (left.span, self.nested(|tokens| tokens.binary(operator.precedence()))?);
            left = self.finish(Form::Binary(operator, Box::new([left, right])), start)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expression<'a>, Fault> {
        let start = self.next.span;
        let form = if self.take("!")? {
            Form::Not(Box::new(self.nested(Self::unary)?))
        } else if self.take("-")? {
            Form::Negate(Box::new(self.nested(Self::unary)?))
        } else if self.take("(")? {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.form
        } else {
            self.primary()?
        };
        self.finish(form, start)
    }

    fn primary(&mut self) -> Result<Form<'a>, Fault> {
        Ok(match self.next.text {
            "true" | "false" => Form::Bool(self.advance()?.text == "true"),
            "choose" => Form::Choose(self.picked_type()?),
            "input" => Form::Input(self.picked_type()?),
            "old" => {
                self.advance()?;
                self.expect("(")?;
                let name = self.name("a parameter or a global")?;
                self.expect(")")?;
                Form::Old(name)
            }
            digits if digits.starts_with(|c: char| c.is_ascii_digit()) => Form::Number(self.number()?),
            _ if self.at_name() => {
                let name = self.advance()?;
                if self.take("(")? {
                    Form::Call(name, self.list(")", Self::expression)?)
                } else {
                    Form::Name(name)
                }
            }
            _ => return Err(self.unexpected("an expression")),
        })
    }

    /// Takes `choose` or `input`, and the type in parentheses that may follow.
    fn picked_type(&mut self) -> Result<Option<TypeName<'a>>, Fault> {
        self.advance()?;
        if !self.take("(")? || self.take(")")? {
            return Ok(None);
        }
        let ty = self.type_name()?;
        self.expect(")")?;
        Ok(Some(ty))
    }
}
