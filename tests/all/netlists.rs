//! The functions that the netlist readers keep, and the readers of Verilog and Bristol Fashion.

use crate::naive::qasm::bits;
use crate::support::*;
use pebbling::*;
use serde_json::json;

fn read(name: &str, text: &str) -> Result<Netlist> {
    Netlist::read(&Source::new(name, text), &Default::default())
}

/// Inputs and outputs are numbers, with the first as the lowest bit.
#[track_caller]
fn assert_computes(name: &str, text: &str, function: impl Fn(u128) -> u128) {
    let netlist = read(name, text).unwrap();
    let (inputs, outputs) = (netlist.input_names().len(), netlist.output_names().len());
    for input in 0..1 << inputs {
        let found = netlist.evaluate(&bits(input, inputs)).unwrap();
        assert_eq!(found, bits(function(input), outputs), "{input} in {text}");
    }
}

#[test]
fn every_format_keeps_a_function_that_is_not_symmetric() {
    for (name, text) in [
        (
            "n.bench",
            "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\ny = LUT 0x2 (a, b)\nz = vdd",
        ),
        (
            "n.bench",
            "INPUT(a, b)\nOUTPUT(y, z)\ny = nor(n, b, b)\nn = NOT(a)\nz = XNOR(a, a)",
        ),
        ("n.aag", "aag 3 2 0 2 1\n2\n4\n6\n1\n6 2 5\n"),
        (
            "n.blif",
            ".inputs a b\n.outputs y z\n.names a b y\n10 1\n.names z\n1\n",
        ),
        (
            "n.blif",
            ".inputs a b\n.outputs y z\n.names a b y\n0- 0 # c\n\n-\\\n1 0\n.names n\n.names n z\n0 1",
        ),
        (
            "n.blif",
            ".model m\n.inputs a b\n.outputs y z\n.subckt f p=b q=a r=y\n.names z\n1\n.model f\n.names p q r\n01 1",
        ),
        (
            "n.v",
            "module m(a, b, y, z); output z, y; input b, a; not (n, b); and #1 g (y, a, n); buf (z, 1); endmodule",
        ),
        (
            "n.txt",
            "3 5\n2 1 1\n1 2\n\n1 1 1 2 INV\n2 1 0 2 3 AND\n1 1 1 4 EQ\n",
        ),
        (
            "n.txt",
            "4 7\n1 1 2\n\n1 1 1 2 INV\n1 1 1 3 EQ\n1 1 0 4 EQW\n4 2 4 3 2 3 5 6 MAND\n",
        ),
    ] {
        assert_computes(name, text, |input| 2 + u128::from(input == 1));
    }
}

#[test]
fn an_undriven_wire_that_no_output_needs_is_no_input() {
    let verilog = "module m(input a, output y); wire t, u; assign t = u, y = ~a; endmodule";
    let blif = ".inputs a\n.outputs y\n.names u t\n1 1\n.names a y\n0 1";
    for (name, text) in [("m.v", verilog), ("m.blif", blif)] {
        assert_eq!(read(name, text).unwrap().input_names(), ["a"]);
        assert_eq!(
            json(&read_graph(name, text).unwrap())["targets"],
            json!(["y"])
        );
    }
}

#[test]
fn latches_come_after_the_other_inputs_and_outputs() {
    assert_computes("n.aag", "aag 2 1 1 1 0\n2\n4 3\n5\n", |it| {
        !(it >> 1 | it << 1)
    });
    assert_computes("n.bench", "q = DFF(a)\nINPUT(a)\nOUTPUT(q)", |it| {
        it >> 1 | it << 1
    });
}

