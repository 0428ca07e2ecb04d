//! The unit of every length in a drawing.

/// One CSS pixel. plotters takes whole coordinates and does not smooth edges, so a figure is drawn
/// enlarged. The SVG's view box, or averaging the bitmap's pixels, brings it back to size.
pub(super) const PX: i32 = 4;
/// The room between things that stand side by side.
pub(super) const GAP: i32 = 8 * PX;
