//! The crate's errors as Python's exceptions, with advice that names Python's arguments.

use std::fmt::Display;

use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use stratree::View;
use stratree::diff::DiffError;
use stratree::export::ExportError;
use stratree::game::GameError;
use stratree::read::{self, DecimalMark, ErrorKind, Remedy, Setting};
use stratree::synthesis::SynthesisError;

pyo3::import_exception!(stratree._errors, Error);
pyo3::import_exception!(stratree._errors, ReadError);
pyo3::import_exception!(stratree._errors, Refuted);

pub type Outcome<T> = Result<T, Failure>;

/// An exception that is yet to be raised. Making one does not need the interpreter.
#[derive(Debug)]
pub struct Failure(PyErr);

impl Failure {
    /// Bad input or usage.
    pub fn error(message: impl Display) -> Self {
        Self(Error::new_err(message.to_string()))
    }

    /// A tree differs from a strategy, or loses.
    pub fn refuted(counterexample: impl Display) -> Self {
        Self(Refuted::new_err(counterexample.to_string()))
    }

    pub fn bug(message: impl Display) -> Self {
        Self(PyRuntimeError::new_err(format!("this is a bug in stratree: {message}")))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<stratree::Error> for Failure {
    fn from(error: stratree::Error) -> Self {
        Self::error(error)
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        Self::error(error)
    }
}

impl From<GameError> for Failure {
    fn from(error: GameError) -> Self {
        match error {
            GameError::Loses(loss) => Self::refuted(loss),
            GameError::TooLarge { needed: Some(_), .. } => Self::error(format_args!("{error}; raise max_states")),
            GameError::NoModule(_) => Self::error(format_args!("{error}; pass chain=, which needs no module")),
            _ => Self::error(error),
        }
    }
}

impl From<DiffError> for Failure {
    fn from(error: DiffError) -> Self {
        match error {
            DiffError::Read(error) => error.into(),
            DiffError::TooManyStates(_) => Self::error(format_args!("{error}; pass the states that matter as over=")),
            DiffError::NeedlessStates => Self::error("over= applies only to two trees"),
            _ => Self::error(error),
        }
    }
}

impl From<SynthesisError> for Failure {
    fn from(error: SynthesisError) -> Self {
        if let SynthesisError::Game(error) = error { error.into() } else { Self::error(error) }
    }
}

impl From<read::ReadError> for Failure {
    fn from(error: read::ReadError) -> Self {
        let path = error.path().map(|path| path.as_os_str().to_owned());
        let message = error.worded(word);
        Self(match error.kind() {
            // Python picks the subclass by the number, such as `FileNotFoundError`.
            ErrorKind::Io(cause) if cfg!(unix) && cause.raw_os_error().is_some() => {
                let text = cause.to_string();
                let text = text.split(" (os error").next().unwrap_or_default().to_owned();
                PyOSError::new_err((cause.raw_os_error(), text, path))
            }
            ErrorKind::Io(cause) if cause.raw_os_error().is_some() || cause.kind() == std::io::ErrorKind::NotFound => {
                std::io::Error::new(cause.kind(), message).into()
            }
            ErrorKind::Mismatch(_) => Refuted::new_err(message),
            _ => ReadError::new_err((message, path, error.position().line, error.position().column)),
        })
    }
}

/// The keyword argument of a setting, which has the name of the command's flag.
fn argument(setting: Setting) -> &'static str {
    match setting {
        Setting::ActionColumn => "action",
        _ => setting.name().trim_end_matches("_file"),
    }
}

/// A clause such as `pass header=False`.
pub fn word(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::Support => "pass support=True".into(),
        Remedy::Header(true) => "pass header=True".into(),
        Remedy::Header(false) => "pass header=False".into(),
        Remedy::DecimalMark(DecimalMark::Point) => r#"pass decimal_mark="point""#.into(),
        Remedy::DecimalMark(DecimalMark::Comma) => r#"pass decimal_mark="comma""#.into(),
        Remedy::Categorical(column) => format!("pass categorical={}", literal(column)),
        Remedy::Ignore(column) => format!("pass ignore={}", literal(column)),
        Remedy::ActionColumn(column) => format!("pass action={}", literal(column)),
        Remedy::Best(best) => format!("pass best=\"{best}\""),
        Remedy::Unpack(column) => format!("pass unpack={}", literal(column)),
        Remedy::ValueColumn(column) => format!("pass value_column={}", literal(column)),
        Remedy::View(View::Policy) => r#"pass view="policy""#.into(),
        Remedy::Choose(setting, _) => format!("pass {}=...", argument(*setting)),
        Remedy::Unset(setting) => format!("leave out {}=", argument(*setting)),
        Remedy::RaiseStateLimit(_) => "raise max_states".into(),
        Remedy::ReadStrategy => "use stratree.fit".into(),
        Remedy::ReadModel => "use stratree.solve".into(),
        Remedy::ReadTree => "use stratree.load".into(),
        Remedy::Verify => "use Tree.verify".into(),
        _ => return None,
    })
}

/// A string as Python reads it back, which JSON's spelling is and Rust's is not.
pub fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
