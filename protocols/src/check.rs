//! The structure checker. It reads pages as plain lists, and shares no logic with any protocol.

use std::fmt;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Level, PageDump, PageNo, Storage, Store};

const FNV_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

/// The shape of a sound tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// Rows.
    pub rows: u64,
    /// Levels, the leaves' included.
    pub height: u32,
    /// Leaves.
    pub leaf_pages: u64,
    /// Pages above the leaves.
    pub inner_pages: u64,
    /// Pages that have a high key.
    pub high_keys: u64,
    /// The share of the leaves' usable bytes that rows take.
    pub leaf_fill: f64,
    /// The sum of the keys, modulo 2^64.
    pub key_sum: u64,
    /// FNV-1a 64 over each leaf's row count, left to right, each as 8 big-endian bytes.
    pub leaf_fingerprint: u64,
}

/// What is wrong with a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    /// Where.
    pub page: PageNo,
    /// What.
    pub problem: String,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.page, self.problem)
    }
}

impl std::error::Error for Damage {}

/// Checks the only tree of a store, and shows `visit` each key and value in order.
pub fn check<R: Runtime>(
    tree: &dyn Storage<R>,
    visit: &mut dyn FnMut(Key, &[u8]),
) -> Result<Survey, Damage> {
    let mut checker = Checker::new(tree.index().store());
    let survey = checker.tree(tree, visit)?;
    checker.finish().map(|()| survey)
}

/// Checks every tree of a store that no thread is using.
pub struct Checker<R: Runtime> {
    cx: Context<R>,
    /// By number, whether a page is allocated and has not been met in any tree.
    unmet: Vec<bool>,
}

impl<R: Runtime> Checker<R> {
    /// A checker that has seen no tree yet.
    pub fn new(store: &Store<R>) -> Self {
        let cx = Context::alone();
        let mut unmet = vec![false; store.peak_pages(&cx) as usize];
        store.allocated_pages(&cx).into_iter().for_each(|page| unmet[page.get() as usize] = true);
        Self { cx, unmet }
    }

    /// Checks one tree, and shows `visit` each key and value in order.
    pub fn tree(
        &mut self,
        tree: &dyn Storage<R>,
        visit: &mut dyn FnMut(Key, &[u8]),
    ) -> Result<Survey, Damage> {
        for page in tree.index().stashed_pages(&self.cx) {
            if !self.meet(page) {
                return Err(Damage {
                    page,
                    problem: "it is stashed, but is free or used twice".into(),
                });
            }
        }
        let survey = Survey { leaf_fingerprint: FNV_BASIS, ..Survey::default() };
        let mut walk =
            Walk { checker: self, tree, visit, survey, rightmost: Vec::new(), spare: Vec::new() };
        walk.page(tree.index().root(), None, Bounds { low: 0, high: None })?;
        if let Some(&(page, Some(next))) =
            walk.rightmost.iter().flatten().find(|(_, next)| next.is_some())
        {
            return Err(Damage {
                page,
                problem: format!("it is the last of its level, yet links to {next}"),
            });
        }
        let Walk { mut survey, .. } = walk;
        let limits = tree.index().layout().limits(tree.index().shape(), Level::LEAF);
        survey.leaf_fill = survey.rows as f64 * limits.record_size as f64
            / (survey.leaf_pages as f64 * limits.usable_size as f64);
        Ok(survey)
    }

    /// Whether a page is allocated, and is met for the first time.
    fn meet(&mut self, page: PageNo) -> bool {
        self.unmet.get_mut(page.get() as usize).is_some_and(std::mem::take)
    }

    /// Fails if an allocated page was in none of the trees.
    pub fn finish(self) -> Result<(), Damage> {
        match self.unmet.iter().position(|&unmet| unmet) {
            Some(page) => Err(Damage {
                page: PageNo::new(page as u32),
                problem: "it is leaked: allocated, and in no tree".into(),
            }),
            None => Ok(()),
        }
    }
}

/// The keys that a page's ancestors allow it: from `low`, and below `high`.
#[derive(Clone, Copy)]
struct Bounds {
    low: Key,
    high: Option<Key>,
}

