//! The folder that holds the reports of a verification.

use super::files::Destination;
use super::formats::Format;
use super::verification::Report;
use crate::Verification;
use hyperqnm_model::{Result, refuse};
use std::path::{Path, PathBuf};

const FILES: [&str; 4] = ["residuals.csv", "tails.csv", "modes.csv", "summary.json"];
const PAGE: &str = "report.html";

/// A directory in which the reports can be written.
pub(crate) struct Folder {
    path: PathBuf,
    files: Vec<Destination>,
}

impl Folder {
    pub fn new(path: &str, inputs: &[Option<&str>]) -> Result<Self> {
        if let Err(cause) = std::fs::create_dir_all(path) {
            refuse!("cannot make the directory {path}: {cause}");
        }
        let files =
            FILES.iter().chain([&PAGE]).map(|name| Destination::new(Path::new(path).join(name), inputs));
        Ok(Self { path: path.into(), files: files.collect::<Result<_>>()? })
    }

    /// The page for people, if there is one.
    pub fn page(&self) -> Option<PathBuf> {
        cfg!(feature = "plots").then(|| self.path.join(PAGE))
    }

    #[cfg_attr(not(feature = "plots"), expect(unused_variables))]
    pub fn write(&self, verification: &Verification, report: &Report) -> Result<()> {
        for (file, table) in self.files.iter().zip([&report.residuals, &report.tails, &report.modes]) {
            file.write(|out| Format::Csv.write(table, out))?;
        }
        self.files[3].write(|out| out.write_all(report.summary.as_bytes()))?;
        #[cfg(feature = "plots")]
        self.files[4].write(|out| out.write_all(super::html::page(verification, report).as_bytes()))?;
        Ok(())
    }
}
