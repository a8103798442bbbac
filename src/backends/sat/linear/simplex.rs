//! The simplex method of Dutertre and de Moura, *A Fast Linear-Arithmetic Solver for DPLL(T)*, without fractions.
//!
//! All bounds are whole numbers, and a variable leaves the basis at a bound. So the variables outside the basis are
//! always whole, and a row needs just one denominator. Its coefficients are then the Farkas coefficients of a conflict.

use recurve_checker::symbolic::Lemma;
use recurve_encodings::Lit;
use recurve_games::program::expr::Value;

/// A number has left 128 bits.
#[derive(Debug)]
pub(super) struct Overflow;

/// Variables with their coefficients, in order.
pub(super) type Sum = Vec<(usize, Value)>;

/// Which end of a variable's range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower = 0,
    Upper = 1,
}

/// A bound, and the true literal that sets it. Those that leaves have by themselves have none.
#[derive(Clone, Copy)]
struct Bound {
    value: Value,
    reason: Option<Lit>,
}

/// `denominator * basic = sum`
struct Row {
    basic: usize,
    /// Positive.
    denominator: Value,
    /// Over variables outside the basis.
    sum: Sum,
    /// The value of `sum`.
    numerator: Value,
}

/// Variables with bounds: the leaves, and after them one for each sum of leaves.
pub(super) struct Simplex {
    rows: Vec<Row>,
    /// The row of each basic variable.
    row_of: Vec<Option<usize>>,
    /// The value of each other variable.
    values: Vec<Value>,
    /// Both bounds of each variable.
    bounds: Vec<[Option<Bound>; 2]>,
    /// The bounds that have been replaced, oldest first.
    trail: Vec<(usize, Side, Option<Bound>)>,
    /// Whether the values are known to be within all bounds.
    is_feasible: bool,
    /// The entries that have been looked at, as a measure of work.
    pub ticks: usize,
}

fn checked(value: Option<Value>) -> Result<Value, Overflow> {
    value.filter(|&value| value != Value::MIN).ok_or(Overflow)
}

/// `a * b + c`
fn fused(a: Value, b: Value, c: Value) -> Result<Value, Overflow> {
    checked(a.checked_mul(b).and_then(|product| product.checked_add(c)))
}

/// `first * left + second * right`
pub(super) fn combine(
    first: Value,
    left: &[(usize, Value)],
    second: Value,
    right: &[(usize, Value)],
) -> Result<Sum, Overflow> {
    let mut sum = Sum::with_capacity(left.len() + right.len());
    for pair in itertools::merge_join_by(left, right, |left, right| left.0.cmp(&right.0)) {
        let variable = pair.as_ref().reduce(|left, _| left).0;
        let (left, right) = pair.map_any(|left| left.1, |right| right.1).or(0, 0);
        let coefficient = fused(first, left, fused(second, right, 0)?)?;
        sum.extend((coefficient != 0).then_some((variable, coefficient)));
    }
    Ok(sum)
}

impl Row {
    fn coefficient(&self, variable: usize) -> Option<Value> {
        self.sum.binary_search_by_key(&variable, |entry| entry.0).ok().map(|at| self.sum[at].1)
    }

    /// Divides by the common divisor, and works out the numerator.
    fn normalise(&mut self, values: &[Value]) -> Result<(), Overflow> {
        let mut divisor = self.denominator;
        for &(_, coefficient) in &self.sum {
            if divisor != 1 {
                divisor = num_integer::gcd(divisor, coefficient);
            }
        }
        if divisor != 1 {
            self.denominator /= divisor;
            for entry in &mut self.sum {
                entry.1 /= divisor;
            }
        }
        self.numerator = self
            .sum
            .iter()
            .try_fold(0, |total, &(variable, factor)| fused(factor, values[variable], total))?;
        Ok(())
    }
}

impl Simplex {
    /// Leaves with these bounds, each as near to 0 as it can be.
    pub fn new(leaves: impl Iterator<Item = (Value, Value)>) -> Self {
        let own = |value| Some(Bound { value, reason: None });
        let (values, bounds): (Vec<_>, _) =
            leaves.map(|(low, high)| (0.clamp(low, high), [own(low), own(high)])).unzip();
        let row_of = vec![None; values.len()];
        Self { rows: Vec::new(), row_of, values, bounds, trail: Vec::new(), is_feasible: true, ticks: 0 }
    }

    /// A new variable that equals `sum`.
    pub fn define(&mut self, sum: &[(usize, Value)]) -> Result<usize, Overflow> {
        let mut row = Row { basic: self.values.len(), denominator: 1, sum: Sum::new(), numerator: 0 };
        for &(variable, factor) in sum {
            let alone = [(variable, 1)];
            let (denominator, own) = match self.row_of[variable] {
                Some(at) => (self.rows[at].denominator, &self.rows[at].sum[..]),
                None => (1, &alone[..]),
            };
            row.sum = combine(denominator, &row.sum, fused(factor, row.denominator, 0)?, own)?;
            row.denominator = fused(row.denominator, denominator, 0)?;
        }
        row.normalise(&self.values)?;
        self.row_of.push(Some(self.rows.len()));
        self.rows.push(row);
        self.values.push(0);
        self.bounds.push([None; 2]);
        Ok(self.values.len() - 1)
    }

    /// A mark to [`retract`](Self::retract) to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since `mark`.
    pub fn retract(&mut self, mark: usize) {
        for (variable, side, bound) in self.trail.drain(mark..).rev() {
            self.bounds[variable][side as usize] = bound;
        }
    }

