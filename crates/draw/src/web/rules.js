// The rules of the games, for the play mode. The browser tests hold them to the library's referee.
// Amounts are whole numbers of parts, and `whole` parts make a pebble.

/**
 * @typedef {{store: string, load: string, limit?: string}} Spill
 * @typedef {{game: string, ending: string, slide: boolean, recompute?: boolean, spill?: Spill}} Rules
 * @typedef {{sizes?: string[] | null, costs?: string[] | null, sizeUnit?: string | null}} Weights exact fractions, by node
 * @typedef {{once?: number[] | null, inPlace?: number[] | null}} NodeRules
 * @typedef {{names: string[], children: number[][], targets: number[], rules: Rules, whole: number} & Weights & NodeRules} Game
 * @typedef {{op: string, node: number, amount: number, lift: [number, number][]}} Move
 */

/**
 * The score is only shown, so it may be rounded. The saved file has the exact weights.
 * @param {string} weight
 */
function approximately(weight) {
  const [above, below = "1"] = weight.split("/");
  return Number(above) / Number(below);
}

/**
 * Whether some weights add up to more than the limit. This decides a move, so it is exact.
 * @param {string[]} weights
 * @param {string} limit
 */
function isOver(weights, limit) {
  /** @param {string} weight */
  const fraction = (weight) => `${weight}/1`.split("/").map(BigInt);
  let [above, below] = fraction(limit);
  for (const [numerator, denominator] of weights.map(fraction)) {
    [above, below] = [above * denominator - numerator * below, below * denominator];
  }
  return above < 0;
}

const TRANSFERS = ["store", "load", "erase"];

export class Position {
  /** @param {Game} game */
  constructor(game) {
    this.game = game;
    this.black = game.names.map(() => 0);
    this.white = game.names.map(() => 0);
    this.visited = game.names.map(() => false);
    this.isRedBlue = game.rules.game === "red-blue";
    this.stored = game.children.map((children) => this.isRedBlue && children.length === 0);
    /** @type {Move[]} */
    this.moves = [];
    this.total = 0;
    this.peak = 0;
    this.time = 0;
    this.cost = 0;
  }

  /** @param {number} node */
  held(node) {
    return this.black[node] + this.white[node];
  }

  /** @param {string} op */
  needsChildren(op) {
    return op === "place" || op === "confirm" || (op === "remove" && this.game.rules.game === "reversible");
  }

  /**
   * Why the move is illegal, or null if it is legal.
   * @param {Move} move
   */
  objection({ op, node, amount, lift }) {
    const { names, children, rules, whole, once, inPlace } = this.game;
    const isWhite = op === "guess" || op === "confirm";
    if (isWhite && !["black-white", "fractional"].includes(rules.game)) return `the ${rules.game} game has no white pebbles`;
    if (op === "place" && this.isRedBlue && children[node].length === 0) return "a leaf can only be loaded";
    const bare = this.needsChildren(op) ? children[node].find((child) => this.held(child) < whole) : undefined;
    if (bare !== undefined) return `its child ${names[bare]} is not fully pebbled`;
    if (lift.length > 0 && (op !== "place" || !rules.slide)) return "nothing can be lifted in this move";
    if (lift.length > 0 && inPlace && !inPlace.includes(node)) return "it does not work in place";
    for (const [child, lifted] of lift) {
      if (!children[node].includes(child)) return `${names[child]} is not a child of ${names[node]}`;
      if (this.black[child] < lifted) return `${names[child]} has too little black to lift`;
    }
    if (TRANSFERS.includes(op)) return this.transferObjection(op, node);
    const isOnce = rules.recompute === false || once?.includes(node);
    if (op === "place" && isOnce && this.visited[node]) return "it was pebbled before, and may not be recomputed";
    if (op === "place" || op === "guess") {
      return this.held(node) + amount > whole ? `${names[node]} would hold more than one pebble` : null;
    }
    const held = (isWhite ? this.white : this.black)[node];
    return held < amount ? `${names[node]} holds ${held ? "too little of a" : "no"} ${isWhite ? "white" : "black"} pebble` : null;
  }

