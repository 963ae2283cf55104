import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { awkwardGraph, chromiumPath, folder, pebbling } from "./support.js";

const browser = await chromium.launch({ executablePath: chromiumPath() });
after(() => browser.close());

/** Runs `use` on the command's page, which must log no error and ask for nothing else. */
async function onPage(line, input, use) {
  pebbling(`${line} --html ${folder}/page.html`, input);
  const page = await browser.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || problems.push(request.url()));
  await page.goto(`file://${folder}/page.html`);
  await use(page);
  assert.deepEqual(problems, []);
  await page.close();
}

const click = (page, name, options) => page.locator("#board .node").filter({ has: page.locator(`title:text-is(${JSON.stringify(name)})`) }).locator(".name").click(options);

async function saved(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return JSON.parse(pebbling("verify - --json", readFileSync(await download.path())));
}

test("a strategy steps, scrubs and plays", () =>
  onPage("solve tree:3 --game fractional", "", async (page) => {
    await page.keyboard.press("ArrowRight");
    assert.match(await page.textContent("#status"), /^1 of 14: place \d — 1 pebble$/);
    await page.click("#jump");
    assert.match(await page.textContent("#status"), /5\/2 pebbles/);
    assert.equal(await page.locator("#board path.black").count(), 1);
    await page.fill("#scrub", "12");
    await page.click("#play");
    await page.waitForFunction(() => document.getElementById("status").textContent.startsWith("14 of 14"));
    assert.equal(await page.locator("#board .pile *").count(), 0);
  }));

test("the play mode explains an illegal move and saves a legal game, whatever the names", () =>
  onPage("solve -", awkwardGraph, async (page) => {
    await page.click("#try");
    await click(page, "a_b%");
    assert.equal(await page.textContent("#verdict"), "You cannot place a_b%: its child </script> is not fully pebbled.");
    await page.click("#ops >> text=slide");
    for (const name of ["</script>", "__proto__", "$\\x{ 中 ]", "a_b%", '"é"']) await click(page, name);
    assert.equal(await page.textContent("#verdict"), "Done, with peak 3, time 5.");
    assert.deepEqual(await saved(page), { valid: true, pebbles: "3", time: 5 });
    await page.click("#undo");
    assert.equal((await saved(page)).rule, "ending");
  }));

test("the red-blue game is played by hand, with a mark on what is stored", () =>
  onPage("solve - --game red-blue --pebbles 3", "a c\nb c\n", async (page) => {
    await page.click("#try");
    assert.equal(await page.locator("#board .stored").count(), 2);
    await click(page, "a");
    assert.equal(await page.textContent("#verdict"), "You cannot place a: a leaf can only be loaded.");
    for (const [op, name] of [["load", "a"], ["load", "b"], ["place", "c"], ["store", "c"]]) {
      await page.click(`#ops >> text=${op}`);
      await click(page, name);
    }
    assert.equal(await page.locator("#board .stored").count(), 3);
    assert.equal(await page.textContent("#verdict"), "Done, with peak 3, cost 3, time 1.");
    assert.deepEqual(await saved(page), { valid: true, pebbles: "3", time: 1, cost: "3", stores: 1, loads: 2 });
  }));

test("a trace shows Algorithm 1's data", () =>
  onPage("trace examples/read-once-not-thrifty.bp examples/input.json --argument read-once", "", async (page) => {
    await page.click("#jump");
    assert.match(await page.textContent("#path .current"), /r2[^]*supercritical/);
    assert.deepEqual(await page.locator("#nodes td").allTextContents(), ["2", "?", "·", "·"]);
    assert.equal(await page.locator("#board .grey").count(), 1);
  }));

for (const [line, selector] of [
  ["trace examples/guess.bp --argument bitwise --force", "#path .current"],
  ["check examples/read-once-not-thrifty.bp", ".link.marked"],
  ["audit examples/guess.bp --force", ".share"],
  ["study --height 3 -k 2", ".series.dashed"],
  ["tradeoff pyramid:4 --game reversible", ".series .filled"],
]) {
  test(line, () => onPage(line, "", async (page) => assert.ok((await page.locator(selector).count()) > 0)));
}

test("the play mode reaches a number of pebbles that halves cannot", () => {
  const line = "solve examples/thirds.edges --game fractional --denominator any";
  const { moves } = JSON.parse(pebbling(`${line} --json`));
  return onPage(line, "", async (page) => {
    await page.click("#try");
    for (const { op, node, amount = "1", lift } of moves) {
      for (const [child, lifted] of Object.entries(lift ?? {})) {
        await page.selectOption("#amount", { label: lifted });
        await click(page, child, { modifiers: ["Shift"] });
      }
      await page.selectOption("#amount", { label: amount });
      await page.click(`#ops >> text=${lift ? "slide" : op}`);
      await click(page, node);
    }
    assert.match(await page.textContent("#verdict"), /^Done, with peak 8\/3,/);
    assert.equal((await saved(page)).pebbles, "8/3");
  });
});

test("a large plan's page fits any window, with its readout by the plot", () =>
  onPage("solve ladder:200 --pebbles 8 --heuristics-only --time-limit 1", "", async (page) => {
    for (const width of [360, 800, 1400]) {
      await page.setViewportSize({ width, height: 800 });
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      const box = (selector) => page.locator(`${selector} >> visible=true`).first().boundingBox();
      const [plot, lifetimes, status] = await Promise.all(["#profile .frame", "#lifetimes .frame", "#status"].map(box));
      assert.ok(Math.abs(plot.x - lifetimes.x) < 3 && Math.abs(plot.width - lifetimes.width) < 3, "the moves line up");
      assert.ok(Math.abs(plot.y - status.y) < 100 && (await box("#profile .tick")).height >= 10);
      await page.keyboard.press("Home");
      await page.mouse.click(plot.x + plot.width / 2, plot.y + 10);
      const [, at, of] = /^(\d+) of (\d+)/.exec(await page.textContent("#status"));
      assert.ok(Math.abs(at / of - 0.5) < 0.01);
    }
  }));
