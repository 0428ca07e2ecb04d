//! A picture of one or more charts, and its files.

use std::path::{Path, PathBuf};

use crate::chart::Chart;
use crate::draw;
use crate::files::{self, SaveError};

/// One picture: charts side by side, with one legend and one caption.
#[derive(Clone, Debug)]
pub struct Figure {
    /// The stem of its files' names.
    pub name: String,
    /// Each chart with its title.
    pub panels: Vec<(String, Chart)>,
    /// Says how the figures were obtained.
    pub caption: String,
}

impl Figure {
    /// A figure of one chart. `name` is made safe for a file's name.
    pub fn new(name: &str, title: &str, chart: Chart, caption: &str) -> Self {
        let panels = vec![(title.into(), chart)];
        Self { name: files::stem(name), panels, caption: caption.into() }
    }

    pub fn to_svg(&self) -> String {
        draw::svg(&self.panels, &self.caption)
    }

    /// The picture as PNG, at twice the SVG's size.
    pub fn to_png(&self) -> Vec<u8> {
        draw::png(&self.panels, &self.caption)
    }

    /// Writes `NAME.svg` and `NAME.png` into `dir`, and returns the path of the first.
    /// It replaces only files that smo-bench made.
    pub fn save(&self, dir: &Path) -> Result<PathBuf, SaveError> {
        let files = self.files();
        files::save(dir, &files)?;
        Ok(dir.join(&files[0].0))
    }

    pub(crate) fn files(&self) -> [files::File; 2] {
        let stem = files::stem(&self.name);
        [(format!("{stem}.svg"), self.to_svg().into()), (format!("{stem}.png"), self.to_png())]
    }
}
