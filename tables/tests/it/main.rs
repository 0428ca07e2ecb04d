//! Tests of tables, on real threads and under random schedules.

mod guesses;
mod isolation;
mod support;
