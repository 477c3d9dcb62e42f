//! Which line is the header, and where the rows start. Whatever has the shape of a row starts
//! them, so that a damaged first row is an error and cannot pass for a title.

use itertools::Itertools;

use super::column::{Role, holds_values, name};
use crate::format::text::{Cell, Line};

fn count(line: &Line, test: impl Fn(&str) -> bool) -> usize {
    line.filled().filter(|(_, cell)| test(cell)).count()
}

/// Whether a cell is a name such as `state` or `id`, which no task would have.
fn is_label(cell: &str) -> bool {
    matches!(name(cell), (role, _, None) if role != Role::Other)
}

/// The header among `lines`, none of which is blank or a comment, and the index of the first row.
pub(super) fn find<'a>(lines: &[Line<'a>], comments: &[Line<'a>]) -> (Option<Line<'a>>, usize) {
    let headed = |at: usize| (lines.get(at).cloned(), lines.len().min(at + 1));
    let Some(usual) = lines
        .get(lines.len() * 3 / 4)
        .filter(|_| lines[0].number > 0)
    else {
        return headed(0);
    };
    let width = usual.cells.len();
    let is_numbers = |line: &Line| {
        let (values, filled) = (count(line, holds_values), line.filled().count());
        let leads = line.filled().take(1).any(|(_, cell)| holds_values(cell));
        values == filled || line.cells.len() == width && (leads || 2 * values > filled)
    };
    let above = &lines[..lines.iter().position(is_numbers).unwrap_or(lines.len())];

    // Best of all is a line that names workers. One word of a longer title is not enough.
    let workers = |&at: &usize| count(&lines[at], |cell| name(cell).0 == Role::Worker);
    let names_workers = |at: &usize| workers(at) > usize::from(lines[*at].cells.len() > width);
    let named = (0..above.len())
        .filter(names_workers)
        .rev()
        .max_by_key(workers);
    let is_labels = |line: &Line| width > 1 && count(line, is_label) == width;
    if let Some(at) = named.or_else(|| above.iter().position(is_labels)) {
        // A subtitle, or the name of pandas' index, may stand between that and rows of numbers.
        let is_short = |line: &&Line| line.cells.len() < width && count(usual, holds_values) > 0;
        let is_index = |line: &&Line| {
            lines[at].filled().all(|cell| cell.0 > 0) && line.filled().all(|cell| cell.0 == 0)
        };
        let between = above[at + 1..].iter().take_while(|line| {
            count(line, holds_values) == 0 && (is_short(line) || is_index(line))
        });
        return (headed(at).0, at + 1 + between.count());
    }

    // The names of tasks come again and again, and the names of columns do not.
    let shaped = lines.iter().filter(|line| line.cells.len() == width);
    let uses = shaped.flat_map(Line::filled).counts_by(|(_, cell)| cell);
    let is_task = |cell: &str| holds_values(cell) || uses[cell] > 1 && !is_label(cell);
    let is_row = |line: &Line| line.cells.len() == width && count(line, is_task) > 0;
    let first = above.iter().position(is_row).unwrap_or(above.len());
    let Some(row) = lines.get(first) else {
        return (None, first);
    };
    // Below a header that names an index, 0,1,2 is row 0.
    let names_index = |line: &Line| line.cells.len() == width && is_label(line.cells[0]);
    if !lines[..first].last().is_some_and(names_index) && numbers_columns(row, &lines[first + 1..])
    {
        return headed(first);
    }

    // numpy.savetxt writes its header as a comment.
    let mut comment = comments
        .iter()
        .rfind(|line| line.number < row.number)
        .cloned();
    if let Some(Line { cells, .. }) = &mut comment {
        cells[0] = cells[0].trim_start_matches('#');
        cells.drain(..usize::from(cells[0].is_empty() && cells.len() > width));
    }
    let is_unknown = |cell: &str| matches!(name(cell).0, Role::Other | Role::Numbered);
    let comment = comment.filter(|line| fits(line, row) && count(line, is_unknown) == 0);
    let header = lines[..first].last().filter(|line| fits(line, row));
    (header.cloned().or(comment), first)
}

/// Whether `line` has a cell over the last of `row`, and none beyond it.
fn fits(line: &Line, row: &Line) -> bool {
    let extent = |line: &Line| line.filled().last().map_or(0, |(column, _)| column + 1);
    (extent(row)..=row.cells.len()).contains(&extent(line))
}

/// The header of rows that are known to start at `first`: the fullest line above them, or the last such.
pub(super) fn over<'a>(lines: &[Line<'a>], first: usize) -> Option<Line<'a>> {
    let width = lines.get(first)?.cells.len();
    // It may lack a name for the index.
    let above = lines[..first]
        .iter()
        .filter(|line| (width..=width + 1).contains(&(line.cells.len() + 1)));
    above.max_by_key(|line| line.filled().count()).cloned()
}

/// The first and the last of these cells, if they are 0, 1, 2, ... or 1, 2, 3, ...
pub(crate) fn counts_up(cells: impl Iterator<Item = Cell>) -> Option<(u32, u32)> {
    let numbers: Vec<u32> = cells.map(Cell::whole).collect::<Option<_>>()?;
    let (&from, &last) = numbers.first().zip(numbers.last())?;
    (from <= 1 && (from..=last).eq(numbers)).then_some((from, last))
}

/// Whether `line` is surely a header such as `0,1,2` or `id,1,2,3`, and not the first of the `rows`.
fn numbers_columns(line: &Line, rows: &[Line]) -> bool {
    let cells = line.cells.iter().map(|cell| Cell::of(cell));
    let range = counts_up(cells.clone().filter(|cell| cell.is_value()));
    let Some(((from, last), next)) = range.zip(rows.first()) else {
        return false;
    };
    let lead = cells.take_while(|cell| !cell.is_value()).count();
    let is_keyed = from == 0 || rows.iter().map(|row| row.cells.get(..lead)).all_unique();
    let has_index = is_keyed && next.filled().any(|(column, _)| column < lead);
    let lacks_index =
        line.cells.len() + 1 == next.cells.len() && line.cells.len() < next.filled().count();
    let texts = count(line, |cell| !holds_values(cell));
    let is_labelled = texts > 0
        && texts
            == count(line, |cell| {
                !holds_values(cell) && name(cell).0 != Role::Other
            });
    // It is a header if, read as a row, it has a task that no other row has.
    let cells = rows.iter().flat_map(|row| &row.cells);
    let tasks = cells.filter_map(|cell| Cell::of(cell).whole());
    let range = tasks.minmax().into_option();
    let is_beyond =
        range.is_none_or(|(least, most)| most > 1 && (from == 0 && least > 0 || last > most));
    // An index that starts in this line and outgrows the tasks makes it a row.
    let firsts = std::iter::once(line)
        .chain(rows)
        .map(|row| Cell::of(row.cells[0]));
    let others = rows.iter().flat_map(|row| &row.cells[1..]);
    let greatest = others.filter_map(|cell| Cell::of(cell).whole()).max();
    let starts_index = counts_up(firsts).is_some_and(|(_, last)| Some(last) > greatest);
    has_index
        || lacks_index
        || is_labelled
        || texts == 0 && last > from && is_beyond && !starts_index
}
