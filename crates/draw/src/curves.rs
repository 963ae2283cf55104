//! The trade-off curves, as plots and as pages.

use super::DrawOptions;
use super::amounts::Amounts;
use super::html::{page, table, wrap};
use super::plot::{Marker, Plot, Series};
use super::reports::{badge, line};
use super::svg::escape;
use pebbling_circuit::internal::*;
use pebbling_circuit::{CircuitCurve, CircuitPoint};
use pebbling_model::graph::Weight;
use pebbling_model::internal::*;
use pebbling_solver::internal::*;
use pebbling_solver::{Point, Tradeoff};

const SIZE: (f64, f64) = (560.0, 340.0);

/// Whether a curve that falls from one height to another needs a logarithmic axis.
fn is_steep(first: f64, last: f64) -> bool {
    last >= 1.0 && first > 20.0 * last
}

fn plot_beside_table(plot: &Plot, table: &str) -> String {
    let figure = |markup: &str| wrap("div class=\"figure\"", markup);
    wrap(
        "div class=\"columns\"",
        &(figure(&plot.svg(false)) + &figure(table)),
    )
}

pub(super) fn tradeoff_plot(curve: &Tradeoff) -> Plot {
    let corners = || curve.runs().flat_map(|run| [run[0], run[run.len() - 1]]);
    let highest = curve
        .points
        .last()
        .map_or(curve.lower_bound, |it| it.pebbles);
    let (room, unit) = Amounts::new(curve.scale(), curve.size_unit()).axis(highest);
    let point = |it: Point, cost: Weight| (it.pebbles.approximately() / unit, cost.approximately());
    let is_marked = curve.runs().count() <= 60;
    let marker = |it: Point| {
        if it.is_cost_proved() {
            Marker::Filled
        } else if is_marked {
            Marker::Hollow
        } else {
            Marker::None
        }
    };
    let [_, cost] = curve.axes();
    let name = format!("least {cost} found (filled: proved; hollow: not proved)");
    let mut series = vec![Series {
        name,
        points: corners()
            .map(|it| (point(it, it.costs().0), marker(it)))
            .collect(),
        is_dashed: false,
        is_stepped: true,
    }];
    if !curve.points.iter().all(Point::is_cost_proved) {
        series.push(Series {
            is_stepped: true,
            ..line(
                "proved lower bound".into(),
                corners().map(|it| point(it, it.costs().1)),
                true,
            )
        });
    }
    let height = |it: Option<&Point>| it.map_or(0.0, |it| it.costs().0.approximately());
    let is_steep = is_steep(height(curve.points.first()), height(curve.points.last()));
    Plot {
        size: SIZE,
        axes: [(room, false), (cost, is_steep)],
        series,
        callout: None,
    }
}

pub(super) fn tradeoff(curve: &Tradeoff, options: &DrawOptions) -> String {
    let text = |pebbles| Amounts::new(curve.scale(), curve.size_unit()).exact_text(pebbles);
    let [room, cost] = curve.axes();
    let title = |word: &str| word[..1].to_uppercase() + &word[1..];
    let rows = curve
        .rows(text)
        .map(|[pebbles, time, standing]| vec![escape(pebbles), escape(time), badge(&standing)]);
    let table = table(&[&title(room), &title(cost), ""], rows);
    page(
        &options.title(&format!("{} against {room}", title(cost))),
        &format!("{}. {}", curve.rules_text(), curve.conclusion(text)),
        &plot_beside_table(&tradeoff_plot(curve), &table),
        None,
    )
}

pub(super) fn circuit_plot(curve: &CircuitCurve) -> Plot {
    let height = |it: Option<&CircuitPoint>| it.map_or(0.0, |it| it.toffolis as f64);
    let is_steep = is_steep(height(curve.points.first()), height(curve.points.last()));
    let point = |it: &CircuitPoint| ((it.qubits as f64, it.toffolis as f64), Marker::Hollow);
    let series = Series {
        name: "fewest Toffolis found".to_owned(),
        points: curve.points.iter().map(point).collect(),
        is_dashed: false,
        is_stepped: true,
    };
    Plot {
        size: SIZE,
        axes: [("qubits", false), ("Toffolis", is_steep)],
        series: vec![series],
        callout: None,
    }
}

pub(super) fn circuit(curve: &CircuitCurve) -> String {
    let row = |it: &CircuitPoint| vec![it.qubits.to_string(), it.toffolis.to_string()];
    let table = table(&["Qubits", "Toffolis"], curve.points.iter().map(row));
    let body = plot_beside_table(&circuit_plot(curve), &table);
    page("Toffolis against qubits", &curve.conclusion(), &body, None)
}
