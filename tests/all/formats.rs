//! The readers for other people's formats.

use crate::support::*;
use pebbling::*;
use serde_json::json;

/// Reads by extension and by content, which must agree.
fn read(extension: &str, contents: impl Into<Vec<u8>> + Clone) -> serde_json::Value {
    let graph = read_graph(&format!("g.{extension}"), contents.clone()).unwrap();
    assert_eq!(read_graph("-", contents).unwrap(), graph);
    json(&graph)
}

#[test]
fn one_graph_in_every_format() {
    let expected =
        json!({"children": {"1": [], "2": [], "3": ["1", "2"], "4": ["3"]}, "targets": ["4"]});
    let files = [
        (
            "dot",
            "/* x */ strict DiGraph \"g\" {\n rankdir=LR; node [shape=box]\n {1 2} -> 3:p:n -> \"4\" [label=<<b>x</b>>, a=\"\\\"]\"] // y\n}",
        ),
        (
            "gml",
            "Creator \"me\"\ngraph [ directed 1 # z\n edge [ source 7 target 9 ] node [ id 7 label \"1\" graphics [ id 0 ] ]\n\
            node [id 8 label \"&#50;\"] node [id 9 label \"3\"] node [id 0 label \"4\"] edge [source 8 target 9] edge [source 9 target 0]]",
        ),
        (
            "graphml",
            "<?xml version='1.0' encoding='UTF-16'?>\n<g:graphml xmlns:g='x'><g:graph edgedefault='directed'><g:node id='1'/>\
            <g:node id='&#50;'><g:data><node id='no'/></g:data></g:node><g:node id='3'><g:graph edgedefault='directed'><g:node id='4'/></g:graph></g:node>\
            <g:edge source='1' target='3'/><g:edge source='2' target='3'/><g:edge source='3' target='4'/></g:graph></g:graphml>",
        ),
        (
            "kthlist",
            "c a comment\n4\n1 : 0\n2 : 0\n3 : 1 2 0\n4 : 3 0\n",
        ),
        ("kth", "4\r\n1:\r\n2:\r\n3:\t1 2\r\n4: 3"),
        (
            "dimacs",
            "c a comment\nP EDGE 4 3\ne 1 3\nE 2 3\na 3 4 17\n",
        ),
        (
            "blif",
            ".model m\n.inputs a \\\n b\n.outputs 4\n.names a b 1\n11 1\n.gate inv i=a o=2\n.subckt and x=1 y=2 z=3\n.names 3 one 4\n1- 1\n\
            .names one\n1\n.end\n.model and\n.inputs x y\n.outputs z\n.names x y z\n11 1\n.end\n",
        ),
    ];
    files
        .into_iter()
        .for_each(|(extension, text)| assert_eq!(read(extension, text), expected, "{extension}"));
}

/// The edges are those that Graphviz draws.
#[test]
fn a_subgraph_is_opened_again_only_within_its_parent() {
    let text = "digraph { subgraph a {x} {subgraph a {y}} -> z; subgraph p { subgraph q {u} } subgraph p { subgraph q {v} -> w } }";
    let children = &read("dot", text)["children"];
    assert_eq!(
        [&children["z"], &children["w"]],
        [&json!(["y"]), &json!(["u", "v"])]
    );
}

#[test]
fn aiger_in_both_forms() {
    let expected = json!({"children": {"n3": [], "n4": ["n3"]}, "targets": ["n4", "n3"]});
    assert_eq!(
        read(
            "aag",
            "aag 4 1 1 1 2\r\n2\r\n4 9\r\n6\r\n6 4 2\r\n8 7 1\r\ni0 x\r\nc\r\n1 2 3\r\n"
        ),
        expected
    );
    assert_eq!(
        read(
            "aig",
            b"aig 4 1 1 0 2 1\n9 0\n6\n\x02\x02\x01\x06i0 \xff\n".to_vec()
        ),
        expected
    );
    let far = [b"aig 201 200 0 1 1\n402\n".to_vec(), vec![0x90, 0x03, 0x00]].concat();
    let mut options = ReadOptions::default();
    options.pebble_inputs = true;
    assert_eq!(
        json(&Graph::read(&Source::new("-", far), &options).unwrap())["children"]["n201"],
        json!(["n1"])
    );
}

#[test]
fn edges_can_be_turned_and_targets_chosen() {
    let strategy = |flags: &str| {
        run(
            &format!("solve - --json {flags}"),
            "digraph { a -> b -> c; a -> d }",
        )
        .json()["graph"]
            .clone()
    };
    assert_eq!(
        strategy("--reverse"),
        json!({"children": {"a": ["b", "d"], "b": ["c"], "c": [], "d": []}, "targets": ["a"]})
    );
    assert_eq!(
        strategy("--target b,d --target a")["targets"],
        json!(["b", "d", "a"])
    );
    assert_eq!(run("solve - --directed", "graph { a -- b }").code, 0);
    assert_eq!(run("solve - --format edges", "graph {\n").code, 0);
}

