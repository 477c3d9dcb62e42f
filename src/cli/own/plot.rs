//! A comparison as an SVG plot.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::formats::{Comparison, shown};
use crate::compare::Row;
use crate::{Error, Result};

const MOST_PANELS: usize = 12;
const TITLE_HEIGHT: u32 = 64;
const LEGEND_WIDTH: u32 = 300;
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

/// An axis of whole numbers: logarithmic if they span a wide range.
#[derive(Clone, Copy)]
struct Scale {
    log: bool,
    least: f64,
    greatest: f64,
}

impl Scale {
    fn over(values: impl Iterator<Item = f64>) -> Self {
        let (least, greatest) = values.minmax().into_option().unwrap_or_default();
        Self {
            log: least >= 1.0 && greatest >= 32.0 * least,
            least,
            greatest,
        }
    }

    fn at(self, value: f64) -> f64 {
        if self.log { value.log2() } else { value }
    }

    fn span(self) -> f64 {
        (self.at(self.greatest) - self.at(self.least)).max(1.0)
    }

    /// With a margin at each end; `above` is the upper one's share of the span.
    fn range(self, above: f64) -> std::ops::Range<f64> {
        self.at(self.least) - 0.04 * self.span()..self.at(self.greatest) + above * self.span()
    }

    fn ticks(self) -> usize {
        (self.span() as usize + 2).min(14)
    }

    fn label(self, at: f64) -> String {
        let value = if self.log {
            at.round().exp2()
        } else {
            at.round().abs()
        };
        if (at - at.round()).abs() < 1e-6 {
            value.to_string()
        } else {
            String::new()
        }
    }
}

fn colour(function: usize) -> RGBColor {
    COLOURS[function % COLOURS.len()]
}

fn panel(area: &Area, rows: &[&Row], functions: &[&str], sampled: bool) -> Drawn {
    let (w, t) = (
        rows.iter().map(|row| row.w).all_equal_value(),
        rows.iter().map(|row| row.t).all_equal_value(),
    );
    let (over_t, across) = match (w, t) {
        (_, Ok(t)) => (false, format!("workers w, at t = {t}")),
        (Ok(w), _) => (true, format!("tasks t, at w = {w}")),
        _ => match rows
            .iter()
            .map(|row| (row.t / row.w, row.t % row.w))
            .all_equal_value()
        {
            Ok((factor, 0)) => (false, format!("workers w, at t = {factor}w")),
            _ => (false, "workers w, each at its own t".to_owned()),
        },
    };
    let size = |row: &Row| f64::from(if over_t { row.t } else { row.w });
    let x = Scale::over(rows.iter().map(|row| size(row)));
    let y = Scale::over(
        rows.iter()
            .flat_map(|row| {
                [
                    row.worst.map(f64::from),
                    row.mean,
                    Some(row.trivial_bound.into()),
                ]
            })
            .flatten(),
    );
    let y = Scale {
        least: if y.log { 1.0 } else { 0.0 },
        ..y
    };

    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(46)
        .y_label_area_size(64)
        .build_cartesian_2d(x.range(0.04), y.range(0.12))?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .x_labels(x.ticks())
        .y_labels(y.ticks())
        .x_label_formatter(&|&at| x.label(at))
        .y_label_formatter(&|&at| y.label(at))
        .x_desc(across)
        .y_desc(if sampled {
            "workers moved (worst is a lower bound)"
        } else {
            "workers moved"
        })
        .draw()?;
    let trivial = rows
        .iter()
        .map(|row| (x.at(size(row)), y.at(row.trivial_bound.into())))
        .dedup();
    chart.draw_series(LineSeries::new(trivial, GREY.filled().stroke_width(9)).point_size(7))?;

    for (number, &function) in functions.iter().enumerate() {
        let (colour, own) = (
            colour(number),
            rows.iter()
                .filter(|row| row.function == function)
                .collect_vec(),
        );
        // Earlier functions are drawn wider, so that equal costs hide nothing.
        let radius = 3 + (functions.len() - 1 - number).min(4) as u32;
        for stretch in own.split(|row| row.failure.is_some()) {
            let line = |cost: fn(&Row) -> Option<f64>| {
                stretch
                    .iter()
                    .filter_map(|row| Some((x.at(size(row)), y.at(cost(row)?))))
                    .collect_vec()
            };
            chart.draw_series(DashedLineSeries::new(
                line(|row| row.mean),
                5,
                4,
                colour.stroke_width(1),
            ))?;
            chart.draw_series(
                line(|row| row.mean)
                    .into_iter()
                    .map(|point| Circle::new(point, 2, colour)),
            )?;
            chart.draw_series(
                LineSeries::new(
                    line(|row| row.worst.map(f64::from)),
                    colour.filled().stroke_width(2),
                )
                .point_size(radius),
            )?;
        }
        let top =
            y.at(y.greatest) + y.span() * (0.1 - 0.05 * number as f64 / functions.len() as f64);
        chart.draw_series(
            own.iter()
                .filter(|row| row.failure.is_some())
                .map(|row| Cross::new((x.at(size(row)), top), 5, colour.stroke_width(2))),
        )?;
    }
    Ok(())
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
    let page = SVGBackend::with_string(svg, (width + LEGEND_WIDTH, height + TITLE_HEIGHT))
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
        panel(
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
