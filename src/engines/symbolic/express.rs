//! Terms as expressions over the arguments of one application, written as a person would.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Node, Substitution, Term, Terms};
use recurve_games::program::expr::{Expr, Operator, Sort, Type, Value};
use rustc_hash::FxHashMap;

/// The most nodes of an expression, unless a view allows more. It bounds the recursion here.
const LARGEST: usize = 48;

/// Rewrites terms so that they speak of some arguments, and not of the unknowns that those are made of.
pub(crate) struct View<'a> {
    /// The position that each stand-in has.
    columns: FxHashMap<Term, usize>,
    types: &'a [Type],
    /// The numbers that read well.
    constants: &'a BTreeSet<Value>,
    /// What nodes become.
    pub rewritten: Substitution,
    /// The arguments that follow from earlier ones, with how.
    pub dependent: Vec<(usize, Term)>,
    /// The most nodes of an expression.
    pub largest: usize,
}

impl<'a> View<'a> {
    /// Solves each of the `columns` of `arguments`, the plainest first, for one of its summands.
    pub fn new(
        terms: &mut Terms,
        arguments: &[Term],
        columns: &[usize],
        types: &'a [Type],
        constants: &'a BTreeSet<Value>,
    ) -> Self {
        let (stand_ins, rewritten, dependent) = Default::default();
        let mut view = Self { columns: stand_ins, types, constants, rewritten, dependent, largest: LARGEST };
        let (mut solved, mut so_far) = (Substitution::default(), Substitution::default());
        let mut order = columns.to_vec();
        order.sort_by_key(|&column| {
            (!matches!(terms.node(arguments[column]), Node::Unknown(_) | Node::Apply(..)), arguments[column])
        });
        for column in order {
            let (argument, ty) = (arguments[column], types[column]);
            let known = terms.substitute(argument, &mut so_far, &mut |_, _, _| None);
            let stand_in = terms.unknown((ty.low, ty.high));
            let is_dependent = view.term(terms, known).is_some();
            view.columns.insert(stand_in, column);
            if is_dependent {
                view.dependent.push((column, known));
                if terms.value(argument).is_some() || solved.contains_key(&argument) {
                    continue;
                }
            }
            let (summands, offset) = terms.summands(argument);
            let is_free = |(term, factor): &&(Term, Value)| factor.abs() == 1 && !solved.contains_key(term);
            let Some(&(pivot, factor)) = summands.iter().rfind(is_free) else { continue };
            let others = summands.iter().filter(|summand| summand.0 != pivot);
            let others = others
                .map(|&(term, own)| (so_far.get(&term).copied().unwrap_or(term), -own * factor))
                .collect_vec();
            let value = terms.sum(others.into_iter().chain([(stand_in, factor)]), -offset * factor);
            let mut solutions = vec![(pivot, value)];
            if let Node::If(condition, then, _) = *terms.node(pivot)
                && pivot == argument
                && terms.bounds(pivot) == (0, 1)
            {
                let flipped = terms.sum([(value, -1)], 1);
                solutions.push((condition.node, if terms.value(then) == Some(1) { value } else { flipped }));
            }
            solved.extend(solutions.iter().copied());
            so_far.extend(solutions);
        }
        view.rewritten = solved;
        view
    }

    /// `formula` in terms of the arguments, as far as that goes.
    pub fn rewrite(&mut self, terms: &mut Terms, formula: Formula) -> Formula {
        terms.substitute_in(formula, &mut self.rewritten, &mut |_, _, _| None)
    }

    /// A rewritten term as an expression, if it is small and speaks of nothing but the arguments.
    pub fn term(&self, terms: &Terms, term: Term) -> Option<Expr> {
        self.number(terms, term, &mut self.largest.clone())
    }

    /// A term that has yet to be rewritten, as an expression of `sort`.
    pub fn value(&mut self, terms: &mut Terms, term: Term, sort: Sort) -> Option<Expr> {
        let term = terms.substitute(term, &mut self.rewritten, &mut |_, _, _| None);
        self.sorted(terms, term, sort)
    }

    /// A rewritten term as an expression of `sort`.
    pub fn sorted(&self, terms: &mut Terms, term: Term, sort: Sort) -> Option<Expr> {
        if sort != Sort::Bool {
            return self.term(terms, term);
        }
        let truth = terms.truth(term);
        self.formula(terms, truth)
    }

    /// A rewritten formula as an expression.
    pub fn formula(&self, terms: &Terms, formula: Formula) -> Option<Expr> {
        self.condition(terms, formula, &mut self.largest.clone())
    }

    fn number(&self, terms: &Terms, term: Term, room: &mut usize) -> Option<Expr> {
        *room = room.checked_sub(1)?;
        if let Some(&column) = self.columns.get(&term) {
            return Some(terms.value(term).map_or(Expr::Variable(column), Expr::Constant));
        }
        Some(match *terms.node(term) {
            Node::Constant(value) => Expr::Constant(value),
            Node::Sum(_, offset) => sum(self.summands(terms, term, room)?, offset),
            Node::Binary(operator, left, right) => {
                Expr::binary(self.number(terms, left, room)?, operator, self.number(terms, right, room)?)
            }
            Node::If(condition, then, otherwise) => {
                let test = self.condition(terms, condition, room)?;
                Expr::Conditional(Box::new([
                    test,
                    self.number(terms, then, room)?,
                    self.number(terms, otherwise, room)?,
                ]))
            }
            _ => return None,
        })
    }

