//! Tables with a row for each task.

use crate::files::{edges, outcome};
use crate::support::*;
use pebbling::*;
use serde_json::json;

fn read(text: &str) -> Result<Graph> {
    let options = ReadOptions::default().size("bytes");
    Graph::read(&Source::new("tasks.csv", text), &options)
}

fn said(text: &str, options: &ReadOptions) -> String {
    outcome(&Source::new("g.csv", text), options).1
}

#[test]
fn tables_as_people_save_them() {
    let clean = read("task,bytes,depends_on\na,1,\nb,2048,a\nc,2.5,\"a,b\"\n").unwrap();
    assert_eq!(edges(&clean), json!([["a", "b"], ["a", "c"], ["b", "c"]]));
    assert_eq!(
        json(&clean)["sizes"],
        json!({"a": "1", "b": "2048", "c": "5/2"})
    );
    for text in [
        "\u{feff}sep=;\r\nTask Name;Bytes;Depends On\r\na;1;-\r\nb;2 048;a\r\nc;2,5;a, b\r\n;;\r\n",
        "My plan\n\nJob,bytes,Needs\na,1\nb,2 KiB,a\nc,5/2,a;b\n",
        "Plan for May,,\nstep,bytes,after\na,1,None\nb,2k,a\nc,2.5,a b\n",
        "predecessors\tbytes\tactivity\n\t1\ta\na\t2048\tb\na|b\t2.5\tc\n",
        ",op,bytes,inputs\n0,a,1,[]\n1,b,2048,['a']\n2,c,2.5,\"['a', 'b']\"\n",
        "id,name,bytes,deps\n1,a,1,NA\n2,b,2048,a\n3,c,2.5,\"a\nb\"\n",
        "#,task,bytes,requires\n1,a,1,\n2,b,2048,a\n3,c,2.5,\"a, b,\"\n",
        "task,bytes,dep 1,dep 2\na,1,,\nb,2048,a,\nc,2.5,a,b\n",
        "task,bytes,depends_on\na,1,\nb,2048,a\ntask,bytes,depends_on\nc,2.5,a\nc,2.50,b\nc,,b\n",
        "task,bytes,required_by\na,1,\"b,c\"\nb,2048,c\nc,2.5,\n",
        "task,start,end,bytes,prerequisite(s)\na,0,1,1,\nb,1,2,2048,a\nc,2,3,2.5,\"a,b\"\n",
        "task  bytes  needs\na     1\nb     2048   a\nc     2.5    \"a b\"\n",
    ] {
        assert_eq!(read(text).as_ref(), Ok(&clean), "{text}");
        let options = ReadOptions::default().size("bytes");
        assert_eq!(said(text, &options), "", "{text}");
    }
}

#[test]
fn a_written_table_reads_back_as_its_graph() {
    for_seeds(200, |random| {
        let graph = dag(random.usize(1..12), |_, _| random.u8(..3) == 0);
        let graph = weighted(&graph, random);
        let separator = [",", ";", "\t"][random.usize(..3)];
        let mark = [",", ", ", ";", " | ", " ", "\n"][random.usize(..6)];
        let mut columns = [0, 1, 2, 3];
        random.shuffle(&mut columns);
        let mut rows = vec![["task", "bytes", "flops", "depends_on"].map(String::from)];
        for node in 0..graph.node_count() {
            let needs = Vec::from_iter(graph.children(node).iter().map(|&it| graph.name(it)));
            rows.push([
                graph.name(node).to_owned(),
                graph.size(node).to_string(),
                graph.cost(node).to_string(),
                format!("\"{}\"", needs.join(mark)),
            ]);
        }
        let line = |row: &[String; 4]| columns.map(|at| &*row[at]).join(separator) + "\n";
        let source = Source::new("-", String::from_iter(rows.iter().map(line)));
        let options = ReadOptions::default().size("bytes").cost("flops");
        assert_eq!(Graph::read(&source, &options), Ok(graph));
    });
}

#[test]
fn lists_name_tasks_by_the_column_that_fits_them() {
    let edges_of = |text: &str| edges(&read_graph("g.csv", text).unwrap());
    assert_eq!(
        edges_of("ID,Task Name,Predecessors\n1,Dig,\n2,Pour,1.0\n3,Build,\"1,2\"\n"),
        json!([["1", "2"], ["1", "3"], ["2", "3"]])
    );
    assert_eq!(
        edges_of(
            "task,needs\nGet data\n\"Sort, twice\",Get data\nz,\"Sort, twice; none\"\nnone,\n"
        ),
        json!([
            ["Get data", "Sort, twice"],
            ["Sort, twice", "z"],
            ["none", "z"]
        ])
    );
}

