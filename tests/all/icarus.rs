//! The reader of Verilog against Icarus Verilog, on generated modules.

use crate::support::*;
use fastrand::Rng;
use pebbling::*;
use std::cell::Cell;

/// How many inputs each module is run on.
const VECTORS: usize = 24;

#[derive(Clone)]
struct Net {
    /// As it is written, which for an escaped name ends in a space.
    name: String,
    /// The indices of the highest and the lowest bit.
    range: Option<(i32, i32)>,
    is_signed: bool,
}

impl Net {
    fn random(name: String, random: &mut Rng) -> Self {
        let width = match random.u8(..8) {
            0 => random.i32(30..70),
            _ => random.i32(1..7),
        };
        let low = random.i32(-2..4);
        let range = match random.u8(..6) {
            0 => None,
            1 => Some((low, low + width - 1)),
            _ => Some((low + width - 1, low)),
        };
        Self {
            name: match random.u8(..8) {
                0 => format!("\\{name}.x "),
                _ => name,
            },
            range,
            is_signed: random.bool(),
        }
    }

    fn width(&self) -> usize {
        self.range
            .map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
    }

    fn declaration(&self, keyword: &str) -> String {
        let sign = if self.is_signed { "signed" } else { "" };
        let range = self.range.map(|(left, right)| format!("[{left}:{right}]"));
        format!(
            "{keyword} {sign} {} {}",
            range.unwrap_or_default(),
            self.name
        )
    }

    /// Its bits from the highest.
    fn bits(&self) -> Vec<String> {
        let Some((left, right)) = self.range else {
            return vec![self.name.clone()];
        };
        let index = |at: usize| left + (right - left).signum() * at as i32;
        let bit = |at| format!("{}[{}]", self.name, index(at));
        (0..self.width()).map(bit).collect()
    }

    fn part(&self, random: &mut Rng) -> String {
        let Some((left, right)) = self.range else {
            return self.name.clone();
        };
        let mut ends = [0; 2].map(|_| random.i32(left.min(right)..=left.max(right)));
        ends.sort_unstable();
        if left > right {
            ends.reverse();
        }
        format!("{}[{}:{}]", self.name, ends[0], ends[1])
    }
}

/// Writes expressions over the nets that have a value so far.
struct Writer<'a> {
    nets: Vec<Net>,
    has_arithmetic: bool,
    random: &'a mut Rng,
}

