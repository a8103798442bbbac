//! Finds a short expression that gives an acceptable value in every row of a table.
//!
//! This is a decision tree whose leaves are small terms, and not only constants, so that `n + 1` or `old(mode)`
//! covers in one leaf what would take a row each. A split is judged on a sample of at most 128 rows, held as the
//! bits of one word. The sample includes the rows on which terms failed, so a rare exception still gets its test.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::program::expr::{Expr, Operator, Sort, Type};

/// The rows in a sample.
const SAMPLE: usize = u128::BITS as usize;
/// The most values of one column that tests and terms mention.
const MOST_CONSTANTS: usize = 32;
/// The most columns that are compared with each other, or added up.
const MOST_PAIRED: usize = 8;
/// The depth from which splits are even, which keeps the expression within the limit on nesting.
const GREEDY_DEPTH: usize = 24;

/// Situations, and the values that would do in each. An expression's variables are the table's columns.
pub(super) struct Table<'a> {
    /// The type of each column.
    pub columns: &'a [Type],
    /// The column that is best left as it is: the one that the value is assigned to.
    pub kept: Option<usize>,
    /// The type of the value.
    pub ty: Type,
    /// The number of rows.
    pub rows: usize,
    /// The cells, row by row.
    pub cells: Vec<i64>,
    /// For each row and value, whether it would do. Every row has one that does.
    pub acceptable: FixedBitSet,
}