  /**
   * @param {string} op
   * @param {number} node
   */
  transferObjection(op, node) {
    const { names, rules, sizes } = this.game;
    if (!rules.spill) return "these rules have no slow memory";
    if (op !== "store") {
      if (!this.stored[node]) return `${names[node]} is not stored`;
      return op === "load" && this.held(node) > 0 ? `${names[node]} would hold more than one pebble` : null;
    }
    if (this.held(node) === 0) return `${names[node]} holds no pebble`;
    const stored = names.flatMap((_, other) => (this.stored[other] || other === node ? [sizes?.[other] ?? "1"] : []));
    return rules.spill.limit !== undefined && isOver(stored, rules.spill.limit) ? "the slow memory has no room for it" : null;
  }

  /**
   * @param {string} op
   * @param {number} node
   */
  costOf(op, node) {
    const { rules, sizes, costs } = this.game;
    if (this.needsChildren(op)) return approximately(costs?.[node] ?? (this.isRedBlue ? "0" : "1"));
    const rate = op === "store" || op === "load" ? rules.spill?.[op] : undefined;
    return approximately(rate ?? "0") * approximately(sizes?.[node] ?? "1");
  }

  /** @param {Move} move a legal move */
  play(move) {
    const { op, node, amount, lift } = move;
    const change = ["place", "guess", "load"].includes(op) ? amount : -amount;
    if (op === "store" || op === "erase") this.stored[node] = op === "store";
    else (op === "guess" || op === "confirm" ? this.white : this.black)[node] += change;
    for (const [child, lifted] of lift) this.black[child] -= lifted;
    const { names, sizes } = this.game;
    this.total = names.reduce((sum, _, other) => sum + this.held(other) * approximately(sizes?.[other] ?? "1"), 0);
    this.cost += this.costOf(op, node);
    this.visited[node] ||= this.black[node] === this.game.whole;
    this.peak = Math.max(this.peak, this.total);
    this.time += Number(this.needsChildren(op));
    this.moves.push(move);
  }

  /** What keeps the game from ending here, or null if it is won. */
  unfinished() {
    const { names, targets, rules, whole } = this.game;
    if (this.isRedBlue) {
      const unstored = targets.find((target) => !this.stored[target]);
      return unstored === undefined ? null : `the target ${names[unstored]} still has to be stored`;
    }
    const keep = rules.ending === "keep";
    const missed = targets.find((target) => (keep ? this.black[target] < whole : !this.visited[target]));
    if (missed !== undefined) return `the target ${names[missed]} still has to be pebbled black`;
    const left = names.findIndex((_, node) => this.held(node) > 0 && !(keep && targets.includes(node)));
    return left < 0 ? null : `${names[left]} still has to be cleared`;
  }

  /** @param {number} parts */
  amount(parts) {
    if (this.game.sizes) return `${Number(parts.toPrecision(15))}`;
    /** @type {(a: number, b: number) => number} */
    const gcd = (a, b) => (b ? gcd(b, a % b) : a);
    const common = gcd(parts, this.game.whole);
    return common === this.game.whole ? `${parts / common}` : `${parts / common}/${this.game.whole / common}`;
  }

  /** The moves so far as a strategy file. */
  file() {
    const { names, children, targets, rules, sizes, sizeUnit, costs, once, inPlace } = this.game;
    /** @param {number[]} nodes */
    const named = (nodes) => nodes.map((node) => names[node]);
    const moves = this.moves.map(({ op, node, amount, lift }) => ({
      op,
      node: names[node],
      amount: this.amount(amount),
      lift: Object.fromEntries(lift.map(([child, lifted]) => [names[child], this.amount(lifted)])),
    }));
    /** @param {unknown[] | null} [values] */
    const byName = (values) => (values ? Object.fromEntries(names.map((name, node) => [name, values[node]])) : undefined);
    const graph = {
      children: byName(children.map(named)),
      targets: named(targets),
      sizes: byName(sizes),
      costs: byName(costs),
      once: once ? named(once) : undefined,
      in_place: inPlace ? named(inPlace) : undefined,
    };
    let version = sizes || rules.recompute === false ? 2 : 1;
    if (once || inPlace) version = 3;
    if (rules.spill) version = 4;
    const format = `pebbling-strategy/${version}`;
    return JSON.stringify({ format, graph, size_unit: sizeUnit ?? undefined, rules, moves }, null, 1);
  }
}
