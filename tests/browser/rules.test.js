import assert from "node:assert/strict";
import { test } from "node:test";
import { Position } from "../../crates/draw/src/web/rules.js";
import { pebbling } from "./support.js";

const graph = { names: ["a", "b", "c", "d"], children: [[], [0], [0, 1], [2]], targets: [2] };

const weights = { sizes: ["3", "0", "10", "7"], costs: ["1", "5", "0", "2"] };
const nodeRules = { once: [1], inPlace: [2] };
const cases = [["black"], ["black-white"], ["fractional"], ["reversible"], ["black", weights], ["black", { ...weights, ...nodeRules }]];

function randomNumbers() {
  let seed = 1;
  return (count) => ((seed = (seed * 48271) % 2147483647) >> 4) % count;
}

/** Plays the move if it is legal. The referee must agree on that, and on whether the game is won. */
function refereed(position, move) {
  const isLegal = position.objection(move) === null;
  if (isLegal) position.play(move);
  else position.moves.push(move);
  const verdict = JSON.parse(pebbling("verify - --json", position.file()));
  if (!isLegal) assert.equal(verdict.move, position.moves.length, JSON.stringify(position.moves.pop()));
  else assert.equal(verdict.rule, position.unfinished() ? "ending" : undefined);
  return verdict;
}

for (const [game, weighted] of cases) {
  test(`the play mode agrees with the referee on random ${game} moves${weighted ? ` with ${Object.keys(weighted)}` : ""}`, () => {
    const random = randomNumbers();
    const outcomes = new Set();
    for (let round = 0; round < 12; round++) {
      const whole = game === "fractional" ? 2 : 1;
      const rules = { game, ending: ["keep", "visit"][round % 2], slide: game !== "reversible" && round % 3 > 0 };
      if (weighted) rules.recompute = round % 4 > 1;
      const position = new Position({ ...graph, ...weighted, rules, whole });
      for (let turn = 0; turn < 60; turn++) {
        const op = ["place", "place", "remove", "guess", "confirm"][random(5)];
        const move = { op, node: random(4), amount: 1 + random(whole), lift: random(4) ? [] : [[random(3), 1 + random(whole)]] };
        const verdict = refereed(position, move);
        const cost = weighted && { cost: position.amount(position.cost) };
        if (verdict.valid) assert.deepEqual(verdict, { valid: true, pebbles: position.amount(position.peak), time: position.time, ...cost });
        outcomes.add(verdict.rule ?? "won");
      }
    }
    assert.ok(["children", "capacity", "absent", "slide", "ending"].every((outcome) => outcomes.has(outcome)));
  });
}

for (const game of ["black", "red-blue"]) {
  test(`the play mode agrees with the referee on random ${game} moves with a slow memory`, () => {
    const random = randomNumbers();
    const outcomes = new Set();
    for (let round = 0; round < 8; round++) {
      const weighted = round % 2 ? { ...weights, ...nodeRules } : {};
      const spill = { store: "3", load: "2", ...(round % 4 > 1 && { limit: round % 2 ? "10" : "1" }) };
      const position = new Position({ ...graph, ...weighted, rules: { game, ending: "keep", slide: round > 3, spill }, whole: 1 });
      const anyMove = () => {
        // A leaf that is erased is lost, so that comes late.
        const op = ["place", "place", "remove", "store", "load", "erase"][random(position.moves.length < 40 ? 5 : 6)];
        return { op, node: random(4), amount: 1, lift: op === "place" && !random(4) ? [[random(3), 1]] : [] };
      };
      for (let turn = 0; turn < 100; turn++) {
        // Most moves are illegal, and those alone would never get far.
        const moves = Array.from({ length: 1 + 9 * (turn % 2) }, anyMove);
        const verdict = refereed(position, moves.find((move) => position.objection(move) === null) ?? moves[0]);
        if (verdict.valid) assert.deepEqual([verdict.pebbles, verdict.cost], [position.peak, position.cost].map(String));
        outcomes.add(verdict.rule ?? "won");
      }
    }
    assert.ok(["children", "capacity", "absent", "spill", "ending", "won"].every((outcome) => outcomes.has(outcome)), [...outcomes].join());
  });
}
