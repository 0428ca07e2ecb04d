//! Refusing bad input.

/// What is wrong with the user's input, and how to mend it.
#[derive(Debug)]
pub struct BadInput(pub String);

/// Unless the condition holds, returns the error that is made from a [`BadInput`] with this message.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::BadInput(format!($($message)+)).into());
        }
    };
}
