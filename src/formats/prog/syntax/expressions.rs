//! Parses expressions and types.

use super::lexer::{FUNCTIONS, Tokens};
use super::{Expression, Form, TypeName, Word};
use recurve_games::program::expr::{Operator, Precedence};
use recurve_games::program::{Fault, Span, limits};

impl<'a> Tokens<'a> {
    /// Takes an expression.
    pub(super) fn expression(&mut self) -> Result<Expression<'a>, Fault> {
        self.nested(|tokens| {
            let condition = tokens.implication()?;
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
        if self.take("[")? {
            let row = self.nested(Self::type_name)?;
            self.expect(";")
                .map_err(|fault| fault.hint("the type of an array is written `[type; length]`"))?;
            let length = self.expression()?;
            self.expect("]")?;
            return Ok(TypeName::Array(Box::new(row), Box::new(length)));
        }
        let not_a_type = self
            .unexpected("a type")
            .hint("a type is `bool`, a range such as `0..3`, a sized type such as `u8`, or an enum");
        if !self.at_name() && !self.next.text.starts_with(|c: char| c.is_ascii_digit() || "-(".contains(c)) {
            return Err(not_a_type);
        }
        let low = self.range_end()?;
        if self.next.text == ".." {
            return Ok(TypeName::Range(self.range_from(low)?));
        }
        match low.form {
            Form::Name(name) => {
                self.usage.type_names.push(name.text);
                Ok(TypeName::Named(name))
            }
            Form::Index(_) => Err(not_a_type.hint("the type of an array is written `[type; length]`")),
            _ => Err(not_a_type),
        }
    }

    /// Takes an end of a range.
    pub(super) fn range_end(&mut self) -> Result<Expression<'a>, Fault> {
        self.nested(|tokens| tokens.binary(Precedence::Comparison))
    }

    /// Takes the rest of a range that begins at `low`.
    pub(super) fn range_from(&mut self, low: Expression<'a>) -> Result<Box<[Expression<'a>; 2]>, Fault> {
        self.expect("..")?;
        if self.next.text == "=" {
            return Err(self
                .unexpected("the end of the range")
                .hint("`0..3` includes both ends, and needs no `=`"));
        }
        Ok(Box::new([low, self.range_end()?]))
    }