#[test]
fn verilog_expressions_have_the_standards_precedence_and_widths() {
    let parity = |number: u128| u128::from(number.count_ones() % 2);
    type Meaning<'a> = &'a dyn Fn(u128, u128) -> u128;
    let cases: [(&str, Meaning); 15] = [
        ("a | b & ~a ^ b", &|a, b| a | (b & !a ^ b)),
        ("~a", &|a, _| !a),
        ("{~a}", &|a, _| !a & 7),
        ("a ~^ b ^~ a", &|_, b| b),
        ("a ^~ b", &|a, b| !(a ^ b)),
        ("!a", &|a, _| u128::from(a == 0)),
        ("a && b || ^a", &|a, b| {
            u128::from(a > 0 && b > 0) | parity(a)
        }),
        ("{~&a, ~|b, ~^a}", &|a, b| {
            u128::from(a < 7) << 2 | u128::from(b == 0) << 1 | (1 - parity(a))
        }),
        ("{a[1:0], {2{b[1]}}}", &|a, b| {
            (a & 3) << 2 | ((b >> 1 & 1) * 3)
        }),
        ("{b[1:2]}", &|_, b| b & 3),
        ("a ? b : b[2] ? 4'hA : 5'b1_0001", &|a, b| {
            if a > 0 { b } else { [17, 10][b as usize & 1] }
        }),
        ("8'hd2 >> a", &|a, _| 0xd2 >> a),
        ("3'd13 ^ 'o 6", &|_, _| 5 ^ 6),
        ("(* keep *) a /* b */ // c\n", &|a, _| a),
        ("\\a & 2'bx1", &|a, _| a & 1),
    ];
    for (expression, function) in cases {
        let text = format!(
            "`timescale 1ns/1ps\nmodule m(input [2:0] a, input wire [0:2] b, output [4:0] y);
             assign y = {expression}; endmodule"
        );
        assert_computes("m", &text, |input| function(input & 7, input >> 3));
    }
}

/// The values are those of Icarus Verilog, but where a note says that it departs from the standard.
#[test]
fn verilog_numbers_and_signs_are_widened_as_the_whole_expression_says() {
    for (expression, value, note) in [
        ("'hFF00000000", 0xff_0000_0000, "all its 40 bits"),
        ("4294967295", 0xffff_ffff, "all its 33 bits"),
        ("&'h0FFFFFFFF", 0, "all its 36 bits"),
        ("'hFF00000000 >> 4'd10", 0x3fc0_0000, "all its 40 bits"),
        ("&'hFFFFFFFF", 1, ""),
        ("'sh80000000", 0xffff_8000_0000, "repeats its first bit"),
        ("'sh80000000 | 1'b0", 0x8000_0000, "repeats its first bit"),
        ("'shF", 15, "repeats its first bit"),
        ("~0", 0xffff_ffff_ffff, ""),
        ("s", 0xffff_ffff_fffa, ""),
        ("s | 0", 0xffff_ffff_fffa, ""),
        ("s | 'h0", 0xa, ""),
        ("~s", 5, ""),
        ("s[3:0]", 0xa, ""),
        ("{s}", 0xa, ""),
        ("1'b1 ? s : 1'sb0", 0xffff_ffff_fffa, ""),
        ("1 ? s : 1'b0", 0xa, ""),
        ("&(s ^ 8'sh05) & 8'hff", 1, ""),
    ] {
        let text = format!(
            "module m(output [47:0] y); wire signed [3:0] s = 4'b1010;
             assign y = {expression}; endmodule"
        );
        assert_computes("m.v", &text, |_| value);
        let said = notes(&text);
        assert!(said.contains(note), "{expression}: {said}");
        assert_eq!(said.is_empty(), note.is_empty(), "{expression}: {said}");
    }
}

fn notes(verilog: &str) -> String {
    let source = Source::new("m.v", verilog);
    Netlist::read(&source, &Default::default()).unwrap();
    source.notes().concat()
}

#[test]
fn a_verilog_declaration_holds_for_the_statements_above_it() {
    let late = "module m(a, y); assign y = t; assign t = {a[0], a[1]}; wire n = &{a, a}, k;
                wire signed [1:0] t; output [2:0] y; input [1:0] a; endmodule";
    assert_computes("m.v", late, |a| [0, 6, 1, 7][a as usize]);
    let twice = "module m(a, y); input a; output y;\nwire [1:0] a; assign y = &a; endmodule";
    assert_computes("m.v", twice, |a| u128::from(a == 3));
    assert!(notes(twice).contains("line 1: `a` is declared both"));
}

#[test]
fn verilog_gives_a_node_for_each_bit_that_is_driven() {
    let text = "module \\m.1 (a, \\w[0] , y); input a; input \\w[0] ; output [1:0] y; wire [1:0] w;
                assign {w[1], w[0]} = {a, a & \\w[0] }, y = w ^ {2{w[0]}}; endmodule";
    let graph = json(&read_graph("m.v", text).unwrap());
    let children = json!({"w[0]": [], "w[1]": [], "y[0]": ["w[0]"], "y[1]": ["w[1]", "w[0]"]});
    assert_eq!(
        graph,
        json!({"children": children, "targets": ["y[0]", "y[1]"]})
    );
    assert_eq!(read("m.v", text).unwrap().input_names(), ["a", "\\w[0]"]);
}

