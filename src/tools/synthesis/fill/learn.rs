//! Finds a short expression that gives an acceptable value in every row of a table.
//!
//! This is a decision tree whose leaves are small terms, and not only constants, so that `n + 1` or `old(mode)`
//! covers in one leaf what would take a row each. A split is judged on a sample of at most 128 rows, held as the
//! bits of one word. The sample includes the rows on which terms failed, so a rare exception still gets its test.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::formats::prog::print;
use recurve_games::program::expr::{Expr, Operator, Sort, Type, Value};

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
    /// The range of intermediate results.
    pub arithmetic: Type,
    /// The number of rows.
    pub rows: usize,
    /// The cells, row by row.
    pub cells: Vec<Value>,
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

    fn row(&self, row: usize) -> &[Value] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    fn accepts(&self, row: usize, value: Value) -> bool {
        self.ty
            .position(value)
            .is_some_and(|position| self.acceptable[row * self.ty.size() as usize + position])
    }

    fn fits(&self, term: &Expr, row: usize) -> bool {
        term.evaluate(self.row(row), self.arithmetic).is_ok_and(|value| self.accepts(row, value))
    }

    fn holds(&self, test: &Expr, row: usize) -> bool {
        test.evaluate(self.row(row), self.arithmetic) == Ok(1)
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
        print::conditional(test, self.tree(&yes, depth + 1), self.tree(&no, depth + 1), self.ty.sort)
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
        let values =
            |column: usize| sample.iter().map(|&row| self.row(row)[column]).sorted().dedup().collect_vec();
        let mut tests = self.columns_of(Sort::Bool).map(Expr::Variable).collect_vec();
        for column in
            (0..self.columns.len()).filter(|&column| matches!(self.columns[column].sort, Sort::Enum(_)))
        {
            tests.extend(values(column).into_iter().map(|value| with(column, Operator::Equal, value)));
        }
        for operator in [Operator::Less, Operator::Equal] {
            for column in self.columns_of(Sort::Number) {
                // `n == 0` reads better than `n < 1`.
                let reads_well =
                    |&value: &Value| operator == Operator::Equal || value > self.columns[column].low + 1;
                tests.extend(
                    values(column).into_iter().filter(reads_well).map(|value| with(column, operator, value)),
                );
            }
        }
        for (left, right) in (0..self.columns.len().min(MOST_PAIRED)).tuple_combinations() {
            let operators: &[Operator] = match (self.columns[left].sort, self.columns[right].sort) {
                (Sort::Number, Sort::Number) => &[Operator::Equal, Operator::Less, Operator::Greater],
                (one, other) if one == other => &[Operator::Equal],
                _ => &[],
            };
            tests.extend(operators.iter().map(|&op| between(left, op, right)));
        }
        let is_even =
            |column| Expr::binary(with(column, Operator::Remainder, 2), Operator::Equal, Expr::Constant(0));
        tests.extend(self.columns_of(Sort::Number).map(is_even));
        tests
    }

    /// The terms worth trying on `sample`, simplest first.
    fn candidates(&self, sample: &[usize]) -> Vec<Expr> {
        let constants = match self.ty.size() as usize {
            ..=MOST_CONSTANTS => self.ty.values().collect_vec(),
            _ if sample.is_empty() => vec![self.ty.low],
            // Of the least values that rows accept, the greatest is the likeliest to suit them all.
            _ => sample
                .iter()
                .filter_map(|&row| self.least(row))
                .sorted()
                .dedup()
                .tail(MOST_CONSTANTS)
                .collect_vec(),
        };
        let mut terms = self.kept.map(Expr::Variable).into_iter().collect_vec();
        terms.extend(constants.into_iter().map(Expr::Constant));
        match (self.ty.sort, sample.first()) {
            (Sort::Bool, _) => {
                terms.extend(self.tests(sample).into_iter().flat_map(|test| [test.clone(), test.negated()]))
            }
            (Sort::Number, Some(&row)) => terms.extend(self.arithmetic(row, sample)),
            (sort, _) => terms.extend(self.columns_of(sort).map(Expr::Variable)),
        }
        terms
    }

    /// The numeric terms that have a chance, given that they must do in the `first` row.
    fn arithmetic(&self, first: usize, sample: &[usize]) -> Vec<Expr> {
        use Operator::{Add, Divide, Remainder, Subtract};
        let numbers = self.columns_of(Sort::Number);
        let wanted = self.ty.values().filter(|&value| self.accepts(first, value)).take(4).collect_vec();
        let lines = |column: usize, slope: Value| {
            let cell = self.row(first)[column];
            wanted.iter().filter_map(move |value| {
                Some(line(column, slope, value.checked_sub(slope.checked_mul(cell)?)?))
            })
        };
        let mut terms = numbers.clone().map(Expr::Variable).collect_vec();
        terms.extend(numbers.clone().flat_map(|column| lines(column, 1)));
        for (a, b) in numbers.clone().take(MOST_PAIRED).tuple_combinations() {
            terms.extend([between(a, Add, b), between(a, Subtract, b), between(b, Subtract, a)]);
        }
        let size = self.ty.size() as Value;
        for column in numbers {
            terms.extend(lines(column, -1));
            terms.extend([with(column, Divide, 2), with(column, Remainder, size)]);
            terms.push(Expr::binary(with(column, Add, 1), Remainder, Expr::Constant(size)));
            terms.extend(self.steep_slope(column, sample).into_iter().flat_map(|slope| lines(column, slope)));
        }
        terms
    }

    /// How the least acceptable value grows with `column` between the ends of `sample`, if that is by 2 or more.
    fn steep_slope(&self, column: usize, sample: &[usize]) -> Option<Value> {
        let (&first, &last) = sample.first().zip(sample.last())?;
        let rise = self.least(last)? - self.least(first)?;
        rise.checked_div(self.row(last)[column] - self.row(first)[column]).filter(|slope| slope.abs() > 1)
    }

    fn least(&self, row: usize) -> Option<Value> {
        self.ty.values().find(|&value| self.accepts(row, value))
    }
}

/// `column operator value`
fn with(column: usize, operator: Operator, value: Value) -> Expr {
    Expr::binary(Expr::Variable(column), operator, Expr::Constant(value))
}

/// `left operator right`, for two columns.
fn between(left: usize, operator: Operator, right: usize) -> Expr {
    Expr::binary(Expr::Variable(left), operator, Expr::Variable(right))
}

/// `column * slope + offset`, as a person would write it.
fn line(column: usize, slope: Value, offset: Value) -> Expr {
    let scaled =
        if slope.abs() == 1 { Expr::Variable(column) } else { with(column, Operator::Multiply, slope.abs()) };
    match (slope, offset) {
        (..0, _) => Expr::binary(Expr::Constant(offset), Operator::Subtract, scaled),
        (_, 0) => scaled,
        (_, ..0) => Expr::binary(scaled, Operator::Subtract, Expr::Constant(offset.saturating_neg())),
        _ => Expr::binary(scaled, Operator::Add, Expr::Constant(offset)),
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
