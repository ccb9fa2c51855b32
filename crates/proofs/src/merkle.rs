//! Binary Merkle trees, in each shape that producers build.
//!
//! Duplicating or padding gives `[a, b, c]` and `[a, b, c, c]` one root, so callers must also check counts and ids.

/// A hash function over joined parts, with `N` bytes of output.
pub trait HashFn<const N: usize>: Fn(&[&[u8]]) -> [u8; N] {}

impl<const N: usize, F: Fn(&[&[u8]]) -> [u8; N]> HashFn<N> for F {}

/// How leaves and nodes are hashed, and what becomes of a level's odd last node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tree {
    /// Prefixed; the odd node is paired with itself.
    PrefixedDuplicate,
    /// Prefixed; the odd node is carried up.
    Rfc9162,
    /// Prefixed; the last leaf is repeated up to a power of two.
    PrefixedPad,
    /// Entries are leaves and nodes have no prefix; the odd node is paired with itself.
    PlainDuplicate,
}

/// The side on which a path's sibling stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// It is hashed first.
    Left,
    /// It is hashed second.
    Right,
}

impl Tree {
    /// The reading's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::PrefixedDuplicate => "prefixed-duplicate",
            Self::Rfc9162 => "rfc9162",
            Self::PrefixedPad => "prefixed-pad",
            Self::PlainDuplicate => "plain-duplicate",
        }
    }

    /// The leaf that stands for an entry.
    pub fn leaf<const N: usize>(self, hash: &impl HashFn<N>, entry: &[u8; N]) -> [u8; N] {
        if self == Self::PlainDuplicate { *entry } else { hash(&[&[0], entry]) }
    }

    /// The root over entries that are digests.
    pub fn root<const N: usize>(self, hash: &impl HashFn<N>, entries: &[[u8; N]]) -> [u8; N] {
        self.root_of_leaves(hash, entries.iter().map(|entry| self.leaf(hash, entry)).collect())
    }

    /// The root over leaves. That of none is the digest of nothing, as in RFC 9162.
    pub fn root_of_leaves<const N: usize>(self, hash: &impl HashFn<N>, mut level: Vec<[u8; N]>) -> [u8; N] {
        let Some(&last) = level.last() else { return hash(&[]) };
        if self == Self::PrefixedPad {
            level.resize(level.len().next_power_of_two(), last);
        }
        while level.len() > 1 {
            level = self.parents(hash, &level);
        }
        level[0]
    }

    /// The siblings on the way from one of these entries to the root.
    pub fn path<const N: usize>(
        self,
        hash: &impl HashFn<N>,
        entries: &[[u8; N]],
        index: usize,
    ) -> Vec<(Side, [u8; N])> {
        let mut level: Vec<_> = entries.iter().map(|entry| self.leaf(hash, entry)).collect();
        if let (Self::PrefixedPad, Some(&last)) = (self, level.last()) {
            level.resize(level.len().next_power_of_two(), last);
        }
        let (mut path, mut index) = (Vec::new(), index);
        while level.len() > 1 && index < level.len() {
            let side = if index % 2 == 1 { Side::Left } else { Side::Right };
            let sibling = level.get(index ^ 1).or((self != Self::Rfc9162).then_some(&level[index]));
            path.extend(sibling.map(|sibling| (side, *sibling)));
            (level, index) = (self.parents(hash, &level), index / 2);
        }
        path
    }

    /// The root that a path leads to from a leaf.
    pub fn follow<const N: usize>(self, hash: &impl HashFn<N>, leaf: [u8; N], path: &[(Side, [u8; N])]) -> [u8; N] {
        path.iter().fold(leaf, |current, (side, sibling)| match side {
            Side::Left => self.node(hash, sibling, &current),
            Side::Right => self.node(hash, &current, sibling),
        })
    }

    fn parents<const N: usize>(self, hash: &impl HashFn<N>, level: &[[u8; N]]) -> Vec<[u8; N]> {
        let parent = |pair: &[[u8; N]]| match pair {
            [odd] if self == Self::Rfc9162 => *odd,
            _ => self.node(hash, &pair[0], &pair[pair.len() - 1]),
        };
        level.chunks(2).map(parent).collect()
    }

    fn node<const N: usize>(self, hash: &impl HashFn<N>, left: &[u8; N], right: &[u8; N]) -> [u8; N] {
        if self == Self::PlainDuplicate { hash(&[left, right]) } else { hash(&[&[1], left, right]) }
    }
}

/// The sides of the siblings on the RFC 9162 path from leaf `index` in a tree of `size` leaves; none if it has no
/// such leaf.
pub fn rfc9162_sides(mut index: u64, size: u64) -> Option<Vec<Side>> {
    let mut last = size.checked_sub(1).filter(|&last| index <= last)?;
    let mut sides = Vec::new();
    while last > 0 {
        if index % 2 == 1 {
            sides.push(Side::Left);
        } else if index < last {
            sides.push(Side::Right);
        }
        (index, last) = (index / 2, last / 2);
    }
    Some(sides)
}