#[test]
fn a_number_is_read_in_any_spelling_that_has_one_meaning() {
    let size = |cell: &str| read(&format!("task;bytes;needs\na;{cell};\n"));
    for (cell, exact) in [
        ("1,048,576", "1048576"),
        ("1.048.576", "1048576"),
        ("1\u{202f}024", "1024"),
        ("1'024.5", "2049/2"),
        ("1.024,5", "2049/2"),
        ("0,125", "1/8"),
        ("1,0240", "128/125"),
        ("1,5 KiB", "1536"),
        ("1,5E+03", "1500"),
    ] {
        assert_eq!(size(cell).unwrap().size(0).to_string(), exact);
    }
    for cell in ["1,024", "1.024"] {
        assert_refused(size(cell), &["line 2", cell, "thousands"]);
    }
    for cell in ["1,2,3", "10 24", "1,024.048.576"] {
        assert_refused(size(cell), &["node `a`", cell, "not a number"]);
    }
    let decimal = read("task,bytes,needs\na,1.024,\n").unwrap();
    assert_eq!(decimal.size(0).to_string(), "128/125");
}

#[test]
fn a_faulty_table_names_the_place_and_the_cause() {
    for (rows, parts) in [
        ("a,1,\nb,1,024,a", ["line 3", "without a title"]),
        ("a,1,\n,2,a", ["line 3", "nothing under `task`"]),
        ("a,1,\na,2,", ["line 3", "both `1` and `2`"]),
        ("a,,\nb,1,a", ["node `a`", "no `bytes`"]),
        ("a,1,b\nb,1,a", ["cycle", "a -> b"]),
    ] {
        assert_refused(read(&format!("task,bytes,depends_on\n{rows}")), &parts);
    }
    assert_refused(read("task needs bytes\na 700\n"), &["line 2", "empty cell"]);
    assert_refused(read("task\t\tbytes\tneeds\nlong name\t7\ta\n"), &["line 2"]);
    let stated = ReadOptions::default().format(Format::Table);
    assert!(said("a,b\nb,c\n", &stated).contains("`depends_on`"));
}

#[test]
fn what_may_be_a_slip_or_a_guess_gets_a_warning() {
    let plain = ReadOptions::default();
    for (text, warning) in [
        (
            "task,needs\nfetch,\nlink,fecth\n",
            "no row, and are read as tasks too: `fecth`",
        ),
        (
            "task,needs\na,\nb,a\nTotal,\n",
            "nothing needs them: `total`",
        ),
        ("course,prerequisite\nb,a\na,\n", "tasks under `course`"),
        (
            "task,Peak memory,needs\na,1 GB,\nb,2 GB,a\n",
            r#"size = "peak memory""#,
        ),
    ] {
        assert!(
            said(text, &plain).contains(warning),
            "{}",
            said(text, &plain)
        );
    }
    assert!(said("task,needs\nb,a\n", &plain.reverse(true)).contains("`reverse`"));
}

#[test]
fn an_edge_list_does_not_become_a_table() {
    let edges_of = |text: &str, options: ReadOptions| {
        edges(&Graph::read(&Source::new("g.csv", text), &options).unwrap())
    };
    let plain = ReadOptions::default;
    for (text, options) in [
        ("id,predecessor,successor\n1,a,b\n", plain()),
        ("source,target,deps\na,b,7\n", plain()),
        ("before,after\na,b\n", plain().header(true)),
        ("task,depends_on\nb,a\n", plain().header(true)),
        ("task,depends_on\nb,a\n", plain().header(true).reverse(true)),
    ] {
        assert_eq!(edges_of(text, options), json!([["a", "b"]]), "{text}");
    }
    for (text, options, child) in [
        ("job deps\ndeps z\n", plain(), "job"),
        ("make,deps\ndeps,z\n", plain(), "make"),
        ("job,deps\ndeps,z\n", plain().header(false), "job"),
    ] {
        assert_eq!(
            edges_of(text, options),
            json!([["deps", "z"], [child, "deps"]])
        );
    }
}

#[test]
fn tables_that_once_gave_the_answer_for_another_graph() {
    for (file, flags, peak) in [
        ("both-columns.csv", "--no-recompute", "700"),
        ("hash-note.csv", "--no-recompute", "700"),
        ("points.tsv", "", "1835008"),
    ] {
        let line = format!("solve tests/cases/other-question/{file} --size bytes {flags} --json");
        let answer = run(&line, "");
        assert_eq!(
            (&answer.json()["pebbles"], &*answer.err),
            (&json!(peak), "")
        );
    }
    let refused = run("solve tests/cases/other-question/bits.csv --size bytes", "");
    assert!(refused.code == 2 && refused.err.contains("`8 Mb` may be bits"));
}

