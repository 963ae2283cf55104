//! Espresso's two-level tables. Each row is a cube of the inputs, and says what each output is there.

mod labels;
mod overlap;

use super::numbered::count;
use crate::error::{Error, Result, bail};
use crate::graph::check_size;
use crate::graph::function::{Function, TABLE_OPERANDS};
use crate::graph::netlist_builder::NetlistBuilder;
use crate::internal::*;
use crate::limits;
use crate::source::Source;
use crate::text::{counted, lowercase, quoted};
use labels::Labels;
use overlap::{Cube, TooHard};

pub(super) fn looks_like(first_line: &str) -> bool {
    let word = first_line.split_whitespace().next().unwrap_or("");
    [".i", ".o", ".type"].contains(&&*lowercase(word))
}

const BYTES_PER_COLUMN: usize = 128;

/// What the rows list.
#[derive(Clone, Copy, PartialEq)]
enum Listing {
    Ones,
    Zeros,
    /// The ones give the function, and the zeros must agree with them.
    Both,
    /// Cubes whose XOR is the output.
    Parity,
}

#[derive(Clone, Copy)]
enum Side {
    Inputs,
    Outputs,
}

#[derive(Default)]
struct Table<'a> {
    inputs: Option<usize>,
    outputs: Option<usize>,
    promised_rows: Option<usize>,
    input_labels: Labels<'a>,
    output_labels: Labels<'a>,
    /// The labels of the line before, which this line may go on with.
    open_labels: Option<Side>,
    listing: Option<Listing>,
    /// The rows, laid end to end. `None` is a free input, or an output that the row leaves open.
    marks: Vec<Option<bool>>,
    /// The line on which each row starts.
    lines: Vec<u32>,
    /// The line before, if its row goes on in this one.
    unfinished: Option<&'a str>,
    has_dont_cares: bool,
}

fn is_separator(mark: char) -> bool {
    mark.is_whitespace() || matches!(mark, '|' | ',' | ';')
}

fn fields(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator).filter(|it| !it.is_empty())
}

fn is_like_a_row(text: &str) -> bool {
    fields(text).all(|field| field.chars().all(|mark| "01234-~".contains(mark)))
}

/// A command may be repeated, but not with another value.
fn set_once<T: PartialEq>(setting: &mut Option<T>, value: T, command: &str) -> Result<()> {
    if setting.as_ref().is_some_and(|earlier| *earlier != value) {
        bail!("`{command}` contradicts an earlier one");
    }
    *setting = Some(value);
    Ok(())
}

impl<'a> Table<'a> {
    fn labels(&mut self, side: Side) -> (&mut Labels<'a>, Option<usize>) {
        match side {
            Side::Inputs => (&mut self.input_labels, self.inputs),
            Side::Outputs => (&mut self.output_labels, self.outputs),
        }
    }

    fn add_labels(&mut self, side: Side, text: &'a str, line: usize) {
        self.labels(side).0.add(text, line);
        self.open_labels = Some(side);
    }

    /// A line that is no command.
    fn labels_or_row(&mut self, text: &'a str, line: usize) -> Result<()> {
        if let Some(side) = self.open_labels.take() {
            let (labels, columns) = self.labels(side);
            if labels.go_on(columns, is_like_a_row(text)) {
                self.add_labels(side, text, line);
                return Ok(());
            }
        }
        self.row(text, line)
    }

    fn command(&mut self, name: &str, rest: &'a str, line: usize) -> Result<()> {
        let size = |what: &str| {
            let size = count(rest, what)?;
            check_size(size, 0).map(|()| size)
        };
        self.open_labels = None;
        match name {
            ".i" | ".o" if !self.marks.is_empty() => bail!("`{name}` must come before the rows"),
            ".i" => set_once(&mut self.inputs, size("the number of inputs")?, name)?,
            ".o" => set_once(&mut self.outputs, size("the number of outputs")?, name)?,
            ".p" => self.promised_rows = Some(count(rest, "the number of rows")?),
            ".ilb" => self.add_labels(Side::Inputs, rest, line),
            ".ob" => self.add_labels(Side::Outputs, rest, line),
            ".type" => {
                let listing = match &*lowercase(rest.trim()) {
                    "f" | "fd" => Listing::Ones,
                    "fr" | "fdr" => Listing::Both,
                    "r" | "dr" => Listing::Zeros,
                    "esop" => Listing::Parity,
                    _ => bail!(
                        "expected the type f, fd, fr, fdr, r, dr or esop, found {}",
                        quoted(rest)
                    ),
                };
                set_once(&mut self.listing, listing, name)?;
            }
            // They steer a minimiser, and leave the function as it is.
            ".phase" | ".pair" => {}
            _ => bail!(
                "{} is not read, since only tables of bits are",
                quoted(name)
            ),
        }
        Ok(())
    }

