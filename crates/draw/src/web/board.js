// The drawn graph, and the page's data.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

export function pageData() {
  return JSON.parse(byId("data").textContent ?? "");
}

export class Board {
  constructor() {
    /** @type {Map<number, SVGElement>} */
    this.nodes = new Map();
    /** @type {Map<number, string>} */
    this.shown = new Map();
    /** @type {number[]} */
    this.marked = [];
    for (const node of byId("board").querySelectorAll(".node")) {
      this.nodes.set(Number(node.getAttribute("data-id")), /** @type {SVGElement} */ (node));
    }
    byId("board").classList.toggle("wide", Number(byId("board").querySelector("svg")?.getAttribute("width")) > 800);
  }

  /**
   * Touches only the nodes that change, which keeps scrubbing smooth.
   * @param {(node: number) => string} drawingOf markup made by the library, never a user's text
   * @param {number[]} marked
   */
  show(drawingOf, marked) {
    for (const [id, node] of this.nodes) {
      const drawing = drawingOf(id);
      const pile = drawing !== (this.shown.get(id) ?? "") && node.querySelector(".pile");
      if (pile) {
        pile.innerHTML = drawing;
        this.shown.set(id, drawing);
      }
    }
    this.marked.forEach((id) => this.nodes.get(id)?.classList.remove("marked"));
    marked.forEach((id) => this.nodes.get(id)?.classList.add("marked"));
    this.marked = [...marked];
  }
}

/**
 * Scrolls the figure that holds the element, and not the page, until the element can be seen.
 * @param {Element | undefined} element
 */
export function reveal(element) {
  const figure = element?.closest(".figure");
  if (!element || !figure) return;
  const [inner, outer] = [element.getBoundingClientRect(), figure.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) figure.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.right < outer.left || inner.left > outer.right) figure.scrollLeft += inner.left - outer.left - outer.width / 2;
}
