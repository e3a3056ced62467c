//! The content of one cell: a value, which becomes text only when it is written.

use crate::library::measured::Measured;
use crate::library::printing::{Printed, bound, bound_as_read};
use hyperqnm_numeric::{Bound, Exact, Real};
use std::borrow::Cow;
use std::fmt;

/// Decimals of a tail's exponent, two more than are resolved.
const EXPONENT_PLACES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Empty,
    Text(Cow<'static, str>),
    Exact(Exact),
    Computed(Printed),
    /// An error, which is rounded up.
    Error(Bound),
    Exponent(f64),
    /// `inf` or `-inf`.
    Infinite(f64),
}

impl Cell {
    pub fn computed<T: Real>(value: T, digits: u32) -> Self {
        Self::Computed(Printed::new(value, digits))
    }

    /// A computed label, such as a radius, without the zeros at its end.
    pub fn label<T: Real>(value: T, digits: u32) -> Self {
        let printed = Printed::new(value, digits);
        printed.to_string().parse().map_or(Self::Computed(printed), Self::Exact)
    }

    pub fn error(size: f64) -> Self {
        Self::Error(Bound::from_f64(size))
    }

    /// The real (0) or imaginary (1) part.
    pub fn part<T>(measured: &Measured<T>, part: usize) -> Self {
        Self::Computed(measured.parts[part].clone())
    }

    /// The `f64` that the text stands for; NaN for no number.
    pub fn value(&self) -> f64 {
        match self {
            Self::Empty | Self::Text(_) => f64::NAN,
            Self::Exact(value) => value.to_f64(),
            Self::Computed(value) => value.as_read(),
            Self::Error(error) => bound_as_read(*error),
            Self::Exponent(value) => {
                let scale = 10f64.powi(EXPONENT_PLACES as i32);
                (value * scale).round() / scale
            }
            Self::Infinite(value) => *value,
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => formatter.write_str(text),
            Self::Exact(value) => value.fmt(formatter),
            Self::Computed(value) => value.fmt(formatter),
            Self::Error(error) => formatter.write_str(&bound(*error)),
            Self::Exponent(_) => write!(formatter, "{:.EXPONENT_PLACES$}", self.value()),
            Self::Infinite(value) => value.fmt(formatter),
        }
    }
}

impl From<&'static str> for Cell {
    fn from(text: &'static str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Exact> for Cell {
    fn from(value: Exact) -> Self {
        Self::Exact(value)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Exact((count as i64).into())
    }
}

impl From<u32> for Cell {
    fn from(count: u32) -> Self {
        Self::Exact(i64::from(count).into())
    }
}

impl From<i32> for Cell {
    fn from(number: i32) -> Self {
        Self::Exact(i64::from(number).into())
    }
}

impl<V: Into<Cell>> From<Option<V>> for Cell {
    fn from(value: Option<V>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
