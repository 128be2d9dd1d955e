// The error that the anchors' geometry alone leads one to expect of a single round.

/** @import { View } from "./view.js" */

/** Where each band ends, as a multiple of the least error that so many anchors allow. */
const BAND_ENDS = [1.05, 1.1, 1.25, 1.5, 2, 3, Infinity];
/** From good to poor, as red, green, blue and opacity. */
const BAND_COLOURS = [
  [90, 130, 245, 0],
  [90, 130, 245, 13],
  [95, 120, 245, 28],
  [115, 105, 240, 44],
  [160, 90, 230, 56],
  [210, 75, 180, 66],
  [240, 70, 100, 78],
];
/** The error is worked out on a coarse grid, and interpolated for each pixel. */
const CELL_PX = 8;

/**
 * The horizontal dilution of precision at a place, which is infinite where the anchors give no position.
 * @param {Pick<Site, "anchors" | "height_m">} site
 * @param {number} x
 * @param {number} y
 */
export function dilution({ anchors, height_m }, x, y) {
  let xx = 0;
  let yy = 0;
  let xy = 0;
  for (const anchor of anchors) {
    const dx = x - anchor.x;
    const dy = y - anchor.y;
    const dz = height_m === null || anchor.z === null ? 0 : height_m - anchor.z;
    const square = dx * dx + dy * dy + dz * dz || 1;
    xx += (dx * dx) / square;
    yy += (dy * dy) / square;
    xy += (dx * dy) / square;
  }
  const determinant = xx * yy - xy * xy;
  return anchors.length >= 3 && determinant > 1e-12 ? Math.sqrt((xx + yy) / determinant) : Infinity;
}

/** @param {Site} site */
function leastDilution(site) {
  return 2 / Math.sqrt(Math.max(site.anchors.length, 1));
}

/**
 * The bands for a legend, each with the error in metres at which it ends.
 * @param {Site} site
 */
export function coverageBands(site) {
  return BAND_COLOURS.map(([red, green, blue, opacity], band) => ({
    colour: `rgb(${red} ${green} ${blue} / ${(2 * opacity) / 255})`,
    end: BAND_ENDS[band] * leastDilution(site) * site.noise_m,
  }));
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Site} site
 */
export function drawCoverage(pen, view, site) {
  const [columns, rows] = [view.width, view.height].map((side) => Math.ceil(side / CELL_PX));
  // The inverse of the error stays finite, so it can be interpolated.
  const quality = new Float32Array((columns + 1) * (rows + 1)).map((_, index) => {
    const [column, row] = [index % (columns + 1), Math.floor(index / (columns + 1))];
    return leastDilution(site) / dilution(site, ...view.toSite(column * CELL_PX, row * CELL_PX));
  });
  const floors = Float32Array.from(BAND_ENDS, (end) => 1 / end);
  const colours = new Uint32Array(Uint8Array.from(BAND_COLOURS.flat()).buffer);
  const image = new ImageData(columns * CELL_PX, rows * CELL_PX);
  const pixels = new Uint32Array(image.data.buffer);
  for (let top = 0, pixel = 0; top < image.height; top++) {
    const down = (top % CELL_PX) / CELL_PX;
    const first = Math.floor(top / CELL_PX) * (columns + 1);
    for (let cell = first; cell < first + columns; cell++) {
      const start = quality[cell] * (1 - down) + quality[cell + columns + 1] * down;
      const end = quality[cell + 1] * (1 - down) + quality[cell + columns + 2] * down;
      for (let step = 0; step < CELL_PX; step++) {
        const value = start + ((end - start) * step) / CELL_PX;
        let band = 0;
        while (value < floors[band]) band++;
        pixels[pixel++] = colours[band];
      }
    }
  }
  const sheet = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  sheet.getContext("2d")?.putImageData(image, 0, 0);
  pen.drawImage(sheet, 0, 0);
}
