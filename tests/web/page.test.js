// The page in a real browser, served by the real binary or opened from a replay.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { dilution } from "../../src/web/page/coverage.js";
import { State } from "../../src/web/page/state.js";
import { centreOf, launch, NANOLOC, open, start, until } from "./support.js";

/** @import { Page } from "playwright-core" */
/** @import { TestContext } from "node:test" */

const HOSTILE = `</script><img src=x onerror="document.title='run'"><!--`;
/** @type {Pair[]} */
const CORNERS = [
  [0, 0],
  [8, 0],
  [8, 6],
  [0, 6],
];
/** The plan is turned by a quarter: x runs down it and y to the right, at 50 pixels to the metre. */
const SITE = `
node = [
${CORNERS.map((at, index) => `{ address = ${index + 1}, role = "anchor", position = [${at}] },`).join("\n")}
{ address = 5, role = "anchor", position = [4, 0], name = ${JSON.stringify(HOSTILE)} },
{ address = 17, role = "tag", name = "cart" },
]
[plan]
image = "floor.svg"
marks = [{ pixel = [50, 50], position = [0, 0] }, { pixel = [50, 450], position = [8, 0] }]
`;
/** The green spot lies at x = 3, y = 2. */
const FLOOR = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 400 500">
<script>document.title = "run"</script><circle cx="150" cy="200" r="12" fill="#00ff00"/></svg>`;

const folder = mkdtempSync(join(tmpdir(), "nanoloc-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/**
 * @param {string} name
 * @param {string} text
 */
function save(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

save("floor.svg", FLOOR);
const site = save("site.toml", SITE);

/**
 * Exact ranges, ten rounds a second.
 * @param {string} tag
 * @param {Pair} span The first second, and the one after the last.
 * @param {(time: number) => Pair} place
 * @param {Pair[]} [anchors]
 */
function rounds(tag, [from, to], place, anchors = CORNERS) {
  const name = `"${tag.replaceAll('"', '""')}"`;
  const times = Array.from({ length: Math.round(10 * (to - from)) }, (_, step) => from + step / 10);
  const rows = times.flatMap((time) => {
    const [x, y] = place(time);
    return anchors.map(
      (at, index) =>
        `${time.toFixed(1)},${name},${index + 1},${Math.hypot(x - at[0], y - at[1]).toFixed(3)}\n`,
    );
  });
  return rows.join("");
}

const HEADER = "time_s,tag,anchor,distance_m\n";

/** @param {TestContext} t */
async function browserFor(t) {
  const browser = await launch();
  t.after(() => browser.close());
  return browser;
}

/**
 * @param {TestContext} t
 * @param {string[]} args
 */
async function serverFor(t, args) {
  const server = await start(args);
  t.after(server.stop);
  return server;
}

/**
 * Waits until the first tag is drawn on the plan's green spot, fresh or stale, and returns where that is.
 * @param {Page} page
 */
function tagOnSpot(page) {
  return until(async () => {
    const spot = await centreOf(page, "#plan", "#00ff00");
    const tag = (await centreOf(page, "#markers", "--tags")) ?? (await centreOf(page, "#markers", "--stale"));
    return spot && tag && Math.hypot(spot[0] - tag[0], spot[1] - tag[1]) < 1.5 ? spot : null;
  });
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} hasText
 */
