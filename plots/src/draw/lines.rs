//! Line charts.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::axes;
use super::scale::Scale;
use super::units::{GAP, PX};
use crate::chart::Lines;
use crate::style::{PAPER, Style};

pub(super) const HEIGHT: i32 = 296 * PX;
/// A line of more points is dense: only some are marked, and their ranges make a band.
const MOST_MARKERS: usize = 16;
const WHISKER_WIDTH: u32 = 6 * PX as u32;

pub(super) fn draw<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    chart: &Lines,
) -> DrawResult<(), B> {
    let points = || chart.series.iter().flat_map(|series| &series.points);
    let ranges = points().filter_map(|point| point.range).flat_map(<[f64; 2]>::from);
    let xs: Vec<f64> = points().map(|point| point.x).collect();
    let ys: Vec<f64> = points().map(|point| point.y).chain(ranges).collect();
    let x = Scale::of_positions(&chart.x, &xs);
    let y = Scale::of_values(&chart.y, &ys);
    let plot = axes::draw(area, x, y, 2 * GAP)?;
    let canvas = plot.plotting_area();

    for (number, series) in chart.series.iter().enumerate() {
        let path: Vec<_> = series.points.iter().map(|point| (point.x, point.y)).collect();
        let colour = series.style.colour;
        let ranged =
            series.points.iter().filter_map(|point| Some((point.x, point.y, point.range?)));
        let mut marked = Vec::new();
        if path.len() <= MOST_MARKERS {
            let pen = colour.stroke_width(PX as u32);
            for (x, y, (low, high)) in ranged {
                canvas.draw(&ErrorBar::new_vertical(x, low, y, high, pen, WHISKER_WIDTH))?;
            }
            marked.extend(&path);
        } else {
            let lows = ranged.clone().map(|(x, _, (low, _))| (x, low));
            let highs = ranged.map(|(x, _, (_, high))| (x, high));
            let band: Vec<_> = lows.chain(highs.rev()).collect();
            if !band.is_empty() {
                canvas.draw(&Polygon::new(band, colour.mix(0.2)))?;
            }
            if chart.series.len() > 1 {
                // Dense lines take turns, so that their markers do not hide each other.
                let stride = path.len().div_ceil(MOST_MARKERS / 2);
                marked.extend(path.iter().skip(number % stride).step_by(stride));
            }
        }
        marked_line(canvas, path, &marked, series.style)?;
    }
    Ok(())
}

/// A line along `path`, with a marker at each of `marked`.
pub(super) fn marked_line<B: DrawingBackend, C: CoordTranslate<From: Copy>>(
    area: &DrawingArea<B, C>,
    path: Vec<C::From>,
    marked: &[C::From],
    style: Style,
) -> DrawResult<(), B> {
    let pen = style.colour.stroke_width(2 * PX as u32);
    match style.dash {
        None => area.draw(&PathElement::new(path, pen))?,
        Some(dash) => {
            area.draw(&DashedPathElement::new(path, dash.stroke * PX, dash.gap * PX, pen))?;
        }
    }
    for &at in marked {
        let shape = |size: f64, colour: RGBColor| {
            EmptyElement::at(at) + Polygon::new(style.marker.outline(size * f64::from(PX)), colour)
        };
        area.draw(&shape(1.0, style.colour))?;
        if style.hollow {
            area.draw(&shape(0.58, PAPER))?;
        }
    }
    Ok(())
}
