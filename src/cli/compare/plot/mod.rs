//! A comparison as an SVG plot.

mod panel;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::formats::{Comparison, shown};
use crate::{Error, Result};

const MOST_PANELS: usize = 12;
const TITLE_HEIGHT: u32 = 64;
const LEGEND_STEP: i32 = 24;
/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    BLACK,
];
const GREY: RGBColor = RGBColor(215, 215, 215);
const FONT: &str = "sans-serif";

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The t of each panel. Where one line can pass through all the sizes, there is one panel for them all.
pub(super) fn panels(sizes: &[(u32, u32)]) -> Result<Vec<Option<u32>>> {
    let ws = || sizes.iter().unique().map(|&(w, _)| w);
    if ws().all_unique() || ws().all_equal() {
        return Ok(vec![None]);
    }
    let panels = sizes
        .iter()
        .map(|&(_, t)| Some(t))
        .sorted()
        .dedup()
        .collect_vec();
    if panels.len() > MOST_PANELS {
        return Err(Error::Limit(format!(
            "a plot over w has a panel for each t, at most {MOST_PANELS}, and this has {}",
            panels.len()
        )));
    }
    Ok(panels)
}

fn colour(function: usize) -> RGBColor {
    COLOURS[function % COLOURS.len()]
}

fn legend(area: &Area, comparison: &Comparison, functions: &[&str]) -> Drawn {
    let sampled = comparison.sampled_pairs.is_some();
    let mut y = 0;
    let mut entry = |text: &str| {
        y += LEGEND_STEP;
        area.draw(&Text::new(text, (40, y - 6), (FONT, 15)))
            .map(|()| vec![(4, y), (32, y)])
    };
    for (number, function) in functions.iter().enumerate() {
        area.draw(&PathElement::new(
            entry(&shown(function))?,
            colour(number).stroke_width(4),
        ))?;
    }
    area.draw(&PathElement::new(
        entry("trivial bound")?,
        GREY.stroke_width(9),
    ))?;
    area.draw(&PathElement::new(
        entry(if sampled {
            "worst found: a lower bound"
        } else {
            "worst: the switching cost"
        })?,
        BLACK.stroke_width(2),
    ))?;
    area.draw(&plotters::element::DashedPathElement::new(
        entry(if sampled { "mean, estimated" } else { "mean" })?,
        5,
        4,
        BLACK,
    ))?;
    if comparison.rows.iter().any(|row| row.failure.is_some()) {
        area.draw(&Cross::new(
            (18, entry("not fully assigning")?[0].1),
            5,
            BLACK.stroke_width(2),
        ))?;
    }
    Ok(())
}

fn draw(svg: &mut String, comparison: &Comparison, panels: &[Option<u32>]) -> Drawn {
    let Comparison {
        rows,
        sampled_pairs,
        ..
    } = comparison;
    let functions = rows
        .iter()
        .map(|row| row.function.as_str())
        .unique()
        .collect_vec();
    let (columns, (width, height)) = if panels.len() == 1 {
        (1, (680, 460))
    } else {
        (2, (480, 340))
    };
    let lines = panels.len().div_ceil(columns);
    let (width, height) = (
        width * columns as u32,
        (height * lines as u32).max(LEGEND_STEP as u32 * (functions.len() as u32 + 5)),
    );
    // There is no font to measure with, so this allows 8 pixels a character.
    let legend_width = 48
        + 8 * functions
            .iter()
            .map(|name| shown(name).chars().count() as u32)
            .fold(24, u32::max);
    let page = SVGBackend::with_string(svg, (width + legend_width, height + TITLE_HEIGHT))
        .into_drawing_area();
    page.fill(&WHITE)?;

    let (domain, seeds) = (
        rows.first().map(|row| row.domain).unwrap_or_default(),
        rows.iter().map(|row| row.seeds).max().unwrap_or(1),
    );
    let (title, method) = match sampled_pairs {
        Some(pairs) => (
            format!("Lower bounds on the switching cost, on {domain}"),
            format!("Sampled: {pairs} random pairs and as many climbing"),
        ),
        None => (
            format!("Switching cost on {domain}"),
            "Exact: every pair was checked".to_owned(),
        ),
    };
    page.draw(&Text::new(title, (76, 14), (FONT, 22)))?;
    page.draw(&Text::new(
        if seeds > 1 {
            format!("{method}, for each of {seeds} seeds")
        } else {
            method
        },
        (76, 42),
        (FONT, 15),
    ))?;

    let (plots, side) = page
        .split_vertically(TITLE_HEIGHT)
        .1
        .split_horizontally(width);
    for (area, t) in plots.split_evenly((lines, columns)).iter().zip(panels) {
        panel::draw(
            area,
            &rows
                .iter()
                .filter(|row| t.is_none_or(|t| row.t == t))
                .collect_vec(),
            &functions,
            sampled_pairs.is_some(),
        )?;
    }
    legend(&side, comparison, &functions)?;
    page.present()
}

/// The rows must be in order of size.
pub(super) fn svg(comparison: &Comparison) -> Result<String> {
    let panels = panels(
        &comparison
            .rows
            .iter()
            .map(|row| (row.w, row.t))
            .collect_vec(),
    )?;
    let mut svg = String::new();
    draw(&mut svg, comparison, &panels)
        .map_err(|cause| Error::Internal(format!("cannot draw the plot: {cause}")))?;
    Ok(svg)
}
