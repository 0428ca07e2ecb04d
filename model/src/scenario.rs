//! A few threads on one shared state, run in every way that loom can find.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use loom::thread::JoinHandle;
use smo_runtime::{Thread, Wait};

use crate::Loom;
use crate::atomic::TOTAL_ORDER;
use crate::weakness::{PLANTED, Weakness};

/// Loom's own default is too small to print a backtrace on.
const STACK_WORDS: usize = 1 << 15;
/// The most accesses in one execution. A thread that spins for ever runs into this.
const MOST_BRANCHES: usize = 5_000;

/// What one thread does. It panics if it sees something wrong. Its id is its position among the steps.
pub type Step<S, T = ()> = fn(&S, Thread<Loom>) -> T;

/// Up to three threads that share an `S`, and each return a `T`.
pub struct Scenario<S, T = ()> {
    start: fn() -> S,
    steps: Vec<Step<S, T>>,
    end: fn(&S, &[T]),
    preemptions: usize,
    total_order: bool,
}

impl<S: Send + Sync + 'static, T: Send + 'static> Scenario<S, T> {
    /// Each execution makes its state with `start`, and then runs the steps at once.
    pub fn new(start: fn() -> S, steps: &[Step<S, T>]) -> Self {
        Self { start, steps: steps.to_vec(), end: |_, _| {}, preemptions: 4, total_order: false }
    }

    /// Checks the state, and what the steps returned, once all of them have ended.
    pub fn then(self, end: fn(&S, &[T])) -> Self {
        Self { end, ..self }
    }

    /// Bounds how often one execution switches away from a thread that could go on. Each one more
    /// multiplies the time.
    pub fn with_preemptions(self, preemptions: usize) -> Self {
        Self { preemptions, ..self }
    }

    /// For code that needs the one total order of `SeqCst` accesses, which loom treats as `AcqRel`:
    /// a `SeqCst` load then never misses a `SeqCst` update that ran before it.
    ///
    /// C++ lets the total order differ from the order of running, so this can hide a missing
    /// acquire or release. A scenario that holds without it proves more.
    pub fn with_total_order(self) -> Self {
        Self { total_order: true, ..self }
    }

    /// Panics unless every execution is right, and leaves no thread parked.
    pub fn holds(&self) -> &Self {
        self.explore(None);
        self
    }

    /// Panics unless `weakness` makes an execution fail, with `symptom` in its message.
    #[track_caller]
    pub fn fails_with(&self, weakness: Weakness, symptom: &str) -> &Self {
        let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| self.explore(Some(weakness))))
        else {
            panic!("the scenario holds even with {weakness:?}")
        };
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        assert!(message.contains(symptom), "{weakness:?} gave {message:?}, and not {symptom:?}");
        self
    }

    fn explore(&self, weakness: Option<Weakness>) {
        PLANTED.set(weakness);
        TOTAL_ORDER.set(self.total_order);
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(self.preemptions);
        model.max_branches = MOST_BRANCHES;
        let Self { start, end, .. } = *self;
        let steps = self.steps.clone();
        model.check(move || {
            let steps = steps.clone();
            spawn(move || execute(start, &steps, end));
        });
    }
}

fn execute<S: Send + Sync + 'static, T: Send + 'static>(
    start: fn() -> S,
    steps: &[Step<S, T>],
    end: fn(&S, &[T]),
) {
    let state = Arc::new(start());
    let begin = |(id, &step): (usize, &Step<S, T>)| {
        let state = state.clone();
        spawn(move || step(&state, Thread::new((), id, Wait::Park, Arc::default())))
    };
    let threads: Vec<_> = steps.iter().enumerate().map(begin).collect();
    let results: Vec<_> = threads.into_iter().map(|thread| thread.join().unwrap()).collect();
    end(&state, &results);
}

fn spawn<T: Send + 'static>(body: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    loom::thread::Builder::new().stack_size(STACK_WORDS).spawn(body).unwrap()
}
