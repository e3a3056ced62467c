//! The functions that an expression may call, by name.

use super::program::Function;

/// What a name before a bracket stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callee {
    Plain(Function),
    /// One over a function.
    Reciprocal(Function),
    /// `gammainc(a, z)`.
    LowerGamma,
    /// The derivative by `r`.
    Derivative,
}

use Callee::Plain;

/// The first of them, up to `bump`, cannot name a parameter. The others can, and without an argument they are that.
const RESERVED: usize = 11;
const FUNCTIONS: [(&str, Callee); 24] = [
    ("exp", Plain(Function::Exp)),
    ("log", Plain(Function::Log)),
    ("ln", Plain(Function::Log)),
    ("sqrt", Plain(Function::Sqrt)),
    ("sin", Plain(Function::Sin)),
    ("cos", Plain(Function::Cos)),
    ("sinh", Plain(Function::Sinh)),
    ("cosh", Plain(Function::Cosh)),
    ("tanh", Plain(Function::Tanh)),
    ("abs", Plain(Function::Abs)),
    ("bump", Plain(Function::Bump)),
    ("tan", Plain(Function::Tan)),
    ("asin", Plain(Function::Asin)),
    ("acos", Plain(Function::Acos)),
    ("atan", Plain(Function::Atan)),
    ("asinh", Plain(Function::Asinh)),
    ("acosh", Plain(Function::Acosh)),
    ("atanh", Plain(Function::Atanh)),
    ("erf", Plain(Function::Erf)),
    ("erfc", Plain(Function::Erfc)),
    ("gamma", Plain(Function::Gamma)),
    ("sech", Callee::Reciprocal(Function::Cosh)),
    ("gammainc", Callee::LowerGamma),
    ("diff", Callee::Derivative),
];

/// The function with this name, in which case is free and `arc` stands for `a`.
pub(super) fn function_named(name: &str) -> Option<Callee> {
    let lower = name.to_lowercase();
    let name = lower.strip_prefix("arc").map_or(lower.clone(), |rest| format!("a{rest}"));
    FUNCTIONS.iter().find(|known| known.0 == name).map(|known| known.1)
}

pub(super) fn function_names() -> String {
    FUNCTIONS.map(|known| known.0).join(", ")
}

/// Whether a name has a meaning in every expression.
pub(crate) fn is_reserved(name: &str) -> bool {
    ["r", "ell", "pi", "π"].contains(&name) || FUNCTIONS[..RESERVED].iter().any(|function| function.0 == name)
}
