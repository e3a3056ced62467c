//! The ladder of scalar types, and values that carry their error.

use crate::limbs::MOST_LIMBS;
use crate::{Real, Wide};

/// The widest scalar, in which results of any precision are handed on.
pub type Precise = Wide<MOST_LIMBS>;

/// An error bound. Its exponent, unlike that of `f64`, reaches `1e-1000`.
pub type Bound = Wide<2>;

/// A value and a bound on its absolute error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate<V> {
    /// The best value found.
    pub value: V,
    /// The distance within which the true value lies.
    pub error: Bound,
}

/// A rung of the ladder of scalar types; [`with_real`](crate::with_real) names its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precision(usize);

impl Precision {
    const BITS: [u32; Self::COUNT] = [
        <f64 as Real>::BITS,
        crate::Double::BITS,
        Wide::<3>::BITS,
        Wide::<6>::BITS,
        Wide::<8>::BITS,
        Wide::<16>::BITS,
        Wide::<32>::BITS,
        Wide::<56>::BITS,
        Precise::BITS,
    ];
    /// The number of rungs.
    pub const COUNT: usize = 9;
    /// Plain `f64`.
    pub const HARDWARE: Self = Self(0);
    /// Double-double.
    pub const DOUBLE: Self = Self(1);

    /// The cheapest type that carries `digits` decimal digits, if any does.
    pub fn holding(digits: f64) -> Option<Self> {
        (0..Self::COUNT).map(Self).find(|precision| precision.digits() >= digits)
    }
    /// The next wider type, if there is one.
    pub fn next(self) -> Option<Self> {
        (self.0 + 1 < Self::COUNT).then_some(Self(self.0 + 1))
    }
    /// Decimal digits carried.
    pub fn digits(self) -> f64 {
        f64::from(Self::BITS[self.0]) * std::f64::consts::LOG10_2
    }
    /// The position on the ladder, from 0.
    pub fn rung(self) -> usize {
        self.0
    }
    /// The rough time of an operation, relative to one in `f64`.
    pub fn cost(self) -> f64 {
        match self.0 {
            0 => 1.0,
            1 => 8.0,
            _ => 30.0 + (f64::from(Self::BITS[self.0]) / 64.0).powi(2),
        }
    }
}

impl Bound {
    /// `10^exponent`, to the precision of `f64`.
    pub fn power_of_ten(exponent: f64) -> Self {
        let binary = exponent * std::f64::consts::LOG2_10;
        Self::from_f64((binary - binary.floor()).exp2()).scale(binary.floor() as i64)
    }
}

/// Evaluates `$body` with `$type` standing for the scalar type of a [`Precision`].
#[macro_export]
macro_rules! with_real {
    ($precision:expr, $type:ident => $body:expr) => {
        $crate::with_real!(@rungs $precision, $type, $body;
            0 => f64, 1 => $crate::Double, 2 => $crate::Wide<3>, 3 => $crate::Wide<6>, 4 => $crate::Wide<8>,
            5 => $crate::Wide<16>, 6 => $crate::Wide<32>, 7 => $crate::Wide<56>, _ => $crate::Precise)
    };
    (@rungs $precision:expr, $type:ident, $body:expr; $($rung:pat => $scalar:ty),*) => {
        match $precision.rung() {
            $($rung => {
                type $type = $scalar;
                $body
            })*
        }
    };
}
