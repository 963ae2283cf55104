//! Sizes and costs as users write them in an attribute, and what they count.

use super::size::Measure;
use super::{Graph, Weight};
use crate::error::{Result, bail};
use crate::internal::*;
use crate::text::quoted;

/// What a graph's sizes count, as far as its user has said.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SizeUnit {
    /// Nothing was said.
    Unstated,
    /// Bytes.
    Bytes,
    /// Bits, or a multiple such as megabytes.
    Other,
}

const MULTIPLES: [&str; 8] = ["k", "m", "g", "t", "kilo", "mega", "giga", "tera"];
/// As they end a name in camel case.
const SYMBOLS: [&str; 9] = ["kB", "KB", "MB", "GB", "TB", "KiB", "MiB", "GiB", "TiB"];

impl SizeUnit {
    /// By the attribute's name, such as `nbytes`, `Size (B)` or `peak_mb`.
    pub(super) fn of_title(title: &str) -> Self {
        let lower = title.to_lowercase();
        let words = Vec::from_iter(lower.split(|c: char| !c.is_alphabetic()));
        let is_multiple = |word: &&str| {
            let mut prefixes = ["b", "ib", "byte", "bytes", "bit", "bits"]
                .into_iter()
                .filter_map(|ending| word.strip_suffix(ending));
            prefixes.any(|prefix| MULTIPLES.contains(&prefix))
        };
        let has_word = |known: &[&str]| words.iter().any(|word| known.contains(word));
        let has_bytes = lower.contains("byte") || lower.contains("(b)") || lower.contains("[b]");
        if words.iter().any(is_multiple)
            || has_word(&["bit", "bits", "nbits"])
            || SYMBOLS.iter().any(|symbol| title.ends_with(symbol))
            || has_bytes && has_word(&MULTIPLES)
        {
            Self::Other
        } else if has_bytes {
            Self::Bytes
        } else {
            Self::Unstated
        }
    }
}

impl Graph {
    /// The same graph, whose sizes pictures show as bytes.
    ///
    /// ```
    /// use pebbling::{DrawOptions, Graph, Medium, draw};
    ///
    /// let graph = Graph::from_edges([("a", "b")])?.with_sizes([4096, 16])?.in_bytes();
    /// assert!(draw(&graph, Medium::Svg, &DrawOptions::default())?.text.contains("4.0 KiB"));
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    pub fn in_bytes(self) -> Self {
        self.with_size_unit(SizeUnit::Bytes)
    }
}

#[doc(hidden)]
#[easy_ext::ext(SizesExt)]
impl Graph {
    /// The same graph with each node's size or cost as `text_of` gives it. `title` is the name of their
    /// attribute, if they come from one.
    pub fn into_measured<'a>(
        self,
        measure: Measure,
        title: Option<&str>,
        text_of: impl Fn(usize, &str) -> Result<&'a str>,
    ) -> Result<Graph> {
        let place = |node: usize| {
            let what = title.map_or(measure.name().to_owned(), quoted);
            format!("the {what} of node {}", quoted(self.name(node)))
        };
        let mut weights = Vec::with_capacity(self.node_count());
        let mut first_with_unit = None;
        let mut first_without_unit = None;
        for node in self.dag.nodes() {
            let text = text_of(node, self.name(node))?;
            let size = measure.parse(text).map_err(|it| it.within(place(node)))?;
            if size.has_unit {
                first_with_unit.get_or_insert((node, text));
            } else if size.amount != Weight::ZERO {
                first_without_unit.get_or_insert((node, text));
            }
            weights.push(size.amount);
        }
        let titled = title.map_or(SizeUnit::Unstated, SizeUnit::of_title);
        if let (SizeUnit::Other, Some((node, with)), Some((_, without))) =
            (titled, first_with_unit, first_without_unit)
        {
            bail!(
                "{}: {} is read as bytes, but {} has no unit; give a unit to all, or to none",
                place(node),
                quoted(with),
                quoted(without)
            );
        }
        match measure {
            Measure::Cost => self.into_costed(&weights),
            Measure::Size => {
                let unit = first_with_unit.map_or(titled, |_| SizeUnit::Bytes);
                Ok(self.into_sized(&weights)?.with_size_unit(unit))
            }
        }
    }

    /// `None` if it was given no sizes.
    pub fn size_unit(&self) -> Option<SizeUnit> {
        self.size_unit
    }

    /// It changes nothing on a graph without sizes.
    pub fn with_size_unit(mut self, unit: SizeUnit) -> Self {
        self.size_unit = self.size_unit.and(Some(unit));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::SizeUnit;

    #[test]
    fn a_title_says_what_its_numbers_count() {
        for title in ["bytes", "nbytes", "Size (B)", "sizeInBytes", "out_bytes"] {
            assert_eq!(SizeUnit::of_title(title), SizeUnit::Bytes, "{title}");
        }
        for title in [
            "mb",
            "peak_GiB",
            "sizeMB",
            "Memory (kB)",
            "kilobytes",
            "M bytes",
            "bits",
        ] {
            assert_eq!(SizeUnit::of_title(title), SizeUnit::Other, "{title}");
        }
        for title in ["size", "memory", "qubits", "size_b", "climb", "t"] {
            assert_eq!(SizeUnit::of_title(title), SizeUnit::Unstated, "{title}");
        }
    }
}
