//! Rules that the source code keeps.

mod features;
mod imports;
mod messages;
mod tokens;
