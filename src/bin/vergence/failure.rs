use std::io::Write;
use std::process::ExitCode;

/// Why the command stops. The variant decides the exit status.
#[derive(Debug)]
pub enum Failure {
    Machine(String),
    Input(String),
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Machine(message) => (message, 1),
            Self::Input(message) => (message, 2),
        };
        let _stderr_closed = writeln!(std::io::stderr(), "error: {message}");
        ExitCode::from(status)
    }
}

impl<E: Into<vergence::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        match error.into() {
            error if error.is_bad_input() => Self::Input(error.to_string()),
            error @ vergence::Error::Headset(_) => Self::Machine(format!(
                "{error}; or run without a headset, with --backend simulated"
            )),
            error => Self::Machine(error.to_string()),
        }
    }
}
