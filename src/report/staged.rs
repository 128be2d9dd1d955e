//! A file that takes its name only when it is complete, so that a crash leaves the old one whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The new content, beside the file that it is to become. Dropping it leaves no trace.
pub(super) struct Staged {
    file: NamedTempFile,
    target: PathBuf,
}

impl Staged {
    pub fn beside(path: &Path) -> io::Result<Self> {
        // A symbolic link stays one: it is the file behind it that changes.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let old = match target.exists() {
            // A rename would replace even a file that is write-protected.
            true => Some(File::options().write(true).open(&target)?.metadata()?),
            false => None,
        };
        // Unlike a temporary file's, its permissions are those of any new file.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let folder = target.parent().unwrap_or(&target);
        let file = tempfile::Builder::new().prefix(".nanoloc-").make_in(folder, create)?;
        old.map(|old| file.as_file().set_permissions(old.permissions())).transpose()?;
        Ok(Self { file, target })
    }

    pub fn writer(&self) -> io::Result<File> {
        self.file.as_file().try_clone()
    }

    pub fn commit(self, may_replace: bool) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        match may_replace {
            true => self.file.persist(&self.target),
            false => self.file.persist_noclobber(&self.target),
        }?;
        Ok(())
    }
}

/// Holds what is written, and stages and commits it at a flush.
pub(super) struct WholeFile {
    path: PathBuf,
    may_replace: bool,
    content: Vec<u8>,
}

impl WholeFile {
    /// Fails now, and not after a long run, if the file cannot be written.
    pub fn new(path: &Path, may_replace: bool) -> io::Result<Self> {
        Staged::beside(path)?;
        Ok(Self { path: path.to_owned(), may_replace, content: Vec::new() })
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.content.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let staged = Staged::beside(&self.path)?;
        staged.writer()?.write_all(&self.content)?;
        staged.commit(std::mem::replace(&mut self.may_replace, true))
    }
}
