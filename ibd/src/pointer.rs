//! Follows a node pointer with no schema.
//!
//! The child's number comes after a key of unknown length, which may differ from one pointer to
//! the next. So each four bytes of the pointer are tried. The child is the page in use, of this
//! index and one level down, whose siblings the neighbouring pointers name.

use std::io::{Read, Seek};

use crate::layout::record::CHILD_BYTES;
use crate::page::{IndexPage, Record};
use crate::tablespace::Allocation;
use crate::{Error, PageNo, Result, Tablespace};

pub(crate) struct Pointer {
    pub child: PageNo,
    /// The length of its whole key.
    pub key_bytes: usize,
}

impl<S: Read + Seek> Tablespace<S> {
    /// Reads the pointer at `position` among `pointers`, which are all the records of `parent`.
    pub(crate) fn follow(
        &mut self,
        parent: IndexPage,
        pointers: &[Record],
        position: usize,
    ) -> Result<Pointer> {
        let bodies = parent.bodies(pointers);
        let left = position.checked_sub(1).map(|left| bodies[left]);
        let right = bodies.get(position + 1).copied();
        let body = bodies[position];
        let mut buffer = self.buffer();
        // From the end, since a column of the key may well hold a page's number.
        for key_bytes in (0..body.windows(CHILD_BYTES).len()).rev() {
            let Some(child) = PageNo::read(body, key_bytes) else { continue };
            let page = match self.read_index(child, &mut buffer) {
                Ok(page) => page,
                Err(error @ Error::Io(_)) => return Err(error),
                Err(_) => continue,
            };
            if page.index_id() == parent.index_id()
                && page.level() + 1 == parent.level()
                && agrees(page.prev(), left, parent.prev())
                && agrees(page.next(), right, parent.next())
                && self.descriptors(child)?.allocation(child) != Allocation::Free
            {
                return Ok(Pointer { child, key_bytes });
            }
        }
        Err(Error::damaged(parent.number, "one of its node pointers leads to no sound child"))
    }
}

/// Whether a child's sibling on one side is what the neighbouring pointer on that side names. With
/// no such pointer, the child has a sibling just if the parent has one.
fn agrees(
    sibling: Option<PageNo>,
    pointer: Option<&[u8]>,
    parents_sibling: Option<PageNo>,
) -> bool {
    match (sibling, pointer) {
        (Some(sibling), Some(body)) => {
            body.windows(CHILD_BYTES).any(|bytes| bytes == sibling.0.to_be_bytes())
        }
        (None, Some(_)) => false,
        (_, None) => sibling.is_some() == parents_sibling.is_some(),
    }
}
