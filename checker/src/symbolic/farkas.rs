//! Clauses about linear inequalities, each admitted on its Farkas coefficients.

use recurve_encodings::Lit;
use recurve_encodings::symbolic::{Inequality, Query};
use recurve_games::program::expr::Value;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A clause, with a positive coefficient for each literal. If all literals were false, their inequalities would add
/// up to one that no leaves within their bounds satisfy.
pub type Lemma = Vec<(Lit, Value)>;

/// What arithmetic adds to the clauses of one formula.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lemmas {
    /// Whether the formula is taken down to bits.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub in_bits: bool,
    /// More atoms, each on the next variable. The leaves are whole numbers, so a sum exceeds its bound by 1 or not
    /// at all, and that is all that a proof knows of integers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub splits: Vec<Inequality>,
    /// The clauses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clauses: Vec<Lemma>,
}

impl Lemmas {
    /// Adds these lemmas to `query`, or gives the position of the first that does not hold.
    pub fn admit(&self, query: &mut Query) -> Result<(), usize> {
        let mut atoms: FxHashMap<Lit, &Inequality> =
            query.atoms.iter().map(|(variable, atom)| (*variable, atom)).collect();
        for split in &self.splits {
            atoms.insert(query.cnf.new_variable(), split);
        }
        for (position, lemma) in self.clauses.iter().enumerate() {
            let bounds = |leaf: usize| query.leaves.get(leaf).map(|leaf| leaf.1);
            least_excess(lemma, &atoms, bounds).filter(|&excess| excess > 0).ok_or(position)?;
            query.cnf.add(lemma.iter().map(|&(literal, _)| literal));
        }
        Ok(())
    }
}

/// The least amount by which the weighted sum of the negated literals exceeds its bound.
fn least_excess(
    lemma: &Lemma,
    atoms: &FxHashMap<Lit, &Inequality>,
    bounds: impl Fn(usize) -> Option<(Value, Value)>,
) -> Option<Value> {
    let (mut total, mut excess) = (FxHashMap::<usize, Value>::default(), 0 as Value);
    for &(literal, weight) in lemma {
        let Inequality(sum, bound) = atoms.get(&literal.checked_abs()?).filter(|_| weight > 0)?;
        // Either `sum <= bound`, or `-sum <= -(bound + 1)`.
        let (weight, bound) = if literal < 0 { (weight, *bound) } else { (-weight, bound.checked_add(1)?) };
        excess = excess.checked_sub(weight.checked_mul(bound)?)?;
        for &(leaf, coefficient) in sum {
            let entry = total.entry(leaf).or_default();
            *entry = entry.checked_add(weight.checked_mul(coefficient)?)?;
        }
    }
    for (leaf, coefficient) in total {
        let (low, high) = bounds(leaf)?;
        excess = excess.checked_add(coefficient.checked_mul(if coefficient > 0 { low } else { high })?)?;
    }
    Some(excess)
}
