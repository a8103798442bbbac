//! Stores each distinct list of values once, compactly.

use indexmap::IndexSet;
use recurve_games::program::expr::Value;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A list of values, by its number in the table of all such lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Valuation(u32);

/// The lists of values met so far. A value takes one byte for every seven bits that it needs.
#[derive(Clone, Debug, Default)]
pub struct Valuations {
    /// The lists.
    lists: IndexSet<SmallVec<[u8; 16]>, FxBuildHasher>,
    /// Their total length.
    bytes: usize,
    /// Room for the list that is being looked up.
    scratch: Vec<u8>,
}

impl Valuations {
    /// The number of the list with these values.
    pub fn intern(&mut self, values: impl Iterator<Item = Value>) -> Valuation {
        self.scratch.clear();
        for value in values {
            let mut rest = ((value << 1) ^ (value >> 127)) as u128;
            while rest >= 0x80 {
                self.scratch.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            self.scratch.push(rest as u8);
        }
        let index = self.lists.get_index_of(&self.scratch[..]).unwrap_or_else(|| {
            self.bytes += self.scratch.len();
            self.lists.insert_full(SmallVec::from_slice(&self.scratch)).0
        });
        Valuation(index as u32)
    }

    /// The values in a list.
    pub fn values(&self, valuation: Valuation) -> impl Iterator<Item = Value> {
        self.lists[valuation.0 as usize].split_inclusive(|&byte| byte < 0x80).map(|bytes| {
            let folded = bytes.iter().rfold(0, |high: u128, &byte| high << 7 | u128::from(byte & 0x7f));
            (folded >> 1) as Value ^ -((folded & 1) as Value)
        })
    }

    /// How many lists there are, and how many bytes they take.
    pub fn size(&self) -> (usize, usize) {
        (self.lists.len(), self.bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_comes_back_as_it_went_in() {
        let values = [0, -1, 63, 64, -65, 300, Value::MIN, Value::MAX];
        let mut valuations = Valuations::default();
        let (list, empty) = (valuations.intern(values.into_iter()), valuations.intern(std::iter::empty()));
        assert_eq!(valuations.values(list).collect::<Vec<_>>(), values);
        assert_eq!(valuations.values(empty).count(), 0);
        assert_eq!(valuations.intern(values.into_iter()), list);
    }
}
