//! Writing the regions as a certificate, with the multipliers that prove each step.
//!
//! The search keeps no multipliers. They come from solving each step's linear programs once more.

use super::atlas::Atlas;
use super::inequality::Inequality;
use super::simplex::{Multipliers, Simplex};
use super::space::black;
use crate::search::evidence::{Evidence, push_number};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Pebbles;
use pebbling_model::internal::*;
use std::io::{self, Write};

/// The regions whose lines are held at once.
const REGIONS_HELD: usize = 256;

impl Evidence for Atlas {
    fn method(&self) -> &'static str {
        "regions"
    }

    fn write(&self, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
        let listing = Listing::new(self);
        for &entry in &listing.entries {
            let region = &self.entries[entry].region;
            let rows = Vec::from_iter(region.rows.iter().map(|row| self.text(row)));
            let mark = if region.outline.is_pending {
                " pending"
            } else {
                ""
            };
            writeln!(out, "region{mark}: {}", rows.join(", "))?;
        }
        // The steps that there is no room for lead here.
        writeln!(out, "region: < 0")?;
        for entries in listing.entries.chunks(REGIONS_HELD) {
            for text in budget.map(entries.to_vec(), |entry| listing.steps(entry, budget)) {
                out.write_all(&text.map_err(|stop| io::Error::other(stop.sentence()))?)?;
            }
        }
        Ok(())
    }
}

impl Atlas {
    /// "b3 2*b4 -w5 < 5/3".
    fn text(&self, row: &Inequality) -> String {
        let mut text = String::new();
        for (column, &coefficient) in row.coefficients.iter().enumerate() {
            let node = column / 2;
            let variable = if column == black(node) { "b" } else { "w" };
            let sign = if coefficient < 0 { "-" } else { "" };
            match coefficient.abs() {
                0 => {}
                1 => text += &format!("{sign}{variable}{node} "),
                factor => text += &format!("{sign}{factor}*{variable}{node} "),
            }
        }
        let relation = if row.is_strict { "<" } else { "<=" };
        let sign = if row.bound < 0 { "-" } else { "" };
        let bound =
            Pebbles::from_units(row.bound.unsigned_abs() as usize, self.space.whole as usize);
        format!("{text}{relation} {sign}{bound}")
    }
}

/// The entries that the start leads to, with the start first.
struct Listing<'a> {
    atlas: &'a Atlas,
    entries: Vec<usize>,
    numbers: Vec<Option<usize>>,
}

impl<'a> Listing<'a> {
    fn new(atlas: &'a Atlas) -> Self {
        let mut entries = vec![atlas.latest(0)];
        let mut numbers = vec![None; atlas.entries.len()];
        numbers[entries[0]] = Some(0);
        let mut done = 0;
        while let Some(&entry) = entries.get(done) {
            done += 1;
            for &successor in atlas.entries[entry].successors.iter().flatten() {
                let successor = atlas.latest(successor);
                if numbers[successor].is_none() {
                    numbers[successor] = Some(entries.len());
                    entries.push(successor);
                }
            }
        }
        Self {
            atlas,
            entries,
            numbers,
        }
    }

    fn number(&self, entry: Option<usize>) -> usize {
        let listed = entry.and_then(|entry| self.numbers[entry]);
        listed.unwrap_or(self.entries.len())
    }

    fn steps(&self, entry: usize, budget: &Budget) -> Result<Vec<u8>, Stop> {
        let Atlas { space, entries, .. } = self.atlas;
        let region = &entries[entry].region;
        let mut text = Vec::new();
        for (step, successor) in region
            .steps(space)
            .into_iter()
            .zip(&entries[entry].successors)
        {
            let successor = successor.map(|it| self.atlas.latest(it));
            let word = if step.visits { "finish " } else { "work " };
            push_number(&mut text, word, step.node);
            push_number(&mut text, " from ", self.number(Some(entry)));
            push_number(&mut text, " to ", self.number(successor));

            let system = space.after(&region.rows, step);
            let mut simplex = Simplex::new(&system, &space.columns(&system), budget);
            if let Some(multipliers) = simplex.contradiction()? {
                push_sum(&mut text, (1, multipliers));
            }
            for row in successor.iter().flat_map(|&it| &entries[it].region.rows) {
                simplex.maximise(&row.coefficients)?;
                push_sum(&mut text, simplex.proof());
            }
            text.push(b'\n');
        }
        Ok(text)
    }
}

/// " | 2: 0 3*7".
fn push_sum(text: &mut Vec<u8>, (factor, multipliers): (i64, Multipliers)) {
    push_number(text, " | ", factor);
    text.push(b':');
    for (place, multiplier) in multipliers {
        if multiplier == 1 {
            push_number(text, " ", place);
        } else {
            push_number(text, " ", multiplier);
            push_number(text, "*", place);
        }
    }
}
