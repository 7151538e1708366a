//! Games: solvers, the checker, winning trees, readers and circuits.

mod brute_force;
mod support;
