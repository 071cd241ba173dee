//! The desktop window.

mod mode;

pub use mode::MirrorMode;
