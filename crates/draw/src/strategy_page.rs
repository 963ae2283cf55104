//! A strategy's page: what it takes, memory over time, the graph move by move, and the play mode.

use super::amounts::Amounts;
use super::diagram::Diagram;
use super::explorers::{BOARD, PLAYER, controls, frames_json, legend};
use super::frames::Frames;
use super::html::{figure, page, tag, wrap};
use super::lifetimes::Lifetimes;
use super::plot::{Marker, Plot, Series};
use super::replay::Replay;
use super::{DrawOptions, Medium, play};
use pebbling_model::game::{Cost, Pebbles, Strategy, transfers_text};
use pebbling_model::internal::*;
use pebbling_model::text::counted;
use pebbling_solver::Solution;
use pebbling_solver::internal::*;

/// The player steps through so many. All else on the page is about every move.
const MOST_FRAMES: usize = 100_000;
/// A drawing that is wider or taller takes several screens, so its page opens on the lifetimes.
const LARGEST_DRAWING: (f64, f64) = (3200.0, 1600.0);
/// A plot that is scaled down cannot be read, so there is one for each width of window. These are their
/// classes and widths, at the head of the page and beside the graph. `page.css` lines the
/// lifetimes up with the former.
const PLOTS_AT_HEAD: [(&str, f64); 3] = [("broad", 1100.0), ("medium", 700.0), ("narrow", 360.0)];
const PLOTS_BESIDE: [(&str, f64); 2] = [("broad medium", 560.0), ("narrow", 360.0)];
const PLOT_HEIGHT: f64 = 210.0;

pub(super) struct StrategyPage<'a> {
    pub strategy: &'a Strategy,
    /// What is proved about it. A file's claims are not trusted, so it has none.
    pub solution: Option<&'a Solution>,
    pub budget: Option<Pebbles>,
}

