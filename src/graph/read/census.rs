//! Counting a file's declarations, which is many times quicker than reading them, to refuse an oversized file early.
//!
//! Each count is of the usual spelling only, so it can be too low. The readers keep to the limits by themselves.

use super::Format;
use super::header::TITLE_ROWS;
use crate::error::Result;
use crate::graph::check_size;
use crate::limits;
use crate::source::Source;
use memchr::memmem;

pub(super) fn refuse_oversized(source: &Source, format: Format) -> Result<()> {
    if source.bytes().len() <= limits::NODES {
        return Ok(());
    }
    let count = |mark: &str| source.text().map(|text| memmem::find_iter(text.as_bytes(), mark).count());
    let (nodes, edges) = match format {
        Format::Edges => (0, rows(source.text()?.as_bytes())),
        Format::Gml => (count("node [")?, count("edge [")?),
        Format::GraphMl => (count("<node ")?, count("<edge ")?),
        Format::Bench => {
            let gates = source.uncommented_lines()?.filter(|(_, line)| line.bytes().any(|byte| byte == b'='));
            (gates.take(limits::NODES + 1).count(), 0)
        }
        Format::Blif => {
            let text = source.text()?;
            let end =
                ["\n.end", "\n.exdc"].iter().filter_map(|end| memmem::find(text.as_bytes(), end.as_bytes())).min();
            (memmem::find_iter(&text.as_bytes()[..end.unwrap_or(text.len())], "\n.names ").count(), 0)
        }
        // These have a header, or no declarations.
        Format::KthList | Format::Dimacs | Format::Aiger | Format::Dot => (0, 0),
    };
    check_size(nodes, edges).map_err(|error| source.error(error))
}

/// A line that starts with a letter or a digit is an edge, but for the titles and Excel's `sep=`.
fn rows(text: &[u8]) -> usize {
    let starts_row = |(&before, first): (&u8, &u8)| u32::from((before == b'\n') & first.is_ascii_alphanumeric());
    let rows = text.iter().zip(&text[text.len().min(1)..]).map(starts_row).fold(0, u32::wrapping_add);
    (rows as usize).saturating_sub(TITLE_ROWS + 2)
}
