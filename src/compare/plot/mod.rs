//! A comparison as an SVG plot.

mod panel;

use itertools::Itertools;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use self::panel::{Area, Drawn, FONT, GREY, colour, is_bounded, proved};
use super::measurement::{Comparison, abridged};
use crate::{Error, Result};

const MOST_PANELS: usize = 12;
const TITLE_HEIGHT: u32 = 64;
const LEGEND_STEP: i32 = 24;
/// The legend shows no more of a name than this many characters.
const NAME_LENGTH: usize = 40;

/// The t of each panel. Where one line can pass through all the sizes, there is one panel for them all.
pub(super) fn panels(sizes: &[(u32, u32)]) -> Result<Vec<Option<u32>>> {
    let ws = || sizes.iter().unique().map(|&(w, _)| w);
    if ws().all_unique() || ws().all_equal() {
        return Ok(vec![None]);
    }
    let ts = sizes.iter().map(|&(_, t)| Some(t));
    let panels = ts.sorted().dedup().collect_vec();
    if panels.len() > MOST_PANELS {
        return Err(Error::Limit(format!(
            "a plot over w has a panel for each t, at most {MOST_PANELS}, and this has {}",
            panels.len()
        )));
    }
    Ok(panels)
}

fn legend(area: &Area, comparison: &Comparison, functions: &[&str], names: &[String]) -> Drawn {
    let rows = &comparison.rows;
    let mut y = 0;
    let mut entry = |text: &str| {
        y += LEGEND_STEP;
        area.draw(&Text::new(text, (40, y - 6), (FONT, 15)))
            .map(|()| vec![(4, y), (32, y)])
    };
    for (number, (name, function)) in names.iter().zip(functions).enumerate() {
        area.draw(&PathElement::new(
            entry(name)?,
            colour(number).stroke_width(4),
        ))?;
        if rows
            .iter()
            .any(|row| row.function == *function && is_bounded(row))
        {
            area.draw(&PathElement::new(
                entry("its proved bound")?,
                proved(colour(number)),
            ))?;
        }
    }
    area.draw(&PathElement::new(
        entry("trivial bound")?,
        GREY.stroke_width(9),
    ))?;
    let marks = [
        (true, "worst: the true cost", BLACK),
        (false, "worst: a lower bound", WHITE),
    ];
    for (settled, text, inside) in marks {
        if settled || comparison.sampled_pairs.is_some() {
            let line = entry(text)?;
            let middle = (18, line[0].1);
            area.draw(&PathElement::new(line, BLACK.stroke_width(2)))?;
            area.draw(&Circle::new(middle, 4, inside.filled()))?;
            area.draw(&Circle::new(middle, 4, BLACK.stroke_width(2)))?;
        }
    }
    let mean = comparison
        .sampled_pairs
        .map_or("mean", |_| "mean, estimated");
    area.draw(&DashedPathElement::new(entry(mean)?, 5, 4, BLACK))?;
    if comparison.rows.iter().any(|row| row.failure.is_some()) {
        let middle = (18, entry("not fully assigning")?[0].1);
        area.draw(&Cross::new(middle, 5, BLACK.stroke_width(2)))?;
    }
    Ok(())
}

fn heading(page: &Area, comparison: &Comparison) -> Drawn {
    let rows = &comparison.rows;
    let domain = rows.first().map(|row| row.domain).unwrap_or_default();
    let (title, mut method) = match comparison.sampled_pairs {
        Some(pairs) => (
            format!("Bounds on the switching cost, on {domain}"),
            format!("Where a sweep is slow: {pairs} random pairs, and a search for the worst"),
        ),
        None => (
            format!("Switching cost on {domain}"),
            "Exact: every pair was checked".to_owned(),
        ),
    };
    if let Some(seeds @ 2..) = rows.iter().map(|row| row.seeds).max() {
        method += &format!(", for each of {seeds} seeds");
    }
    page.draw(&Text::new(title, (76, 14), (FONT, 22)))?;
    page.draw(&Text::new(method, (76, 42), (FONT, 15)))
}

fn draw(svg: &mut String, comparison: &Comparison, panels: &[Option<u32>]) -> Drawn {
    let (rows, sampled) = (&comparison.rows, comparison.sampled_pairs.is_some());
    let functions = rows.iter().map(|row| &*row.function).unique().collect_vec();
    let names = functions.iter().map(|name| abridged(name, NAME_LENGTH));
    let names = names.collect_vec();
    let (columns, width, height) = match panels {
        [_] => (1, 680, 460),
        _ => (2, 960, 340),
    };
    let lines = panels.len().div_ceil(columns);
    let height = (height * lines as u32).max(LEGEND_STEP as u32 * (names.len() as u32 + 7));
    // There is no font to measure with, so this allows 8 pixels a character.
    let longest = names.iter().map(|name| name.chars().count() as u32);
    let size = (
        width + 48 + 8 * longest.fold(24, u32::max),
        height + TITLE_HEIGHT,
    );
    let page = SVGBackend::with_string(svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    heading(&page, comparison)?;

    let (_, below) = page.split_vertically(TITLE_HEIGHT);
    let (plots, side) = below.split_horizontally(width);
    for (area, t) in plots.split_evenly((lines, columns)).iter().zip(panels) {
        let own = rows.iter().filter(|row| t.is_none_or(|t| row.t == t));
        panel::draw(area, &own.collect_vec(), &functions, sampled)?;
    }
    legend(&side, comparison, &functions, &names)?;
    page.present()
}

/// The rows must be in order of size.
pub(super) fn svg(comparison: &Comparison) -> Result<String> {
    let sizes = comparison.rows.iter().map(|row| (row.w, row.t));
    let panels = panels(&sizes.collect_vec())?;
    let mut svg = String::new();
    draw(&mut svg, comparison, &panels)
        .map_err(|cause| Error::Internal(format!("cannot draw the plot: {cause}")))?;
    Ok(svg)
}
