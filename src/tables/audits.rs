//! The table of `audit`.

use super::cell::Cell;
use super::table::Rows;
use crate::{Audit, Listing, Table};

const SHARE: &str = "peak";

pub(crate) fn audits(listing: &Listing<Audit>) -> Table {
    // Three digits.
    let share =
        |error: f64| if error.is_finite() { Cell::computed(error, 0) } else { Cell::Infinite(f64::INFINITY) };
    Rows::of(&listing.items)
        .text("file", |audit| audit.name.clone())
        .integer("samples", |audit| audit.samples)
        .real("largest_error", SHARE, move |audit| share(audit.largest_error))
        .real("rms_error", SHARE, move |audit| share(audit.rms_error))
        .real("order", "", |audit| audit.order.map(|order| Cell::computed(order, 0)))
        .text("verdict", |audit| audit.diagnosis.name())
        .text("remark", |audit| audit.remark.clone())
        .table()
}