#[test]
fn bad_files_name_the_place_and_the_cause() {
    let deep = |open: &str| open.repeat(10_000);
    let faults = [
        (
            "dot",
            "digraph {\n a -> }".to_owned(),
            "line 2: expected a node",
        ),
        ("dot", "digraph {\n a -- b }".into(), "line 2"),
        (
            "dot",
            "digraph {\n \"a -> b }".into(),
            "line 2: what opens here is never closed",
        ),
        ("dot", "graph { a -- b }".into(), "`directed`"),
        ("dot", format!("digraph {}", deep("{")), "limit of 100"),
        (
            "gml",
            "graph [\n edge [ source 1 target 2 ] ]".into(),
            "line 2: an edge names the node `1`",
        ),
        (
            "gml",
            "graph [ node [ id 1 ]\n node [ id 1 ] ]".into(),
            "line 2: node `1` is declared twice",
        ),
        ("gml", "graph [ directed 0 ]".into(), "undirected"),
        ("gml", "graph [\n node [ id 1 ]".into(), "never closed"),
        ("gml", deep("a [ "), "limit of 100"),
        (
            "graphml",
            "<graphml><graph edgedefault='undirected'><node id='a'/><edge source='a' target='a'/>"
                .into(),
            "undirected",
        ),
        (
            "graphml",
            "<graphml>\n<graph><node/></graph></graphml>".into(),
            "line 2: this element has no `id`",
        ),
        ("graphml", "<graphml><graph>\n</node>".into(), "line 2"),
        ("graphml", deep("<a>"), "limit of 100"),
        (
            "kth",
            "2\n1:\n2: 3\n".into(),
            "line 3: node 3 is outside 1..2",
        ),
        ("kth", "1000000000\n".into(), "limit"),
        ("dimacs", "p edge 2 2\ne 1 2\n".into(), "promises 2 edges"),
        ("dimacs", "p edge 2 1\ne 0 1\n".into(), "numbered from 1"),
        ("dimacs", "p wcnf 2 1\n".into(), "formula"),
        ("aag", "aag 1000000000 0 0 0 1000000000\n".into(), "limit"),
        (
            "aag",
            "aag 3 1 0 1 1\n2\n6\n6 2 4\n".into(),
            "line 4: `n2` is used but never defined",
        ),
        (
            "aag",
            "aag 1 1 0 999999999999 0\n2\n".into(),
            "the file ends",
        ),
        ("aig", "aig 2 1 0 1 1\n4\n\x02".into(), "cut short"),
        ("blif", ".model m\n.subckt m\n".into(), "limit"),
        (
            "blif",
            ".model m\n.subckt other a=b\n".into(),
            "line 2: the model `other`",
        ),
    ];
    for (extension, text, cause) in faults {
        assert_refused(read_graph(&format!("g.{extension}"), text), &[cause]);
    }
}

/// The counts are those of networkx, of Graphviz's `gc` for DOT, and of the files' own headers for
/// the rest.
#[test]
#[ignore = "needs ../shared"]
fn every_public_file_is_read() {
    let counts = [
        ("cnfgen_dag.gml", 63, Some(62)),
        ("north_g.41.26.gml", 41, Some(82)),
        ("north_g.41.26.edgelist", 41, Some(82)),
        ("rgb_tr.graphml", 24, Some(27)),
        ("unix.gv", 41, Some(49)),
        ("smpl_dot_graph_1.dot", 11, Some(10)),
        ("adder.aig", 1020, None),
        ("c17.aig", 6, None),
        ("ctrl.aig", 174, None),
        ("halfadder.aag", 3, None),
        ("sin.aig", 5416, None),
        ("toggle-re.aag", 4, None),
        ("cnfgen_tree3.dimacs", 15, Some(14)),
    ];
    for entry in std::fs::read_dir(shared_path("public/files")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let graph = Graph::read(
            &shared(&format!("public/files/{name}")),
            &Default::default(),
        );
        if name == "iir_biqu.graphml" {
            assert_refused(graph, &["cycle"]);
            continue;
        }
        let graph = graph.unwrap();
        assert_eq!(
            read_graph(
                "-",
                std::fs::read(shared_path(&format!("public/files/{name}"))).unwrap()
            )
            .unwrap(),
            graph
        );
        for &(_, nodes, edges) in counts.iter().filter(|row| row.0 == name) {
            assert_eq!(
                (graph.node_count(), edges.and(Some(graph.edge_count()))),
                (nodes, edges),
                "{name}"
            );
        }
    }
}

#[test]
fn a_blif_file_may_start_with_a_stray_end() {
    let model = ".model m\n.inputs a\n.outputs y\n.names a x\n0 1\n.names x y\n0 1\n.end\n";
    let clean = read_graph("m.blif", model).unwrap();
    assert_eq!(read_graph("m.blif", format!(".end\n{model}")), Ok(clean));
}
