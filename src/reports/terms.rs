//! A table in the terms of its reader. Programs get the whole one.

use crate::Table;
use crate::tables::cell::Cell;

/// Without `modes` and `cut` at the times before the signal divides into these.
pub(super) fn without_early_parts(table: &Table) -> Table {
    let Some(route) = table.column("route") else { return table.clone() };
    table.changed(|column| {
        let (own, route) = (column.clone(), route.clone());
        let cell =
            move |row: usize| if route.cell(row).to_string() == "line" { Cell::Empty } else { own.cell(row) };
        Some(if column.name().ends_with("modes") || column.name().ends_with("cut") {
            column.with_cells(cell)
        } else {
            column.clone()
        })
    })
}

/// Whether it is that of `modes`.
fn lists_modes(table: &Table) -> bool {
    ["re_s", "re_omega", "track"].iter().all(|name| table.column(name).is_some())
}

/// Frequencies as `omega` alone, and no word on how a signal was summed. The error of a mode bounds `omega` as well as `s`.
pub(super) fn for_people(table: &Table) -> Table {
    let omega = table.column("re_omega").filter(|_| lists_modes(table));
    without_early_parts(table).changed(|column| match (column.name(), omega) {
        ("route", _) | ("re_s" | "im_s", Some(_)) => None,
        ("error", Some(omega)) => Some(column.in_unit(omega.unit())),
        _ => Some(column.clone()),
    })
}
