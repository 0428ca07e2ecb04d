//! Whether a shape fits a layout that is chosen at run time.

use crate::{Dense, Error, InnoDb, Layout, LayoutKind, Level, Limits, Result, Shape};

impl LayoutKind {
    /// How many records a page of this level holds, for a shape that passed [`LayoutKind::check`].
    pub fn limits(self, shape: &Shape, level: Level) -> Limits {
        match self {
            Self::InnoDb => *InnoDb::new(shape).limits(level),
            Self::Dense => *Dense::new(shape).limits(level),
        }
    }

    /// Refuses a shape whose pages could not split, and says what would fit.
    pub fn check(self, shape: &Shape) -> Result<()> {
        shape.check()?;
        let Shape { page_size, key_size, value_size, .. } = *shape;
        let holds = |shape: Shape, level, records| {
            shape.key_size.max(shape.value_size) < page_size
                && self.limits(&shape, level).fenced_capacity >= records
        };
        let key_fits = |key_size| {
            holds(Shape { key_size, value_size: 0, ..*shape }, Level::new(1), Shape::MIN_FAN_OUT)
        };
        let value_fits = |value_size| holds(Shape { value_size, ..*shape }, Level::LEAF, 2);
        let (what, size, fits): (_, _, &dyn Fn(usize) -> bool) = match key_fits(key_size) {
            false => ("key", key_size, &key_fits),
            true if value_fits(value_size) => return Ok(()),
            true => ("value", value_size, &value_fits),
        };
        let largest = (0..page_size).rev().find(|&size| fits(size)).unwrap_or(0);
        Err(Error::Shape(
            format!(
                "a {what} of {size} bytes is too large for a page of {page_size} bytes in the {} layout. \
                 Use a {what} of at most {largest} bytes, or a larger page",
                self.name()
            )
            .into(),
        ))
    }
}
