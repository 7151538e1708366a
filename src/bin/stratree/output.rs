//! Results: to standard output, or to a file that is replaced atomically.

use std::fmt::Display;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use stratree::Tree;
use stratree::tree::Fallback;

use crate::failure::Failure;
use crate::{console, interrupt};

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match buffered(io::stdout().lock(), write) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::error(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints one line of results.
pub fn line(text: impl Display) -> Result<(), Failure> {
    to_stdout(|out| writeln!(out, "{text}"))
}

/// Prints a tree as text.
pub fn print_tree(tree: &Tree) -> Result<(), Failure> {
    to_stdout(|out| writeln!(out, "{tree}"))
}

/// Tells the user if a tree may draw a move, and what follows from that.
pub fn note_drawing(tree: &Tree, consequence: &str) {
    if tree.fallback() == Fallback::Random {
        console::note(format_args!("note: the tree may draw a move at random: {consequence}"));
    }
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    write(&mut out).and_then(|()| out.flush())
}

/// Where `-o` points. Make it before the work, so that a bad path costs no time.
#[derive(Debug)]
pub struct Destination {
    given: PathBuf,
    target: Target,
}

#[derive(Debug)]
enum Target {
    Stdout,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream,
    /// An ordinary file, after following links.
    File(PathBuf),
}

impl Destination {
    /// Checks that `path` can be written and is none of `inputs`. `-` is standard output.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let destination: Self =
            Self { given: path.into(), target: target(path).map_err(|error| cannot(path, &error))? };
        inputs.iter().try_for_each(|input| destination.spare(input))?;
        if let Target::File(file) = &destination.target {
            Temporary::beside(file).map_err(|error| cannot(path, &error))?;
        }
        Ok(destination)
    }

    /// Fails if writing would replace `input`.
    pub fn spare(&self, input: &Path) -> Result<(), Failure> {
        match (&self.target, fs::canonicalize(input)) {
            (Target::File(file), Ok(input)) if fs::canonicalize(file).is_ok_and(|file| file == input) => {
                Err(cannot(&self.given, &"it is also an input; choose another name"))
            }
            _ => Ok(()),
        }
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.target, Target::Stdout)
    }

    /// If this fails or is interrupted, an ordinary file keeps its previous content.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let result = match &self.target {
            Target::Stdout => return to_stdout(write),
            Target::Stream => OpenOptions::new().append(true).open(&self.given).and_then(|file| buffered(file, write)),
            Target::File(path) => Temporary::beside(path).and_then(|temporary| {
                buffered(&temporary.file, write)?;
                temporary.file.sync_all()?;
                fs::rename(&temporary.path, path)
            }),
        };
        result.map_err(|error| cannot(&self.given, &error))
    }

    pub fn save_tree(&self, tree: &Tree) -> Result<(), Failure> {
        let json = tree.to_json()?;
        self.write(|out| writeln!(out, "{json}"))
    }
}

fn cannot(path: &Path, cause: &dyn Display) -> Failure {
    Failure::error(format_args!("cannot write {}: {cause}", path.display()))
}

fn target(given: &Path) -> io::Result<Target> {
    const MAX_LINKS: usize = 40;
    let mut path: PathBuf = given.into();
    for _ in 0..MAX_LINKS {
        if ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name)) {
            return Ok(Target::Stdout);
        }
        // A descriptor may lead to an ordinary file, but whoever opened it would not see a new one.
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(Target::Stream);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = path.with_file_name(fs::read_link(&path)?),
            Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => return Ok(Target::Stream),
            // Renaming would replace even a file that is write-protected.
            Ok(_) => return OpenOptions::new().write(true).open(&path).map(|_| Target::File(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Target::File(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// A new file that is removed unless it was renamed.
struct Temporary {
    path: PathBuf,
    file: File,
}

impl Temporary {
    /// It has the permissions of `target`, if that exists.
    fn beside(target: &Path) -> io::Result<Self> {
        let mut attempt: u32 = 0;
        let temporary = loop {
            let path = target.with_file_name(format!(".stratree-{}-{attempt}.tmp", std::process::id()));
            match File::create_new(&path) {
                Ok(file) => break Self { path, file },
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
            }
        };
        interrupt::set_temporary(Some(temporary.path.clone()));
        if let Ok(existing) = fs::metadata(target) {
            // Only some users may give a file away, and the content matters more than the owner.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(&temporary.file, Some(existing.uid()), Some(existing.gid()))
                    .or_else(|_| fchown(&temporary.file, None, Some(existing.gid())));
            }
            temporary.file.set_permissions(existing.permissions())?;
        }
        Ok(temporary)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        interrupt::set_temporary(None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_previous_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.json");
        fs::write(&path, "previous").unwrap();
        let result = Destination::new(&path, &[]).unwrap().write(|out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(matches!(result, Err(Failure::Error(message)) if message.starts_with("cannot write")));
        assert_eq!(fs::read_to_string(&path).unwrap(), "previous");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
