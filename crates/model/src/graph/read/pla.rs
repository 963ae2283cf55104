//! Espresso's two-level tables. Each row is a cube of the inputs, and says what each output is there.

use super::numbered::count;
use crate::error::{Error, Result, bail};
use crate::graph::check_size;
use crate::graph::function::{Function, TABLE_OPERANDS};
use crate::graph::netlist_builder::NetlistBuilder;
use crate::limits;
use crate::text::{counted, lowercase, quoted};

pub(super) fn looks_like(first_line: &str) -> bool {
    let word = first_line.split_whitespace().next().unwrap_or("");
    [".i", ".o", ".type"].contains(&&*lowercase(word))
}

/// What the rows list.
#[derive(Clone, Copy, Default, PartialEq)]
enum Listing {
    #[default]
    Ones,
    Zeros,
    /// Cubes whose XOR is the output.
    Parity,
}

#[derive(Default)]
struct Table<'a> {
    inputs: Option<usize>,
    outputs: Option<usize>,
    promised_rows: Option<usize>,
    input_names: Vec<&'a str>,
    output_names: Vec<&'a str>,
    listing: Listing,
    /// The rows, laid end to end. `None` is a free input, or an output that the row leaves open.
    marks: Vec<Option<bool>>,
    has_dont_cares: bool,
}

fn is_separator(mark: char) -> bool {
    mark.is_whitespace() || matches!(mark, '|' | ',' | ';')
}

impl<'a> Table<'a> {
    fn command(&mut self, name: &str, rest: &'a str) -> Result<()> {
        let size = |what: &str| {
            let size = count(rest, what)?;
            check_size(size, 0).map(|()| Some(size))
        };
        match name {
            ".i" | ".o" if !self.marks.is_empty() => bail!("`{name}` must come before the rows"),
            ".i" => self.inputs = size("the number of inputs")?,
            ".o" => self.outputs = size("the number of outputs")?,
            ".p" => self.promised_rows = Some(count(rest, "the number of rows")?),
            ".ilb" => self
                .input_names
                .extend(rest.split_whitespace().take(limits::NODES + 1)),
            ".ob" => self
                .output_names
                .extend(rest.split_whitespace().take(limits::NODES + 1)),
            ".type" => {
                self.listing = match &*lowercase(rest.trim()) {
                    "f" | "fd" | "fr" | "fdr" => Listing::Ones,
                    "r" | "dr" => Listing::Zeros,
                    "esop" => Listing::Parity,
                    _ => bail!(
                        "expected the type f, fd, fr, fdr, r, dr or esop, found {}",
                        quoted(rest)
                    ),
                }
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
    fn row(&mut self, text: &str) -> Result<()> {
        let mut fields = text.split(is_separator).filter(|it| !it.is_empty());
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

    fn function(&self, inputs: usize, outputs: usize, output: usize) -> Function {
        let listed = Some(self.listing != Listing::Zeros);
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
                rows[row] = self.listing != Listing::Parity || !rows[row];
            }
            Function::Table { selectors, rows }
        } else if inputs == 0 {
            Function::Constant(false)
        } else {
            let cubes = cubes.flatten().copied().collect();
            let selectors = selectors.into();
            let is_exclusive = self.listing == Listing::Parity;
            Function::Cover {
                selectors,
                cubes,
                is_exclusive,
            }
        };
        function.negated_if(self.listing == Listing::Zeros)
    }
}

fn names(given: &[&str], size: usize, command: &str, prefix: char) -> Result<Vec<String>> {
    if given.is_empty() {
        return Ok((0..size).map(|place| format!("{prefix}{place}")).collect());
    }
    if given.len() != size {
        bail!(
            "`{command}` has {}, for {size} columns",
            counted(given.len(), "name")
        );
    }
    let mut seen = hashbrown::HashSet::new();
    if let Some(repeated) = given.iter().find(|&&name| !seen.insert(name)) {
        bail!("`{command}` has {} twice", quoted(repeated));
    }
    Ok(given.iter().map(|&name| name.to_owned()).collect())
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    let source = builder.source;
    let mut table = Table::default();
    for (line, text) in source.uncommented_lines()? {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let read = match &*lowercase(word) {
            ".e" | ".end" => break,
            name if name.starts_with('.') => table.command(name, rest),
            _ => table.row(text),
        };
        read.map_err(|error| source.error_at(line, error))?;
    }
    let in_file = |error: Error| source.error(error);
    let (inputs, outputs) = table.sizes().map_err(in_file)?;
    let input_names = names(&table.input_names, inputs, ".ilb", 'x').map_err(in_file)?;
    let output_names = names(&table.output_names, outputs, ".ob", 'y').map_err(in_file)?;
    if table.has_dont_cares {
        let value = u8::from(table.listing == Listing::Zeros);
        source.note(format!(
            "an output that is `-` may be anything, and is read as {value}"
        ));
    }
    for name in &input_names {
        builder.input(name, 1)?;
    }
    for (output, name) in output_names.iter().enumerate() {
        builder.gate(name, &input_names, 1, |_| {
            Ok(table.function(inputs, outputs, output))
        })?;
        builder.output(name, 1)?;
    }
    Ok(())
}
