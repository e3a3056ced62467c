//! Numbers that are given exactly.

use super::{MOST_ROWS, limit_rows};
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::{C64, Exact, Given};
use std::ops::RangeInclusive;

/// An integer, a float, or a decimal in a string.
///
/// A float stands for its shortest decimal, so `0.9` is nine tenths at any number of digits.
pub trait Number: Sealed {}

pub trait Sealed {
    fn printed(&self) -> String;

    fn exact(&self) -> Result<Exact> {
        Ok(self.printed().parse()?)
    }

    fn given(&self) -> Result<Given> {
        self.exact().map(Given::Exact)
    }
}

/// A [`Number`], a `Complex64`, or a pair of numbers for the real and the imaginary part.
pub trait ComplexNumber: SealedComplex {}

pub trait SealedComplex {
    fn parts(&self) -> Result<[Exact; 2]>;
}

impl<N: Number> ComplexNumber for N {}
impl<N: Number> SealedComplex for N {
    fn parts(&self) -> Result<[Exact; 2]> {
        Ok([self.exact()?, Exact::default()])
    }
}

impl ComplexNumber for C64 {}
impl SealedComplex for C64 {
    fn parts(&self) -> Result<[Exact; 2]> {
        (self.re, self.im).parts()
    }
}

impl<A: Number, B: Number> ComplexNumber for (A, B) {}
impl<A: Number, B: Number> SealedComplex for (A, B) {
    fn parts(&self) -> Result<[Exact; 2]> {
        Ok([self.0.exact()?, self.1.exact()?])
    }
}

impl Number for f64 {}
impl Sealed for f64 {
    fn printed(&self) -> String {
        self.to_string()
    }

    fn given(&self) -> Result<Given> {
        if self.is_finite() { Ok(Given::Float(*self)) } else { self.exact().map(Given::Exact) }
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Number for $type {}
        impl Sealed for $type {
            fn printed(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
numbers!(i32, i64, u32, u64, usize, f32, str, String);

impl<N: Number + ?Sized> Number for &N {}
impl<N: Number + ?Sized> Sealed for &N {
    fn printed(&self) -> String {
        (**self).printed()
    }
    fn exact(&self) -> Result<Exact> {
        (**self).exact()
    }

    fn given(&self) -> Result<Given> {
        (**self).given()
    }
}

#[doc(hidden)]
impl Number for Exact {}
impl Sealed for Exact {
    fn printed(&self) -> String {
        self.to_string()
    }
    fn exact(&self) -> Result<Exact> {
        Ok(self.clone())
    }
}

/// The power of ten of the last digit of a decimal.
pub(crate) fn last_place(decimal: &str) -> i64 {
    let (significand, exponent) = decimal.trim().split_once(['e', 'E']).unwrap_or((decimal.trim(), "0"));
    exponent.parse().unwrap_or(0)
        - significand.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64)
}

/// Refuses a `value` outside `limits`, which `range` explains.
pub(crate) fn require_within(
    name: &str,
    value: &Exact,
    limits: &RangeInclusive<i64>,
    range: &str,
) -> Result<()> {
    if *value < (*limits.start()).into() || *value > (*limits.end()).into() {
        refuse!("{name} = {value} is outside {range}");
    }
    Ok(())
}

/// `value` as a whole number within `range`, or a message that calls it `name`.
pub(crate) fn whole_number(name: &str, value: &Exact, range: RangeInclusive<i64>) -> Result<i64> {
    match value.to_integer().filter(|n| range.contains(n)) {
        Some(n) => Ok(n),
        None => refuse!(
            "{name} = {value} is not allowed; it must be a whole number from {} to {}",
            range.start(),
            range.end()
        ),
    }
}

/// A list that is not empty, each of whose values passes `check`.
pub(crate) fn checked_list(
    name: &str,
    numbers: impl IntoIterator<Item = impl Number>,
    check: impl Fn(&Exact) -> Result<()>,
) -> Result<Vec<Exact>> {
    let checked = |value: Exact| check(&value).map(|()| value);
    // Collecting reuses the memory of a list that is exact already.
    let list: Vec<Exact> = numbers
        .into_iter()
        .take(MOST_ROWS + 1)
        .map(|number| checked(number.exact()?))
        .collect::<Result<_>>()?;
    if list.is_empty() {
        refuse!("the list of {name} is empty");
    }
    limit_rows(&[list.len()]).map(|()| list)
}

/// A list that is not empty, whose floats stay as they are.
pub(crate) fn given_list(name: &str, numbers: impl IntoIterator<Item = impl Number>) -> Result<Vec<Given>> {
    let list: Vec<Given> =
        numbers.into_iter().take(MOST_ROWS + 1).map(|number| number.given()).collect::<Result<_>>()?;
    if list.is_empty() {
        refuse!("the list of {name} is empty");
    }
    limit_rows(&[list.len()]).map(|()| list)
}

pub(crate) fn require_sigma(sigma: &Exact) -> Result<()> {
    require_within("sigma", sigma, &(0..=1), "the range from 0 (scri) to 1 (the horizon)")
}