function shows(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

test("a simulated tag moves, and does so again after the server is restarted", async (t) => {
  const serve = (/** @type {string} */ port) =>
    serverFor(t, ["serve", "--sim", "--listen", "0", "--web", port]);
  const first = await serve("0");
  const { page, errors } = await open(await browserFor(t), first.url);
  const moves = async () => {
    const from = await until(() => centreOf(page, "#markers", "--tags"));
    await until(async () => {
      const to = await centreOf(page, "#markers", "--tags");
      return to && Math.hypot(to[0] - from[0], to[1] - from[1]) > 40;
    });
  };
  await moves();
  await shows(page, "#chosen-rate", /^(9|10)\.\d Hz/);
  await shows(page, "#chosen-speed", /^[01]\.\d m\/s/);
  await shows(page, "#anchors tr:nth-child(4)", /4ok.*\d m/);
  assert.equal(errors.join(), "");

  await first.stop();
  await shows(page, "#banner", "connection to nanoloc is lost");
  await until(() => centreOf(page, "#markers", "--stale"));
  await serve(new URL(first.url).port);
  await shows(page, "#status", "Live");
  await moves();
  assert.deepEqual(
    errors.filter((error) => !error.includes("net::ERR_")),
    [],
  );
});

test("a tag from a pipe is drawn at its pixel of the plan, however the view is moved", async (t) => {
  const server = await serverFor(t, ["locate", "--anchors", site, "--web", "0"]);
  const { page, errors } = await open(await browserFor(t), server.url);
  await shows(page, "#anchors", "waiting");
  server.input.write(HEADER + rounds("17", [0, 5], () => [3, 2]));
  const [x, y] = await tagOnSpot(page);
  await page.mouse.move(x, y);
  await shows(page, "#pointer", /x (2\.99|3\.0[01]), y (1\.99|2\.0[01])/);

  await page.mouse.down();
  await page.mouse.move(x + 70, y - 30);
  await page.mouse.up();
  await page.mouse.wheel(0, -240);
  await until(async () => Math.abs((await tagOnSpot(page))[0] - x - 70) < 2);
  await page.keyboard.press("ArrowRight");
  await until(async () => Math.abs((await tagOnSpot(page))[0] - x - 10) < 2);
  await page.keyboard.press("0");
  await until(async () => Math.abs((await tagOnSpot(page))[0] - x) < 1);

  await page.keyboard.press("Escape");
  await page.locator("#chosen").waitFor({ state: "hidden" });
  await page.keyboard.press("n");
  await shows(page, "#chosen-name", "cart");
  await page.getByLabel("Expected error").check();
  await shows(page, "#legend", "1 m of range noise");
  assert.deepEqual(errors, []);
});

test("a phone in the dark, opened late, shows hostile names as text and takes a tap", async (t) => {
  const server = await serverFor(t, ["locate", "--anchors", site, "--web", "0"]);
  server.input.write(`${HEADER}${rounds(HOSTILE, [0, 5], () => [3, 2])}5.0,17,<b>nobody</b>,1.5\n`);
  const phone = {
    viewport: { width: 360, height: 740 },
    deviceScaleFactor: 2,
    isMobile: true,
    hasTouch: true,
  };
  const { page, errors } = await open(await browserFor(t), server.url, { ...phone, colorScheme: "dark" });
  await shows(page, "#tags", HOSTILE);
  await shows(page, "#anchors", HOSTILE);
  await shows(page, "#warnings", "<b>nobody</b>");
  assert.equal(await page.locator("img, b").count(), 0);
  assert.equal(await page.title(), "nanoloc");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

  const [x, y] = await tagOnSpot(page);
  await page.locator("#map").tap({ position: { x: x + 80, y } });
  await page.locator("#chosen").waitFor({ state: "hidden" });
  await page.locator("#map").tap({ position: { x, y } });
  await shows(page, "#chosen-name", HOSTILE);
  assert.deepEqual(errors, []);

  await page.goto(`${server.url}api/plan`);
  assert.notEqual(await page.title(), "run");
});

test("a blocked link and a silent anchor are shown for what they are", async (t) => {
  const server = await serverFor(t, ["locate", "--anchors", site, "--noise", "0.2", "--web", "0"]);
  const { page, errors } = await open(await browserFor(t), server.url);
  /** @type {Pair[]} */
  const all = [...CORNERS, [4, 0]];
  server.input.write(HEADER + rounds("17", [0, 10], () => [3, 2], all));
  await shows(page, "#anchors tr:nth-child(5)", "ok");
  let time = 10;
  await until(async () => {
    // Anchor 3 seems 5 m further away, and anchor 5 is gone.
    const blocked = rounds(
      "17",
      [time, ++time],
      () => [3, 2],
      CORNERS.map(([x, y], index) => (index === 2 ? [12, 9] : [x, y])),
    );
    server.input.write(blocked);
    const [links, anchors] = await Promise.all(
      ["#links", "#anchors"].map((id) => page.locator(id).textContent()),
    );
    return links?.includes("3NLOS") && links.includes("1clear") && anchors?.includes("silent");
  });
  assert.deepEqual(errors, []);
});

test("a replay plays from a file on a PNG plan, pauses, seeks and shows the truth", async (t) => {
  const walk = (/** @type {number} */ time) => /** @type {Pair} */ ([Math.min(1 + time / 20, 3), 2]);
  const log = save("walk.csv", HEADER + rounds(HOSTILE, [0, 60], walk));
  const truth = save("truth.csv", "time_s,x,y\n0,1,2.5\n40,3,2.5\n60,3,2.5\n");
  const browser = await browserFor(t);
  const painter = await browser.newPage({ viewport: { width: 400, height: 500 } });
  await painter.setContent(`<body style="margin: 0">${FLOOR}`);
  await painter.screenshot({ path: join(folder, "floor.png") });
  const pngSite = save("png.toml", SITE.replace("floor.svg", "floor.png"));
  const html = join(folder, "walk.html");
  execFileSync(NANOLOC, ["locate", "--anchors", pngSite, "--truth", truth, "--html", html, log], {
    stdio: "pipe",
  });
  const { page, errors } = await open(browser, pathToFileURL(html).href);
  const slider = page.getByRole("slider", { name: "Time" });
  await until(async () => Number(await slider.inputValue()) > 0.5);
  await page.getByRole("button", { name: "Pause" }).click();
  await slider.fill("20");
  await shows(page, "#tags", /(1\.9\d|2\.0\d), (1\.9\d|2\.0\d) m/);
  await shows(page, "#chosen-more", /0\.(4|5)\d m from the truth/);
  assert.equal(await slider.inputValue(), "20");

  await page.getByLabel("Speed").selectOption("100");
  await page.getByRole("button", { name: "Play" }).click();
  await shows(page, "#clock", "0:59 / 0:59");
  await shows(page, "#play", "Play");
  await tagOnSpot(page);
  await shows(page, "#tags", HOSTILE);
  assert.equal(await page.title(), "nanoloc");
  assert.deepEqual(errors, []);
});

test("32 tags among 64 anchors are all listed", async (t) => {
  /** @type {Pair[]} */
  const anchors = Array.from({ length: 64 }, (_, index) => [6 * (index % 8), 5 * Math.floor(index / 8)]);
  const list = save("hall.csv", `anchor,x,y\n${anchors.map((at, index) => `${index + 1},${at}\n`).join("")}`);
  const server = await serverFor(t, ["locate", "--anchors", list, "--web", "0"]);
  const { page, errors } = await open(await browserFor(t), server.url);
  server.input.write(HEADER);
  for (let tag = 0; tag < 32; tag++)
    server.input.write(rounds(`T${tag}`, [0, 1], () => [tag + 3, 17], anchors));
  await shows(page, "#tag-count", "32");
  assert.equal(await page.locator("#anchors tr").count(), 64);
  assert.deepEqual(errors, []);
});

test("a night of fixes, tags and warnings leaves the state bounded", () => {
  const state = new State();
  const fix = /** @type {Fix} */ ({ x: 1, y: 2 });
  for (let step = 0; step < 12 * 3600 * 10; step++) {
    state.addFix({ ...fix, tag: "17" }, step / 10);
    if (step % 100 === 0) state.addFix({ ...fix, tag: `passer-by ${step}` }, step / 10);
    if (step % 100 === 0) state.addWarning({ time_s: null, warning: `warning ${step}` });
  }
  assert.deepEqual(
    [state.tags.size, state.tags.get("17")?.trail.length, state.warnings.length],
    [256, 200, 20],
  );
});

test("the expected error follows the geometry", () => {
  const at = (/** @type {Pair[]} */ places, /** @type {number | null} */ height_m = null) => ({
    anchors: places.map(([x, y]) => ({ anchor: "", name: null, x, y, z: 5 })),
    height_m,
  });
  /** @type {Pair[]} */
  const cross = [
    [3, 0],
    [0, 3],
    [-3, 0],
    [0, -3],
  ];
  assert.equal(dilution(at(cross), 0, 0), 1);
  // From 4 m below, only three fifths of each range are horizontal.
  assert(Math.abs(dilution(at(cross, 1), 0, 0) - 5 / 3) < 1e-12);
  assert.equal(
    dilution(
      at([
        [0, 0],
        [1, 0],
        [2, 0],
      ]),
      5,
      0,
    ),
    Infinity,
  );
});