impl Table<'_> {
    /// The terms that do in every row, simplest first.
    pub fn terms(&self) -> impl Iterator<Item = Expr> {
        let rows = (0..self.rows).collect_vec();
        let terms = self.candidates(&spread(&rows, SAMPLE));
        terms.into_iter().filter(|term| (0..self.rows).all(|row| self.fits(term, row)))
    }

    /// An expression that does in every row, unless two rows are alike and accept nothing in common.
    pub fn expression(&self) -> Expr {
        self.tree(&(0..self.rows).collect_vec(), 0)
    }

    fn row(&self, row: usize) -> &[i64] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    fn accepts(&self, row: usize, value: i64) -> bool {
        self.ty
            .position(value)
            .is_some_and(|position| self.acceptable[row * self.ty.size() as usize + position])
    }

    fn fits(&self, term: &Expr, row: usize) -> bool {
        term.evaluate(self.row(row)).is_ok_and(|value| self.accepts(row, value))
    }

    fn holds(&self, test: &Expr, row: usize) -> bool {
        test.evaluate(self.row(row)) == Ok(1)
    }

    fn tree(&self, rows: &[usize], depth: usize) -> Expr {
        let mut terms = self.candidates(&spread(rows, SAMPLE));
        let mut exceptions = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            match rows.iter().find(|&&row| !self.fits(term, row)) {
                Some(&row) => exceptions.push(row),
                None => return terms.swap_remove(index),
            }
        }
        // The rows that were hardest to find come first.
        exceptions.sort_unstable_by(|a, b| b.cmp(a));
        let exceptions = exceptions.into_iter().dedup().take(SAMPLE / 4);
        let filler = spread(rows, if rows.len() <= SAMPLE { SAMPLE } else { SAMPLE - SAMPLE / 4 });
        let sample = exceptions.chain(filler).unique().collect_vec();
        let Some(test) = self.best_test(&terms, &sample, depth) else { return terms.swap_remove(0) };
        let (yes, no): (Vec<usize>, Vec<usize>) = rows.iter().partition(|&&row| self.holds(&test, row));
        branch(test, self.tree(&yes, depth + 1), self.tree(&no, depth + 1), self.ty.sort)
    }

    /// The test after which single terms cover the most of both sides. The score is convex, like Gini's, so it
    /// rewards a purer side even where the same term stays the best on both. Ties go to the simpler test.
    fn best_test(&self, terms: &[Expr], sample: &[usize], depth: usize) -> Option<Expr> {
        let mask = |holds: &dyn Fn(usize) -> bool| {
            sample.iter().fold(0u128, |mask, &row| mask << 1 | u128::from(holds(row)))
        };
        let all = mask(&|_| true);
        let covers = terms.iter().map(|term| (mask(&|row| self.fits(term, row)), term.size() as u64));
        let covers = covers.unique_by(|cover| cover.0).collect_vec();
        let purity = |side: u128| {
            let score = |&(cover, size): &(u128, u64)| {
                let covered = u64::from((cover & side).count_ones());
                (1000 * covered * covered / u64::from(side.count_ones())).saturating_sub(size)
            };
            covers.iter().map(score).max().unwrap_or(0)
        };
        let score = |side: u128| match depth {
            ..GREEDY_DEPTH => purity(side) + purity(all ^ side),
            _ => side.count_ones().min((all ^ side).count_ones()).into(),
        };
        let tests = self.tests(sample).into_iter().map(|test| (mask(&|row| self.holds(&test, row)), test));
        let splits = tests.filter(|&(side, _)| side != 0 && side != all);
        splits.min_by_key(|&(side, _)| std::cmp::Reverse(score(side))).map(|(_, test)| test)
    }

    fn columns_of(&self, sort: Sort) -> impl Iterator<Item = usize> + Clone {
        (0..self.columns.len()).filter(move |&column| self.columns[column].sort == sort)
    }

    /// The conditions worth asking about `sample`, simplest first. Two rows that differ fail to agree on one.
    fn tests(&self, sample: &[usize]) -> Vec<Expr> {
        let compare =
            |column, operator, value| Expr::binary(Expr::Variable(column), operator, Expr::Constant(value));
        let values =
            |column: usize| sample.iter().map(|&row| self.row(row)[column]).sorted().dedup().collect_vec();
        let mut tests = self.columns_of(Sort::Bool).map(Expr::Variable).collect_vec();
        for column in
            (0..self.columns.len()).filter(|&column| matches!(self.columns[column].sort, Sort::Enum(_)))
        {
            tests.extend(values(column).into_iter().map(|value| compare(column, Operator::Equal, value)));
        }
        for operator in [Operator::Less, Operator::Equal] {
            for column in self.columns_of(Sort::Number) {
                tests.extend(values(column).into_iter().map(|value| compare(column, operator, value)));
            }
        }
        for (left, right) in (0..self.columns.len().min(MOST_PAIRED)).tuple_combinations() {
            let operators: &[Operator] = match (self.columns[left].sort, self.columns[right].sort) {
                (Sort::Number, Sort::Number) => &[Operator::Equal, Operator::Less, Operator::Greater],
                (one, other) if one == other => &[Operator::Equal],
                _ => &[],
            };
            tests.extend(
                operators.iter().map(|&op| Expr::binary(Expr::Variable(left), op, Expr::Variable(right))),
            );
        }
        let is_even = |column| {
            Expr::binary(compare(column, Operator::Remainder, 2), Operator::Equal, Expr::Constant(0))
        };
        tests.extend(self.columns_of(Sort::Number).map(is_even));
        tests
    }

    /// The terms worth trying on `sample`, simplest first.
    fn candidates(&self, sample: &[usize]) -> Vec<Expr> {
        let least = |&row: &usize| self.ty.values().find(|&value| self.accepts(row, value));
        let constants = match self.ty.size() as usize {
            ..=MOST_CONSTANTS => self.ty.values().collect_vec(),
            _ if sample.is_empty() => vec![self.ty.low],
            // Of the least values that rows accept, the greatest is the likeliest to suit them all.
            _ => sample.iter().filter_map(least).sorted().dedup().tail(MOST_CONSTANTS).collect_vec(),
        };
        let mut terms = self.kept.map(Expr::Variable).into_iter().collect_vec();
        terms.extend(constants.into_iter().map(Expr::Constant));
        match (self.ty.sort, sample.first()) {
            (Sort::Bool, _) => {
                terms.extend(self.tests(sample).into_iter().flat_map(|test| [test.clone(), test.negated()]))
            }
            (Sort::Number, Some(&row)) => self.arithmetic(row, &mut terms),
            (sort, _) => terms.extend(self.columns_of(sort).map(Expr::Variable)),
        }
        terms
    }

    /// Adds the numeric terms that have a chance, given that they must do in `row`.
    fn arithmetic(&self, row: usize, terms: &mut Vec<Expr>) {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        let with = |left: Expr, operator, value| Expr::binary(left, operator, Expr::Constant(value));
        let numbers = self.columns_of(Sort::Number);
        terms.extend(numbers.clone().map(Expr::Variable));
        let wanted = self.ty.values().filter(|&value| self.accepts(row, value)).take(4).collect_vec();
        let shifts = numbers
            .clone()
            .cartesian_product(wanted)
            .map(|(column, value)| (column, value, self.row(row)[column]));
        for (column, value, cell) in shifts.clone().filter(|(_, value, cell)| value != cell) {
            terms.push(with(
                Expr::Variable(column),
                if value > cell { Add } else { Subtract },
                (value - cell).abs(),
            ));
        }
        for (left, right) in numbers.clone().take(MOST_PAIRED).tuple_combinations() {
            let pairs = [(left, Add, right), (left, Subtract, right), (right, Subtract, left)];
            terms.extend(
                pairs.map(|(left, op, right)| Expr::binary(Expr::Variable(left), op, Expr::Variable(right))),
            );
        }
        let size = self.ty.size() as i64;
        terms.extend(shifts.map(|(column, value, cell)| {
            Expr::binary(Expr::Constant(value + cell), Subtract, Expr::Variable(column))
        }));
        for column in numbers.map(Expr::Variable) {
            terms.extend(
                [(Divide, 2), (Multiply, 2), (Remainder, size)]
                    .map(|(op, value)| with(column.clone(), op, value)),
            );
            terms.push(with(with(column, Add, 1), Remainder, size));
        }
    }
}

