//! Files just past the size limits. The tests see that they are refused, and a benchmark times it.

pub const NODES: usize = 1 << 21;
pub const EDGES: usize = 1 << 23;

pub struct Oversized {
    /// What there is too much of, in the words of the refusal.
    pub excess: &'static str,
    pub command: &'static str,
    pub extension: &'static str,
    pub text: fn() -> String,
}

pub fn repeated(head: &str, count: usize, item: impl Fn(usize) -> String, tail: &str) -> String {
    std::iter::once(head.to_owned())
        .chain((0..count).map(item))
        .chain([tail.to_owned()])
        .collect()
}

fn one_line(head: &str, item: &str, count: usize, tail: &str) -> String {
    [head, &item.repeat(count + 1), tail].concat()
}

pub fn files() -> Vec<Oversized> {
    let file = |excess, command, extension, text| Oversized {
        excess,
        command,
        extension,
        text,
    };
    let graph = |excess, extension, text| file(excess, "solve", extension, text);
    vec![
        graph("nodes", ".edges", || {
            repeated("", NODES, |it| format!("{it} {}\n", it + 1), "")
        }),
        graph("nodes", ".csv", || {
            repeated(
                "From;To\r\n",
                NODES,
                |it| format!("\"n {it}\";\"n {}\"\r\n", it + 1),
                "",
            )
        }),
        graph("nodes", ".dot", || {
            repeated(
                "digraph {\n",
                NODES,
                |it| format!("n{it} -> n{};\n", it + 1),
                "}",
            )
        }),
        graph("nodes", ".gml", || {
            repeated(
                "graph [\n",
                NODES + 1,
                |it| format!("node [ id {it} ]\n"),
                "]",
            )
        }),
        graph("nodes", ".graphml", || {
            repeated(
                "<graphml><graph>\n",
                NODES + 1,
                |it| format!("<node id=\"{it}\"/>\n"),
                "</graph></graphml>",
            )
        }),
        graph("nodes", ".bench", || {
            repeated(
                "INPUT(0)\n",
                NODES + 1,
                |it| format!("{} = NOT({it})\n", it + 1),
                "",
            )
        }),
        graph("nodes", ".blif", || {
            repeated(
                ".model m\n",
                NODES + 1,
                |it| format!(".names {it} {}\n0 1\n", it + 1),
                "",
            )
        }),
        graph("nodes", ".aag", || {
            "aag 1000000000 1 0 1 999999999\n".into()
        }),
        graph("nodes", ".v", || {
            repeated(
                "module m;\n",
                NODES + 1,
                |it| format!("assign n{} = ~n{it};\n", it + 1),
                "endmodule",
            )
        }),
        graph("nodes", ".bristol", || "1000000000 1000000001\n".into()),
        graph("nodes", ".json", || {
            repeated(
                "{\"links\":[],\"nodes\":[",
                NODES + 1,
                |it| format!("{{\"id\":{it}}},"),
                "{\"id\":-1}]}",
            )
        }),
        graph("nodes", ".kth", || "1000000000\n".into()),
        graph("nodes", ".dimacs", || "p edge 1000000000 1\n".into()),
        file("nodes", "verify", ".json", || {
            repeated(
                "{\"graph\":{\"children\":{",
                NODES,
                |it| format!("\"{it}\":[{}],", it + 1),
                "\"x\":[]}}}",
            )
        }),
        file("nodes", "check", ".bp", || {
            "graph tree:21\nk 2\nstart a\na: output 1\n".into()
        }),
        file("states", "check", ".bp", || {
            repeated(
                "height 1\nk 1\nstart s0\n",
                NODES + 1,
                |it| format!("s{it}: v1 1->s{}\n", it + 1),
                "",
            )
        }),
        graph("edges", ".edges", || one_line("", "1 2\n", EDGES + 10, "")),
        graph("edges", ".dot", || {
            one_line("digraph { a", " -> a", EDGES, "}")
        }),
        graph("edges", ".bench", || {
            one_line("g = AND(", "a,", EDGES, "a)")
        }),
        graph("edges", ".blif", || one_line(".names ", "a ", EDGES, "g")),
        graph("edges", ".kth", || one_line("2\n2 : ", "1 ", EDGES, "0")),
        file("edges", "verify", ".json", || {
            one_line(
                "{\"graph\":{\"children\":{\"a\":[",
                "\"b\",",
                EDGES,
                "1]}}}",
            )
        }),
        file("edges", "check", ".bp", || {
            one_line("height 1\nk 1\nstart a\na: v1 ", "1->a ", 2 * EDGES, "")
        }),
        file("ANDs and XORs", "circuit", ".blif", || {
            let names = repeated("", 64, |it| format!("x{it} "), "");
            let head = format!(".model m\n.inputs {names}\n.outputs y\n.names {names}y\n");
            let scattered = |row: usize| (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            repeated(
                &head,
                200_000,
                |it| format!("{:064b} 1\n", scattered(it)),
                "",
            )
        }),
        file("values", "eval", ".json", || {
            one_line("{\"nodes\":{\"1\":[", "1,", 2 * EDGES, "1]}}")
        }),
    ]
}
