//! Checks the formats that are known before the run. The library checks all others as it uses them.

pub mod algams;
pub mod algec;
