import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { awkwardGraph, folder, pebbling } from "./support.js";

const files = {
  "awkward names": [pebbling("solve - --json", awkwardGraph), ["</script>", "a_b%", '"é"']],
  "fractions": [pebbling("solve tree:3 --game fractional --json"), ["peak"]],
  "a program": [readFileSync("examples/guess.bp"), ["f1(1,2)"]],
  "a trace": [pebbling("trace examples/read-once-not-thrifty.bp examples/input.json --argument read-once --json"), ["supercritical"]],
  "a wide graph": [Array.from({ length: 280 }, (_, leaf) => `a_long_name_${leaf} root`).join("\n"), []],
};
const run = (command, ...words) => execFileSync(command, words, { cwd: folder, encoding: "utf8" });

for (const [name, [file, texts]] of Object.entries(files)) {
  test(`pdflatex and Graphviz take ${name}`, () => {
    ["tex", "dot"].forEach((kind) => pebbling(`draw - -o ${folder}/figure.${kind}`, file));
    assert.match(run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "figure.tex"), /\(1 page/);
    const shown = run("dot", "-Tjson", "figure.dot");
    texts.forEach((text) => assert.ok(shown.replaceAll("\\/", "/").includes(JSON.stringify(text).slice(1, -1)), text));
  });
}
