//! Choosing a layout at run time.

/// A layout, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutKind {
    /// [`InnoDb`].
    #[default]
    InnoDb,
    /// [`Dense`].
    Dense,
}

impl LayoutKind {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::InnoDb, Self::Dense];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::InnoDb => "innodb",
            Self::Dense => "dense",
        }
    }
}