impl Writer<'_> {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn net(&mut self) -> Net {
        self.nets[self.random.usize(..self.nets.len())].clone()
    }

    fn bit(&mut self) -> String {
        let bits = self.net().bits();
        self.pick(&bits)
    }

    /// Without a size if `may_be_unsized` and chance allow. Its value may overflow its size.
    fn number(&mut self, may_be_unsized: bool, sign: &str) -> String {
        let length = self.pick(&[1, 2, 3, 5, 8, 31, 32, 33, 40, 70]);
        let ones = (1u128 << length) - 1;
        let value = match self.random.u8(..4) {
            0 => ones,
            _ => self.random.u128(..=ones),
        };
        let is_sized = !may_be_unsized || self.has_arithmetic && length > 31 || self.random.bool();
        let size = if is_sized {
            self.random.usize(1..=length + 2).to_string()
        } else {
            String::new()
        };
        // Icarus always widens a number such as `'shF` by its first bit. The standard does not.
        let needs_zero = !is_sized && !sign.is_empty();
        let zero = if needs_zero || self.random.u8(..4) == 0 {
            "0"
        } else {
            ""
        };
        match self.random.u8(..5) {
            0 if !is_sized && !sign.is_empty() => format!("{value}"),
            0 | 1 => format!("{size}'{sign}d{value}"),
            2 => format!("{size}'{sign}b{zero}{value:b}_"),
            3 => format!("{size}'{sign}o {zero}{value:o}"),
            _ => format!("{size}'{sign}H{zero}{value:X}"),
        }
    }

    fn primary(&mut self, depth: usize, may_be_unsized: bool) -> String {
        match self.random.u8(..if depth == 0 { 7 } else { 14 }) {
            0..=2 => self.net().name,
            3 => self.net().part(self.random),
            4 => self.bit(),
            5 => self.number(may_be_unsized, ""),
            6 => self.number(may_be_unsized, "s"),
            7 => self.concatenation(depth - 1),
            8 => format!(
                "{{{}{}}}",
                self.random.u8(1..4),
                self.concatenation(depth - 1)
            ),
            9 => {
                let table = self.number(may_be_unsized, "");
                format!(
                    "({table} >> {{{}, {}, {}}})",
                    self.bit(),
                    self.bit(),
                    self.bit()
                )
            }
            _ => format!("({})", self.expression(depth - 1, may_be_unsized)),
        }
    }

    fn concatenation(&mut self, depth: usize) -> String {
        let parts = (0..self.random.u8(1..4)).map(|_| self.expression(depth, false));
        format!("{{{}}}", Vec::from_iter(parts).join(", "))
    }

    fn unary(&mut self, depth: usize, may_be_unsized: bool) -> String {
        match self.random.u8(..9) {
            8 if self.has_arithmetic => format!(
                "{}{}",
                self.pick(&["-", "+"]),
                self.primary(depth, may_be_unsized)
            ),
            0 | 1 => format!("~{}", self.primary(depth, may_be_unsized)),
            2 => {
                let operator = self.pick(&["!", "&", "|", "^", "~&", "~|", "~^", "^~"]);
                format!("{operator}{}", self.primary(depth, true))
            }
            _ => self.primary(depth, may_be_unsized),
        }
    }

    /// It has no brackets of its own, so that precedence decides.
    fn expression(&mut self, depth: usize, may_be_unsized: bool) -> String {
        let mut text = self.unary(depth, may_be_unsized);
        for _ in 0..self.random.u8(..3) {
            let operator = match self.random.u8(..14) {
                0 => self.pick(&["&&", "||"]),
                1 | 2 if self.has_arithmetic => self.pick(&["==", "!=", "<", "<=", ">", ">="]),
                3 | 4 if self.has_arithmetic => self.pick(&["+", "-"]),
                5 if self.has_arithmetic => "*",
                6 if self.has_arithmetic => self.pick(&["<<", ">>", "<<<", ">>>"]),
                _ => self.pick(&["&", "|", "^", "^", "~^", "^~"]),
            };
            text += &format!(" {operator} {}", self.unary(depth, may_be_unsized));
        }
        if depth == 0 || self.random.u8(..5) > 0 {
            return text;
        }
        let if_so = self.expression(depth - 1, may_be_unsized);
        let if_not = self.expression(depth - 1, may_be_unsized);
        format!("{text} ? {if_so} : {if_not}")
    }

    /// Statements that drive each bit of the net once.
    fn drive(&mut self, net: &Net) -> Vec<String> {
        let bits = net.bits();
        match self.random.u8(..6) {
            0 if bits.len() < 8 => bits.iter().map(|bit| self.primitive(bit)).collect(),
            1 => {
                let groups = bits.chunks(self.random.usize(1..=bits.len()).max(bits.len() / 3));
                let side = |group: &[String]| format!("{{{}}}", group.join(", "));
                groups.map(|group| self.assignment(&side(group))).collect()
            }
            _ => vec![self.assignment(&net.name)],
        }
    }

    fn assignment(&mut self, side: &str) -> String {
        let depth = self.random.usize(..3);
        format!("assign {side} = {};", self.expression(depth, true))
    }

    fn primitive(&mut self, output: &str) -> String {
        let kind = self.pick(&["and", "nand", "or", "nor", "xor", "xnor", "not", "buf"]);
        let count = match kind {
            "not" | "buf" => 1,
            _ => self.random.usize(2..5),
        };
        let inputs = Vec::from_iter((0..count).map(|_| self.bit()));
        format!("{kind} ({output}, {});", inputs.join(", "))
    }
}

/// A module `m`, whose wires and statements come in any order, with its inputs and its outputs.
fn module(has_arithmetic: bool, random: &mut Rng) -> (String, Vec<Net>, Vec<Net>) {
    let mut nets = |prefix: &str| {
        Vec::from_iter((0..3).map(|number| Net::random(format!("{prefix}{number}"), random)))
    };
    let [inputs, wires, outputs] = ["a", "w", "y"].map(&mut nets);
    let mut writer = Writer {
        nets: inputs.clone(),
        has_arithmetic,
        random,
    };
    let mut items = Vec::new();
    for wire in wires {
        let declaration = wire.declaration("wire");
        if writer.random.u8(..4) == 0 {
            items.push(format!("{declaration} = {};", writer.expression(1, true)));
        } else {
            items.push(declaration + ";");
            items.extend(writer.drive(&wire));
        }
        writer.nets.push(wire);
    }
    for output in &outputs {
        items.extend(writer.drive(output));
    }
    random.shuffle(&mut items);
    let declares_in_head = random.bool();
    let mut head = Vec::new();
    for (keyword, ports) in [("input", &inputs), ("output", &outputs)] {
        for port in ports {
            if declares_in_head {
                head.push(port.declaration(keyword));
            } else {
                head.push(port.name.clone());
                // Icarus refuses a port that is driven above its declaration.
                items.insert(0, port.declaration(keyword) + ";");
            }
        }
    }
    let text = format!(
        "module m({});\n{}\nendmodule\n",
        head.join(", "),
        items.join("\n")
    );
    (text, inputs, outputs)
}

