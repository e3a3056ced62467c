//! From results to tables, files and pictures.

mod chart;
pub(crate) mod files;
pub(crate) mod formats;
pub(crate) mod html;
pub(crate) mod plots;
pub(crate) mod printing;
pub(crate) mod table;
