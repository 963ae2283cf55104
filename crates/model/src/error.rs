//! The crate's one error type.

use crate::message::Message;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

#[doc(hidden)]
#[easy_ext::ext(ErrorExt)]
impl Error {
    pub fn message(&self) -> &Message {
        &self.message
    }

    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::saying(kind, Message::new(message))
    }

    /// For a message that names options.
    pub fn saying(kind: ErrorKind, message: Message) -> Self {
        let message = Box::new(message);
        Self { kind, message }
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub fn internal(what: impl std::fmt::Display) -> Self {
        Self::new(
            ErrorKind::Internal,
            format!("internal error, please report it: {what}"),
        )
    }

    /// Puts a place, such as a file name, in front of the message.
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        Self::saying(self.kind, self.message.within(place))
    }
}

/// Returns early with an input error.
#[macro_export]
macro_rules! bail {
    ($($message:tt)*) => {
        return Err(<$crate::error::Error as $crate::internal::ErrorExt>::input(format!($($message)*)))
    };
}
pub use bail;