/// The bits as Verilog writes them, from the highest.
fn binary(bits: &[bool]) -> String {
    bits.iter()
        .rev()
        .map(|&bit| if bit { '1' } else { '0' })
        .collect()
}

/// A module that gives `m` each of the vectors, and prints its outputs. The first port has the
/// lowest bits, as in a [`Netlist`].
fn test_bench(inputs: &[Net], outputs: &[Net], vectors: &[Vec<bool>]) -> String {
    let mut text = "module bench;\n".to_owned();
    let mut connections = Vec::new();
    for (keyword, bus, ports) in [("reg", "in", inputs), ("wire", "out", outputs)] {
        let mut low = 0;
        for port in ports {
            connections.push(format!("{bus}[{}:{low}]", low + port.width() - 1));
            low += port.width();
        }
        text += &format!("{keyword} [{}:0] {bus};\n", low - 1);
    }
    text += &format!("m tested({});\ninitial begin\n", connections.join(", "));
    for vector in vectors {
        let number = format!("{}'b{}", vector.len(), binary(vector));
        text += &format!("in = {number}; #1 $display(\"%b\", out);\n");
    }
    text + "end\nendmodule\n"
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn generated_modules_compute_what_icarus_simulates() {
    let folder = tempfile::tempdir().unwrap();
    let modules = Cell::new(0);
    let too_large = Cell::new(0);
    for_seeds(500, |random| {
        let has_arithmetic = random.bool();
        let (text, inputs, outputs) = module(has_arithmetic, random);
        let netlist = Netlist::read(&Source::new("m.v", &*text), &Default::default());
        modules.set(modules.get() + 1);
        let netlist = match netlist {
            Ok(netlist) => netlist,
            // Each bit of a choice has its own copy of the condition, so wide ones nest badly.
            Err(error) if error.to_string().contains("more terms than the limit") => {
                return too_large.set(too_large.get() + 1);
            }
            Err(error) => panic!("{error}\n{text}"),
        };
        let width: usize = inputs.iter().map(Net::width).sum();
        // Only an input of nearly all ones, or of nearly none, tells wide reductions apart.
        let vector = |number: usize| {
            let ones = [0.02, 0.5, 0.5, 0.98][number % 4];
            Vec::from_iter((0..width).map(|_| random.f64() < ones))
        };
        let vectors = Vec::from_iter((0..VECTORS).map(vector));

        let bench = test_bench(&inputs, &outputs, &vectors);
        std::fs::write(folder.path().join("m.v"), format!("{text}{bench}")).unwrap();
        // Unless it is strict, Icarus widens a sum with an unsized number until it cannot overflow.
        // But then it also cuts such a number to 32 bits.
        let widths = if has_arithmetic {
            "-gstrict-expr-width"
        } else {
            "-gno-strict-expr-width"
        };
        let compiled = run_tool(
            "iverilog",
            &["-g2005", widths, "-o", "m.vvp", "m.v"],
            folder.path(),
        );
        assert_eq!(compiled.code, 0, "{}\n{text}", compiled.err);
        let simulated = run_tool("vvp", &["-n", "m.vvp"], folder.path());
        let lines = Vec::from_iter(simulated.out.lines());
        assert_eq!(lines.len(), VECTORS, "{}\n{text}", simulated.err);
        for (vector, line) in vectors.iter().zip(lines) {
            let found = binary(&netlist.evaluate(vector).unwrap());
            assert_eq!(found, line, "on {}:\n{text}", binary(vector));
        }
    });
    println!(
        "{} of {} modules are past a limit",
        too_large.get(),
        modules.get()
    );
    assert!(too_large.get() * 100 <= modules.get());
}
