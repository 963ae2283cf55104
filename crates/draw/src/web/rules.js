// The rules of the games, for the play mode. The browser tests hold them to the library's referee.
// Amounts are whole numbers of parts, and `whole` parts make a pebble.

/**
 * @typedef {{game: string, ending: string, slide: boolean, recompute?: boolean}} Rules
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

export class Position {
  /** @param {Game} game */
  constructor(game) {
    this.game = game;
    this.black = game.names.map(() => 0);
    this.white = game.names.map(() => 0);
    this.visited = game.names.map(() => false);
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
    const bare = this.needsChildren(op) ? children[node].find((child) => this.held(child) < whole) : undefined;
    if (bare !== undefined) return `its child ${names[bare]} is not fully pebbled`;
    if (lift.length > 0 && (op !== "place" || !rules.slide)) return "nothing can be lifted in this move";
    if (lift.length > 0 && inPlace && !inPlace.includes(node)) return "it does not work in place";
    for (const [child, lifted] of lift) {
      if (!children[node].includes(child)) return `${names[child]} is not a child of ${names[node]}`;
      if (this.black[child] < lifted) return `${names[child]} has too little black to lift`;
    }
    const isOnce = rules.recompute === false || once?.includes(node);
    if (op === "place" && isOnce && this.visited[node]) return "it was pebbled before, and may not be recomputed";
    if (op === "place" || op === "guess") {
      return this.held(node) + amount > whole ? `${names[node]} would hold more than one pebble` : null;
    }
    const held = (isWhite ? this.white : this.black)[node];
    return held < amount ? `${names[node]} holds ${held ? "too little of a" : "no"} ${isWhite ? "white" : "black"} pebble` : null;
  }

  /** @param {Move} move a legal move */
  play(move) {
    const { op, node, amount, lift } = move;
    const change = op === "place" || op === "guess" ? amount : -amount;
    (op === "guess" || op === "confirm" ? this.white : this.black)[node] += change;
    for (const [child, lifted] of lift) this.black[child] -= lifted;
    const { names, sizes, costs } = this.game;
    this.total = names.reduce((sum, _, other) => sum + this.held(other) * approximately(sizes?.[other] ?? "1"), 0);
    if (this.needsChildren(op)) this.cost += approximately(costs?.[node] ?? "1");
    this.visited[node] ||= this.black[node] === this.game.whole;
    this.peak = Math.max(this.peak, this.total);
    this.time += Number(this.needsChildren(op));
    this.moves.push(move);
  }

  /** What keeps the game from ending here, or null if it is won. */
  unfinished() {
    const { names, targets, rules, whole } = this.game;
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
    const format = `pebbling-strategy/${version}`;
    return JSON.stringify({ format, graph, size_unit: sizeUnit ?? undefined, rules, moves }, null, 1);
  }
}
