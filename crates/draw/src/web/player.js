// Play, step and scrub through frames.

import { byId } from "./board.js";

/**
 * @typedef {{changes: [number, number][], text: string, pebbles: string}} Frame
 * @typedef {{frames: Frame[], drawings: string[], highlight: number | null, sized: boolean, moves?: number}} Film
 */

export class Player {
  /**
   * @param {Film} film
   * @param {(index: number, drawingOf: (node: number) => string) => void} onShow
   */
  constructor(film, onShow) {
    this.film = film;
    this.onShow = onShow;
    this.last = film.frames.length - 1;
    this.index = 0;
    this.timer = 0;
    this.enabled = true;
    this.scrub = /** @type {HTMLInputElement} */ (byId("scrub"));
    this.scrub.addEventListener("input", () => this.stopAt(Number(this.scrub.value)));
    byId("back").addEventListener("click", () => this.stopAt(this.index - 1));
    byId("forward").addEventListener("click", () => this.stopAt(this.index + 1));
    byId("play").addEventListener("click", () => this.toggle());
    document.getElementById("jump")?.addEventListener("click", () => this.stopAt(film.highlight ?? 0));
    document.addEventListener("keydown", (event) => this.press(event));
    this.show(0);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (!this.enabled || event.altKey || event.ctrlKey || event.metaKey) return;
    const stride = event.shiftKey ? 10 : 1;
    /** @type {Record<string, number>} */
    const goals = { ArrowLeft: this.index - stride, ArrowRight: this.index + stride, Home: 0, End: this.last };
    if (event.key in goals) this.stopAt(goals[event.key]);
    else if (event.key === " " && !(event.target instanceof HTMLButtonElement)) this.toggle();
    else return;
    event.preventDefault();
  }

  /** @param {number} index */
  show(index) {
    this.index = Math.max(0, Math.min(this.last, index));
    this.scrub.value = String(this.index);
    /** @type {number[]} */
    const piles = [];
    for (let at = 0; at <= this.index; at++) {
      for (const [node, drawing] of this.film.frames[at].changes) piles[node] = drawing;
    }
    const { text, pebbles } = this.film.frames[this.index];
    const held = this.film.sized ? `size ${pebbles}` : `${pebbles} pebble${pebbles === "1" ? "" : "s"}`;
    byId("status").textContent = `${this.index} of ${this.film.moves ?? this.last}: ${text} — ${held}`;
    this.onShow(this.index, (node) => this.film.drawings[piles[node] ?? 0]);
  }

  /** @param {number} index */
  stopAt(index) {
    clearInterval(this.timer);
    this.timer = 0;
    byId("play").textContent = "Play";
    this.show(index);
  }

  toggle() {
    if (this.timer) return this.stopAt(this.index);
    if (this.index === this.last) this.show(0);
    byId("play").textContent = "Pause";
    // However long the film is, it plays in about a minute at most.
    const pause = Math.max(30, Math.min(600, 60000 / this.last));
    const stride = Math.ceil(this.last / 2000);
    const advance = () => (this.index + stride < this.last ? this.show(this.index + stride) : this.stopAt(this.last));
    this.timer = window.setInterval(advance, pause);
  }
}
