// Joins the parts, and draws whenever something has changed.

import { coverageBands, dilution, drawCoverage } from "./coverage.js";
import { element, fixed, input, make, readTheme, setChildren, setText } from "./dom.js";
import { drawGrid, drawPicture, loadPicture } from "./floor.js";
import { followServer } from "./live.js";
import { Markers } from "./markers.js";
import { fillPanel } from "./panel.js";
import { playRun } from "./replay.js";
import { State } from "./state.js";
import { steer, View } from "./view.js";

const PANEL_INTERVAL_MS = 250;
/** How quickly a marker glides to a new fix. */
const GLIDE_MS = 70;
const REACH_PX = 24;
const NARROW_PX = 600;
const SCALE_BAR_PX = 50;
/** How much of the map a plan fills, and how much bare anchors do, which have no margin of their own. */
const PLAN_SHARE = 0.96;
const SITE_SHARE = 0.76;

const state = new State();
const view = new View();
const map = element("map");
const prefersStill = matchMedia("(prefers-reduced-motion: reduce)");
let theme = readTheme();
/** @type {import("./floor.js").Picture | null} */
let picture = null;
/** @type {Pair | null} */
let pointer = null;
let [isFrameDue, isFloorDue, hasSite, drawnAt] = [false, true, false, 0];

function changed() {
  if (!isFrameDue) requestAnimationFrame(drawFrame);
  isFrameDue = true;
}

function moved() {
  isFloorDue = true;
  changed();
}

/** @param {number} time */
function drawFrame(time) {
  isFrameDue = false;
  advance();
  if (isFloorDue) drawFloor();
  glide(prefersStill.matches ? 1 : 1 - Math.exp((drawnAt - time) / GLIDE_MS));
  new Markers(view.begin(element("markers")), view, state, theme).draw(input("show-trails").checked);
  [isFloorDue, drawnAt] = [false, time];
}

/** @param {number} share How much of the way to its fix each marker goes. */
function glide(share) {
  for (const tag of state.tags.values()) {
    const [dx, dy] = [tag.fix.x - tag.shown[0], tag.fix.y - tag.shown[1]];
    const isThere = Math.hypot(dx, dy) * view.scale < 0.3;
    tag.shown = isThere ? [tag.fix.x, tag.fix.y] : [tag.shown[0] + dx * share, tag.shown[1] + dy * share];
    if (!isThere) changed();
  }
}

function drawFloor() {
  const { site } = state;
  const shown = input("show-plan").checked ? picture : null;
  [view.width, view.height] = [Math.max(map.clientWidth, 1), Math.max(map.clientHeight, 1)];
  /** @type {Pair[]} */
  const anchors = site.anchors.map(({ x, y }) => [x, y]);
  if (view.isFitted)
    view.fit(
      [...anchors, ...tagPlaces(), ...(shown?.corners ?? site.walls.flat())],
      shown ? PLAN_SHARE : SITE_SHARE,
    );

  const [paper, ground] = [view.begin(element("plan")), view.begin(element("ground"))];
  element("plan").classList.toggle("paper", shown?.isPaper ?? false);
  const hasCoverage = input("show-coverage").checked && anchors.length > 0;
  if (hasCoverage) drawCoverage(ground, view, site);
  if (shown) drawPicture(paper, view, shown);
  else drawGrid(ground, view, theme, site.walls);

  const length = view.roundLength(SCALE_BAR_PX);
  element("scale").style.width = `${length * view.scale}px`;
  setText(element("scale"), `${length} m`);
  element("legend").hidden = !hasCoverage;
  setText(element("legend-title"), `Expected error in m, for ${site.noise_m} m of range noise`);
  setChildren(
    element("legend-steps"),
    coverageBands(site),
    () => make("span", "band"),
    (step, { colour, end }) => {
      step.style.setProperty("--shade", colour);
      setText(step, Number.isFinite(end) ? fixed(end, end < 0.2 ? 3 : 2) : "more");
    },
  );
  showPointer();
}

/** @returns {Pair[]} */
function tagPlaces() {
  return [...state.tags.values()].filter((tag) => !state.isStale(tag)).map(({ fix }) => [fix.x, fix.y]);
}

function showPointer() {
  if (!pointer) return setText(element("pointer"), "");
  const [x, y] = view.toSite(...pointer);
  const error = dilution(state.site, x, y) * state.site.noise_m;
  const expected =
    input("show-coverage").checked && Number.isFinite(error) ? ` · ±${fixed(error, 2, "m")}` : "";
  setText(element("pointer"), `x ${fixed(x, 2)}, y ${fixed(y, 2)}${expected}`);
}

/** @param {Site} site */
async function showSite(site) {
  // The shading would muddy a plan, and on a phone its legend takes much room.
  if (!hasSite) input("show-coverage").checked = !site.plan && map.clientWidth > NARROW_PX;
  const isSamePlan = JSON.stringify(site.plan) === JSON.stringify(state.site.plan) && picture !== null;
  hasSite = true;
  state.setSite(site);
  moved();
  if (isSamePlan) return;
  picture = site.plan ? await loadPicture(site.plan).catch(() => null) : null;
  if (site.plan && !picture)
    setText(element("remark"), "The browser could not show the floor plan's picture.", "bad");
  /** @type {HTMLElement} */ (input("show-plan").parentElement).hidden = !picture;
  moved();
}

/** @param {string | null} tag */
function choose(tag) {
  state.chosen = tag;
  refresh();
}

function refresh() {
  advance();
  fillPanel(state, theme);
  if (view.isFitted && !tagPlaces().every((place) => view.shows(...place))) moved();
  changed();
}

steer(map, view, {
  moved,
  pointed(at) {
    pointer = at;
    showPointer();
  },
  tapped(at) {
    const [x, y] = view.toSite(...at);
    const away = (/** @type {Tag} */ { shown }) => Math.hypot(shown[0] - x, shown[1] - y) * view.scale;
    const [nearest] = [...state.tags.values()]
      .filter((tag) => away(tag) < REACH_PX)
      .sort((one, other) => away(one) - away(other));
    choose(nearest?.fix.tag ?? null);
  },
});
map.addEventListener("keydown", (event) => {
  const tags = [...state.tags.keys()];
  if (event.key === "Escape") choose(null);
  if (event.key.toLowerCase() === "n")
    choose(tags[(tags.indexOf(state.chosen ?? "") + 1) % tags.length] ?? null);
});
element("tags").addEventListener("click", ({ target }) => {
  const button = /** @type {HTMLElement} */ (target).closest("button");
  if (button) choose(button.value === state.chosen ? null : button.value);
});
element("layers").addEventListener("change", moved);
new ResizeObserver(moved).observe(map);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  theme = readTheme();
  moved();
});

const recorded = document.getElementById("run")?.textContent;
const listeners = { changed, site: showSite };
const advance = recorded ? playRun(state, JSON.parse(recorded), listeners) : followServer(state, listeners);
setInterval(refresh, PANEL_INTERVAL_MS);
refresh();