    /// A row may go on in the next line. But two rows on one line would mean that the sizes are wrong.
    fn row(&mut self, text: &'a str, line: usize) -> Result<()> {
        let mut fields = fields(text);
        if let (Some(cube), Some(values), None) = (fields.next(), fields.next(), fields.next()) {
            self.inputs.get_or_insert(cube.len());
            self.outputs.get_or_insert(values.len());
        }
        let (Some(inputs), Some(outputs @ 1..)) = (self.inputs, self.outputs) else {
            bail!(
                "expected `.i INPUTS` and `.o OUTPUTS`, with at least one output, before {}",
                quoted(text)
            );
        };
        let start = self.marks.len() % (inputs + outputs);
        if start == 0 && self.lines.len() * (inputs + outputs) == self.marks.len() {
            self.lines.push(line as u32);
        }
        for (column, mark) in (start..).zip(text.chars().filter(|&it| !is_separator(it))) {
            if column == inputs + outputs {
                let inputs = counted(inputs, "input");
                let outputs = counted(outputs, "output");
                match start {
                    0 => bail!("{} is more than {inputs} and {outputs}", quoted(text)),
                    _ => bail!("the row before this is less than {inputs} and {outputs}"),
                }
            }
            let is_output = column >= inputs;
            self.has_dont_cares |= is_output && matches!(mark, '-' | '2');
            self.marks.push(match (mark, is_output) {
                ('1', _) | ('4', true) => Some(true),
                ('0', _) | ('3', true) => Some(false),
                ('-' | '2', _) | ('~', true) => None,
                _ => bail!(
                    "expected 0, 1 or -, found {} in {}",
                    quoted(&mark.to_string()),
                    quoted(text)
                ),
            });
        }
        self.check_gaps(text, start, (inputs, outputs))?;
        let is_finished = self.marks.len().is_multiple_of(inputs + outputs);
        self.unfinished = (!is_finished).then_some(text);
        Ok(())
    }

    /// Marks are counted whatever stands between them, so wrong sizes show only in the gaps. The line's
    /// first mark is in the column `start`.
    fn check_gaps(
        &self,
        text: &str,
        start: usize,
        (inputs, outputs): (usize, usize),
    ) -> Result<()> {
        let lengths = |text| fields(text).map(str::len);
        if fields(text).nth(1).is_none() {
            return Ok(());
        }
        let mut column = start;
        let mut has_field_across = false;
        for length in lengths(text) {
            has_field_across |= column < inputs && inputs < column + length;
            column += length;
        }
        let is_own_row = self
            .unfinished
            .is_some_and(|it| lengths(it).eq(lengths(text)));
        if has_field_across || is_own_row && column > inputs {
            bail!(
                "the gaps in {} do not fit {} and {}; mend `.i` and `.o`, or the rows",
                quoted(text),
                counted(inputs, "input"),
                counted(outputs, "output")
            );
        }
        Ok(())
    }

    /// The numbers of inputs and outputs, once the rows are known to fit them.
    fn sizes(&self) -> Result<(usize, usize)> {
        let (Some(inputs), Some(outputs @ 1..)) = (self.inputs, self.outputs) else {
            bail!("expected `.i INPUTS` and `.o OUTPUTS`, with at least one output");
        };
        check_size(inputs + outputs, inputs.saturating_mul(outputs))?;
        if !self.marks.len().is_multiple_of(inputs + outputs) {
            bail!(
                "the last row is less than {} and {}",
                counted(inputs, "input"),
                counted(outputs, "output")
            );
        }
        let rows = self.marks.len() / (inputs + outputs);
        if let Some(promised) = self.promised_rows.filter(|&it| it != rows) {
            bail!(
                "`.p` promises {}, but the file has {rows}",
                counted(promised, "row")
            );
        }
        if rows.saturating_mul(inputs * outputs) > limits::TABLE_MARKS {
            bail!(
                "the rows times the inputs times the outputs are past the limit of {}",
                limits::TABLE_MARKS
            );
        }
        Ok((inputs, outputs))
    }

