//! What the scalars of our own have alike.

/// The parts of `num_traits::Num` that follow from [`Real`], for a type with the given generics.
macro_rules! impl_num {
    ($type:ty, $($generics:tt)*) => {
        impl<$($generics)*> std::ops::Rem for $type {
            type Output = Self;
            fn rem(self, other: Self) -> Self {
                self - other * Self::from_f64((self / other).to_f64().trunc())
            }
        }
        impl<$($generics)*> num_traits::One for $type {
            #[inline(always)]
            fn one() -> Self {
                Self::from_f64(1.0)
            }
        }
        impl<$($generics)*> num_traits::Num for $type {
            type FromStrRadixErr = $crate::ParseExactError;
            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                match radix {
                    10 => Ok(text.parse::<$crate::Exact>()?.to_real()),
                    _ => Err($crate::ParseExactError::NotANumber(text.to_owned())),
                }
            }
        }
    };
}
pub(crate) use impl_num;

/// The elementary functions of `Real`, from their series.
macro_rules! elementary_functions {
    () => {
        fn sqrt(self) -> Self {
            $crate::elementary::sqrt(self)
        }
        fn exp(self) -> Self {
            $crate::elementary::exp(self)
        }
        fn ln(self) -> Self {
            $crate::elementary::ln(self)
        }
        fn sin_cos(self) -> (Self, Self) {
            $crate::elementary::sin_cos(self)
        }
        fn atan2(self, x: Self) -> Self {
            $crate::elementary::atan2(self, x)
        }
    };
}
pub(crate) use elementary_functions;
