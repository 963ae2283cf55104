import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const binary = resolve(process.env.PEBBLING ?? "target/debug/pebbling");
export const folder = mkdtempSync(join(tmpdir(), "pebbling-"));
export const awkwardGraph = 'digraph { "</script>" -> "a_b%" -> "\\"é\\""; "__proto__" -> "a_b%"; "$\\x{ 中 ]" -> "a_b%" }';

export function pebbling(line, input = "") {
  const { stdout, stderr, status } = spawnSync(binary, line.split(" "), { input, encoding: "utf8", maxBuffer: 1 << 28 });
  if (status > 1) throw new Error(stderr);
  return stdout;
}

export function chromiumPath() {
  return process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
}
