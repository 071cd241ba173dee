//! Golden-image tests for programs: `picture_test` draws, and `comparison` checks the result.

mod comparison;
mod picture_test;

pub use comparison::Tolerance;
pub use picture_test::PictureTest;
