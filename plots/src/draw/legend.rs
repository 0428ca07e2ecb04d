//! One legend for all panels. plotters' own belongs to one chart, and would cover its data.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::lines::marked_line;
use super::text::{DROP, Font};
use super::units::{GAP, PX};
use crate::chart::{Chart, Swatch};
use crate::style::INK;

const SWATCH_WIDTH: i32 = 30 * PX;
/// An entry's width, apart from its name.
const BESIDE_NAME: i32 = SWATCH_WIDTH + 3 * GAP;

/// Entries in columns of one width.
pub(super) struct Legend<'a> {
    entries: Vec<(&'a str, Swatch)>,
    column_width: i32,
    rows: usize,
}

impl<'a> Legend<'a> {
    pub(super) fn new(panels: &'a [(String, Chart)], width: i32) -> Self {
        let mut entries = Vec::new();
        for entry in panels.iter().flat_map(|(_, chart)| chart.legend_entries()) {
            if !entry.0.is_empty() && !entries.contains(&entry) {
                entries.push(entry);
            }
        }
        let widest = entries.iter().map(|(name, _)| Font::LABEL.width(name)).max().unwrap_or(0);
        let column_width = (BESIDE_NAME + widest).min(width);
        let rows = entries.len().div_ceil((width / column_width) as usize);
        Self { entries, column_width, rows }
    }

    pub(super) fn height(&self) -> i32 {
        Font::LABEL.height(self.rows)
    }

    pub(super) fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
    ) -> DrawResult<(), B> {
        let font = Font::LABEL;
        let columns = self.entries.len().div_ceil(self.rows.max(1)) as i32;
        let indent = (area.dim_in_pixel().0 as i32 - columns * self.column_width) / 2;
        for (place, &(name, swatch)) in (0..).zip(&self.entries) {
            let left = indent + place % columns * self.column_width;
            let right = left + SWATCH_WIDTH;
            let y = place / columns * font.height(1) + font.height(1) / 2;
            match swatch {
                Swatch::Line(style) => {
                    let middle = (left.midpoint(right), y);
                    marked_line(area, vec![(left, y), (right, y)], &[middle], style)?;
                }
                Swatch::Block(style) => {
                    let corners = [(right - 16 * PX, y - 6 * PX), (right, y + 6 * PX)];
                    area.draw(&Rectangle::new(corners, style.colour.filled()))?;
                }
            }
            let name = font.fit(name, self.column_width - BESIDE_NAME);
            area.draw_text(&name, &font.style(INK, HPos::Left), (right + 6 * PX, y + DROP))?;
        }
        Ok(())
    }
}
