//! Expressions in the radial coordinates, kept as postfix programs with exact literals.

mod derivative;
mod functions;
mod parse;
mod parts;
mod program;
mod radius;
mod rewrite;
mod shared;
mod simplify;
mod taylor;

pub(crate) use functions::is_reserved;
pub(crate) use parse::{Names, words_without_argument};
pub(crate) use program::{Binary, Function, Instruction, Site, pop};
pub use program::{Coordinate, Expression};
pub(crate) use radius::{LARGEST_RADIUS, Reach, SIZE_GROWTH, radius_of_demand, radius_within};
pub(crate) use rewrite::Pruned;
pub(crate) use shared::SharedProgram;
pub(crate) use taylor::{Demand, Variables, constant};
