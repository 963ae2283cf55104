//! The pages that stand still: check, audit and study.

use super::diagram::Diagram;
use super::html::{figure, page, table, tag, wrap};
use super::plot::{Marker, Plot, Series};
use super::svg::escape;
use num_traits::ToPrimitive;
use pebbling_checker::check::{Property, Report, Verdict, Witness};
use pebbling_checker::internal::*;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program, power};
use pebbling_model::text::{counted, joined};
use pebbling_theory::argument::{Audit, Findings, Status, Study};
use pebbling_theory::internal::*;
use std::collections::{BTreeMap, BTreeSet};

const STATES_AROUND_A_WITNESS: usize = 40;
const NODES_OF_AN_INPUT: usize = 63;

/// A node's table with its thrifty entry ringed and the entries that the path asks shaded.
fn table_card(input: &Input, node: usize, thrifty: usize, asked: &[usize]) -> String {
    const MOST_ENTRIES: usize = 81;
    let problem = input.problem();
    let cell = |entry: usize| {
        let class = format!(
            "{} {}",
            if entry == thrifty { "thrifty" } else { "" },
            if asked.contains(&entry) { "asked" } else { "" }
        );
        tag(
            &format!(
                "td class=\"{class}\" title=\"{}\"",
                escape(problem.variable_name(entry))
            ),
            input.get(entry) + 1,
        )
    };
    let entries: Vec<usize> = problem.variables(node).collect();
    let rows = if entries.len() <= MOST_ENTRIES {
        joined(
            entries
                .chunks(problem.k() as usize)
                .map(|row| wrap("tr", &joined(row.iter().map(|&it| cell(it)), ""))),
            "",
        )
    } else {
        let notable = entries
            .into_iter()
            .filter(|entry| *entry == thrifty || asked.contains(entry));
        joined(
            notable.map(|entry| {
                wrap(
                    "tr",
                    &(tag("th", problem.variable_name(entry)) + &cell(entry)),
                )
            }),
            "",
        )
    };
    wrap(
        "div class=\"card\"",
        &(tag("h4", format!("f{}", problem.graph().name(node)))
            + &wrap("table class=\"entries\"", &rows)),
    )
}

pub(super) fn input_markup(input: &Input, asked: &[usize]) -> String {
    let (problem, values) = (input.problem(), input.node_values());
    let diagram = Diagram::of_input(input, NODES_OF_AN_INPUT);
    let inner = diagram
        .vertices
        .iter()
        .map(|vertex| vertex.id)
        .filter(|&node| !problem.dag().is_leaf(node));
    let cards = joined(
        inner.map(|node| table_card(input, node, problem.thrifty_variable(node, &values), asked)),
        "",
    );
    let key = "Nodes show their correct values. In the tables, rows go by the first child; the thrifty entry is framed, and entries that the path asks are shaded.";
    figure(diagram) + &wrap("div class=\"cards\"", &cards) + &tag("p class=\"muted\"", key)
}

fn witness_markup(program: &Program, witness: &Witness) -> String {
    let states = |names: &[String]| {
        names
            .iter()
            .filter_map(|name| program.state_named(name).ok())
            .collect::<Vec<_>>()
    };
    let path = witness.path.as_deref().map(|names| Path {
        states: states(names),
        answers: Vec::new(),
    });
    let on_path = path.iter().flat_map(|path| &path.states);
    let asked: Vec<usize> = on_path
        .filter_map(|&state| program.flow().variable(state))
        .collect();
    let most = STATES_AROUND_A_WITNESS.max(asked.len() + 1).min(600);
    let drawn = figure(Diagram::of_program(
        program,
        path.as_ref(),
        &states(witness.state.as_slice()),
        most,
    ));
    let mut columns = wrap("div", &(tag("h4", "On the program") + &drawn));
    for (title, input, asked) in [
        ("On the input", &witness.input, &asked[..]),
        ("The other input", &witness.other_input, &[]),
    ] {
        columns.extend(
            input
                .iter()
                .map(|input| wrap("div", &(tag("h4", title) + &input_markup(input, asked)))),
        );
    }
    tag("p", &witness.reason) + &wrap("div class=\"columns\"", &columns)
}

