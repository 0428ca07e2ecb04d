//! Choosing a layout at run time.

/// A layout, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum LayoutKind {
    /// [`InnoDb`].
    #[default]
    #[value(name = "innodb")]
    InnoDb,
    /// [`Dense`].
    Dense,
}

impl LayoutKind {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::InnoDb => "innodb",
            Self::Dense => "dense",
        }
    }
}