#[test]
fn every_column_of_edges_is_read_or_refused() {
    let all = json!([["a", "b"], ["a", "c"], ["b", "c"]]);
    for text in [
        "task,needs,used_by\na,,c\nb,a,\nc,b,\n",
        "task,successors,deps\na,\"b,c\",\nb,,a\nc,,b\n",
        "task,depends_on,after\na,,\nb,a,\nc,b,a\n",
        // These columns add no edge, are remarks, or hold more than other tasks.
        "task,deps,children\na,,b c\nb,a,c\nc,a b,\n",
        "task,deps,note\na,,\nb,a,\nc,a b,\n",
        "task,deps,kind\na,,a\nb,a,a\nc,a b,b\n",
    ] {
        assert_eq!(edges(&read_graph("g.csv", text).unwrap()), all, "{text}");
    }
    for title in ["blocks", "parents", "before", "Feeds into"] {
        let text = format!("task,deps,{title}\na,,c\nb,a,\nc,b,\n");
        assert_refused(read_graph("g.csv", text), &["line 2", title, "`needed_by`"]);
    }
    let numbered =
        |title: &str| read_graph("g.csv", format!("id,deps,{title}\n1,,3\n2,1,\n3,2,\n"));
    assert_refused(numbered("children"), &["line 2", "lists tasks"]);
    assert_eq!(numbered("days").unwrap().edge_count(), 2);
    assert_eq!(
        read_graph("g.csv", "task,deps,note\na,,c\nb,a,\nc,b,\n")
            .unwrap()
            .edge_count(),
        2
    );
    let dated = read_graph("g.csv", "task,deps,Needed by\na,,May 5\nb,a,\n");
    assert_refused(dated, &["line 2", "`May 5` has no row"]);
}

#[test]
fn a_hash_in_a_cell_cuts_off_nothing() {
    let path = json!([["a", "b"], ["b", "c"]]);
    let numbered = json!([["Task # 1", "Task # 2"], ["Task # 2", "Task # 3"]]);
    for (text, expected) in [
        (
            "task,note,deps\na,,\nb,see # 4,a\nc,x # y # z,b # last\n",
            &path,
        ),
        (
            "task\t# of cores\tdeps\na\t#\t\nb\t# 2\ta\nc\t1\tb\n",
            &path,
        ),
        ("task;Ticket # (Jira);deps\na;;\nb;;a\nc;;b\n", &path),
        (
            "task,deps # one, or several\na # first\nb,a # one, only\nc,b\n",
            &path,
        ),
        ("task,deps,note\na,,\nb,a,see ticket # 4\nc,b,\n", &path),
        (
            "id,note,source,target\n1,no # 1,a,b\n2,,b,c # last\n",
            &path,
        ),
        (
            "task,deps\nTask # 1,\nTask # 2,Task # 1\nTask # 3,Task # 2 # last\n",
            &numbered,
        ),
        (
            "source,target\nTask # 1,Task # 2\nTask # 2,Task # 3\n",
            &numbered,
        ),
    ] {
        assert_eq!(
            edges(&read_graph("g.csv", text).expect(text)),
            *expected,
            "{text}"
        );
    }
    for (text, line) in [
        ("source,target\na,Task # 1\nb,Task # 2\n", "line 2"),
        ("deps,task\n,Task # 1\n", "line 2"),
        ("task,deps\na # first, no needs\nb,a\n", "line 2"),
        ("task,deps\n#1,\nb,#1\n", "line 3"),
    ] {
        assert_refused(read_graph("g.csv", text), &[line, "`#`"]);
    }
}

#[test]
fn a_column_s_numbers_are_read_in_one_way() {
    let first_size = |title: &str, cells: [&str; 3]| {
        let [a, b, cost] = cells;
        let text = format!("task\t{title}\tflops\tneeds\na\t{a}\t1\t\nb\t{b}\t{cost}\ta\n");
        let options = ReadOptions::default().size(title).cost("flops");
        Graph::read(&Source::new("g.tsv", text), &options).map(|it| format!("{:#}", it.size(0)))
    };
    for (title, cells, size) in [
        ("size", ["1.024", "1.048.576", "0.5"], "1024"),
        ("size", ["1.024", "2,5", "1"], "1024"),
        ("size", ["1.024", "7", "2,5"], "1024"),
        ("size", ["1,024", "1,048,576", "1"], "1024"),
        ("size", ["1,024", "2,5", "1"], "1.024"),
        ("size", ["1.024", "7", "1"], "1.024"),
        ("bytes", ["1.024", "2.5", "1"], "1.024"),
        ("bytes", ["1.500 KiB", "7", "1"], "1536"),
        ("mb", ["1 KiB", "0", "1"], "1024"),
    ] {
        assert_eq!(first_size(title, cells).unwrap(), size, "{cells:?}");
    }
    for (title, cells, cause) in [
        ("bytes", ["1.024", "7", "1"], "thousands"),
        ("size", ["1,024", "7", "1"], "thousands"),
        ("mb", ["2 GB", "512", "1"], "`512` has no unit"),
        ("size", ["500m", "7", "1"], "write MiB"),
        ("size", ["8 Gib", "7", "1"], "bits or bytes"),
    ] {
        assert_refused(first_size(title, cells), &[cause]);
    }
    let mixed = read("task\tbytes\tneeds\na\t1.024\t\nb\t2.5\ta\nc\t2,5\tb\n");
    assert_refused(mixed, &["line 2", "thousands"]);
}
