//! A report as HTML. Every text passes through [`escape`].

use smo_results::{Align, Table};

use crate::files::MARK;
use crate::markup::escape;
use crate::section::Section;

const STYLE: &str = include_str!("report.css");

pub(crate) fn page(title: &str, subtitle: &str, sections: &[Section]) -> String {
    let title = escape(title);
    let subtitle = escape(subtitle);
    let sections: String = sections.iter().map(section).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<!-- {MARK} -->\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n<p class=\"source\">{subtitle}</p>\n{sections}</body>\n</html>\n"
    )
}

fn section(section: &Section) -> String {
    let sentences = section.sentences.iter().map(|text| format!("<li>{}</li>\n", escape(text)));
    let figures =
        section.figures.iter().map(|figure| format!("<figure>{}</figure>\n", figure.to_svg()));
    let commands =
        section.commands.iter().map(|command| format!("<pre>{}</pre>\n", escape(command)));
    let body = [
        around("<ul>\n", sentences.collect(), "</ul>\n"),
        section.table.as_ref().map(table).unwrap_or_default(),
        around("<div class=\"figures\">\n", figures.collect(), "</div>\n"),
        commands.collect(),
    ];
    around(&format!("<h2>{}</h2>\n", escape(&section.title)), body.concat(), "")
}

fn table(table: &Table) -> String {
    let row = |tag: &str, cells: Vec<&String>| {
        let cell = |(text, (_, align)): (&String, &(String, Align))| {
            let class = if *align == Align::Right { " class=\"figure\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(text))
        };
        format!(
            "<tr>{}</tr>\n",
            cells.into_iter().zip(&table.columns).map(cell).collect::<String>()
        )
    };
    let head = row("th", table.columns.iter().map(|(heading, _)| heading).collect());
    let body: String = table.rows.iter().map(|cells| row("td", cells.iter().collect())).collect();
    format!(
        "<div class=\"scroll\" tabindex=\"0\"><table>\n\
         <thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table></div>\n"
    )
}

/// `inner` between two texts, or nothing if it is empty.
fn around(before: &str, inner: String, after: &str) -> String {
    if inner.is_empty() { inner } else { format!("{before}{inner}{after}") }
}