pub(super) fn badge(word: &str) -> String {
    match word {
        "yes" | "holds" | "proved" => tag("span class=\"good\"", format!("✓ {word}")),
        "no" | "fails" => tag("span class=\"bad\"", format!("✗ {word}")),
        _ => tag("span class=\"muted\"", word),
    }
}

pub(super) fn check(report: &Report, most_states: usize) -> String {
    let row = |(property, verdict): (Property, &Verdict)| {
        let name = if verdict.witness().is_some() {
            tag(&format!("a href=\"#{property}\""), property)
        } else {
            escape(property)
        };
        vec![name, badge(verdict.words().0), escape(verdict.words().1)]
    };
    let mut body = table(
        &["Property", "Holds", "Why not"],
        report.verdicts().map(row),
    );
    for (property, witness) in report
        .verdicts()
        .filter_map(|(property, verdict)| Some((property, verdict.witness()?)))
    {
        body += &(tag(&format!("h2 id=\"{property}\""), format!("Not {property}"))
            + &witness_markup(report.program(), witness));
    }
    if report
        .verdicts()
        .all(|(_, verdict)| verdict.witness().is_none())
    {
        body += &figure(Diagram::of_program(
            report.program(),
            None,
            &[],
            most_states,
        ));
    }
    page("Check", &report.program().headline(), &body, None)
}

fn findings_markup(program: &Program, findings: &Findings) -> String {
    const MOST_BARS: usize = 12;
    let mut body = tag(
        "h3",
        format!(
            "{} (§{}) {}",
            findings.argument,
            findings.argument.section(),
            findings.standing()
        ),
    );
    if findings.pebbles.is_none() {
        return body;
    }
    let facts = findings
        .facts(program)
        .into_iter()
        .map(|[label, text]| tag("dt", label) + &tag("dd", text));
    let mut shares: Vec<_> = findings.supercritical.iter().collect();
    shares.sort_by(|a, b| b.1.cmp(&a.1));
    let bar = |(state, share): &&(String, num_rational::BigRational)| {
        let length = findings
            .bottleneck()
            .and_then(|most| (share / most).to_f64())
            .unwrap_or(0.0);
        let query = program
            .state_named(state)
            .map(|state| program.label_text(state))
            .unwrap_or_default();
        vec![
            escape(state),
            escape(query),
            escape(share),
            format!(
                "<div class=\"share\" style=\"width:{:.0}px\"></div>",
                110.0 * length
            ),
        ]
    };
    let mut bars = table(
        &["State", "Asks", "Share", ""],
        shares.iter().take(MOST_BARS).map(bar),
    );
    let rest = shares.len().saturating_sub(MOST_BARS);
    bars.extend((rest > 0).then(|| {
        tag(
            "p class=\"muted\"",
            format!("{} with shares no larger.", counted(rest, "more state")),
        )
    }));
    body += &wrap(
        "div class=\"columns\"",
        &(wrap("dl", &joined(facts, "")) + &wrap("div", &bars)),
    );
    for statement in findings
        .checks()
        .filter(|statement| statement.status == Status::Fails)
    {
        let details = statement
            .witness
            .as_ref()
            .map_or(String::new(), |witness| witness_markup(program, witness));
        body += &wrap(
            "details",
            &(wrap("summary", &(badge("fails") + statement.title())) + &details),
        );
    }
    body
}

pub(super) fn line(
    name: String,
    points: impl IntoIterator<Item = (f64, f64)>,
    is_dashed: bool,
) -> Series {
    let marker = if is_dashed {
        Marker::None
    } else {
        Marker::Filled
    };
    Series {
        name,
        points: points.into_iter().map(|point| (point, marker)).collect(),
        is_dashed,
        is_stepped: false,
    }
}