/// At most `count` of `rows`, from all over, beginning with the first. The steps are uneven, so that they do not
/// keep time with a column.
fn spread(rows: &[usize], count: usize) -> Vec<usize> {
    if rows.len() <= count {
        return rows.to_vec();
    }
    let stride = rows.len() / count;
    (0..count).map(|step| rows[step * rows.len() / count + step * step * 7 / 3 % stride]).collect()
}

/// `test ? yes : no`, in its plainest form.
fn branch(test: Expr, yes: Expr, no: Expr, sort: Sort) -> Expr {
    use Expr::{Conditional, Constant};
    use Operator::{And, Or};
    match (yes, no) {
        (yes, no) if yes == no => yes,
        (yes, Constant(0)) if sort == Sort::Bool => joined(test, And, yes),
        (Constant(1), no) if sort == Sort::Bool => joined(test, Or, no),
        (Constant(0), no) if sort == Sort::Bool => joined(test.negated(), And, no),
        (yes, Constant(1)) if sort == Sort::Bool => joined(test.negated(), Or, yes),
        // Conditions chain in the last place, like `else if`.
        (yes @ Conditional(_), no) if !matches!(no, Conditional(_)) => branch(test.negated(), no, yes, sort),
        (yes, Conditional(inner)) if yes == inner[1] => {
            let [second, _, no] = *inner;
            Conditional(Box::new([joined(test, Or, second), yes, no]))
        }
        (no, Conditional(inner)) if no == inner[2] => {
            let [second, yes, _] = *inner;
            Conditional(Box::new([joined(test.negated(), And, second), yes, no]))
        }
        (yes, no) => Conditional(Box::new([test, yes, no])),
    }
}

/// `left && right` or `left || right`, where `right` may be a constant that makes no difference.
fn joined(left: Expr, operator: Operator, right: Expr) -> Expr {
    if matches!(right, Expr::Constant(_)) { left } else { Expr::binary(left, operator, right) }
}
