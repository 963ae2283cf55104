//! Line charts, as SVG. Series differ in dashes and markers as well as in colour.

use super::diagram::text_width;
use super::layout::Point;
use super::svg::{element, escape, text};
use pebbling_model::text::joined;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marker {
    None,
    Filled,
    Hollow,
}

pub(super) struct Series {
    pub name: String,
    pub points: Vec<(Point, Marker)>,
    /// A bound and not a measurement.
    pub is_dashed: bool,
    /// Each value holds until the next.
    pub is_stepped: bool,
}

pub(super) struct Plot {
    pub size: Point,
    /// The axes' titles, and whether each is logarithmic.
    pub axes: [(&'static str, bool); 2],
    pub series: Vec<Series>,
    /// A point to single out, with its label.
    pub callout: Option<(Point, String)>,
}

const LEFT: f64 = 64.0;
const RIGHT: f64 = 24.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 42.0;

struct Axis {
    is_log: bool,
    /// Whether all values are whole numbers, so that no tick lies between two.
    is_whole: bool,
    low: f64,
    high: f64,
}

impl Axis {
    fn share(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.is_log { value.ln() } else { value };
        (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))
    }

    fn ticks(&self) -> Vec<f64> {
        let within = |tick: &f64| (self.low..=self.high).contains(tick);
        if self.is_log {
            let base = if self.high / self.low > 300.0 {
                10f64
            } else {
                2.0
            };
            let stride = ((self.high / self.low).log(base) / 8.0).ceil().max(1.0) as usize;
            return (0..300)
                .step_by(stride)
                .map(|power| base.powi(power))
                .filter(within)
                .collect();
        }
        let least = if self.is_whole { 1.0 } else { 0.0 };
        let rough = ((self.high - self.low) / 6.0).max(least);
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|it| it * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(decade);
        (0..12)
            .map(|index| ((self.low / step).ceil() + f64::from(index)) * step)
            .filter(within)
            .collect()
    }
}

impl Plot {
    fn axis(&self, index: usize) -> Axis {
        let values = || {
            self.series
                .iter()
                .flat_map(|series| &series.points)
                .map(|((x, y), _)| [*x, *y][index])
        };
        let is_log = self.axes[index].1;
        let low = values().fold(f64::MAX, f64::min);
        let high = values().fold(0.0, f64::max);
        let low = if index == 1 && !is_log { 0.0 } else { low };
        Axis {
            is_log,
            is_whole: values().all(|value| value.fract() == 0.0),
            low,
            high: if high > low { high } else { 2.0 * low + 1.0 },
        }
    }

    /// The frame has the class `frame`, so that a page can put a cursor on it.
    pub fn svg(&self, is_alone: bool) -> String {
        let ([across, up], (width, height)) = ([0, 1].map(|index| self.axis(index)), self.size);
        let (inner_width, inner_height) = (width - LEFT - RIGHT, height - TOP - BOTTOM);
        let at = |(x, y): Point| {
            (
                LEFT + inner_width * across.share(x),
                TOP + inner_height * (1.0 - up.share(y)),
            )
        };
        let number = |value: f64| {
            // A tick is a multiple of its step, which binary fractions get slightly wrong.
            let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
            if value == 0.0 || (1e-4..1e6).contains(&value) {
                value.to_string()
            } else {
                format!("{value:e}")
            }
        };
        let mut out = format!(
            "<rect class=\"frame\" x=\"{LEFT}\" y=\"{TOP}\" width=\"{inner_width}\" height=\"{inner_height}\"/>"
        );
        for tick in across.ticks() {
            let x = at((tick, up.high)).0;
            out += &format!(
                "<path class=\"grid\" d=\"M{x:.1} {TOP}v{inner_height}\"/>{}",
                text((x, height - BOTTOM + 12.0), "caption", number(tick))
            );
        }
        for tick in up.ticks() {
            let y = at((across.high, tick)).1;
            out += &format!(
                "<path class=\"grid\" d=\"M{LEFT} {y:.1}h{inner_width}\"/>{}",
                text((LEFT - 6.0, y), "tick", number(tick))
            );
        }
        out += &text(
            (LEFT + inner_width / 2.0, height - 12.0),
            "caption",
            self.axes[0].0,
        );
        out += &format!(
            "<g transform=\"rotate(-90)\">{}</g>",
            text((-TOP - inner_height / 2.0, 10.0), "caption", self.axes[1].0)
        );

        let mut legend_rows = 0.0;
        for (index, series) in self.series.iter().enumerate() {
            let class = format!(
                "series s{}{}",
                index % 5,
                if series.is_dashed { " dashed" } else { "" }
            );
            let mark = |(x, y): Point, marker: Marker| match marker {
                Marker::None => String::new(),
                _ => {
                    let shape = [
                        "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                        "m-4-4h8v8h-8",
                        "m0-5l5 9h-10",
                        "m0-5l5 5l-5 5l-5-5",
                        "m0 5l5-9h-10",
                    ][index % 5];
                    format!(
                        "<path class=\"{}\" d=\"M{x:.1} {y:.1}{shape}z\"/>",
                        if marker == Marker::Filled {
                            "filled"
                        } else {
                            "hollow"
                        }
                    )
                }
            };
            let step = |(place, &(point, _)): (usize, &(Point, Marker))| match (
                at(point),
                place,
                series.is_stepped,
            ) {
                ((x, y), 0, _) => format!("M{x:.1} {y:.1}"),
                ((x, y), _, true) => format!("H{x:.1}V{y:.1}"),
                ((x, y), _, false) => format!("L{x:.1} {y:.1}"),
            };
            out += &format!(
                "<g class=\"{class}\"><path class=\"line\" d=\"{}\"/>",
                joined(series.points.iter().enumerate().map(step), "")
            );
            out.extend(
                series
                    .points
                    .iter()
                    .map(|&(point, marker)| mark(at(point), marker)),
            );
            if !series.name.is_empty() {
                let y = height + 10.0 + 18.0 * legend_rows;
                let marker = series.points.last().map_or(Marker::None, |it| it.1);
                out += &format!(
                    "<path class=\"line\" d=\"M{LEFT} {y}h28\"/>{}{}",
                    mark((LEFT + 14.0, y), marker),
                    text((LEFT + 36.0, y), "name", &series.name)
                );
                legend_rows += 1.0;
            }
            out += "</g>\n";
        }
        if let Some((point, label)) = &self.callout {
            let (x, y) = at(*point);
            let reach = text_width(label) / 2.0;
            let label_x = x.max(reach).min(width - reach);
            out += &format!(
                "<path class=\"tip\" d=\"M{x:.1} {y:.1}l-4-7h8z\"><title>{}</title></path>",
                escape(label)
            );
            out += &text((label_x, y - 16.0), "caption", label);
        }
        element((width, height + 18.0 * legend_rows + 4.0), &out, is_alone)
    }
}
