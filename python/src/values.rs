//! Numbers and arrays on their way in and out. An array crosses as the bytes of its doubles.

use hyperqnm::bindings::{ArrayColumn, Source};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

pub struct Doubles(pub Vec<f64>);

impl<'a, 'py> FromPyObject<'a, 'py> for Doubles {
    type Error = PyErr;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(doubles(object.cast::<PyBytes>()?.as_bytes()).collect()))
    }
}

fn doubles(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

pub fn as_bytes<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(values)
            .for_each(|(place, value)| *place = value.to_ne_bytes());
        Ok(())
    })
}

/// Floats, or numbers with more digits as decimals and fractions.
#[derive(FromPyObject)]
pub enum Numbers {
    Floats(Doubles),
    Exact(Vec<String>),
}

/// Evaluates `$body` with `$list` as the numbers of either kind.
macro_rules! with_numbers {
    ($numbers:expr, |$list:ident| $body:expr) => {
        match $numbers {
            $crate::values::Numbers::Floats($crate::values::Doubles($list)) => $body,
            $crate::values::Numbers::Exact($list) => $body,
        }
    };
}
pub(crate) use with_numbers;

/// A heading, the real parts, any imaginary parts, and the rows that are masked.
type PlainColumn = (Option<String>, Doubles, Option<Doubles>, Vec<bool>);

/// A text or a path, or the columns of a series.
#[derive(FromPyObject)]
pub enum Value {
    Text(String),
    Columns(Vec<PlainColumn>),
}

impl From<Value> for Source {
    fn from(value: Value) -> Self {
        let column = |(heading, real, imaginary, mask): PlainColumn| ArrayColumn {
            heading,
            real: real.0,
            imaginary: imaginary.map(|parts| parts.0),
            mask,
        };
        match value {
            Value::Text(path) => Self::File(path),
            Value::Columns(columns) => Self::Columns(columns.into_iter().map(column).collect()),
        }
    }
}
