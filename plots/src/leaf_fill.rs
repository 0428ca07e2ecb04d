//! How full a tree's leaves are, from its lowest key to its highest.

use crate::chart::{Axis, Chart, Lines, Point, Series, Unit};
use crate::figure::Figure;
use crate::style::Style;

/// More points than a picture is wide would add nothing.
const MOST_POINTS: usize = 240;

/// A figure of `fills`: shares from 0 to 1 in key order, each of a leaf or of an equal run of them.
///
/// Neighbours are pooled where there are many, and a band shows the emptiest and the fullest.
pub fn leaf_fill(name: &str, title: &str, fills: &[f64], caption: &str) -> Figure {
    let pooled = fills.len().div_ceil(MOST_POINTS).max(1);
    let position = |leaf: usize| leaf.min(fills.len()) as f64 / fills.len() as f64;
    let step = |(at, pool): (usize, &[f64])| {
        let mean = pool.iter().sum::<f64>() / pool.len() as f64;
        let low = pool.iter().copied().fold(mean, f64::min);
        let high = pool.iter().copied().fold(mean, f64::max);
        let range = (pooled > 1).then_some((low, high));
        [at, at + 1].map(|edge| Point::new(position(edge * pooled), mean).with_range(range))
    };
    let band = if pooled > 1 { " Shaded: from the emptiest neighbour to the fullest." } else { "" };
    let style = Style::protocol("blink", []);
    let series = Series::new("", style, fills.chunks(pooled).enumerate().flat_map(step));
    let x = Axis::new("Leaves, in key order", Unit::Share);
    let chart = Chart::Lines(Lines { x, y: Axis::new("Fill", Unit::Share), series: vec![series] });
    Figure::new(name, title, chart, &format!("{caption}{band}"))
}
