//! The static pictures. `tests/browser` tries the pages in Chromium and compiles the TikZ.

use crate::support::*;
use pebbling::*;

const NAMES: [&str; 4] = ["</script>", "a_b%", "\"é\"", "&amp;"];

fn drawn<'a>(
    subject: impl Into<Subject<'a>>,
    medium: Medium,
    configure: impl FnOnce(&mut DrawOptions),
) -> Result<Drawing> {
    let mut options = DrawOptions::default();
    configure(&mut options);
    draw(subject, medium, &options)
}

fn awkward_graph() -> Graph {
    Graph::from_edges(NAMES.iter().zip(&NAMES[1..])).unwrap()
}

#[test]
fn names_stay_text() {
    let solution = solved(&awkward_graph(), Rules::new(Game::Black), |_| ()).unwrap();
    let text = |medium| drawn(&solution, medium, |_| ()).unwrap().text;
    assert_eq!(text(Medium::Html).matches("</script>").count(), 2);
    assert!(
        ["&#60;/script&#62;", "&#34;é&#34;", "&#38;amp;"]
            .iter()
            .all(|escaped| text(Medium::Svg).contains(escaped))
    );
    assert!(text(Medium::Tex).contains(r"a\_b\%") && text(Medium::Tex).contains(r"\&amp;"));
    assert_eq!(
        read_graph(
            "g.dot",
            drawn(&awkward_graph(), Medium::Dot, |_| ()).unwrap().text
        )
        .unwrap(),
        awkward_graph()
    );
}

#[test]
fn a_strip_shows_the_chosen_configurations() {
    let strategy = solved(&family("tree:3"), Rules::new(Game::Fractional), |_| ())
        .unwrap()
        .strategy;
    let svg = drawn(&strategy, Medium::Svg, |options| options.steps = vec![7])
        .unwrap()
        .text;
    let count = |part: &str| svg.matches(part).count();
    assert_eq!(
        [
            count("<circle class=\"black\""),
            count("<path class=\"black\""),
            count("<path class=\"white\"")
        ],
        [1, 1, 1]
    );
    let dot = drawn(&strategy, Medium::Dot, |options| options.steps = vec![5])
        .unwrap()
        .text;
    assert!(dot.contains("fillcolor=\"gray35;0.500:gray80\""), "{dot}");
    assert_refused(
        drawn(&strategy, Medium::Svg, |options| options.steps = vec![99]),
        &["no step 99"],
    );
}

#[test]
fn a_large_drawing_says_how_it_was_reduced() {
    let drawing = drawn(&family("tree:12"), Medium::Svg, |options| {
        options.max_nodes = Some(15)
    })
    .unwrap();
    assert_eq!(
        drawing.notes,
        ["Only the 15 nodes nearest to the targets are drawn, of 4095."]
    );
    assert!(
        drawing.text.contains(&drawing.notes[0]) && drawing.text.matches("data-id").count() == 15
    );
}

#[test]
fn programs_with_cycles_and_lost_states_are_drawn() {
    for_seeds(100, |random| {
        let mut plain = crate::naive::programs::Plain::of(&example("guess"));
        (0..6).for_each(|_| plain.mutate(random));
        let svg = drawn(&plain.program(), Medium::Svg, |_| ()).unwrap().text;
        assert!(!svg.contains("NaN") && svg.matches("data-id").count() == plain.states.len());
    });
}

#[test]
fn draw_knows_each_kind_of_file() {
    let files = [
        (run("solve path:2 --json", "").out, "Strategy"),
        (
            run("trace examples/black.bp --argument read-once --json", "").out,
            "Trace",
        ),
        (run("generate --height 2 -k 2", "").out, "Input"),
        (example("black").to_string(), "Program"),
        ("a b".to_owned(), "Graph"),
    ];
    for (file, title) in files {
        assert!(
            run("draw - -o - --as html", &file)
                .out
                .contains(&format!("<h1>{title}")),
            "{title}"
        );
        assert!(
            ["svg", "dot", "tex"].iter().all(|kind| run(
                &format!("draw - -o - --as {kind}"),
                &file
            )
            .code
                == 0)
        );
    }
}

#[test]
fn a_large_strategy_s_page_opens_on_memory_and_lifetimes() {
    let page = |length: usize| {
        let names = Vec::from_iter((0..length).map(|node| format!("<{node}>")));
        let mut dot = "digraph { node [bytes=\"3 MiB\"]; ".to_owned();
        for pair in names.windows(2) {
            dot += &format!("{:?} -> {:?}; ", pair[0], pair[1]);
        }
        let reading = ReadOptions::default().size("bytes");
        let graph = Graph::read(&Source::new("g.dot", dot + "}"), &reading).unwrap();
        let solution = solved(&graph, Rules::new(Game::Black).with_slide(false), |_| ()).unwrap();
        drawn(&solution, Medium::Html, |_| ()).unwrap().text
    };
    let (small, large) = (page(5), page(200));
    for page in [&small, &large] {
        assert!(page.contains("peak 6.0 MiB (6291456 bytes)") && page.contains("memory (MiB)"));
    }
    assert!(!small.contains("id=\"lifetimes\""));
    let place = |part: &str| large.find(part).unwrap();
    assert!(place("id=\"profile\"") < place("id=\"lifetimes\""));
    assert!(place("Held at the peak: 2 values") < place("id=\"board\""));
    assert_eq!(large.matches("class=\"lifetime s0\"").count(), 200);
    assert!(large.contains("<title>&#60;7&#62;: 3.0 MiB</title>"));
}