    /// Takes an index in brackets, if one comes next.
    pub(super) fn index(&mut self) -> Result<Option<Expression<'a>>, Fault> {
        if !self.take("[")? {
            return Ok(None);
        }
        let index = self.expression()?;
        self.expect("]")?;
        Ok(Some(index))
    }

    /// The expression of this form that began at `start` and has just ended.
    pub(super) fn finish(&self, form: Form<'a>, start: Span) -> Result<Expression<'a>, Fault> {
        let expression = Expression::new(form, self.since(start));
        if expression.height > limits::NESTING {
            return Err(limits::too_deep(self.previous));
        }
        Ok(expression)
    }

    /// Takes `a ==> b`, which is `!a || b` and groups to the right, or anything that binds more tightly.
    fn implication(&mut self) -> Result<Expression<'a>, Fault> {
        let premise = self.binary(Precedence::Implication)?;
        if self.next.text == "->" {
            return Err(self.unexpected("an operator").hint("for \"implies\", write `==>`"));
        }
        if self.next.text != "==>" {
            return Ok(premise);
        }
        let start = premise.span;
        let denial = self.finish(Form::Not(Box::new(premise)), start)?;
        self.advance()?;
        let conclusion = self.nested(Self::implication)?;
        self.finish(Form::Binary(Operator::Or, Box::new([denial, conclusion])), start)
    }

    /// Takes operands joined by operators that bind more tightly than `outer`.
    fn binary(&mut self, outer: Precedence) -> Result<Expression<'a>, Fault> {
        let mut left = self.cast()?;
        let mut compared = false;
        while let Some(operator) =
            Operator::from_symbol(self.next.text).filter(|op| op.precedence() > outer && !self.at_name())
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

    fn cast(&mut self) -> Result<Expression<'a>, Fault> {
        let mut operand = self.unary()?;
        while self.take("as")? {
            let (start, ty) = (operand.span, self.name("the name of a type, such as `u8`")?);
            self.usage.type_names.push(ty.text);
            operand = self.finish(Form::Cast(Box::new(operand), ty), start)?;
        }
        Ok(operand)
    }

    /// The call of a procedure, or of a built-in function whose name no procedure has taken.
    fn call(&mut self, name: Word<'a>) -> Result<Form<'a>, Fault> {
        let mut arguments = self.list(")", Self::expression)?;
        if !FUNCTIONS.contains(&name.text) || self.redefined.contains(&name.text) {
            return Ok(Form::Call(name, arguments));
        }
        let miscounted =
            |wanted: &str| Fault::new(self.since(name.span), format!("`{}` takes {wanted}", name.text));
        match Operator::from_symbol(name.text) {
            Some(operator) => {
                Ok(Form::Binary(operator, arguments.try_into().map_err(|_| miscounted("2 arguments"))?))
            }
            None if arguments.len() == 1 => Ok(Form::Abs(Box::new(arguments.remove(0)))),
            None => Err(miscounted("1 argument")),
        }
    }

    fn unary(&mut self) -> Result<Expression<'a>, Fault> {
        let start = self.next.span;
        let form = if self.take("!")? {
            Form::Not(Box::new(self.nested(Self::unary)?))
        } else if self.take("-")? {
            Form::Negate(Box::new(self.nested(Self::unary)?))
        } else if self.take("~")? {
            Form::Complement(Box::new(self.nested(Self::unary)?))
        } else if self.take("(")? {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.form
        } else {
            self.primary()?
        };
        let mut operand = self.finish(form, start)?;
        while let Some(index) = self.index()? {
            operand = self.finish(Form::Index(Box::new([operand, index])), start)?;
        }
        Ok(operand)
    }

    /// Takes `[a, b, c]` or `[item; length]`.
    fn array(&mut self) -> Result<Form<'a>, Fault> {
        self.advance()?;
        let first = self.expression()?;
        if self.take(";")? {
            let length = self.expression()?;
            return self.expect("]").map(|()| Form::Repeat(Box::new([first, length])));
        }
        if !self.take(",")? && self.next.text != "]" {
            return Err(self.unexpected("`,` or `]`"));
        }
        Ok(Form::List(std::iter::once(first).chain(self.list("]", Self::expression)?).collect()))
    }

    /// Takes `old(…)`, in which every variable stands for its value at the entry.
    fn old(&mut self) -> Result<Form<'a>, Fault> {
        self.advance()?;
        self.expect("(")?;
        let was_in_old = std::mem::replace(&mut self.is_in_old, true);
        let inner = self.expression()?;
        self.is_in_old = was_in_old;
        if inner.has_effects() || inner.has_choices() {
            return Err(Fault::new(inner.span, "`old` cannot hold a call, an `input` or a `choose`"));
        }
        self.expect(")").map(|()| inner.form)
    }

    fn primary(&mut self) -> Result<Form<'a>, Fault> {
        Ok(match self.next.text {
            "true" | "false" => Form::Bool(self.advance()?.text == "true"),
            "choose" => Form::Choose(self.picked_type()?),
            "input" => Form::Input(self.picked_type()?),
            "old" => self.old()?,
            "[" => self.array()?,
            digits if digits.starts_with(|c: char| c.is_ascii_digit()) => Form::Number(self.number()?),
            _ if self.at_name() => {
                let name = self.advance()?;
                if self.take("(")? {
                    self.call(name)?
                } else if self.is_in_old {
                    self.usage.old_names.push(name.text);
                    Form::Old(name)
                } else {
                    Form::Name(name)
                }
            }
            _ => return Err(self.unexpected("an expression")),
        })
    }

    /// Takes `choose` or `input`, and the type in parentheses that may follow.
    fn picked_type(&mut self) -> Result<Option<Box<TypeName<'a>>>, Fault> {
        self.advance()?;
        if !self.take("(")? || self.take(")")? {
            return Ok(None);
        }
        let ty = self.type_name()?;
        self.expect(")")?;
        Ok(Some(Box::new(ty)))
    }
}