#[test]
fn what_is_not_structural_verilog_is_refused_with_its_line() {
    let deep = format!("assign y = {}a{};", "(".repeat(200), ")".repeat(200));
    for (body, cause) in [
        ("always @(*) y = a;", "yosys -p"),
        ("reg r;", "yosys -p"),
        ("assign y = a / a;", "yosys -p"),
        ("assign y = a ** 2;", "the operator `**`"),
        ("wire [599:0] w = {300{a}} * {300{a}};", "limit"),
        ("assign y = a[y];", "yosys -p"),
        ("NAND2_X1 g (.A1(a), .ZN(y));", "`NAND2_X1`"),
        ("assign y = `ONE;", "a macro"),
        ("endmodule module n;", "a second module"),
        ("assign y = a[2];", "no part [2:2]"),
        ("assign y = a[0:1];", "no part [0:1]"),
        ("assign y = n;", "`n` is used but never defined"),
        ("assign y = 1, y = 0;", "already defined"),
        ("and (y, a, a);", "one bit"),
        ("not (y);", "an output and an input"),
        ("input b;", "not among the module's ports"),
        ("wire [2:0] a;", "two ways"),
        ("assign y = |{a, 1};", "needs a size"),
        ("assign y = |{~a | 'b1};", "needs a size"),
        ("assign y = |{2'sd2{a}};", "negative"),
        ("logic t = &a; assign y = t;", "use `assign`"),
        ("assign y = w[0]; reg r; wire [1:0] w;", "`reg`"),
        ("assign y = 2'b12;", "a number"),
        ("assign ~y = a;", "only nets"),
        ("assign y = {4000000000{a}};", "limit"),
        ("wire [4000000000:0] w = 0;", "limit"),
        (&deep, "limit"),
    ] {
        let text = format!("module m(a, y); input [1:0] a; output y;\n{body} endmodule");
        assert_refused(read_graph("m.v", text), &["m.v, line 2", cause]);
    }
}

#[test]
fn a_faulty_bristol_file_names_its_line() {
    for (text, place, cause) in [
        (
            "2 3\n1 2\n1 1\n2 1 0 1 2 AND",
            "line 1",
            "promises 2 gates, but has 1",
        ),
        (
            "1 3\n2 2\n1 1\n2 1 0 1 2 AND",
            "line 2",
            "the number of inputs",
        ),
        ("1 3\n1 2\n1 1\n2 1 0 7 2 AND", "line 4", "no wire 7"),
        ("1 3\n1 2\n1 1\n2 1 0 2 AND", "line 4", "expected a gate"),
        (
            "1 3\n1 2\n1 9\n2 1 0 1 2 AND",
            "line 1",
            "more input or output wires",
        ),
        ("1 99999999999\n1 2\n1 1\n2 1 0 1 2 AND", "line 1", "limit"),
    ] {
        assert_refused(read_graph("c.bristol", text), &[place, cause]);
    }
}

#[test]
fn a_gate_of_unknown_function_has_a_graph_but_no_netlist() {
    for (name, text, cause) in [
        (
            "n.bench",
            "INPUT(a)\nOUTPUT(y)\ny = MUX(a, a, a)",
            "yosys -p",
        ),
        (
            "n.bench",
            "INPUT(a)\nOUTPUT(y)\ny = LUT 0x1f (a, a)",
            "its 4 bits",
        ),
        (
            "n.bench",
            "INPUT(a)\nOUTPUT(z)\nOUTPUT(y)\nz = NOT(a)",
            "which constant",
        ),
        (
            "n.blif",
            ".inputs a\n.outputs y\n.gate inv A=a ZN=y",
            "yosys -p",
        ),
        (
            "n.blif",
            ".inputs a\n.outputs y\n.names a y\n11 1",
            "`11 1`",
        ),
        (
            "n.blif",
            ".inputs a\n.outputs y\n.names a y\n1 1\n0 0",
            "both 0 and 1",
        ),
    ] {
        read_graph(name, text).unwrap();
        assert_refused(
            read(name, text),
            &["line 3", "the function of `y` is unknown", cause],
        );
    }
}