/// A depth-first walk of one tree.
struct Walk<'w, R: Runtime> {
    checker: &'w mut Checker<R>,
    tree: &'w dyn Storage<R>,
    visit: &'w mut dyn FnMut(Key, &[u8]),
    survey: Survey,
    /// By level, the page met last and its right link.
    rightmost: Vec<Option<(PageNo, Option<PageNo>)>>,
    spare: Vec<PageDump>,
}

impl<R: Runtime> Walk<'_, R> {
    fn page(&mut self, number: PageNo, level: Option<Level>, bounds: Bounds) -> Result<(), Damage> {
        let mut page = self.spare.pop().unwrap_or_default();
        self.read(number, level, &mut page)
            .and_then(|()| self.check_links(number, &page))
            .and_then(|()| check_keys(&page, bounds))
            .map_err(|problem| Damage { page: number, problem })?;
        self.survey.high_keys += u64::from(page.high_key.is_some());
        if page.level.is_leaf() {
            self.leaf(&page);
        } else {
            self.survey.inner_pages += 1;
            for (rank, (&low, &child)) in page.keys.iter().zip(&page.children).enumerate() {
                let high = page.keys.get(rank + 1).copied().or(bounds.high);
                self.page(child, page.level.below(), Bounds { low, high })?;
            }
        }
        self.spare.push(page);
        Ok(())
    }

    fn read(
        &mut self,
        number: PageNo,
        level: Option<Level>,
        page: &mut PageDump,
    ) -> Result<(), String> {
        if !self.checker.meet(number) {
            return Err("a pointer leads to it, but it is free or is used twice".into());
        }
        self.tree.dump(&self.checker.cx, number, page)?;
        match level {
            Some(level) if level != page.level => {
                return Err(format!(
                    "it is on level {}, where its parent needs {}",
                    page.level.get(),
                    level.get()
                ));
            }
            Some(_) => {}
            None => {
                self.survey.height = u32::from(page.level.get()) + 1;
                self.rightmost.resize(self.survey.height as usize, None);
            }
        }
        if page.split_is_incomplete {
            Err("it is still flagged as an incomplete split".into())
        } else {
            Ok(())
        }
    }

    fn check_links(&mut self, number: PageNo, page: &PageDump) -> Result<(), String> {
        let left = self.rightmost[usize::from(page.level.get())].replace((number, page.next));
        match left {
            Some((left, next)) if next != Some(number) => Err(format!(
                "its left neighbour, {left}, has a right link that does not lead to it"
            )),
            _ if page.prev != left.map(|(left, _)| left) => {
                Err("its left link does not lead to its left neighbour".into())
            }
            _ => Ok(()),
        }
    }

    fn leaf(&mut self, page: &PageDump) {
        let shape = self.tree.index().shape();
        let size = shape.payload_size(Level::LEAF);
        let survey = &mut self.survey;
        for (rank, &key) in page.keys.iter().enumerate() {
            survey.key_sum = survey.key_sum.wrapping_add(key);
            (self.visit)(key, &page.payloads[rank * size..][shape.tag_size..size]);
        }
        let rows = page.keys.len() as u64;
        survey.rows += rows;
        survey.leaf_pages += 1;
        for byte in rows.to_be_bytes() {
            survey.leaf_fingerprint =
                (survey.leaf_fingerprint ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
    }
}

fn check_keys(page: &PageDump, Bounds { low, high }: Bounds) -> Result<(), String> {
    let first = page.keys.first().copied();
    let last = page.keys.last().copied();
    if let Some(pair) = page.keys.windows(2).find(|pair| pair[0] >= pair[1]) {
        Err(format!("its keys {} and {} are out of order", pair[0], pair[1]))
    } else if first.is_some_and(|key| key < low)
        || last.zip(high).is_some_and(|(key, high)| key >= high)
    {
        Err("it has a key outside the range that its separators give it".into())
    } else if !page.level.is_leaf() && first != Some(low) {
        Err(format!("its first pointer does not have its separator, {low}"))
    } else if page.high_key.is_some() && page.high_key != high {
        Err("its high key is not the next separator".into())
    } else {
        Ok(())
    }
}
