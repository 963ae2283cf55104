//! Reading sizes and costs, and node-link JSON.

use crate::support::*;
use pebbling::*;
use serde_json::json;

fn read(name: &str, text: &str) -> Result<Graph> {
    let mut options = ReadOptions::default();
    (options.size, options.cost) = (Some("size".into()), Some("cost".into()));
    Graph::read(&Source::new(name, text), &options)
}

/// One graph in each format, where `SIZE` stands for the size of node b.
const FILES: [(&str, &str); 4] = [
    (
        "g.dot",
        r#"digraph { size="7,7"; a [size=0, cost=2.5]; b [size="SIZE"] [cost=1]; a -> b [size=9] }"#,
    ),
    (
        "g.gml",
        r#"graph [ directed 1 node [ id 0 label "a" size 0 cost 2.5 graphics [ size 9 ] ]
           node [ id 1 label "b" Size "SIZE" cost 1 ] edge [ source 0 target 1 size 9 ] ]"#,
    ),
    (
        "g.graphml",
        r#"<graphml><key id="d0" for="node" attr.name="size"/>
           <key id="d1" for="node" attr.name="cost"><default>1</default></key>
           <key id="d2" for="node" attr.name="cost"/>
           <key id="d3" for="edge" attr.name="cost"><default>9</default></key>
           <graph edgedefault="directed">
           <node id="a"><data key="d0"> 0 </data><data key="d2"><![CDATA[2.5]]></data></node>
           <node id="b"><data key="d0">SIZE</data></node>
           <edge source="a" target="b"><data key="d0">9</data></edge></graph></graphml>"#,
    ),
    (
        "g.json",
        r#"{"directed": true, "edges": [{"source": "a", "target": "b", "size": 9}],
            "nodes": [{"size": 0, "cost": 2.5, "id": "a"}, {"id": "b", "size": "SIZE", "cost": 1}]}"#,
    ),
];

#[test]
fn every_format_gives_the_same_exact_weights() {
    for (name, text) in FILES {
        for (written, exact) in [
            ("9007199254740993", "9007199254740993"),
            ("1.E+15", "1000000000000000"),
            ("0.12500000000000000000000000000000000000000000", "1/8"),
            (".5e-1", "1/20"),
            ("-0.0", "0"),
            ("4 KiB", "4096"),
            ("1.5MiB", "1572864"),
            ("0.1k", "512/5"),
            ("2\u{a0}GB", "2147483648"),
            ("1e3 bytes", "1000"),
        ] {
            let graph = json(&read(name, &text.replace("SIZE", written)).unwrap());
            assert_eq!(graph["sizes"], json!({"a": "0", "b": exact}), "{name}");
            assert_eq!(graph["costs"], json!({"a": "5/2", "b": "1"}), "{name}");
        }
    }
    let bare = FILES[3].1.replace("\"SIZE\"", "9007199254740993.25");
    assert_eq!(
        format!("{:#}", read("g.json", &bare).unwrap().size(1)),
        "9007199254740993.25"
    );
}

#[test]
fn a_bad_weight_names_its_node() {
    for (name, text) in FILES {
        for (written, cause) in [
            ("-1", "negative"),
            ("", "not a number"),
            (".", "not a number"),
            ("NaN", "not a number"),
            ("inf", "not a number"),
            ("1,024", "not a number"),
            ("1/0", "not a number"),
            ("KiB", "not a number"),
            ("4 apples", "not a number"),
            ("4 KiB KiB", "not a number"),
            ("-4 KiB", "negative"),
            ("1e30 EiB", "too many digits"),
            ("1e999999", "too many digits"),
            ("1e31", "past the limit"),
            ("1e-20", "past the limit"),
        ] {
            assert_refused(
                read(name, &text.replace("SIZE", written)),
                &[name, "node `b`", cause],
            );
        }
    }
    let from_python = FILES[3]
        .1
        .replace("\"SIZE\"", "NaN, \"note\": \"\\\"NaN\", \"x\": -Infinity");
    assert_refused(
        read("g.json", &from_python),
        &["node `b`", "`NaN` is not a number"],
    );
    assert!(read_graph("g.json", from_python).is_ok());
    assert_refused(
        read("g.dot", "digraph { a [size=1]; a -> b }"),
        &["node `b` has no `size`"],
    );
    assert_refused(
        read("g.dot", "digraph { a [bytes=1] }"),
        &["nor has any other", "`bytes`"],
    );
    assert_refused(
        read("g.edges", "a b"),
        &["node `a` has no `size`", "GraphML"],
    );
    assert_refused(
        read("g.graphml", &FILES[2].1.replace("SIZE", "1&amp;2")),
        &["not a number"],
    );
}

