//! A tree as a table uses it.

use smo_protocols::{Place, Tree};
use smo_runtime::Runtime;
use smo_store::{Context, Key, Result};

/// One of a table's trees.
///
/// A writer keeps nothing between writes. If it stayed in one tree's insert buffer while it waited
/// for a row lock, or for the other tree's flush, it could deadlock with this tree's flush.
pub(crate) struct TableTree<R: Runtime>(pub(crate) Box<dyn Tree<R>>);

impl<R: Runtime> TableTree<R> {
    pub(crate) fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let place = self.0.put(cx, key, value);
        self.0.idle(cx);
        place
    }

    pub(crate) fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let deleted = self.0.delete(cx, key);
        self.0.idle(cx);
        deleted
    }

    /// Lets `change` rewrite a value, if it is still at `place` and that needs no waiting.
    pub(crate) fn try_patch(
        &self,
        cx: &Context<R>,
        place: Place,
        key: Key,
        mut change: impl FnMut(&mut [u8]) -> bool,
    ) -> bool {
        let Place::Leaf(leaf) = place else { return false };
        let storage = self.0.storage();
        let tag_size = storage.index().shape().tag_size;
        storage.try_patch(cx, leaf, key, &mut |payload| change(&mut payload[tag_size..]))
    }
}

impl<R: Runtime> std::ops::Deref for TableTree<R> {
    type Target = dyn Tree<R>;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}
