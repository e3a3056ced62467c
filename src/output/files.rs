//! Files that are written whole or not at all.

use hyperqnm_model::{InputError, refuse};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A path that has been found writable.
pub(crate) struct Destination(PathBuf);

/// A name for a stream that is already open, and may lead to a file.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream))
}

impl Destination {
    /// Refuses a path that cannot be written, or that is one of the `inputs`.
    pub fn new(path: impl AsRef<Path>, inputs: &[Option<&str>]) -> Result<Self, InputError> {
        let path = path.as_ref();
        // Through a link it is the target that gets replaced.
        let destination = Self(
            path.canonicalize()
                .ok()
                .filter(|target| target.is_file() && !is_stream(path))
                .unwrap_or_else(|| path.to_owned()),
        );
        if inputs
            .iter()
            .flatten()
            .any(|input| Path::new(input).canonicalize().is_ok_and(|input| input == destination.0))
        {
            refuse!("{} is an input of this command, and would be overwritten", path.display());
        } else if path.is_dir() || path.file_name().is_none() {
            refuse!("cannot write '{}': it must name a file, not a directory", path.display());
        } else if !destination.is_device() {
            destination.temporary().map_err(|cause| destination.failure(&cause))?;
        }
        Ok(destination)
    }

    /// A terminal, a pipe or the like, which is written to and never replaced.
    fn is_device(&self) -> bool {
        is_stream(&self.0) || (self.0.exists() && !self.0.is_file())
    }

    fn failure(&self, cause: &io::Error) -> InputError {
        InputError(format!("cannot write {}: {}", self.0.display(), cause.kind()))
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        let directory =
            self.0.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened as any new file is, so that it gets the usual permissions.
        tempfile::Builder::new().prefix(".hyperqnm").make_in(directory, |path| fs::File::create_new(path))
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), InputError> {
        let fill = |file: &fs::File| {
            let mut buffered = BufWriter::new(file);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        let written = if self.is_device() {
            fs::OpenOptions::new().append(true).open(&self.0).and_then(|device| fill(&device))
        } else {
            self.temporary().and_then(|temporary| {
                if let Ok(existing) = self.0.metadata() {
                    temporary.as_file().set_permissions(existing.permissions())?;
                }
                fill(temporary.as_file())?;
                temporary.persist(&self.0).map(drop).map_err(|failure| failure.error)
            })
        };
        written.map_err(|cause| self.failure(&cause))
    }
}
