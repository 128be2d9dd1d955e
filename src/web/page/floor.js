// What lies under the tags: the floor plan, or a metre grid with the simulator's walls.

/** @import { Theme } from "./dom.js" */
/** @import { View } from "./view.js" */

const GRID_PX = 44;
/** A picture whose mean brightness is above this is a drawing on paper, and no photograph. */
const PAPER_BRIGHTNESS = 190;

/** @param {FloorPlan} plan */
export async function loadPicture(plan) {
  const image = new Image();
  await new Promise((resolve, reject) =>
    Object.assign(image, { onload: resolve, onerror: reject, src: plan.image }),
  );
  const [width, height] = plan.size ?? [image.naturalWidth, image.naturalHeight];
  const [a, b, c, d, e, f] = plan.to_metres;
  /** @type {Pair[]} */
  const corners = [
    [0, 0],
    [width, 0],
    [width, height],
    [0, height],
  ].map(([u, v]) => [a * u + c * v + e, b * u + d * v + f]);
  return {
    image,
    width,
    height,
    corners,
    toMetres: plan.to_metres,
    isPaper: brightness(image) > PAPER_BRIGHTNESS,
  };
}

/** @typedef {Awaited<ReturnType<typeof loadPicture>>} Picture */

/** @param {HTMLImageElement} image */
function brightness(image) {
  const side = 32;
  const pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  pen.fillStyle = "white";
  pen.fillRect(0, 0, side, side);
  pen.drawImage(image, 0, 0, side, side);
  const { data } = pen.getImageData(0, 0, side, side);
  return data.reduce((sum, value, index) => (index % 4 === 3 ? sum : sum + value), 0) / (3 * side * side);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Picture} picture
 */
export function drawPicture(pen, view, { image, width, height, toMetres: [a, b, c, d, e, f] }) {
  const { scale } = view;
  pen.transform(a * scale, -b * scale, c * scale, -d * scale, ...view.toScreen(e, f));
  pen.fillStyle = "white";
  pen.fillRect(0, 0, width, height);
  pen.imageSmoothingQuality = "high";
  pen.drawImage(image, 0, 0, width, height);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Theme} theme
 * @param {[Pair, Pair][]} walls
 */
export function drawGrid(pen, view, theme, walls) {
  const step = view.roundLength(GRID_PX);
  const [[left, top], [right, bottom]] = [view.toSite(0, 0), view.toSite(view.width, view.height)];
  const label = (/** @type {number} */ line) =>
    String(Number((line * step).toPrecision(12))).replace("-", "−");
  pen.font = `10px ${theme.font}`;
  pen.textBaseline = "top";
  pen.textAlign = "left";
  // Map grids have long numbers, which would run into each other.
  const labelEvery = Math.ceil(
    (pen.measureText(label(Math.ceil(right / step))).width + 16) / (step * view.scale),
  );
  for (let line = Math.ceil(left / step); line * step < right; line++) {
    const at = Math.round(view.toScreen(line * step, 0)[0]);
    pen.fillStyle = theme.grid;
    pen.fillRect(at, 0, 1, view.height);
    pen.fillStyle = theme.muted;
    if (line % labelEvery === 0 && at > 20) pen.fillText(label(line), at + 4, 3);
  }
  for (let line = Math.ceil(bottom / step); line * step < top; line++) {
    const at = Math.round(view.toScreen(0, line * step)[1]);
    pen.fillStyle = theme.grid;
    pen.fillRect(0, at, view.width, 1);
    pen.fillStyle = theme.muted;
    if (at > 20) pen.fillText(label(line), 3, at + 4);
  }
  pen.beginPath();
  for (const [from, to] of walls) {
    pen.moveTo(...view.toScreen(...from));
    pen.lineTo(...view.toScreen(...to));
  }
  pen.strokeStyle = theme.wall;
  pen.lineWidth = 4;
  pen.stroke();
}
