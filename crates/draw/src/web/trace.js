// The trace page: the path, the pebbled graph, and a card for what is known of each node.

import { Board, byId, pageData, reveal } from "./board.js";
import { Player } from "./player.js";

/**
 * @typedef {Record<string, number[]>} Sides
 * @typedef {{ranges: Sides, classes: Record<string, number[][]>, active: string[], queried: number[][]}} Algorithm
 */

const MOST_CARDS = 31;
const LARGEST_TABLE = 8;
const data = pageData();
const board = new Board();

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {string | number} [text]
 * @param {string} [className]
 */
function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: String(text), className }));
}

/** @param {number[] | undefined} values all of them if undefined */
function set(values) {
  return !values || (values.length === data.k && data.k > 4) ? `{1, …, ${data.k}}` : `{${values.join(", ")}}`;
}

/**
 * The node's table: answers where it was queried, ? at a gap, and a dot where the arguments are out of range.
 * @param {Element} card
 * @param {number} node
 * @param {Algorithm} step
 */
function addTable(card, node, step) {
  const [rows, columns] = [step.ranges[2 * node], step.ranges[2 * node + 1]];
  const queried = step.queried.filter((entry) => entry[0] === node);
  if (data.k > LARGEST_TABLE) {
    add(card, "p", queried.map(([, x, y, value]) => `f(${x},${y}) = ${value}`).join(", "));
    return;
  }
  const table = add(card, "table", "", "entries");
  for (let x = 0; x <= data.k; x++) {
    const row = add(table, "tr");
    add(row, "th", x || "");
    for (let y = 1; y <= data.k; y++) {
      const answer = queried.find((entry) => entry[1] === x && entry[2] === y)?.[3];
      if (x === 0) add(row, "th", y);
      else add(row, "td", answer ?? (rows.includes(x) && columns.includes(y) ? "?" : "·"), answer ? "asked" : "");
    }
  }
}

/** @param {Algorithm} step */
function addAlgorithmCards(step) {
  const all = Object.keys(step.ranges);
  const isBusy = (/** @type {string} */ name) => step.active.includes(name) && step.queried.some((it) => it[0] === Number(name));
  const shown = all.filter((name, index) => index < MOST_CARDS || isBusy(name));
  for (const name of shown) {
    const isActive = step.active.includes(name);
    const card = add(byId("nodes"), "div", "", isActive ? "card" : "card inactive");
    add(card, "h4", `Node ${name}, ${isActive ? "active" : "inactive"}`);
    add(card, "p", `range ${set(step.ranges[name])}`);
    const classes = step.classes[name];
    add(card, "p", `classes ${classes.length > 4 && classes.every((it) => it.length === 1) ? "all apart" : classes.map(set).join(" ")}`);
    if (2 * Number(name) in step.ranges) addTable(card, Number(name), step);
  }
  const hidden = shown.length < all.length ? ` ${all.length - shown.length} lower nodes are left out.` : "";
  add(byId("nodes"), "p", `Rows go by the left child. A ? is a gap, and a dot is out of range.${hidden}`, "muted").style.flexBasis = "100%";
}

/** @param {{R: Sides, A: Sides}} step */
function addSetCards(step) {
  for (const name of Object.keys(step.A).slice(0, MOST_CARDS)) {
    const card = add(byId("nodes"), "div", "", "card");
    add(card, "h4", `Node ${name}`);
    add(card, "p", `R = ${set(Object.hasOwn(step.R, name) ? step.R[name] : undefined)}`);
    add(card, "p", `A = ${set(step.A[name])}`);
  }
}

const rows = [...byId("path").children];
const player = new Player(data, (index, drawingOf) => {
  board.show(drawingOf, []);
  rows.forEach((row, at) => row.classList.toggle("current", at === index));
  reveal(rows[index]);
  byId("nodes").replaceChildren();
  const step = data.steps[index];
  if (step.ranges) addAlgorithmCards(step);
  else if (step.A) addSetCards(step);
});
rows.forEach((row, index) => row.addEventListener("click", () => player.stopAt(index)));
