//! Turns expressions into terms. Calls and inputs become statements of their own wherever their order could matter,
//! since C does not evaluate from left to right.

use itertools::Itertools;
use recurve_games::program::expr::{Operator, Precedence, Sort, Type, Value};

use super::Writer;
use super::term::{Machine, Node, Term};
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Expression, Form, Word};
use crate::formats::prog::{SIZED_TYPES, bounds};

impl<'a> Writer<'a> {
    /// The term for an expression that is evaluated once, and with nothing beside it. It may keep its last effect.
    pub(super) fn alone(&mut self, written: &Expression<'a>) -> Term {
        match &written.form {
            Form::Call(name, arguments)
                if self.layout_at(self.procedures[name.text].0.name).scalar().is_some() =>
            {
                self.result(*name, arguments)
            }
            Form::Input(_) => self.input(&self.annotations.layouts[&written.span.start]),
            Form::Not(operand) => self.alone(operand).negated(),
            _ => self.term(written),
        }
    }

    /// The term for an expression, after statements for all its effects.
    pub(super) fn term(&mut self, written: &Expression<'a>) -> Term {
        match &written.form {
            Form::Bool(value) => Term::literal(Sort::Bool, (*value).into()),
            Form::Number(value) => Term::literal(Sort::Number, *value),
            Form::Name(name) => self.values[name.text].clone(),
            Form::Old(name) => self.old_values.get(name.text).unwrap_or(&self.values[name.text]).clone(),
            Form::Choose(_) => unreachable!("the program has no holes"),
            Form::Input(_) => {
                let input = self.alone(written);
                self.saved(input)
            }
            Form::Call(name, arguments) => {
                let result = self.result(*name, arguments);
                if self.is_effect(&written.form) { self.saved(result) } else { result }
            }
            Form::List(items) => Term::list(self.in_order(items)),
            Form::Repeat(parts) => {
                let length = self.annotations.layouts[&parts[1].span.start].lengths[0];
                Term::list(vec![self.term(&parts[0]); length])
            }
            Form::Index(parts) if matches!(parts[0].form, Form::Name(_) | Form::Old(_)) => {
                self.term(&parts[0]).at(self.term(&parts[1]))
            }
            Form::Index(parts) => {
                let [array, index] = self.pair(parts);
                array.at(index)
            }
            Form::Not(operand) => self.term(operand).negated(),
            Form::Negate(operand) => match self.term(operand) {
                Term { node: Node::Literal(value), .. } => Term::literal(Sort::Number, -value),
                operand => self.computed(Term::literal(Sort::Number, 0), Operator::Subtract, operand),
            },
            Form::Complement(operand) => self.unary(operand, Node::Complement, bounds::of_complement),
            Form::Abs(operand) => self.unary(operand, Node::Abs, bounds::of_abs),
            Form::Cast(operand, name) => {
                let operand = self.term(operand);
                self.wrapped(operand, self.layout_at(*name).element)
            }
            Form::Binary(operator @ (Operator::And | Operator::Or), operands) => {
                self.connective(*operator, operands)
            }
            Form::Binary(operator, operands) => match self.pair(operands) {
                [left, right] if operator.precedence() == Precedence::Comparison => {
                    Term::test(left, *operator, right)
                }
                [left, right] => self.computed(left, *operator, right),
            },
            Form::Conditional(parts) => self.selection(parts),
        }
    }

