//! The memory orderings of the epochs and the pool, under loom.

mod epochs;
mod pool;

use smo_model::Loom;
use smo_runtime::{Class, LatchId, Mode, RawLatch, Thread, Word};

const ID: fn() -> LatchId = || LatchId::new(Class::Leaf, 0);

/// Stands for a page that points to the child which is to be retired.
#[derive(Default)]
struct Parent {
    latch: RawLatch<Loom>,
    unlinked: Word<Loom>,
}

impl Parent {
    fn unlink(&self, thread: &Thread<Loom>) {
        self.latch.acquire(thread, Mode::Exclusive, true, ID);
        self.unlinked.store(thread, 1);
        self.latch.release(thread, Mode::Exclusive, true, ID);
    }

    fn leads_to_child(&self, thread: &Thread<Loom>) -> bool {
        self.latch.acquire(thread, Mode::Shared, true, ID);
        let linked = self.unlinked.load(thread) == 0;
        self.latch.release(thread, Mode::Shared, false, ID);
        linked
    }

    fn leads_to_child_optimistically(&self, thread: &Thread<Loom>) -> bool {
        let version = self.latch.begin_read(thread, ID).unwrap();
        self.unlinked.load(thread) == 0 && self.latch.validate(thread, version, ID).is_ok()
    }
}
