//! One pair of axes, with a line for each function.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::compare::measurement::Measurement;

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
pub(super) const GREY: RGBColor = RGBColor(215, 215, 215);
pub(super) const FONT: &str = "sans-serif";

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn colour(function: usize) -> RGBColor {
    COLOURS[function % COLOURS.len()]
}

pub(super) fn proved(colour: RGBColor) -> ShapeStyle {
    colour.mix(0.35).stroke_width(7)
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

/// Whether `worst` is the switching cost itself: by a sweep, or because no pair can cost more.
fn is_settled(row: &Measurement) -> bool {
    row.is_swept() || row.worst == Some(row.upper)
}

/// Whether a theorem puts this row below the trivial bound.
pub(super) fn is_bounded(row: &Measurement) -> bool {
    row.upper < row.trivial_bound
}

pub(super) fn draw(area: &Area, rows: &[&Measurement], functions: &[&str], sampled: bool) -> Drawn {
    let (w, t) = (
        rows.iter().map(|row| row.w).all_equal_value(),
        rows.iter().map(|row| row.t).all_equal_value(),
    );
    let mut ratios = rows.iter().map(|row| (row.t / row.w, row.t % row.w));
    let (over_t, across) = match (w, t) {
        (_, Ok(t)) => (false, format!("workers w, at t = {t}")),
        (Ok(w), _) => (true, format!("tasks t, at w = {w}")),
        _ => match ratios.all_equal_value() {
            Ok((factor, 0)) => (false, format!("workers w, at t = {factor}w")),
            _ => (false, "workers w, each at its own t".to_owned()),
        },
    };
    let size = |row: &Measurement| f64::from(if over_t { row.t } else { row.w });
    let x = Scale::over(rows.iter().map(|row| size(row)));
    let worst = |row: &Measurement| row.worst.map(f64::from);
    let heights = |row: &&Measurement| [worst(row), row.mean, Some(row.trivial_bound.into())];
    let y = Scale::over(rows.iter().flat_map(heights).flatten());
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
            "workers moved (a ring is a lower bound)"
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
        let own = rows.iter().filter(|row| row.function == function);
        let (colour, own) = (colour(number), own.collect_vec());
        // Earlier functions are drawn wider, so that equal costs hide nothing.
        let radius = 3 + (functions.len() - 1 - number).min(4) as u32;
        for stretch in own.split(|row| row.failure.is_some()) {
            let line = |cost: fn(&Measurement) -> Option<f64>| {
                stretch
                    .iter()
                    .filter_map(|row| Some((x.at(size(row)), y.at(cost(row)?))))
                    .collect_vec()
            };
            let (means, solid) = (line(|row| row.mean), colour.filled().stroke_width(2));
            chart.draw_series(DashedLineSeries::new(
                means.clone(),
                5,
                4,
                colour.stroke_width(1),
            ))?;
            chart.draw_series(means.iter().map(|&point| Circle::new(point, 2, colour)))?;
            chart.draw_series(LineSeries::new(line(worst), solid))?;
            for (row, point) in stretch.iter().zip(line(worst)) {
                let inside = if is_settled(row) { colour } else { WHITE };
                let styles = [inside.filled(), colour.stroke_width(2)];
                chart.draw_series(styles.map(|style| Circle::new(point, radius, style)))?;
            }
        }
        if let Some(first) = own.iter().position(|row| is_bounded(row)) {
            // It starts from the last size at which it is no better than the trivial bound.
            let bound = |row: &&&Measurement| {
                (
                    x.at(size(row)),
                    y.at(row.upper.min(row.trivial_bound).into()),
                )
            };
            let points = own[first.saturating_sub(1)..].iter().map(bound);
            chart.draw_series(LineSeries::new(points, proved(colour)))?;
        }
        let top =
            y.at(y.greatest) + y.span() * (0.1 - 0.05 * number as f64 / functions.len() as f64);
        let failing = own.iter().filter(|row| row.failure.is_some());
        let places = failing.map(|row| (x.at(size(row)), top));
        chart.draw_series(places.map(|place| Cross::new(place, 5, colour.stroke_width(2))))?;
    }
    Ok(())
}
