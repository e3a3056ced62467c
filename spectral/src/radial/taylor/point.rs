//! A point of the complex `sigma` plane.

use hyperqnm_model::End;
use hyperqnm_numeric::{Complex, ComplexExt, Real};

/// `sigma = end + offset`. Positions and coefficients are relative to the nearer end, for accuracy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<T> {
    pub end: End,
    pub offset: Complex<T>,
}

impl<T: Real> Point<T> {
    /// The position relative to `end`.
    pub fn relative_to(self, end: End) -> Complex<T> {
        self.offset + T::from_int(self.end as i64 - end as i64)
    }

    /// The same point, relative to the nearer end.
    pub fn rebased(self) -> Self {
        let end = if self.relative_to(End::Outer).re.to_f64() < 0.5 { End::Outer } else { End::Inner };
        Self { end, offset: self.relative_to(end) }
    }

    pub fn convert<U: Real>(self) -> Point<U> {
        Point { end: self.end, offset: Complex::from_c64(self.offset.to_c64()) }
    }
}