    /// Fails if one row gives an output 1, and another gives it 0, for the same input.
    fn check_agreement(&self, inputs: usize, outputs: &[String], source: &Source) -> Result<()> {
        let rows = || self.marks.chunks(inputs + outputs.len());
        let mut effort = limits::OVERLAP_STEPS;
        for (column, name) in (inputs..).zip(outputs) {
            let cubes = |value: bool| {
                let listed = rows().filter(|row| row[column] == Some(value));
                Vec::from_iter(listed.map(|row| &row[..inputs]))
            };
            let line_of = |cube: Cube, value: bool| {
                let is_it = |row: Cube| row.starts_with(cube) && row[column] == Some(value);
                self.lines[rows().position(is_it).unwrap_or_default()] as usize
            };
            match overlap::find(&cubes(true), &cubes(false), &mut effort) {
                Ok(None) => {}
                Ok(Some([one, zero])) => {
                    let cause = format!(
                        "the output {} is 0 here and 1 on line {} for the same input, a conflict \
                         under this `.type`",
                        quoted(name),
                        line_of(one, true)
                    );
                    return Err(source.error_at(line_of(zero, false), cause));
                }
                Err(TooHard) => {
                    return Err(source.error(
                        "comparing the rows of 1 with those of 0 is past the limit; `.type f` reads \
                         just those of 1",
                    ));
                }
            }
        }
        Ok(())
    }

    fn function(&self, listing: Listing, inputs: usize, outputs: usize, output: usize) -> Function {
        let listed = Some(listing != Listing::Zeros);
        let rows = self.marks.chunks(inputs + outputs);
        let row_count = rows.len();
        let has_no_free_input = rows.clone().all(|row| !row[..inputs].contains(&None));
        let cubes = rows
            .filter(|row| row[inputs + output] == listed)
            .map(|row| &row[..inputs]);
        let selectors = Function::operands(inputs);
        // A truth table, or much of one, is better expanded than read row by row.
        let is_dense = inputs <= TABLE_OPERANDS
            && has_no_free_input
            && row_count * inputs.max(1) >= 1 << inputs;
        let function = if is_dense {
            let mut rows = vec![false; 1 << inputs];
            for cube in cubes {
                let row = cube
                    .iter()
                    .rev()
                    .fold(0, |row, &bit| row << 1 | usize::from(bit == Some(true)));
                rows[row] = listing != Listing::Parity || !rows[row];
            }
            Function::Table { selectors, rows }
        } else if inputs == 0 {
            Function::Constant(false)
        } else {
            let cubes = cubes.flatten().copied().collect();
            let selectors = selectors.into();
            let is_exclusive = listing == Listing::Parity;
            Function::Cover {
                selectors,
                cubes,
                is_exclusive,
            }
        };
        function.negated_if(listing == Listing::Zeros)
    }
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    let source = builder.source;
    let mut table = Table::default();
    let mut has_ended = false;
    let mut memory = source.room().booking();
    for (line, text) in source.uncommented_lines()? {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let read = match &*lowercase(word) {
            ".e" | ".end" => {
                has_ended = true;
                Ok(())
            }
            _ if has_ended && (is_like_a_row(text) || looks_like(text)) => Err(Error::input(
                "the table goes on after its `.e`; a file may have only one",
            )),
            _ if has_ended => Ok(()),
            name if name.starts_with('.') => table.command(name, rest, line),
            _ => memory
                .reserve(&mut table.marks, text.len())
                .and_then(|()| memory.reserve(&mut table.lines, 1))
                .and_then(|()| table.labels_or_row(text, line)),
        };
        read.map_err(|error| source.error_at(line, error))?;
    }
    let (inputs, outputs) = table.sizes().map_err(|error| source.error(error))?;
    // The columns' names, and one output's cubes while their list grows.
    let _memory = source.book(BYTES_PER_COLUMN * (inputs + outputs) + 2 * table.marks.len())?;
    let input_names = table.input_labels.finish(inputs, ".ilb", 'x', source)?;
    let mut output_names = table.output_labels.finish(outputs, ".ob", 'y', source)?;
    let listing = table.listing.unwrap_or(match &*source.extension() {
        "esop" => Listing::Parity,
        _ => Listing::Ones,
    });
    if listing == Listing::Both {
        table.check_agreement(inputs, &output_names, source)?;
    }
    if table.has_dont_cares {
        let value = u8::from(listing == Listing::Zeros);
        source.note(format!(
            "an output that is `-` may be anything, and is read as {value}"
        ));
    }
    labels::set_apart(&mut output_names, &input_names, source);
    for name in &input_names {
        builder.input(name, table.input_labels.line.max(1))?;
    }
    let line = table.output_labels.line.max(1);
    for (output, name) in output_names.iter().enumerate() {
        builder.gate(name, &input_names, line, |_| {
            Ok(table.function(listing, inputs, outputs, output))
        })?;
        builder.output(name, line)?;
    }
    Ok(())
}