    /// Sets a bound, unless the other one contradicts it.
    pub fn restrict(
        &mut self,
        variable: usize,
        side: Side,
        value: Value,
        reason: Lit,
    ) -> Result<Option<Lemma>, Overflow> {
        let is_beyond = |other: Value| if side == Side::Upper { other > value } else { other < value };
        let [own, opposite] = [side as usize, 1 - side as usize].map(|side| self.bounds[variable][side]);
        if own.is_some_and(|own| !is_beyond(own.value)) {
            return Ok(None);
        }
        if let Some(opposite) = opposite.filter(|opposite| is_beyond(opposite.value)) {
            return Ok(Some(
                [reason].into_iter().chain(opposite.reason).map(|literal| (-literal, 1)).collect(),
            ));
        }
        self.trail.push((variable, side, own));
        self.bounds[variable][side as usize] = Some(Bound { value, reason: Some(reason) });
        if let Some(row) = self.row_of[variable] {
            self.is_feasible &= self.violated(&self.rows[row])?.is_none();
        } else if is_beyond(self.values[variable]) {
            let change = checked(value.checked_sub(self.values[variable]))?;
            (self.values[variable], self.is_feasible) = (value, false);
            self.ticks += self.rows.len();
            for row in &mut self.rows {
                if let Some(coefficient) = row.coefficient(variable) {
                    row.numerator = fused(coefficient, change, row.numerator)?;
                }
            }
        }
        Ok(None)
    }

    /// The bound that the basic variable of `row` is beyond.
    fn violated(&self, row: &Row) -> Result<Option<(Side, Bound)>, Overflow> {
        let [lower, upper] = self.bounds[row.basic];
        let scaled = |bound: Bound| {
            if row.denominator == 1 { Ok(bound.value) } else { fused(bound.value, row.denominator, 0) }
        };
        Ok(match (lower, upper) {
            (Some(lower), _) if row.numerator < scaled(lower)? => Some((Side::Lower, lower)),
            (_, Some(upper)) if row.numerator > scaled(upper)? => Some((Side::Upper, upper)),
            _ => None,
        })
    }

    /// Finds rational values within all bounds, or a lemma against the bounds. Bland's rule makes it end.
    pub fn check(&mut self) -> Result<Option<Lemma>, Overflow> {
        while !self.is_feasible {
            let mut first: Option<(usize, Side, Bound)> = None;
            self.ticks += self.rows.len();
            for (at, row) in self.rows.iter().enumerate() {
                if first.is_none_or(|first| row.basic < self.rows[first.0].basic)
                    && let Some((side, bound)) = self.violated(row)?
                {
                    first = Some((at, side, bound));
                }
            }
            let Some((at, side, bound)) = first else { break };
            // The bound that keeps a variable from helping.
            let obstacle = |&(variable, coefficient): &(usize, Value)| {
                let must_rise = (coefficient > 0) == (side == Side::Lower);
                self.bounds[variable][usize::from(must_rise)]
                    .filter(|bound| bound.value == self.values[variable])
            };
            let row = &self.rows[at];
            let Some(&(entering, _)) = row.sum.iter().find(|entry| obstacle(entry).is_none()) else {
                let others = row.sum.iter().filter_map(|entry| Some((obstacle(entry)?, entry.1.abs())));
                let all = others.chain([(bound, row.denominator)]);
                return Ok(Some(all.filter_map(|(bound, weight)| Some((-bound.reason?, weight))).collect()));
            };
            self.pivot(at, entering, bound.value)?;
        }
        self.is_feasible = true;
        Ok(None)
    }

    /// Makes `entering` the basic variable of a row, whose old one gets `value`.
    fn pivot(&mut self, at: usize, entering: usize, value: Value) -> Result<(), Overflow> {
        let old = &self.rows[at];
        let (leaving, coefficient) =
            (old.basic, old.coefficient(entering).expect("the variable is in the row"));
        let mut swap = [(entering, coefficient), (leaving, old.denominator)];
        swap.sort_unstable();
        let sum = combine(-coefficient.signum(), &old.sum, coefficient.signum(), &swap)?;
        let mut new = Row { basic: entering, denominator: coefficient.abs(), sum, numerator: 0 };
        (self.values[leaving], self.row_of[leaving], self.row_of[entering]) = (value, None, Some(at));
        new.normalise(&self.values)?;
        for (_, row) in self.rows.iter_mut().enumerate().filter(|(other, _)| *other != at) {
            let Some(factor) = row.coefficient(entering) else { continue };
            row.sum.retain(|entry| entry.0 != entering);
            row.sum = combine(new.denominator, &row.sum, factor, &new.sum)?;
            row.denominator = fused(row.denominator, new.denominator, 0)?;
            row.normalise(&self.values)?;
            self.ticks += 8 + 4 * row.sum.len();
        }
        self.rows[at] = new;
        Ok(())
    }

    /// The value of a variable rounded down, and whether that is all of it.
    pub fn floor(&self, variable: usize) -> (Value, bool) {
        let Some(row) = self.row_of[variable].map(|at| &self.rows[at]) else {
            return (self.values[variable], true);
        };
        (row.numerator.div_euclid(row.denominator), row.numerator % row.denominator == 0)
    }

    /// Gomory's split for a basic variable: a sum of variables that has its fractional part, and changes as little
    /// as can be while the others move. With it comes its value, rounded down.
    pub fn gomory_split(&self, variable: usize) -> Result<(Sum, Value), Overflow> {
        let row = &self.rows[self.row_of[variable].expect("only a basic variable has a fraction")];
        let (mut sum, mut floor) = (vec![(variable, 1)], self.floor(variable).0);
        for &(other, coefficient) in &row.sum {
            let rounded = checked(coefficient.checked_add(row.denominator / 2))?.div_euclid(row.denominator);
            sum.push((other, -rounded));
            floor = fused(-rounded, self.values[other], floor)?;
        }
        Ok((sum, floor))
    }
}
