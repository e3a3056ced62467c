//! Input that is made exact only if its digits are needed, since long lists of floats are mostly used as they are.

use crate::{Exact, Real};

/// A finite number as it was given.
#[derive(Clone, Debug, PartialEq)]
pub enum Given {
    /// It stands for its shortest decimal.
    Float(f64),
    /// Any other.
    Exact(Exact),
}

impl Given {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Float(value) => *value,
            Self::Exact(value) => value.to_f64(),
        }
    }

    /// The exact value.
    pub fn exact(&self) -> Exact {
        match self {
            Self::Float(value) => format!("{value:e}").parse().unwrap_or_default(),
            Self::Exact(value) => value.clone(),
        }
    }

    /// The value, rounded to `T`.
    pub fn to_real<T: Real>(&self) -> T {
        if T::BITS == <f64 as Real>::BITS { T::from_f64(self.to_f64()) } else { self.exact().to_real() }
    }
}
