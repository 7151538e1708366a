//! Rules that the source code keeps.

mod imports;
mod messages;
mod tokens;
