//! A strategy or a trace as a series of configurations.

use super::amounts::Amounts;
use super::diagram::{Diagram, Pile, label};
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::game::{Pebbles, Referee, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::source::Source;
use pebbling_model::text::counted;
use serde_json::Value;

/// One moment: the piles that differ from the moment before, and what to say about it.
pub(super) struct Frame {
    pub changes: Vec<(usize, Pile)>,
    pub text: String,
    pub pebbles: String,
}

pub(super) struct Frames {
    pub graph: Graph,
    pub frames: Vec<Frame>,
    /// The peak or the supercritical state, with that name.
    pub highlight: Option<(usize, &'static str)>,
}

impl Frames {
    /// The start and the first `most` legal moves, with the peak of those.
    pub fn of_strategy(strategy: &Strategy, most: usize) -> Self {
        let graph = strategy.graph();
        let amounts = Amounts::of(strategy);
        let mut referee = strategy.referee();
        let pile = |referee: &Referee<Pebbles>, node: usize| {
            let (black, white) = referee.pebbles(node);
            let pile = Pile {
                black: black.approximately(),
                white: white.approximately(),
                is_stored: referee.is_stored(node),
                ..Pile::bare(strategy.rules())
            };
            (node, pile)
        };
        let stored = graph.dag().nodes().filter(|&node| referee.is_stored(node));
        let mut frames = vec![Frame {
            changes: stored.map(|node| pile(&referee, node)).collect(),
            text: "start".into(),
            pebbles: amounts.text(Pebbles::ZERO),
        }];
        let mut peak = (0, Pebbles::ZERO);
        for step in strategy.moves().iter().take(most) {
            if referee.play(step).is_err() {
                break;
            }
            let changes = std::iter::once(step.node)
                .chain(step.lift.iter().map(|&(child, _)| child))
                .map(|node| pile(&referee, node))
                .collect();
            if referee.load() > peak.1 {
                peak = (frames.len(), referee.load());
            }
            frames.push(Frame {
                changes,
                text: step.describe(graph),
                pebbles: amounts.text(referee.load()),
            });
        }
        Self {
            graph: graph.clone(),
            frames,
            highlight: Some((peak.0, "peak")),
        }
    }

    /// From a trace's JSON, which may come from a file.
    pub fn of_trace(trace: &Value) -> Result<Self> {
        let graph = Input::read(&Source::new("its input", trace["input"].to_string()))?
            .problem()
            .graph()
            .clone();
        let malformed = || Error::input("not the JSON of a trace, as `trace` writes it");
        let (mut frames, mut held) = (Vec::new(), Vec::new());
        for step in trace["steps"]
            .as_array()
            .filter(|steps| !steps.is_empty())
            .ok_or_else(malformed)?
        {
            let mut piles: std::collections::BTreeMap<usize, Pile> =
                held.iter().map(|&node| (node, Pile::default())).collect();
            for (name, fill) in step["fill"].as_object().ok_or_else(malformed)? {
                let [black, white] =
                    [0, 1].map(|colour| fill[colour].as_f64().unwrap_or(0.0).clamp(0.0, 1.0));
                let note = step["black"][name]
                    .as_u64()
                    .map_or(String::new(), |value| value.to_string());
                piles.insert(
                    graph.require(name)?,
                    Pile {
                        black,
                        white,
                        note,
                        ..Pile::default()
                    },
                );
            }
            for grey in step["grey"].as_array().into_iter().flatten() {
                piles
                    .entry(graph.require(&grey[0].to_string())?)
                    .or_default()
                    .grey += 1;
            }
            held = piles
                .iter()
                .filter(|(_, it)| it.black + it.white > 0.0 || it.grey > 0)
                .map(|(&node, _)| node)
                .collect();
            let [state, query, pebbles] =
                ["state", "query", "pebbles"].map(|key| step[key].as_str().ok_or_else(malformed));
            let answer = step["answer"]
                .as_u64()
                .map_or(String::new(), |answer| format!(" = {answer}"));
            let text = format!("{}: {}{answer}", label(state?), query?);
            frames.push(Frame {
                changes: piles.into_iter().collect(),
                text,
                pebbles: pebbles?.to_owned(),
            });
        }
        let supercritical = trace["supercritical_step"]
            .as_u64()
            .map(|index| index as usize)
            .filter(|&index| index < frames.len());
        Ok(Self {
            graph,
            frames,
            highlight: supercritical.map(|index| (index, "supercritical state")),
        })
    }

    /// A panel for each of the `chosen` steps. With none chosen, all are drawn if they are few, and
    /// else a spread.
    pub fn panels(&self, chosen: &[usize], most_nodes: usize) -> Result<Vec<Diagram>> {
        const SPREAD: usize = 8;
        let last = self.frames.len() - 1;
        let mut chosen = chosen.to_vec();
        if chosen.is_empty() {
            let count = if last < 12 { last + 1 } else { SPREAD };
            chosen = (0..count)
                .map(|index| index * last / (count - 1).max(1))
                .collect();
            if let Some((highlight, _)) = self.highlight {
                chosen
                    .iter_mut()
                    .min_by_key(|step| step.abs_diff(highlight))
                    .into_iter()
                    .for_each(|step| *step = highlight);
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        if let Some(past) = chosen.last().filter(|&&step| step > last) {
            bail!("there is no step {past} to draw: the steps are 0 to {last}");
        } else if chosen.len() > pebbling_model::limits::PANELS {
            bail!(
                "a strip may have at most {} steps",
                pebbling_model::limits::PANELS
            );
        }
        let base = Diagram::of_graph(&self.graph, most_nodes);
        let mut piles = vec![Pile::default(); self.graph.node_count()];
        let mut panels = Vec::new();
        for (index, frame) in self.frames.iter().enumerate() {
            frame
                .changes
                .iter()
                .for_each(|(node, pile)| piles[*node] = pile.clone());
            if chosen.binary_search(&index).is_ok() {
                let mark = self
                    .highlight
                    .filter(|it| it.0 == index)
                    .map_or(String::new(), |(_, name)| format!(" ({name})"));
                let text: String = frame
                    .text
                    .chars()
                    .map(|c| if c.is_control() { ' ' } else { c })
                    .take(60)
                    .collect();
                let held = match self.graph.has_sizes() {
                    true => format!("size {}", frame.pebbles),
                    false => counted(&frame.pebbles, "pebble"),
                };
                let caption = format!("{index}. {text}\n{held}{mark}");
                panels.push(Diagram {
                    caption,
                    ..base.clone().with_piles(|node| piles[node].clone())
                });
            }
        }
        Ok(panels)
    }
}
