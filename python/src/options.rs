//! Keyword arguments, with errors that name them. One that is `None` counts as absent.

use std::fmt::Display;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict};
use stratree::View;

use crate::failure::{Failure, Outcome, literal};

#[derive(FromPyObject)]
#[pyo3(transparent)]
pub struct Options<'py>(Bound<'py, PyDict>);

/// One value, or a list of them.
#[derive(FromPyObject)]
enum Several<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> Several<T> {
    fn into_vec(self) -> Vec<T> {
        match self {
            Self::One(one) => vec![one],
            Self::Many(many) => many,
        }
    }
}

impl<'py> Options<'py> {
    pub fn raw(&self, name: &str) -> Option<Bound<'py, PyAny>> {
        self.0.get_item(name).ok().flatten().filter(|value| !value.is_none())
    }

    pub fn has(&self, name: &str) -> bool {
        self.raw(name).is_some()
    }

    /// The first of `names` that was given.
    pub fn any_of(&self, names: &[&'static str]) -> Option<&'static str> {
        names.iter().copied().find(|name| self.has(name))
    }

    /// Fails if two of `names` were given.
    pub fn exclusive(&self, names: &[&str]) -> Outcome<()> {
        match names.iter().filter(|name| self.has(name)).collect::<Vec<_>>()[..] {
            [one, other, ..] => Err(Failure::error(format_args!("{one}= and {other}= exclude each other"))),
            _ => Ok(()),
        }
    }

    fn wrong(&self, name: &str, expected: &str) -> String {
        let given = self.raw(name).and_then(|value| value.repr().ok()).map(|text| text.to_string());
        format!("{name} must be {expected}, not {}", given.unwrap_or_default())
    }

    pub fn invalid(&self, name: &str, expected: &str) -> Failure {
        Failure::error(self.wrong(name, expected))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, expected: &str) -> Outcome<Option<T>> {
        let Some(value) = self.raw(name) else { return Ok(None) };
        value.extract::<T>().map(Some).map_err(|error| {
            let error: PyErr = error.into();
            let is_type = error.is_instance_of::<PyTypeError>(value.py());
            if is_type { PyTypeError::new_err(self.wrong(name, expected)).into() } else { self.invalid(name, expected) }
        })
    }

    /// A number, for which Python would also take a Boolean.
    pub fn number<T: FromPyObjectOwned<'py>>(&self, name: &str, expected: &str) -> Outcome<Option<T>> {
        match self.raw(name).is_some_and(|value| value.is_instance_of::<PyBool>()) {
            true => Err(PyTypeError::new_err(self.wrong(name, expected)).into()),
            false => self.get(name, expected),
        }
    }

    pub fn count(&self, name: &str) -> Outcome<Option<usize>> {
        self.number(name, "a whole number from 0 up")
    }

    pub fn flag(&self, name: &str) -> Outcome<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    pub fn text(&self, name: &str) -> Outcome<Option<String>> {
        self.get(name, "a string")
    }

    pub fn texts(&self, name: &str) -> Outcome<Vec<String>> {
        Ok(self.get(name, "a string or a list of strings")?.map_or_else(Vec::new, Several::into_vec))
    }

    pub fn path(&self, name: &str) -> Outcome<Option<PathBuf>> {
        self.get(name, "a path")
    }

    pub fn paths(&self, name: &str) -> Outcome<Vec<PathBuf>> {
        Ok(self.get(name, "a path or a list of paths")?.map_or_else(Vec::new, Several::into_vec))
    }

    /// The value that goes with the given one of some words.
    pub fn word<T: Copy>(&self, name: &str, words: &[(impl AsRef<str>, T)]) -> Outcome<Option<T>> {
        let all: Vec<String> = words.iter().map(|(word, _)| literal(word.as_ref())).collect();
        let expected = format!("one of {}", all.join(", "));
        let Some(given) = self.get::<String>(name, &expected)? else { return Ok(None) };
        let found = words.iter().find(|(word, _)| word.as_ref() == given);
        found.map(|&(_, value)| Some(value)).ok_or_else(|| self.invalid(name, &expected))
    }

    /// A value of one of the crate's enums.
    pub fn one_of<T: Copy + Display>(&self, name: &str, all: &[T]) -> Outcome<Option<T>> {
        self.word(name, &all.iter().map(|&value| (value.to_string(), value)).collect::<Vec<_>>())
    }

    pub fn view(&self) -> Outcome<Option<View>> {
        self.word("view", &[("policy", View::Policy), ("membership", View::Membership)])
    }
}
