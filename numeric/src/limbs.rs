//! The layout of a number of multiple precision, through which every scalar converts to every other.

/// Those of the widest scalar.
pub(crate) const MOST_LIMBS: usize = 80;

/// A binary floating-point number of `N >= 2` limbs of 64 bits.
#[derive(Clone, Copy)]
pub struct Wide<const N: usize> {
    /// Least significant first; the top bit is set unless the number is zero or invalid.
    pub(crate) limbs: [u64; N],
    pub(crate) exponent: i64,
    pub(crate) negative: bool,
}
