//! Faults that a test plants in one method, to show that the comparison notices them.
//!
//! They exist only with the feature `faults`, which only tests turn on. Each method's `faults.rs` says what they do.

/// A fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The frequency domain loses the first overtone from its count.
    DroppedMode = 1,
    /// It adds the cut with the wrong sign.
    CutSign,
    /// It misses a part of what the transform brings from the start, `B(s)`.
    InitialTerm,
    /// The evolution misses a part of what flows over the boundary between two domains.
    BoundaryTerm,
    /// Its step has a wrong coefficient, which makes it of second order.
    StepOrder,
    /// The frequency domain misses a part of a radial solution at a real frequency.
    RadialSolution,
    /// The collocation at a real frequency has a wrong potential.
    Collocation,
}

static PLANTED: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);

/// Plants `fault` in this whole process, in place of any before it.
pub fn plant(fault: Option<Fault>) {
    PLANTED.store(fault.map_or(0, |fault| fault as u8), std::sync::atomic::Ordering::SeqCst);
}

impl Fault {
    /// Whether this fault is planted.
    #[inline]
    pub fn is_planted(self) -> bool {
        PLANTED.load(std::sync::atomic::Ordering::Relaxed) == self as u8
    }

    /// 1, or slightly less if this fault is planted.
    #[inline]
    pub fn factor<T: crate::Real>(self) -> T {
        if self.is_planted() { T::from_f64(1.0 - 1e-6) } else { T::one() }
    }
}
