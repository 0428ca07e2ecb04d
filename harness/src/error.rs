//! Why a command ends early, and with which exit code.

/// The result of a command, or of one of its steps.
pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Each message names the cause and the mend.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    /// A failed verification, a stall or a regression.
    #[error("{0}")]
    Failed(String),
    /// A flag or a file is wrong.
    #[error("{0}")]
    Input(String),
    /// The machine ran out of memory or disk.
    #[error("{0}")]
    Machine(String),
    /// The user pressed Ctrl-C.
    #[error("interrupted")]
    Interrupted,
    /// Nobody reads the output any more.
    #[error("the output was closed")]
    OutputClosed,
}

impl Error {
    pub(crate) fn input(cause: impl ToString) -> Self {
        Self::Input(cause.to_string())
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::OutputClosed => 0,
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            Self::Machine(_) => 3,
            // As a shell reports a death by SIGINT.
            Self::Interrupted => 130,
        }
    }
}

impl From<smo_text::BadInput> for Error {
    fn from(bad: smo_text::BadInput) -> Self {
        Self::Input(bad.0)
    }
}

macro_rules! bad_input {
    ($($cause:ty),* $(,)?) => {$(
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self::input(cause)
            }
        }
    )*};
}

bad_input!(
    smo_protocols::ChoiceError,
    smo_runtime::MachineError,
    smo_text::UnknownName,
    smo_workloads::Error
);

impl From<smo_store::Error> for Error {
    fn from(cause: smo_store::Error) -> Self {
        match cause {
            smo_store::Error::Shape(_)
            | smo_store::Error::Folder(_)
            | smo_store::Error::Damaged(_) => Self::input(cause),
            _ => Self::Machine(cause.to_string()),
        }
    }
}

impl From<smo_runtime::Stall> for Error {
    fn from(stall: smo_runtime::Stall) -> Self {
        Self::Failed(stall.to_string())
    }
}

impl From<smo_protocols::CrewError> for Error {
    fn from(cause: smo_protocols::CrewError) -> Self {
        match cause {
            smo_protocols::CrewError::Store(cause) => cause.into(),
            _ => Self::Failed(cause.to_string()),
        }
    }
}
