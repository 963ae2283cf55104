//! The crate's one error type.

use crate::message::Message;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the request is malformed, or past a stated size limit.
    Input,
    /// The answer is no: an illegal strategy, or too few pebbles.
    Refuted,
    /// A time or memory limit, or an interruption, ended the work with no answer.
    Limit,
    /// A result failed the library's own check and was withheld. This is a bug.
    Internal,
}

/// An error with a message for people that names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", message.neutral())]
pub struct Error {
    kind: ErrorKind,
    /// Boxed, so that a `Result` stays small.
    message: Box<Message>,
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    #[doc(hidden)]
    pub fn message(&self) -> &Message {
        &self.message
    }

    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::saying(kind, Message::new(message))
    }

    /// For a message that names options.
    #[doc(hidden)]
    pub fn saying(kind: ErrorKind, message: Message) -> Self {
        let message = Box::new(message);
        Self { kind, message }
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    #[doc(hidden)]
    pub fn internal(what: impl std::fmt::Display) -> Self {
        Self::new(
            ErrorKind::Internal,
            format!("internal error, please report it: {what}"),
        )
    }

    /// Puts a place, such as a file name, in front of the message.
    #[doc(hidden)]
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        Self::saying(self.kind, self.message.within(place))
    }
}

/// Returns early with an input error.
#[doc(hidden)]
#[macro_export]
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::error::Error::input(format!($($message)*)))
    };
}
#[doc(hidden)]
pub use bail;

/// For the last arm of a match on an enum of another of our crates. Users must allow for new
/// variants, so the compiler asks for that arm here too.
#[doc(hidden)]
#[cold]
#[track_caller]
pub fn unlisted() -> ! {
    unreachable!("the match lists every variant")
}
