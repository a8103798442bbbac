//! Stores each distinct list of values once, compactly.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A list of values, by its number in [`Valuations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Valuation(u32);

/// The lists of values met so far. A value takes one byte for every seven bits that it needs.
#[derive(Debug, Default)]
pub(crate) struct Valuations {
    /// The lists.
    lists: IndexSet<SmallVec<[u8; 16]>, FxBuildHasher>,
    /// Their total length.
    bytes: usize,
    /// Room for the list that is being looked up.
    scratch: Vec<u8>,
}

impl Valuations {
    /// The number of the list with these values.
    pub fn intern(&mut self, values: impl Iterator<Item = i64>) -> Valuation {
        self.scratch.clear();
        for value in values {
            let mut rest = ((value << 1) ^ (value >> 63)) as u64;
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
    pub fn values(&self, valuation: Valuation) -> impl Iterator<Item = i64> {
        self.lists[valuation.0 as usize].split_inclusive(|&byte| byte < 0x80).map(|bytes| {
            let folded = bytes.iter().rfold(0, |high: u64, &byte| high << 7 | u64::from(byte & 0x7f));
            (folded >> 1) as i64 ^ -((folded & 1) as i64)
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
        let values = [0, -1, 63, 64, -65, 300, i64::MIN, i64::MAX];
        let mut valuations = Valuations::default();
        let (list, empty) = (valuations.intern(values.into_iter()), valuations.intern(std::iter::empty()));
        assert_eq!(valuations.values(list).collect::<Vec<_>>(), values);
        assert_eq!(valuations.values(empty).count(), 0);
        assert_eq!(valuations.intern(values.into_iter()), list);
    }
}
