//! The heading of a column.

use crate::Column;
use crate::tables::units;

/// The name, and the unit if there is one.
pub(super) fn heading(column: &Column) -> String {
    if column.unit().is_empty() {
        column.name().to_owned()
    } else {
        format!("{} [{}]", column.name(), column.unit().replace(units::FIELD, "Psi"))
    }
}
