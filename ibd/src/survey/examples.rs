//! A bounded list of the damage that a survey finds.

/// A list that keeps its first hundred items, so that a ruined file cannot fill memory.
#[derive(Debug)]
pub(super) struct Examples<T>(pub Vec<T>);

impl<T> Default for Examples<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: PartialEq> Examples<T> {
    pub fn note(&mut self, item: T) {
        if self.0.len() < 100 && !self.0.contains(&item) {
            self.0.push(item);
        }
    }
}