    fn summands(&self, terms: &Terms, term: Term, room: &mut usize) -> Option<Vec<(Expr, Value)>> {
        terms
            .summands(term)
            .0
            .into_iter()
            .map(|(part, factor)| Some((self.number(terms, part, room)?, factor)))
            .collect()
    }

    fn condition(&self, terms: &Terms, formula: Formula, room: &mut usize) -> Option<Expr> {
        *room = room.checked_sub(1)?;
        let positive = match *terms.node(formula.node) {
            Node::True => Expr::Constant(1),
            Node::AtMost(left, bound) => {
                at_most(self.summands(terms, left, room)?, bound, self.types, self.constants)
            }
            Node::And(left, right) => match equation(terms, formula.node) {
                Some((term, value)) => compared(self.summands(terms, term, room)?, Operator::Equal, value),
                None if formula.negated => {
                    let (left, right) =
                        (self.condition(terms, !left, room)?, self.condition(terms, !right, room)?);
                    return Some(Expr::binary(left, Operator::Or, right));
                }
                None => Expr::binary(
                    self.condition(terms, left, room)?,
                    Operator::And,
                    self.condition(terms, right, room)?,
                ),
            },
            _ => return None,
        };
        Some(if formula.negated { positive.negated() } else { positive })
    }
}

/// The term and the value of a node that says that they are equal.
pub(super) fn equation(terms: &Terms, node: Term) -> Option<(Term, Value)> {
    let Node::And(left, right) = *terms.node(node) else { return None };
    let (below, not_above) = if left.negated { (left, right) } else { (right, left) };
    match (terms.node(below.node), terms.node(not_above.node)) {
        (&Node::AtMost(term, lower), &Node::AtMost(same, value)) => {
            (term == same && lower + 1 == value && below.negated && !not_above.negated)
                .then_some((term, value))
        }
        _ => None,
    }
}

/// The sum of `parts` times their factors, and of `offset`. What is added comes before what is subtracted.
pub(super) fn sum(parts: Vec<(Expr, Value)>, offset: Value) -> Expr {
    let scaled = |(part, factor): (Expr, Value)| match factor.abs() {
        1 => (part, factor < 0),
        size => (Expr::binary(Expr::Constant(size), Operator::Multiply, part), factor < 0),
    };
    let mut parts = parts.into_iter().map(scaled).collect_vec();
    if parts.is_empty() {
        return Expr::Constant(offset);
    }
    parts.sort_by_key(|part| part.1);
    let constant = (Expr::Constant(offset.abs()), offset < 0);
    match (parts[0].1, offset) {
        (true, 0..) => parts.insert(0, constant),
        (true, _) => {
            parts = [(Expr::Constant(0), false)].into_iter().chain(parts).chain([constant]).collect()
        }
        (false, 0) => {}
        (false, _) => parts.push(constant),
    }
    let join = |(left, _): (Expr, bool), (right, is_subtracted): (Expr, bool)| {
        (Expr::binary(left, if is_subtracted { Operator::Subtract } else { Operator::Add }, right), false)
    };
    parts.into_iter().reduce(join).map_or(Expr::Constant(offset), |total| total.0)
}

/// `parts operator bound`, with each part on the side where it is added.
pub(super) fn compared(parts: Vec<(Expr, Value)>, operator: Operator, bound: Value) -> Expr {
    let (left, right): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.1 > 0);
    let right = right.into_iter().map(|(part, factor)| (part, -factor)).collect_vec();
    if left.is_empty() {
        let mirrored = match operator {
            Operator::Less => Operator::Greater,
            Operator::AtMost => Operator::AtLeast,
            other => other,
        };
        Expr::binary(sum(right, 0), mirrored, Expr::Constant(-bound))
    } else if bound < 0 && !right.is_empty() {
        Expr::binary(sum(left, -bound), operator, sum(right, 0))
    } else {
        Expr::binary(sum(left, 0), operator, sum(right, bound))
    }
}

/// `parts <= bound`, in the form that has the plainest number.
pub(super) fn at_most(
    parts: Vec<(Expr, Value)>,
    bound: Value,
    types: &[Type],
    constants: &BTreeSet<Value>,
) -> Expr {
    if let [(Expr::Variable(column), factor @ (1 | -1))] = parts[..] {
        let (variable, ty, limit) =
            (Expr::Variable(column), types[column], if factor > 0 { bound } else { !bound });
        let is = |value| Expr::binary(variable.clone(), Operator::Equal, Expr::Constant(value));
        let test = match ty.sort {
            Sort::Bool if limit == 0 => Some(variable.clone().negated()),
            _ if limit == ty.low => Some(is(ty.low)),
            _ if limit == ty.high - 1 => Some(is(ty.high).negated()),
            _ => None,
        };
        if let Some(test) = test {
            return if factor > 0 { test } else { test.negated() };
        }
    }
    let reads_well = |value: Value| value == 0 || constants.contains(&value) || constants.contains(&-value);
    let is_strict = bound == -1 || !reads_well(bound) && reads_well(bound.saturating_add(1));
    if is_strict {
        compared(parts, Operator::Less, bound + 1)
    } else {
        compared(parts, Operator::AtMost, bound)
    }
}

/// `parts` joined by `operator`, as a balanced tree so that a long list does not nest deeply.
pub(super) fn joined(parts: impl IntoIterator<Item = Expr>, operator: Operator) -> Option<Expr> {
    let parts = parts.into_iter().collect_vec();
    let join = |left, right| Expr::binary(left, operator, right);
    if parts.len() <= 4 { parts.into_iter().reduce(join) } else { parts.into_iter().tree_reduce(join) }
}