/// Sizes against k, beside each distinct bound among the arguments that ran.
fn growth<'a>(
    mut series: Vec<Series>,
    audits: impl Iterator<Item = &'a Audit>,
    largest_k: f64,
) -> Plot {
    let mut theorems = BTreeMap::<_, BTreeSet<_>>::new();
    let mut proved = BTreeSet::new();
    for findings in audits.flat_map(|audit| &audit.arguments) {
        let Some(pebbles) = findings.pebbles else {
            continue;
        };
        let arguments = theorems.entry(pebbles).or_default();
        arguments.insert(findings.argument);
        if findings.theorem_proved {
            proved.insert(pebbles);
        }
    }
    for (pebbles, arguments) in theorems.into_iter().rev() {
        let mut name = format!(
            "k^{}: Theorem {}",
            power(pebbles),
            joined(arguments.iter().map(|it| it.theorem()), ", ")
        );
        if !proved.contains(&pebbles) {
            name += " (not proved here)";
        }
        series.push(line(
            name,
            [2.0, largest_k].map(|k: f64| (k, k.powf(pebbles.approximately()))),
            true,
        ));
    }
    Plot {
        size: (560.0, 340.0),
        axes: [("k", true), ("states", true)],
        series,
        callout: None,
    }
}

pub(super) fn audit(audit: &Audit) -> String {
    let program = audit.report.program();
    let k = f64::from(program.problem().k());
    let own = line("this program".into(), [(k, program.size() as f64)], false);
    let plot = wrap(
        "div class=\"figure\"",
        &growth(vec![own], std::iter::once(audit), (4.0 * k).max(16.0)).svg(false),
    );
    let body = joined(
        audit
            .arguments
            .iter()
            .map(|findings| findings_markup(program, findings)),
        "",
    );
    page(
        "Audit",
        &program.headline(),
        &(body + &tag("h2", "Size beside the paper's bounds") + &plot),
        None,
    )
}

pub(super) fn study_plot(study: &Study) -> Plot {
    let mut series: Vec<Series> = Vec::new();
    for row in &study.rows {
        let new = line(
            row.name(),
            row.sizes().into_iter().map(|(k, size)| (k.into(), size)),
            false,
        );
        match series.iter_mut().find(|old| old.points == new.points) {
            Some(same) => same.name += &format!("; {}", new.name),
            None => series.push(new),
        }
    }
    growth(series, study.audits(), 64.0)
}

pub(super) fn study(study: &Study) -> String {
    let (summary, mut body) = (study.summary(), String::new());
    for section in [summary.programs, summary.bounds] {
        let heading: Vec<&str> = section.rows[0].iter().map(String::as_str).collect();
        let unbroken = |cell| tag("span class=\"unbroken\"", cell);
        let rows = section.rows[1..]
            .iter()
            .map(|row| row.iter().map(unbroken).collect());
        body += &(tag("p", section.caption) + &table(&heading, rows));
    }
    body += &tag("p class=\"muted\"", summary.notes.join(" "));
    body += &(tag("h2", "Size beside the paper's bounds")
        + &wrap("div class=\"figure\"", &study_plot(study).svg(false)));
    body += &tag("h2", "Bottleneck states");
    for (row, (_, audit)) in study
        .rows
        .iter()
        .filter_map(|row| Some((row, row.outcome.as_ref().ok()?)))
    {
        let findings = joined(
            audit
                .arguments
                .iter()
                .map(|findings| findings_markup(audit.report.program(), findings)),
            "",
        );
        body += &wrap(
            if std::ptr::eq(row, &study.rows[0]) {
                "details open"
            } else {
                "details"
            },
            &(tag("summary", row.name()) + &findings),
        );
    }
    page("Study", &study.headline(), &body, None)
}
