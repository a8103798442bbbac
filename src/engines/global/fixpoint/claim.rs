//! Claims: for each exit that a player allows, the worst least priority that she accepts on the way to it.

use std::ops::RangeInclusive;

use recurve_games::Player;
use recurve_reductions::global::{CallArena, Ranks};
use smallvec::SmallVec;

/// An arena's priorities as one player sees them.
///
/// A *level* is a priority, renumbered without gaps so that the even ones are hers. Its *grade* is its place in the
/// order from her best to her worst: the even levels ascending, then the odd ones descending.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    /// The priorities without gaps.
    ranks: Ranks,
    /// The least level, 0 or 1.
    pub first: u32,
    /// The greatest level, which silent steps have too.
    pub last: u32,
}

impl Scale {
    pub fn new(arena: &CallArena, player: Player) -> Self {
        let ranks = Ranks::new(arena.priorities());
        let first = (ranks.least() + player.index() as u32) % 2;
        Self { first, last: first + ranks.of(u32::MAX) - ranks.least(), ranks }
    }

    pub fn level(&self, priority: u32) -> u32 {
        self.first + self.ranks.of(priority) - self.ranks.least()
    }

    /// The grades of the levels from `level` up, which lie next to each other.
    fn grades_from(&self, level: u32) -> (u32, u32) {
        (level.div_ceil(2) - self.first, self.worst_grade() - level / 2)
    }

    pub fn grade(&self, level: u32) -> u32 {
        let (best, worst) = self.grades_from(level);
        if level.is_multiple_of(2) { best } else { worst }
    }

    pub fn worst_grade(&self) -> u32 {
        self.last - self.first
    }

    pub fn level_of_grade(&self, grade: u32) -> u32 {
        let even = 2 * (grade + self.first);
        if even <= self.last { even } else { 2 * (self.worst_grade() - grade) + 1 }
    }
}

/// Those of 64 exits at which one grade is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Plane {
    /// The number of the block of exits in the upper half, and the grade in the lower.
    key: u64,
    /// The exits. There is at least one.
    bits: u64,
}

/// A set of pairs of an exit and a grade, which with each grade holds the better ones. A smaller claim asks less of
/// the caller, and so says more.
///
/// It is a sparse bit set, so that the usual claim takes a few words and any number of exits fits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    /// All blocks of exits folded into one word, which settles most comparisons.
    digest: u64,
    /// The number of pairs.
    pub weight: u32,
    /// Its number in the journal, once it is a fact.
    pub stamp: u32,
    /// The planes, by ascending key.
    planes: SmallVec<[Plane; 4]>,
}

impl Claim {
    fn of_planes(planes: SmallVec<[Plane; 4]>) -> Self {
        let digest =
            planes.iter().fold(0, |digest, plane| digest | plane.bits.rotate_left((plane.key >> 32) as u32));
        Self { digest, weight: planes.iter().map(|plane| plane.bits.count_ones()).sum(), stamp: 0, planes }
    }

    /// Accepts `exit` with `grade` or better.
    pub fn exit(exit: u32, grade: u32) -> Self {
        let plane = |grade| Plane { key: u64::from(exit / 64) << 32 | grade, bits: 1 << (exit % 64) };
        Self::of_planes((0..=u64::from(grade)).map(plane).collect())
    }

    /// Accepts whatever one of `claims` does.
    pub fn union_of<'a>(claims: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut planes: SmallVec<[Plane; 16]> = SmallVec::new();
        for claim in claims {
            planes.extend_from_slice(&claim.planes);
        }
        planes.sort_unstable_by_key(|plane| plane.key);
        let merge =
            |same: &[Plane]| Plane { key: same[0].key, bits: same.iter().fold(0, |all, p| all | p.bits) };
        Self::of_planes(planes.chunk_by(|a, b| a.key == b.key).map(merge).collect())
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        let (longer, shorter) =
            if self.planes.len() < other.planes.len() { (other, self) } else { (self, other) };
        let (mut planes, mut weight) = (SmallVec::from_slice(&longer.planes), longer.weight);
        for (ours, theirs) in planes.iter_mut().zip(&shorter.planes) {
            let Plane { key, bits } = ours;
            if *key != theirs.key {
                return Self::union_of([self, other]);
            }
            weight += (theirs.bits & !*bits).count_ones();
            *bits |= theirs.bits;
        }
        Self { digest: self.digest | other.digest, weight, stamp: 0, planes }
    }

    /// Each plane of this claim with the bits that `other` has for it.
    #[inline]
    fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (u64, u64)> + 'a {
        let mut theirs = &other.planes[..];
        self.planes.iter().map(move |plane| {
            while let [first, rest @ ..] = theirs
                && first.key < plane.key
            {
                theirs = rest;
            }
            (plane.bits, theirs.first().filter(|first| first.key == plane.key).map_or(0, |first| first.bits))
        })
    }

    /// The weight of the union, without making it.
    #[inline]
    pub fn union_weight(&self, other: &Self) -> u32 {
        if self.digest & other.digest == 0 {
            return self.weight + other.weight;
        }
        other.weight + self.beside(other).map(|(ours, theirs)| (ours & !theirs).count_ones()).sum::<u32>()
    }

    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        self.digest & !other.digest == 0
            && self.weight <= other.weight
            && self.beside(other).all(|(ours, theirs)| ours & !theirs == 0)
    }

    /// Whether no exit is in both.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.beside(other).all(|(ours, theirs)| ours & theirs == 0)
    }

    fn blocks(&self) -> impl Iterator<Item = &[Plane]> {
        self.planes.chunk_by(|a, b| a.key >> 32 == b.key >> 32)
    }

    /// The claim as it looks from before a step of `level`, which lowers all greater levels to itself.
    pub fn before(&self, level: u32, scale: &Scale) -> Self {
        if level == scale.last {
            return self.clone();
        }
        let (best, worst) = scale.grades_from(level);
        self.copying(if level.is_multiple_of(2) { worst + 1 } else { best }, best + 1..=worst)
    }

    /// What is left of the claim after a step of `level`: the greatest claim that is within it from before the step.
    pub fn after(&self, level: u32, scale: &Scale) -> Self {
        let (best, worst) = scale.grades_from(level);
        self.copying(scale.grade(level), best..=worst)
    }

    /// The claim in which each of `grades` is accepted exactly where `source` is now.
    fn copying(&self, source: u32, grades: RangeInclusive<u32>) -> Self {
        let mut planes = SmallVec::new();
        for block in self.blocks() {
            for grade in 0.. {
                let copied = if grades.contains(&grade) { source } else { grade };
                let Some(&Plane { bits, .. }) = block.get(copied as usize) else { break };
                planes.push(Plane { key: block[0].key | u64::from(grade), bits });
            }
        }
        Self::of_planes(planes)
    }

    /// Each exit with the worst level that is accepted for it.
    pub fn thresholds(&self, scale: &Scale) -> SmallVec<[(u32, u32); 16]> {
        let mut thresholds = SmallVec::new();
        for block in self.blocks() {
            for (grade, plane) in block.iter().enumerate() {
                let mut bits = plane.bits & !block.get(grade + 1).map_or(0, |worse| worse.bits);
                while bits != 0 {
                    let exit = (plane.key >> 32) as u32 * 64 + bits.trailing_zeros();
                    thresholds.push((exit, scale.level_of_grade(grade as u32)));
                    bits &= bits - 1;
                }
            }
        }
        thresholds
    }
}
