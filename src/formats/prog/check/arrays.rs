//! Lowers arrays to one variable for each element: lists, indices, comparisons and stores.

use recurve_games::program::code::Operation;
use recurve_games::program::expr::{Expr, Operator, Type, Value};
use recurve_games::program::{Fault, Span, limits};

use super::body::Body;
use super::expressions::Values;
use super::scope::Storage;
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Expression, Form};

/// The left side of an assignment.
pub(super) struct Target {
    /// The variables that it is among.
    pub within: Storage,
    /// Where it begins in them, unless it is all of them.
    pub offset: Option<Expr>,
    /// Its type.
    pub layout: Layout,
}

impl<'a> Body<'_, 'a> {
    /// The type of arrays of `row` whose `length` is written so.
    pub fn array_of(&mut self, row: Layout, length: &Expression<'a>) -> Result<Layout, Fault> {
        let count = usize::try_from(self.constant_number(length)?).unwrap_or(0);
        array_layout(row, count, length.span)
    }

    /// `[a, b, c]`
    pub fn list(
        &mut self,
        items: &[Expression<'a>],
        expected: Option<&Layout>,
        span: Span,
    ) -> Result<Values, Fault> {
        let given = expected.and_then(Layout::rows).map(|(_, row)| row);
        let last_effect = items.iter().rposition(Expression::has_effects).unwrap_or(0);
        let (mut elements, mut row) = (Vec::new(), given.clone());
        for (position, item) in items.iter().enumerate() {
            let (values, found) = self.values(item, given.as_ref())?;
            self.require(row.get_or_insert_with(|| found.clone()), &found, item.span)?;
            elements.extend(if position < last_effect { self.all_saved(values, item.span)? } else { values });
            self.checker.count_parts(found.size(), span)?;
        }
        let row = row.unwrap_or(Type::BOOL.into());
        Ok((elements, array_layout(row.with_element(self.widened(row.element)), items.len(), span)?))
    }

    /// `[item; length]`, where `item` is evaluated once.
    pub fn repetition(
        &mut self,
        [item, length]: &[Expression<'a>; 2],
        expected: Option<&Layout>,
    ) -> Result<Values, Fault> {
        let (values, row) =
            self.values(item, expected.and_then(Layout::rows).map(|(_, row)| row).as_ref())?;
        let layout = self.array_of(row.with_element(self.widened(row.element)), length)?;
        self.checker.annotate(length.span, &layout);
        self.checker.count_parts(layout.lengths[0] * total_size(&values), item.span)?;
        Ok((values.iter().cycle().take(layout.size()).cloned().collect(), layout))
    }

    /// `array[index]`. A variable is read after its index is known.
    pub fn indexed(&mut self, [array, index]: &[Expression<'a>; 2]) -> Result<Values, Fault> {
        let (mut elements, layout) = self.values(array, None)?;
        if index.has_effects() && !matches!(array.form, Form::Name(_) | Form::Old(_)) {
            elements = self.all_saved(elements, array.span)?;
        }
        let (position, length, row) = self.index(&layout, index)?;
        let width = row.size();
        if let Some(position) = known_position(&position, length) {
            return Ok((elements.drain(position * width..).take(width).collect(), row));
        }
        self.checker.count_parts(width * position.size(), index.span)?;
        let column = |offset: usize| {
            let alternatives = elements.iter().skip(offset).step_by(width).cloned();
            Expr::Element(std::iter::once(position.clone()).chain(alternatives).collect())
        };
        Ok(((0..width).map(column).collect(), row))
    }

    /// An index into `layout`, with the length of that array and the type of what the index gives.
    fn index(&mut self, layout: &Layout, written: &Expression<'a>) -> Result<(Expr, usize, Layout), Fault> {
        let (length, row) = layout.rows().ok_or_else(|| {
            Fault::new(
                written.span,
                format!("only an array takes an index, not {}", self.checker.describe(layout)),
            )
        })?;
        let positions = Type::range(0, length as Value - 1);
        let (position, found) = self.expression(written, Some(positions))?;
        self.require(&positions.into(), &found.into(), written.span)?;
        Ok((self.folded(position), length, row))
    }

    /// The part of `storage` that `indices` pick. Those that are not constants are evaluated and checked now.
    pub fn target(&mut self, storage: Storage, indices: &[Expression<'a>]) -> Result<Target, Fault> {
        let mut target = Target { layout: storage.layout.clone(), within: storage, offset: None };
        for index in indices {
            let (position, length, row) = self.index(&target.layout, index)?;
            match (known_position(&position, length), target.offset.take()) {
                (Some(position), None) => {
                    target.within = Storage::new(target.within.first + position * row.size(), &row)
                }
                (_, outer) => {
                    let starts = (0..length).map(|position| Expr::Constant((position * row.size()) as Value));
                    let start = Expr::Element(std::iter::once(position).chain(starts).collect());
                    let offset = outer
                        .into_iter()
                        .fold(start, |start, outer| Expr::binary(outer, Operator::Add, start));
                    target.offset = Some(self.saved(offset, index.span)?);
                }
            }
            target.layout = row;
        }
        Ok(target)
    }

    /// Stores `values` in `target`. At a computed offset, every element gets either its new value or its own.
    pub fn store_at(&mut self, target: &Target, values: Vec<Expr>, span: Span) -> Result<(), Fault> {
        let Some(offset) = &target.offset else { return self.store(&target.within, values, span) };
        let values = self.all_saved(values, span)?;
        for (position, var) in target.within.vars().enumerate() {
            let column = position % values.len();
            let is_picked =
                Expr::binary(offset.clone(), Operator::Equal, Expr::Constant((position - column) as Value));
            let value = Expr::Conditional(Box::new([is_picked, values[column].clone(), Expr::Variable(var)]));
            self.store(&Storage::new(var, &target.layout.element.into()), vec![value], span)?;
        }
        Ok(())
    }

    /// Stores `values` in all of `storage`, as if at once.
    pub fn store(&mut self, storage: &Storage, mut values: Vec<Expr>, span: Span) -> Result<(), Fault> {
        if !self.variable(storage.first).ghost {
            self.require_real("a change of a real variable", &values, span)?;
        }
        let mut reads_overwritten = false;
        for (target, value) in storage.vars().zip(&values) {
            value.each_variable(&mut |var| reads_overwritten |= (storage.first..target).contains(&var));
        }
        if reads_overwritten {
            values = self.all_saved(values, span)?;
        }
        self.checker.count_parts(values.len(), span)?;
        for (var, value) in storage.vars().zip(values) {
            self.emit(Operation::Assign(var, value), span);
        }
        Ok(())
    }

    /// A choice that sees one element of a global array sees them all.
    pub fn note_use(&mut self, storage: &Storage) {
        if storage.layout.scalar().is_none() && storage.first < self.checker.program.globals.len() {
            self.procedure.reads.extend(storage.vars());
        }
    }
}

/// `left == right` or `left != right`, element by element. The tree is balanced, so that it stays shallow.
pub(super) fn compared(mut left: Vec<Expr>, operator: Operator, mut right: Vec<Expr>) -> Expr {
    if left.len() == 1 {
        return Expr::binary(left.remove(0), operator, right.remove(0));
    }
    let half = left.len() / 2;
    let rest = compared(left.split_off(half), operator, right.split_off(half));
    let connective = if operator == Operator::Equal { Operator::And } else { Operator::Or };
    Expr::binary(compared(left, operator, right), connective, rest)
}

fn total_size(values: &[Expr]) -> usize {
    values.iter().map(Expr::size).sum()
}

/// The position that `index` gives in an array of `length`, if it is a constant within it.
fn known_position(index: &Expr, length: usize) -> Option<usize> {
    let Expr::Constant(value) = *index else { return None };
    Type::range(0, length as Value - 1).position(value)
}

fn array_layout(row: Layout, length: usize, span: Span) -> Result<Layout, Fault> {
    if !(1..=limits::VARIABLES).contains(&length.saturating_mul(row.size()))
        || row.lengths.len() == limits::DIMENSIONS
    {
        let (elements, dimensions) = (limits::VARIABLES, limits::DIMENSIONS);
        return Err(Fault::new(
            span,
            format!("an array has from 1 to {elements} elements, in up to {dimensions} dimensions"),
        ));
    }
    Ok(row.repeated(length))
}
