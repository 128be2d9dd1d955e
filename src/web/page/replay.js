// Sets the state from a recorded run, at the time that the player has reached.

import { clockText, element, input, setText } from "./dom.js";
import { TRAIL_POINTS, TRAIL_S } from "./state.js";

/** @import { State } from "./state.js" */

const KEY_STEPS = 200;

/**
 * @param {State} state
 * @param {Run} run
 * @param {{ changed(): void, site(site: Site): void }} on
 * @returns {() => void} What to call before the state is drawn.
 */
export function playRun(state, run, on) {
  const tracks = run.tags.map(({ stride, reports }, number) => ({
    stride,
    number,
    reports: reports.sort((one, other) => one.fix.time_s - other.fix.time_s),
    truePath: reports.flatMap(({ truth }) => (truth ? [truth] : [])),
  }));
  run.anchors.sort((one, other) => one.time_s - other.time_s);
  const times = tracks.flatMap(({ reports }) =>
    [reports[0], reports[reports.length - 1]].map(({ fix }) => fix.time_s),
  );
  const [start, end] = times.length ? [Math.min(...times), Math.max(...times)] : [0, 0];
  const [slider, button] = [input("time"), element("play")];
  let [elapsed, isPlaying, tickedAt] = [0, end > start, performance.now()];

  /** @param {boolean} wanted */
  function setPlaying(wanted) {
    if (wanted && elapsed >= end - start) elapsed = 0;
    [isPlaying, tickedAt] = [wanted, performance.now()];
    on.changed();
  }

  /** @param {number} wanted */
  function seek(wanted) {
    elapsed = Math.min(Math.max(wanted, 0), end - start);
    on.changed();
  }

  slider.max = String(end - start);
  slider.addEventListener("input", () => seek(slider.valueAsNumber));
  slider.addEventListener("keydown", (event) => {
    const steps = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!steps) return;
    event.preventDefault();
    seek(elapsed + (steps * (end - start)) / KEY_STEPS);
  });
  button.addEventListener("click", () => setPlaying(!isPlaying));
  element("map").addEventListener("keydown", (event) => event.key === " " && setPlaying(!isPlaying));
  element("player").hidden = false;
  setText(element("status"), "Replay", "muted");
  setText(element("remark"), remarkOn(tracks));
  on.site(run.site);

  return () => {
    const tick = performance.now();
    if (isPlaying) seek(elapsed + ((tick - tickedAt) / 1000) * Number(input("speed").value));
    const isOver = elapsed >= end - start;
    [isPlaying, tickedAt] = [isPlaying && !isOver, tick];
    state.now = isOver ? end : start + elapsed;
    for (const track of tracks) showTrack(state, track);
    state.setAnchorStates(run.anchors[countUntil(run.anchors, state.now, (report) => report.time_s) - 1]);
    // A warning may be about the whole run, or come only at its end, so all are shown throughout.
    state.warnings = run.warnings.map(({ time_s, warning }) =>
      time_s !== null && time_s > start && time_s < end
        ? `${clockText(time_s - start)} · ${warning}`
        : warning,
    );
    slider.valueAsNumber = elapsed;
    slider.setAttribute("aria-valuetext", clockText(elapsed));
    setText(button, isPlaying ? "Pause" : "Play");
    setText(element("clock"), `${clockText(elapsed)} / ${clockText(end - start)}`);
  };
}

/** @typedef {{ stride: number, number: number, reports: TagReport[], truePath: Pair[] }} Track */

/**
 * @param {State} state
 * @param {Track} track
 */
function showTrack(state, { stride, number, reports, truePath }) {
  const count = countUntil(reports, state.now, ({ fix }) => fix.time_s);
  if (count === 0) {
    state.tags.delete(reports[0].fix.tag);
    return;
  }
  const report = reports[count - 1];
  const { time_s, x, y } = report.fix;
  const trail = reports
    .slice(Math.max(count - TRAIL_POINTS, 0), count)
    .filter(({ fix }) => fix.time_s >= time_s - TRAIL_S * stride)
    .map(({ fix }) => ({ at: fix.time_s, x: fix.x, y: fix.y }));
  Object.assign(state.addReport(report, time_s, stride), { number, trail, truePath, shown: [x, y] });
}

/** @param {Track[]} tracks */
function remarkOn(tracks) {
  const stride = Math.max(1, ...tracks.map((track) => track.stride));
  const thinned = stride > 1 ? `This run was thinned to one fix in ${stride}.` : "";
  const truth = tracks.some((track) => track.truePath.length)
    ? "The dotted line and the ring are the truth."
    : "";
  return `${thinned} ${truth}`.trim();
}

/**
 * How many of a sorted list's items have come by a time.
 * @template T
 * @param {T[]} items
 * @param {number} time
 * @param {(item: T) => number} timeOf
 */
function countUntil(items, time, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}
