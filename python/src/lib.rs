//! `stratree._native`: the crate's public API, for the Python modules beside it. `_native.pyi` has the types.

mod columns;
mod difference;
mod failure;
mod frame;
mod learner;
mod model;
mod options;
mod run;
mod scheduler;
mod table;
mod tree;
mod value;
mod winning;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{difference::Difference, learner::Learner, model::Model, table::Table, tree::Tree, value::Goal};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
