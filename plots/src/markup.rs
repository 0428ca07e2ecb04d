//! Keeps users' text from being taken for markup.

/// `text` as it may stand between tags in HTML or SVG.
pub(crate) fn escape(text: &str) -> String {
    smo_results::printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
