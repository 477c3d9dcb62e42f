//! One pair of axes, with a line for each function.

use itertools::Itertools;
use plotters::prelude::*;

use super::{Area, Drawn, FONT, GREY, colour};
use crate::compare::Row;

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

pub(super) fn draw(area: &Area, rows: &[&Row], functions: &[&str], sampled: bool) -> Drawn {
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