#[test]
fn a_cost_takes_only_units_that_are_plainly_bytes() {
    let file = |cost: &str| {
        read(
            "g.dot",
            &format!("digraph {{ a [size=1, cost=\"{cost}\"] }}"),
        )
    };
    assert_eq!(file("2 KiB").unwrap().cost(0), 2048.into());
    for cost in ["5m", "2G", "3 ms"] {
        assert_refused(file(cost), &["node `a`", "not a number"]);
    }
}

#[test]
fn a_size_with_a_unit_is_pointed_out_too() {
    let source = Source::new("g.dot", "digraph { a [memory=\"4 KiB\"] }");
    Graph::read(&source, &Default::default()).unwrap();
    assert!(source.notes()[0].contains(r#"size = "memory""#));
}

#[test]
fn dot_defaults_hold_from_a_nodes_first_mention_to_the_end_of_their_subgraph() {
    let text = "digraph { node [cost=0, size=1]; a; { node [size=2]; a -> b; c [size=3] }
                d; node [size=4]; b -> e; c [size=5]; x [style=invis]; f }";
    let sizes = json!({"a": "1", "b": "2", "c": "5", "d": "1", "e": "4", "f": "4"});
    let graph = read("g.dot", text).unwrap();
    assert_eq!(json(&graph)["sizes"], sizes);
    let drawn = draw(
        &graph.with_costs([7; 6]).unwrap(),
        Medium::Dot,
        &Default::default(),
    );
    assert_eq!(
        json(&read("g.dot", &drawn.unwrap().text).unwrap())["sizes"],
        sizes
    );
}

#[test]
fn sizes_that_nothing_asks_for_get_one_note() {
    for (name, text) in FILES {
        let source = Source::new(name, text.replace("SIZE", "junk"));
        assert!(
            !Graph::read(&source, &Default::default())
                .unwrap()
                .is_weighted()
        );
        let [note] = &source.notes()[..] else {
            panic!("{:?}", source.notes())
        };
        assert!(note.contains(r#"size = "size", cost = "cost""#), "{note}");
    }
    let drawing = Source::new(
        "g.dot",
        "digraph { size=6; a [fontsize=9, width=2]; a -> b [arrowsize=2] }",
    );
    Graph::read(&drawing, &Default::default()).unwrap();
    assert_eq!(drawing.notes(), [""; 0]);
}

#[test]
fn node_link_takes_any_id_and_names_its_faults() {
    let file = |nodes: &str, links: &str| {
        read_graph(
            "g",
            format!("{{\"directed\": true,\n\"nodes\": {nodes},\n\"links\": {links}}}"),
        )
    };
    let graph = file(
        r#"[{"id": 7}, {"id": [0,  1]}]"#,
        r#"[{"source": 7, "target": [0, 1]}]"#,
    );
    assert_eq!(
        json(&graph.unwrap())["children"],
        json!({"7": [], "[0,1]": ["7"]})
    );
    assert_refused(file(r#"[{"name": 1}]"#, "[]"), &["line 2", "no `id`"]);
    assert_refused(file("[1]", "[]"), &["line 2", "not an object"]);
    assert_refused(file("{}", "[]"), &["line 2", "not a list"]);
    assert_refused(file(r#"[{"id": 1}, {"id": 1}]"#, "[]"), &["declared twice"]);
    assert_refused(
        file(r#"[{"id": 1}]"#, r#"[{"source": 1, "target": 2}]"#),
        &["line 3", "`2`"],
    );
    assert_refused(file("[]", r#"[], "edges": []"#), &["both"]);
    let undirected = r#"{"directed": false, "nodes": [{"id": 1}], "links": []}"#;
    assert_refused(read_graph("g.json", undirected), &["the option `directed`"]);
}

#[test]
fn only_the_second_format_of_strategy_has_weights() {
    let file = |format: u8, sizes: &str| {
        let text = format!(
            r#"{{"format": "pebbling-strategy/{format}", "rules": {{"game": "black"}},
                "graph": {{"children": {{"a": []}}, "sizes": {sizes}}},
                "moves": [{{"op": "place", "node": "a"}}]}}"#
        );
        Strategy::read(&Source::new("s.json", text)).map(|it| json(&it.verify().unwrap()))
    };
    assert_eq!(
        file(2, r#"{"a": 5}"#).unwrap(),
        json!({"pebbles": "5", "time": 1, "cost": "1"})
    );
    assert_eq!(file(2, r#"{"a": "1KiB"}"#).unwrap()["pebbles"], "1024");
    assert_eq!(file(1, "[5]").unwrap(), json!({"pebbles": "1", "time": 1}));
    assert_refused(file(2, "{}"), &["`sizes`", "node `a` has no entry"]);
    assert_refused(file(2, r#"{"a": -5}"#), &["node `a`", "negative"]);
    assert_refused(file(2, r#"{"a": 1, "a": 2}"#), &["listed twice"]);
}
