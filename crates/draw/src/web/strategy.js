// The strategy page.

import { Board, byId, pageData, reveal } from "./board.js";
import { Play } from "./play.js";
import { Player } from "./player.js";

const data = pageData();
const board = new Board();
/** The charts over moves, each with a cursor. */
const charts = [...document.querySelectorAll("#profile svg, #lifetimes svg")].map((chart) => {
  const frame = /** @type {SVGRectElement} */ (chart.querySelector(".frame"));
  const cursor = chart.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "path"));
  cursor.setAttribute("class", "cursor");
  return { chart: /** @type {SVGSVGElement} */ (chart), frame, cursor };
});

const player = new Player(data, (index, drawingOf) => {
  const moved = data.frames[index].changes[0]?.[0];
  board.show(drawingOf, moved === undefined ? [] : [moved]);
  reveal(board.nodes.get(moved ?? data.play?.targets[0]));
  for (const { frame, cursor } of charts) {
    const x = frame.x.baseVal.value + (frame.width.baseVal.value * index) / Math.max(1, data.moves);
    cursor.setAttribute("d", `M${x} ${frame.y.baseVal.value}v${frame.height.baseVal.value}`);
  }
});

for (const { chart, frame } of charts) {
  chart.addEventListener("click", (event) => {
    const { left, width } = frame.getBoundingClientRect();
    if (player.enabled) player.stopAt(Math.round(((event.clientX - left) / width) * data.moves));
  });
}

if (data.play) {
  const play = new Play(data.play, board);
  for (const mode of ["watch", "try"]) {
    byId(mode).addEventListener("click", () => {
      const isTrying = mode === "try";
      byId("watch").setAttribute("aria-pressed", String(!isTrying));
      byId("try").setAttribute("aria-pressed", String(isTrying));
      byId("tools").hidden = !isTrying;
      document.querySelectorAll(".watching").forEach((part) => part.toggleAttribute("hidden", isTrying));
      player.enabled = !isTrying;
      player.stopAt(player.index);
      play.enable(isTrying);
    });
  }
}