impl StrategyPage<'_> {
    /// The page and its notes.
    pub fn draw(&self, options: &DrawOptions) -> (String, Vec<String>) {
        let strategy = self.strategy;
        let graph = strategy.graph();
        let amounts = Amounts::of(strategy);
        let replay = Replay::of(strategy);
        let mut frames = Frames::of_strategy(strategy, MOST_FRAMES);
        frames.highlight = frames.highlight.filter(|it| it.0 == replay.peak.0);
        let mut data = frames_json(&frames);
        data["moves"] = replay.moves.into();
        let diagram = Diagram::of_graph(graph, options.nodes(Medium::Html));
        let mut notes = Vec::from_iter(diagram.reduction.clone());

        let mut body = match strategy.verify() {
            Ok(cost) => self.facts(cost, amounts, &replay),
            Err(violation) => tag(
                "p class=\"bad\"",
                format!("This strategy is illegal: {violation}"),
            ),
        };
        if replay.moves > MOST_FRAMES {
            let note = format!(
                "Only the first {MOST_FRAMES} moves can be stepped through. The plot has all {}.",
                replay.moves
            );
            body += &tag("p class=\"muted\"", &note);
            notes.push(note);
        }
        let mut play_mode = "";
        if diagram.reduction.is_none() {
            data["play"] = play::data(strategy);
            play_mode = include_str!("web/play.html");
        }
        let is_large = diagram.size.0 > LARGEST_DRAWING.0 || diagram.size.1 > LARGEST_DRAWING.1;
        let mut columns = wrap("div id=\"board\"", &figure(diagram));
        if is_large {
            let lifetimes = Lifetimes {
                graph,
                amounts,
                replay: &replay,
            };
            body += &wrap("div class=\"watching pinned\"", &controls(&frames));
            body += &profiles(&replay, amounts, &PLOTS_AT_HEAD);
            body += &tag("h2", "Lifetimes");
            body += &lifetimes.chart();
            body += &lifetimes.tables();
            body += &tag("h2", "Move by move");
            body += play_mode;
        } else {
            body += play_mode;
            body += &wrap("div class=\"watching\"", &controls(&frames));
            columns += &profiles(&replay, amounts, &PLOTS_BESIDE);
        }
        body += &wrap("div class=\"columns\"", &columns);
        body += &legend(strategy.rules(), false);

        let nodes = counted(graph.node_count(), "node");
        let subtitle = format!("{nodes}; {}", strategy.rules().describe(graph));
        let modules = [
            BOARD,
            PLAYER,
            include_str!("web/rules.js"),
            include_str!("web/play.js"),
            include_str!("web/strategy.js"),
        ];
        let title = options.title("Strategy");
        (
            page(&title, &subtitle, &body, Some((data, &modules))),
            notes,
        )
    }

    /// A line for each thing that it takes, so that no verdict stands by another's number.
    fn facts(&self, cost: Cost, amounts: Amounts, replay: &Replay) -> String {
        let graph = self.strategy.graph();
        let text = |pebbles| amounts.exact_text(pebbles);
        let with_noun = |pebbles| match graph.has_sizes() {
            true => text(pebbles),
            false => counted(text(pebbles), "pebble"),
        };
        let mut facts = Vec::from_iter(self.budget.map(|it| format!("budget {}", with_noun(it))));
        let mut peak = format!("peak {}", with_noun(cost.pebbles));
        let total = cost.cost.filter(|_| self.strategy.has_own_cost());
        let mut expense = match total {
            Some(total) => format!("cost {total:#}"),
            None => format!("time {}", cost.time),
        };
        if let Some(solution) = self.solution {
            peak += &format!(", {}", solution.standing(text));
            expense += &format!(", {}", solution.standing_of_expense());
        }
        facts.extend([peak, expense]);
        facts.extend(
            cost.stores
                .zip(cost.loads)
                .map(|(stores, loads)| transfers_text(stores, loads)),
        );
        if let Some(share) = self.extra_cost(replay) {
            let what = if total.is_some() { "cost" } else { "time" };
            facts.push(format!(
                "extra {what} {}, from making values again",
                percent(share)
            ));
        }
        facts.extend(total.map(|_| format!("time {}", cost.time)));
        let items = facts.iter().map(|fact| tag("li", fact));
        wrap("ul id=\"facts\"", &String::from_iter(items))
    }

    /// As a share of the cost of making each value once. A white pebble makes no value.
    fn extra_cost(&self, replay: &Replay) -> Option<f64> {
        let graph = self.strategy.graph();
        let game = self.strategy.rules().game();
        // Where a removal is paid for too, all placements but a kept one have their removal.
        let paid_moves = |placements: usize, is_kept: bool| match game.removes_freely() {
            true => placements,
            false => 2 * placements - usize::from(is_kept),
        };
        let tariff = self.strategy.tariff();
        let mut once = 0.0;
        let mut again = 0.0;
        for node in graph.dag().nodes().filter(|&it| replay.placements[it] > 0) {
            let cost = tariff.placing(graph.dag(), node) as f64;
            once += cost * paid_moves(1, replay.is_kept(node)) as f64;
            again += cost * paid_moves(replay.placements[node] - 1, false) as f64;
        }
        (!game.has_white() && once > 0.0).then(|| again / once)
    }
}

/// With three digits, since a good plan's extra cost is a small part of one percent.
fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    if percent == 0.0 {
        return "0%".to_owned();
    }
    let decimals = (2.0 - percent.log10().floor()).max(0.0) as usize;
    format!("{percent:.decimals$}%")
}

/// Pebbles, or their size, over moves.
fn profiles(replay: &Replay, amounts: Amounts, widths: &[(&str, f64)]) -> String {
    let (at, peak) = replay.peak;
    let (title, unit) = amounts.axis(peak);
    let point = |(at, held): (usize, Pebbles)| (at as f64, held.approximately() / unit);
    let points = replay.profile.iter().map(|&it| (point(it), Marker::None));
    let mut plot = Plot {
        size: (0.0, PLOT_HEIGHT),
        axes: [("move", false), (title, false)],
        series: vec![Series {
            name: String::new(),
            points: points.collect(),
            is_dashed: false,
            is_stepped: true,
        }],
        callout: Some((
            point(replay.peak),
            format!("peak {} at move {at}", amounts.text(peak)),
        )),
    };
    let mut markup = String::new();
    for &(class, width) in widths {
        plot.size.0 = width;
        markup += &wrap(&format!("div class=\"{class}\""), &plot.svg(false));
    }
    wrap("div id=\"profile\" class=\"watching\"", &markup)
}
