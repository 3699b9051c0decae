//! How a command ends.

use std::process::ExitCode;

use tinsel::{Diagnostic, Severity};

pub(crate) const HELP: &str = "Exit status: 0 with no error (warnings are allowed), 1 with errors \
                               in an input or a failed comparison, 2 for a bad grammar, call or file.";

pub(crate) const SHIPPED_HELP: &str = "Exit status: 0 with no error (warnings are allowed), 1 with \
                                       errors in an input, 2 for a bad call or file.";

/// The exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    #[default]
    Clean = 0,
    /// An input has errors, or a comparison failed.
    Failed = 1,
    /// The grammar, the call or a file is bad.
    Trouble = 2,
}

impl Status {
    /// What the diagnostics of inputs come to.
    pub(crate) fn of(diagnostics: &[Diagnostic]) -> Status {
        let has_errors = diagnostics.iter().any(|it| it.severity == Severity::Error);
        if has_errors { Status::Failed } else { Status::Clean }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}