    /// The type that checking found at `name`.
    pub(super) fn layout_at(&self, name: Word) -> &'a Layout {
        &self.annotations.layouts[&name.span.start]
    }

    /// Whether a statement is needed for `written`.
    pub(super) fn has_effects(&self, written: &Expression<'a>) -> bool {
        written.has_part(&|form| self.is_effect(form))
    }

    /// A call that only computes a single value from its arguments is no effect, if its code is written just once.
    fn is_effect(&self, form: &Form<'a>) -> bool {
        let Form::Call(name, _) = form else { return matches!(form, Form::Input(_)) };
        let (callee, uses_state) = self.procedures[name.text];
        uses_state
            || self.calls_in_arrays.contains(&name.span.start)
            || callee.result.is_some() && self.layout_at(callee.name).scalar().is_none()
    }

    /// The terms for expressions that are evaluated from left to right.
    pub(super) fn in_order(&mut self, written: &[Expression<'a>]) -> Vec<Term> {
        let last_effect = written.iter().rposition(|part| self.has_effects(part)).unwrap_or(0);
        let mut terms = Vec::new();
        for (position, part) in written.iter().enumerate() {
            let (term, is_saved) = (self.term(part), self.is_effect(&part.form));
            terms.push(if position < last_effect && !is_saved { self.saved(term) } else { term });
        }
        terms
    }

    fn pair(&mut self, written: &[Expression<'a>; 2]) -> [Term; 2] {
        self.in_order(written).try_into().expect("each expression gives a term")
    }

    /// Evaluates `term` now, into a variable.
    pub(super) fn saved(&mut self, term: Term) -> Term {
        if matches!(term.node, Node::Literal(_)) {
            return term;
        }
        let name = self.names.temporary();
        self.declare(&name, &term.layout, Some(&term), false)
    }

    /// The code of a call.
    pub(super) fn call(&mut self, name: Word<'a>, arguments: &[Expression<'a>]) -> String {
        let (callee, uses_state) = self.procedures[name.text];
        let (terms, mut passed) = (self.in_order(arguments), Vec::new());
        for (term, (parameter, _)) in terms.iter().zip(&callee.parameters) {
            passed.push(self.stored(term, self.layout_at(*parameter)));
        }
        let receiver = if uses_state && !self.is_c() { "self." } else { "" };
        format!("{receiver}{}({})", self.names.of(name.text), passed.join(", "))
    }

    fn result(&mut self, name: Word<'a>, arguments: &[Expression<'a>]) -> Term {
        Term::code(self.call(name, arguments), self.layout_at(self.procedures[name.text].0.name))
    }

    /// Asks the environment for a value of `layout`, element by element.
    pub(super) fn input(&mut self, layout: &Layout) -> Term {
        let Some(ty) = layout.scalar() else {
            let mut elements = Vec::new();
            for _ in 0..layout.size() {
                let element = self.input(&layout.element.into());
                elements.push(self.saved(element));
            }
            return Term::nested(elements, layout);
        };
        let (function, machine) = match Machine::holding(ty) {
            _ if !self.is_c() => ("(self.input)".into(), Machine::holding(Type::WIDE_NUMBER)),
            _ if Type::NUMBER.contains(ty.high) => ("input".into(), Machine::holding(Type::NUMBER)),
            wide => (format!("input_{}", wide.in_rust()), wide),
        };
        if self.is_c() {
            self.support.insert(format!("{0} {function}({0} low, {0} high);", machine.in_c()));
        }
        let ends = [ty.low, ty.high].map(|end| self.number_literal(end, machine, false)).iter().join(", ");
        let number = Term::new(
            Node::Code(format!("{function}({ends})"), machine.range()),
            Type::range(ty.low, ty.high),
        );
        match ty.sort {
            Sort::Number => number,
            Sort::Bool => Term::test(number, Operator::Unequal, Term::literal(Sort::Number, 0)),
            sort => Term::list(ty.values().map(|value| Term::literal(sort, value)).collect())
                .at(self.saved(number)),
        }
    }

    fn unary(
        &mut self,
        operand: &Expression<'a>,
        node: fn(Box<Term>) -> Node,
        range: fn(Type) -> Type,
    ) -> Term {
        let operand = self.term(operand);
        let range = self.attainable(range(operand.range()));
        Term::new(node(Box::new(operand)), range)
    }

    fn computed(&self, left: Term, operator: Operator, right: Term) -> Term {
        let range = self.attainable(bounds::of_binary(left.range(), operator, right.range()));
        Term::new(Node::Binary(operator, Box::new([left, right])), range)
    }

    /// The part of `range` at which the program would not fail.
    pub(super) fn attainable(&self, range: Type) -> Type {
        let Type { low, high, .. } = self.program.arithmetic;
        Type::range(range.low.clamp(low, high), range.high.clamp(low, high))
    }

    /// `operand as ty`. Only a sized type wraps around by itself.
    fn wrapped(&self, operand: Term, ty: Type) -> Term {
        if SIZED_TYPES.iter().any(|sized| sized.1 == ty) {
            return Term::new(Node::Wrap(Box::new(operand)), ty);
        }
        let with = |left: Term, operator, right: Value| {
            let right = Term::literal(Sort::Number, right);
            let range = bounds::of_binary(left.range(), operator, right.range());
            Term::new(Node::Binary(operator, Box::new([left, right])), range)
        };
        let size = ty.high - ty.low + 1;
        match with(operand, Operator::Remainder, size) {
            remainder if ty.low == 0 => remainder,
            rest => with(
                with(with(rest, Operator::Subtract, ty.low), Operator::Remainder, size),
                Operator::Add,
                ty.low,
            ),
        }
    }

    fn connective(&mut self, operator: Operator, [left, right]: &[Expression<'a>; 2]) -> Term {
        if !self.has_effects(right) {
            return Term::test(self.term(left), operator, self.term(right));
        }
        let (first, name) = (self.alone(left), self.names.temporary());
        let result = self.declare(&name, &Type::BOOL.into(), Some(&first), true);
        self.open("if", &if operator == Operator::And { result.clone() } else { result.clone().negated() });
        let second = self.alone(right);
        self.assign(&result, &second);
        self.line("}");
        result
    }

    /// The type of the result is known only after both branches, so its declaration is moved before them.
    fn selection(&mut self, [condition, then, otherwise]: &[Expression<'a>; 3]) -> Term {
        if !self.has_effects(then) && !self.has_effects(otherwise) {
            return Term::conditional(self.term(condition), self.term(then), self.term(otherwise));
        }
        let test = self.alone(condition);
        self.depth += 1;
        let branches = [then, otherwise].map(|branch| self.aside(|writer| writer.alone(branch)));
        self.depth -= 1;
        let layout =
            branches[0].0.layout.with_element(bounds::hull(branches[0].0.range(), branches[1].0.range()));
        let name = self.names.temporary();
        let result = self.declare(&name, &layout, None, false);
        self.open("if", &test);
        for ((value, lines), closing) in branches.into_iter().zip(["} else {", "}"]) {
            self.lines.extend(lines);
            self.assign(&result, &value);
            self.line(closing);
        }
        result
    }

    /// What `write` gives, and the lines that it writes, which are not added to the code.
    pub(super) fn aside<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (T, Vec<String>) {
        let before = self.lines.len();
        (write(self), self.lines.split_off(before))
    }
}
