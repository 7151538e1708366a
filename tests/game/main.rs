//! Games: solvers, the checker, winning trees, readers and circuits.

mod brute_force;
mod building;
#[cfg(feature = "read")]
mod circuits;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "read")]
mod corpus;
mod exact_values;
mod hard_values;
#[cfg(feature = "cli")]
mod induced;
mod oracle;
#[cfg(feature = "read")]
mod readers;
#[cfg(feature = "read")]
mod rewards;
mod shrinking;
#[cfg(feature = "cli")]
mod solver_files;
mod support;
#[cfg(feature = "read")]
mod umb;
#[cfg(feature = "cli")]
mod value_command;
mod value_shrinking;
#[allow(dead_code)]
#[path = "../../examples/washing_tanks.rs"]
mod washing_tanks;
