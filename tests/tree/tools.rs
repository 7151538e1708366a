//! Running compilers, simulators and browsers.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Whether all the tools are installed. If not, the test is skipped, or fails where they are required.
pub fn installed(tools: &[&str]) -> bool {
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let found = |tool: &&str| {
        folders.iter().any(|folder| folder.join(format!("{tool}{}", std::env::consts::EXE_SUFFIX)).is_file())
    };
    let Some(missing) = tools.iter().find(|tool| !found(tool)) else { return true };
    assert!(std::env::var_os("STRATREE_REQUIRE_TOOLS").is_none(), "{missing} is required, but not installed");
    // Unlike `eprintln!`, this is not captured by the test harness.
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let _ = writeln!(std::io::stderr(), "skipped {test}: {missing} is not installed");
    false
}

/// An empty folder under `target`. It is kept, so that a failure can be examined.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("tree").join(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.0.join(file), text).unwrap();
    }

    /// Runs a command line of words between spaces, which must succeed. Returns its output and its warnings.
    pub fn run_noisy(&self, line: &str) -> (String, String) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let program = words[0].strip_prefix("./").map_or(words[0].into(), |local| self.0.join(local));
        let output =
            Command::new(program).args(&words[1..]).current_dir(&self.0).stdin(Stdio::null()).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "`{line}` in {:?}: {}\n{stderr:.4000}", self.0, output.status);
        (stdout, stderr)
    }

    /// The same, for a command that must not warn.
    pub fn run(&self, line: &str) -> String {
        let (stdout, stderr) = self.run_noisy(line);
        assert!(stderr.is_empty(), "`{line}` in {:?} warns:\n{stderr:.4000}", self.0);
        stdout
    }
}
