// The play mode: a student picks a move and clicks a node.

import { byId } from "./board.js";
import { Position } from "./rules.js";

export class Play {
  /**
   * @param {import("./rules.js").Game & {piles: string[][], storedMark: string, amounts: number[]}} game
   * @param {import("./board.js").Board} board
   */
  constructor(game, board) {
    this.game = game;
    this.board = board;
    this.position = new Position(game);
    this.enabled = false;
    this.op = "place";
    /** @type {Map<number, number>} The children chosen for the next slide, and the most to lift off each. */
    this.chosen = new Map();
    this.amount = /** @type {HTMLSelectElement} */ (byId("amount"));
    this.addTools();
    for (const [id, node] of board.nodes) {
      node.addEventListener("click", (event) => this.click(id, event.shiftKey));
      node.addEventListener("keydown", (event) => event.key === "Enter" && this.click(id, event.shiftKey));
    }
    byId("undo").addEventListener("click", () => this.replay(this.position.moves.slice(0, -1)));
    byId("restart").addEventListener("click", () => this.replay([]));
    byId("save").addEventListener("click", () => this.save());
  }

  addTools() {
    const { rules, whole, amounts } = this.game;
    const white = ["black-white", "fractional"].includes(rules.game) ? ["guess", "confirm"] : [];
    const transfers = rules.spill ? ["store", "load", "erase"] : [];
    for (const op of ["place", ...(rules.slide ? ["slide"] : []), "remove", ...white, ...transfers]) {
      const button = byId("ops").appendChild(document.createElement("button"));
      button.textContent = op;
      button.addEventListener("click", () => {
        this.op = op;
        this.render();
      });
    }
    for (const parts of amounts) this.amount.add(new Option(this.position.amount(parts), String(parts)));
    this.amount.hidden = whole === 1;
    const only = whole === 1 ? "only those" : "only those, each up to the amount that is chosen then";
    const sliding = ` A slide places and lifts the children's black in one move; shift-click children first to lift ${only}.`;
    byId("hint").textContent = `Choose a move, then click a node.${rules.slide ? sliding : ""}`;
  }

  /** @param {boolean} enabled */
  enable(enabled) {
    this.enabled = enabled;
    byId("board").classList.toggle("playing", enabled);
    this.board.nodes.forEach((node) => (enabled ? node.setAttribute("tabindex", "0") : node.removeAttribute("tabindex")));
    if (enabled) this.render();
  }

  /**
   * @param {number} node
   * @param {boolean} isChoosing
   */
  click(node, isChoosing) {
    if (!this.enabled) return;
    if (isChoosing && this.game.rules.slide) {
      if (!this.chosen.delete(node)) this.chosen.set(node, Number(this.amount.value));
      return this.render();
    }
    const lift = this.op === "slide" ? this.lift(node) : [];
    const move = { op: this.op === "slide" ? "place" : this.op, node, amount: Number(this.amount.value), lift };
    const objection = this.position.objection(move);
    if (objection === null) this.position.play(move);
    this.chosen.clear();
    this.render(objection && `You cannot ${this.op} ${this.game.names[node]}: ${objection}.`);
  }

  /**
   * What a slide to the node lifts. A chosen node without black is listed too, for the rules to object to.
   * @param {number} node
   * @returns {[number, number][]}
   */
  lift(node) {
    const { black } = this.position;
    if (this.chosen.size > 0) return [...this.chosen].map(([child, most]) => [child, Math.min(black[child], most) || most]);
    return this.game.children[node].filter((child) => black[child] > 0).map((child) => [child, black[child]]);
  }

  /**
   * Parts that are finer than the drawings' are rounded.
   * @param {number} node
   */
  pile(node) {
    const { piles, whole } = this.game;
    /** @param {number} parts */
    const drawn = (parts) => Math.ceil((parts * (piles.length - 1)) / whole);
    const row = piles[drawn(this.position.black[node])];
    const mark = this.position.stored[node] ? this.game.storedMark : "";
    return row[Math.min(drawn(this.position.white[node]), row.length - 1)] + mark;
  }

  /** @param {import("./rules.js").Move[]} moves */
  replay(moves) {
    this.position = new Position(this.game);
    moves.forEach((move) => this.position.play(move));
    this.chosen.clear();
    this.render();
  }

  /** @param {string | null} [complaint] */
  render(complaint = null) {
    const { position } = this;
    this.board.show((node) => this.pile(node), [...this.chosen.keys()]);
    for (const button of byId("ops").children) button.setAttribute("aria-pressed", String(button.textContent === this.op));
    const unfinished = position.unfinished();
    const cost = this.game.costs || this.game.rules.spill ? `, cost ${Number(position.cost.toPrecision(15))}` : "";
    const unit = this.game.sizeUnit === "bytes" ? " bytes" : "";
    const score = `peak ${position.amount(position.peak)}${unit}${cost}, time ${position.time}`;
    const standing = unfinished ? `Holding ${position.amount(position.total)}${unit}, ${score}; ${unfinished}.` : `Done, with ${score}.`;
    byId("verdict").textContent = complaint ?? standing;
    byId("verdict").className = `status ${complaint ? "bad" : unfinished ? "" : "good"}`;
  }

  save() {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.position.file()], { type: "application/json" }));
    link.download = "strategy.json";
    link.click();
    const unfinished = this.position.unfinished();
    if (unfinished) this.render(`Saved, but verify will not accept it yet: ${unfinished}.`);
  }
}
