//! Names as they occur in a file: interned once, then compared and looked up as numbers.

use std::ops::Range;

use indexmap::IndexMap;
use recurve_games::Name;
use rustc_hash::FxBuildHasher;

use crate::formats::{InputError, Parsed, Source};

/// The most slots of the cache of short names. A small file gets fewer, as it would spend its time clearing them.
const LARGEST_CACHE: usize = 1 << 16;

/// One occurrence of a name.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::formats) struct Word {
    /// The same for all occurrences of the same text.
    pub id: u32,
    /// The offset of its first byte in the file.
    start: u32,
    /// The offset after its last.
    end: u32,
}

impl Word {
    /// The bytes that it takes up in the file.
    pub fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The distinct names of one file.
///
/// A large game repeats a few short names millions of times. Up to seven bytes and their length make one
/// integer, which a small direct-mapped cache turns into the name's id without hashing or comparing strings.
pub(in crate::formats) struct Words<'a> {
    /// The file.
    pub source: &'a Source,
    /// The names, by id. One with exactly one dot has the ids of its two halves.
    names: IndexMap<Name, Option<(u32, u32)>, FxBuildHasher>,
    /// Short names that were seen lately, packed, with their ids. Its length is a power of two.
    cache: Vec<(u64, u32)>,
}

impl<'a> Words<'a> {
    /// An empty table for the names of `source`.
    pub fn new(source: &'a Source) -> Self {
        let slots = (source.text().len() / 64).next_power_of_two().min(LARGEST_CACHE);
        // No packed name has a length of 255.
        Self { source, names: IndexMap::default(), cache: vec![(u64::MAX, 0); slots] }
    }

    /// The name that is spelt by these bytes of the file.
    #[inline(always)]
    pub fn plain(&mut self, span: Range<usize>) -> Word {
        let (text, length) = (self.source.text(), span.len());
        let id = match text.as_bytes()[span.start..].first_chunk() {
            Some(&bytes) if length < 8 => {
                let packed = u64::from_le_bytes(bytes) & ((1 << (8 * length)) - 1) | (length as u64) << 56;
                let slot =
                    (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & (self.cache.len() - 1);
                if self.cache[slot].0 != packed {
                    self.cache[slot] = (packed, self.intern(&text[span.clone()]));
                }
                self.cache[slot].1
            }
            _ => self.intern(&text[span.clone()]),
        };
        Word { id, start: span.start as u32, end: span.end as u32 }
    }

    /// The name `text`, which these bytes of the file stand for.
    pub fn spelt(&mut self, text: &str, span: Range<usize>) -> Word {
        Word { id: self.intern(text), start: span.start as u32, end: span.end as u32 }
    }

    #[inline(never)]
    fn intern(&mut self, text: &str) -> u32 {
        if let Some(id) = self.names.get_index_of(text) {
            return id as u32;
        }
        let halves = text.split_once('.').filter(|(_, tail)| !tail.contains('.'));
        let halves = halves.map(|(head, tail)| (self.intern(head), self.intern(tail)));
        self.names.insert_full(text.into(), halves).0 as u32
    }

    /// The text of `word`.
    #[inline]
    pub fn name(&self, word: Word) -> &Name {
        self.names.get_index(word.id as usize).expect("a word is interned").0
    }

    /// What stands before and after the dot, if `word` has exactly one.
    #[inline]
    pub fn halves(&self, word: Word) -> Option<(Word, Word)> {
        self.names[word.id as usize]
            .map(|(head, tail)| (Word { id: head, ..word }, Word { id: tail, ..word }))
    }

    /// A fault at `word`.
    #[cold]
    pub fn error(&self, word: Word, message: impl Into<String>) -> InputError {
        self.source.error(word.span(), message)
    }

    /// Says that `word` names no `what`, and which of the `candidates` may be meant.
    #[cold]
    pub fn unknown<S: AsRef<str>>(
        &self,
        word: Word,
        what: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> InputError {
        let name = self.name(word);
        self.error(word, format!("there is no {what} `{name}`")).with_nearest(name, candidates)
    }

    /// The one of `choices` whose keyword is `word`. `what` says what they are.
    pub fn choose<T: Copy>(
        &self,
        word: Word,
        what: &str,
        choices: &[T],
        keyword: fn(T) -> &'static str,
    ) -> Parsed<T> {
        let found = choices.iter().copied().find(|&choice| keyword(choice) == self.name(word).as_str());
        found.ok_or_else(|| self.unknown(word, what, choices.iter().copied().map(keyword)))
    }
}

/// Numbers names in the order of their declaration. It is emptied in constant time, to serve module after module.
#[derive(Default)]
pub(in crate::formats) struct Scope {
    /// The declarations, in order.
    declared: Vec<Word>,
    /// By the id of a name, its place in `declared`. A place that holds another name is left over from earlier.
    places: Vec<u32>,
}

impl Scope {
    /// Forgets all names.
    pub fn clear(&mut self) {
        self.declared.clear();
    }

    /// The number of `word`, if it is declared.
    #[inline]
    pub fn get(&self, word: Word) -> Option<u32> {
        let place = *self.places.get(word.id as usize)?;
        (self.declared.get(place as usize)?.id == word.id).then_some(place)
    }

    /// The number of `word`, which is declared if it is new.
    #[inline]
    pub fn number(&mut self, word: Word) -> u32 {
        self.get(word).unwrap_or_else(|| {
            if self.places.len() <= word.id as usize {
                self.places.resize(word.id as usize + 1, 0);
            }
            self.places[word.id as usize] = self.declared.len() as u32;
            self.declared.push(word);
            self.declared.len() as u32 - 1
        })
    }

    /// Declares `word`, which must be new, as a `what`.
    #[inline]
    pub fn declare(&mut self, word: Word, what: &str, words: &Words) -> Parsed<()> {
        let count = self.declared.len();
        match self.number(word) as usize {
            place if place == count => Ok(()),
            place => Err(repeated(word, self.declared[place], what, words)),
        }
    }

    /// The number of `word`, which must be a declared `what`.
    #[inline]
    pub fn find(&self, word: Word, what: &str, words: &Words) -> Parsed<u32> {
        self.get(word).ok_or_else(|| words.unknown(word, what, self.names(words)))
    }

    /// The declared names, in order.
    pub fn names<'a>(&'a self, words: &'a Words) -> impl Iterator<Item = &'a Name> {
        self.declared.iter().map(|&word| words.name(word))
    }
}

#[cold]
fn repeated(word: Word, first: Word, what: &str, words: &Words) -> InputError {
    let line = words.source.line_of(first.span().start);
    let error = words.error(word, format!("the {what} `{}` is declared twice", words.name(word)));
    error.with_hint(format!("the first time is on line {line}"))
}
