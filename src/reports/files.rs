//! Files that are written whole or not at all.

use hyperqnm_model::{Error, Result, refuse};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Links are followed this far, as by the system itself.
const MOST_LINKS: usize = 40;

/// A path that has been found writable, with its links resolved.
#[derive(PartialEq)]
pub(crate) struct Destination(PathBuf);

/// The number of the open stream that a resolved path names. It may lead to a file, which must not be replaced.
fn stream(path: &Path) -> Option<u32> {
    let (directory, name) = (path.parent()?, path.file_name()?.to_str()?);
    if directory == Path::new("/dev") {
        return [("stdout", 1), ("stderr", 2)].into_iter().find(|named| named.0 == name).map(|named| named.1);
    }
    let is_own =
        directory == Path::new("/dev/fd") || fs::canonicalize("/dev/fd").is_ok_and(|own| own == directory);
    name.parse().ok().filter(|_| is_own)
}

/// Where `path` leads, whether or not a file is there.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (directory, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
        let directory = directory.canonicalize()?;
        let resolved = directory.join(name);
        match resolved.read_link() {
            Ok(target) if stream(&resolved).is_none() => path = directory.join(target),
            _ => return Ok(resolved),
        }
    }
    Err(io::ErrorKind::InvalidFilename.into())
}

fn failure(path: &Path, cause: &io::Error) -> Error {
    Error::Input(format!("cannot write {}: {}", path.display(), cause.kind()))
}

fn name_in<R>(directory: &Path, create: impl FnMut(&Path) -> io::Result<R>) -> io::Result<NamedTempFile<R>> {
    tempfile::Builder::new().prefix(".hyperqnm").make_in(directory, create)
}

/// A file that has no name yet, so that a killed process leaves nothing behind; none where that cannot be had.
#[cfg(target_os = "linux")]
fn nameless(directory: &Path) -> Option<(fs::File, impl Fn(&Path) -> io::Result<()> + use<>)> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    let file =
        open(directory, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))
            .ok()?;
    let handle = Some(PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd())))
        .filter(|handle| handle.exists())?;
    Some((file.into(), move |name: &Path| Ok(linkat(CWD, &handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)))
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<(fs::File, impl Fn(&Path) -> io::Result<()> + use<>)> {
    None::<(fs::File, fn(&Path) -> io::Result<()>)>
}

impl Destination {
    /// Refuses a path that cannot be written, or that is one of the `inputs`.
    pub fn new(path: impl AsRef<Path>, inputs: &[Option<&str>]) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir()
            || path.file_name().is_none()
            || path.to_string_lossy().ends_with(std::path::is_separator)
        {
            refuse!("cannot write '{}': it must name a file, not a directory", path.display());
        }
        let destination = Self(resolve(path).map_err(|cause| failure(path, &cause))?);
        if !destination.is_device() {
            if inputs
                .iter()
                .flatten()
                .any(|input| fs::canonicalize(input).is_ok_and(|input| input == destination.0))
            {
                refuse!("{} is an input of this command, and would be overwritten", path.display());
            }
            if destination.0.metadata().is_ok_and(|file| file.permissions().readonly()) {
                refuse!("cannot write {}: it is read-only", path.display());
            }
            destination.temporary().map_err(|cause| failure(path, &cause))?;
        }
        Ok(destination)
    }

    /// A terminal, a pipe or the like, which is written to and never replaced.
    fn is_device(&self) -> bool {
        stream(&self.0).is_some() || (self.0.exists() && !self.0.is_file())
    }

    fn directory(&self) -> &Path {
        self.0.parent().unwrap_or(&self.0)
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        // Opened as any new file is, so that it gets the usual permissions.
        name_in(self.directory(), |path| fs::File::create_new(path))
    }

    fn replace(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill = |mut file: &fs::File| {
            if let Ok(existing) = self.0.metadata() {
                file.set_permissions(existing.permissions())?;
            }
            // Without the sync, a crash could leave the new name on an empty file.
            fill(&mut file).and_then(|()| file.sync_all())
        };
        let filled = match nameless(self.directory()) {
            Some((file, link)) => {
                fill(&file).and_then(|()| name_in(self.directory(), link))?.into_temp_path()
            }
            None => {
                let temporary = self.temporary()?;
                fill(temporary.as_file())?;
                temporary.into_temp_path()
            }
        };
        filled.persist(&self.0).map_err(|failure| failure.error)
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let fill = |out: &mut dyn Write| {
            let mut buffered = BufWriter::new(out);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        // Our own streams are not opened anew, which would give them a second position in a file.
        let written = match stream(&self.0) {
            Some(1) => fill(&mut io::stdout().lock()),
            Some(2) => fill(&mut io::stderr().lock()),
            _ if self.is_device() => {
                fs::OpenOptions::new().append(true).open(&self.0).and_then(|mut device| fill(&mut device))
            }
            _ => self.replace(fill),
        };
        match written {
            // A reader that has seen enough is no failure.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(failure(&self.0, &cause)),
            _ => Ok(()),
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_file_has_no_name_until_it_is_whole() {
        let directory = tempfile::tempdir().unwrap();
        let entries = || directory.path().read_dir().unwrap().count();
        let expected = usize::from(nameless(directory.path()).is_none());
        let destination = Destination::new(directory.path().join("table"), &[]).unwrap();
        destination.write(|out| write!(out, "{}", entries())).unwrap();
        assert_eq!((fs::read_to_string(&destination.0).unwrap(), entries()), (expected.to_string(), 1));
    }
}
