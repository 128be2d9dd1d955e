// What moves or changes on the map: tags, their trails and links, and the anchors.

import { anchorLabel, tagLabel } from "./state.js";

/** @import { Theme } from "./dom.js" */
/** @import { State } from "./state.js" */
/** @import { View } from "./view.js" */

const FULL_TURN = 2 * Math.PI;
/** So many standard deviations hold 95% of a normal distribution in the plane. */
const ELLIPSE_SIGMAS = 2.448;
const TRAIL_SHADES = 6;
/** More range circles than this could not be told apart, so only the shortest are drawn. */
const MOST_CIRCLES = 16;
/** Points of a line that are closer than this add only work. */
const DETAIL_PX = 3;
const LABEL_LETTERS = 24;
const LABEL_HEIGHT = 15;
/** Dashes on a larger circle would be too many to draw. */
const LARGEST_DASHED_PX = 4000;

export class Markers {
  #pen;
  #view;
  #state;
  #theme;
  /** @type {Bounds[]} */
  #taken = [];

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {State} state
   * @param {Theme} theme
   */
  constructor(pen, view, state, theme) {
    this.#pen = pen;
    this.#view = view;
    this.#state = state;
    this.#theme = theme;
  }

  /** @param {boolean} withTrails */
  draw(withTrails) {
    const chosen = this.#state.chosenTag();
    const tags = [...this.#state.tags.values()].sort(
      (one, other) => Number(one === chosen) - Number(other === chosen),
    );
    for (const { truePath } of tags)
      if (truePath) this.#stroke(truePath, this.#theme.muted, 1.25, 0.6, [2, 4]);
    if (chosen && !this.#state.isStale(chosen)) this.#links(chosen);
    for (const tag of withTrails ? tags : []) this.#trail(tag);
    for (const tag of tags) this.#ellipse(tag);
    for (const anchor of this.#state.site.anchors) this.#anchor(anchor);
    for (const tag of tags) this.#dot(tag, tag === chosen);
    for (const tag of tags.reverse()) this.#label(tagLabel(tag), tag.shown, this.#colour(tag), 700);
    for (const anchor of this.#state.site.anchors)
      this.#label(anchorLabel(anchor), [anchor.x, anchor.y], this.#theme.ink, 500);
  }

  /** @param {Tag} tag */
  #colour(tag) {
    return this.#state.isStale(tag) ? this.#theme.stale : this.#theme.tag(tag);
  }

  /**
   * Strokes a line through places of the site, or with `null` the current path.
   * @param {Pair[] | null} points
   * @param {string} colour
   * @param {number} width
   * @param {number} opacity
   * @param {number[]} [dashes]
   */
  #stroke(points, colour, width, opacity, dashes = []) {
    const pen = this.#pen;
    if (points) this.#trace(points);
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.globalAlpha = opacity;
    pen.setLineDash(dashes);
    pen.stroke();
    pen.globalAlpha = 1;
  }

  /** @param {Pair[]} points */
  #trace(points) {
    this.#pen.beginPath();
    let last = [Infinity, Infinity];
    for (const point of points) {
      const isClose =
        (Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1])) * this.#view.scale < DETAIL_PX;
      if (isClose && point !== points.at(-1)) continue;
      this.#pen.lineTo(...this.#view.toScreen(point[0], point[1]));
      last = point;
    }
  }

  /**
   * @param {string} colour
   * @param {number} opacity
   */
  #fill(colour, opacity) {
    this.#pen.fillStyle = colour;
    this.#pen.globalAlpha = opacity;
    this.#pen.fill();
    this.#pen.globalAlpha = 1;
  }

  /**
   * @param {Pair} place
   * @param {number} radius In pixels.
   */
  #circle([x, y], radius) {
    this.#pen.beginPath();
    this.#pen.arc(...this.#view.toScreen(x, y), radius, 0, FULL_TURN);
  }

  /** @param {Tag} tag */
  #links(tag) {
    const height = tag.fix.z ?? this.#state.site.height_m;
    const links = [...tag.links].sort((one, other) => one[1] - other[1]).slice(0, MOST_CIRCLES);
    const strength = Math.min(1, Math.sqrt(6 / links.length));
    for (const [name, distance, , , isNlos] of links) {
      const anchor = this.#state.anchors.get(name);
      if (!anchor) continue;
      const rise = height === null || anchor.z === null ? 0 : anchor.z - height;
      const radius = Math.sqrt(Math.max(Math.max(distance, 0) ** 2 - rise ** 2, 0)) * this.#view.scale;
      const colour = isNlos ? this.#theme.caution : this.#theme.tag(tag);
      const dashes = isNlos && radius < LARGEST_DASHED_PX ? [5, 6] : [];
      this.#circle([anchor.x, anchor.y], radius);
      this.#stroke(null, colour, 1, (isNlos ? 0.7 : 0.38) * strength, dashes);
      this.#stroke(
        [[anchor.x, anchor.y], tag.shown],
        colour,
        isNlos ? 1.75 : 1,
        (isNlos ? 1 : 0.55) * strength,
        dashes,
      );
    }
  }

  /** @param {Tag} tag */
  #trail(tag) {
    /** @type {Pair[]} */
    const points = [...tag.trail.slice(0, -1).map(({ x, y }) => /** @type {Pair} */ ([x, y])), tag.shown];
    this.#pen.lineCap = "butt";
    for (let shade = 0; shade < TRAIL_SHADES; shade++) {
      const [from, to] = [shade, shade + 1].map((end) =>
        Math.round(((points.length - 1) * end) / TRAIL_SHADES),
      );
      const newness = (shade + 1) / TRAIL_SHADES;
      this.#stroke(points.slice(from, to + 1), this.#colour(tag), 1.25 + 1.5 * newness, 0.85 * newness);
    }
    this.#pen.lineCap = "round";
  }

  /** @param {Tag} tag */
  #ellipse(tag) {
    const { var_x, var_y, cov_xy } = tag.fix;
    const spread = Math.hypot((var_x - var_y) / 2, cov_xy);
    const [major, minor] = [spread, -spread].map(
      (part) => ELLIPSE_SIGMAS * Math.sqrt(Math.max((var_x + var_y) / 2 + part, 0)) * this.#view.scale,
    );
    this.#pen.beginPath();
    this.#pen.ellipse(
      ...this.#view.toScreen(...tag.shown),
      major,
      minor,
      -Math.atan2(2 * cov_xy, var_x - var_y) / 2,
      0,
      FULL_TURN,
    );
    this.#fill(this.#colour(tag), 0.15);
    this.#stroke(null, this.#colour(tag), 1, 0.6);
  }

  /**
   * @param {Tag} tag
   * @param {boolean} isChosen
   */
  #dot(tag, isChosen) {
    if (tag.truth) {
      this.#circle(tag.truth, 3.5);
      this.#stroke(null, this.#theme.ink, 1.5, 1);
    }
    this.#circle(tag.shown, isChosen ? 8.5 : 7);
    this.#fill(this.#colour(tag), 1);
    this.#stroke(null, this.#theme.ground, 2.5, 1);
  }

  /** @param {Anchor} anchor */
  #anchor(anchor) {
    const [left, top] = this.#view.toScreen(anchor.x, anchor.y);
    this.#taken.push([left - 7, top - 7, left + 7, top + 7]);
    const state = this.#state.anchorStates.get(anchor.anchor);
    const colour = state === "silent" ? this.#theme.bad : this.#theme.ink;
    this.#pen.beginPath();
    for (const [right, down] of [
      [0, -7],
      [7, 0],
      [0, 7],
      [-7, 0],
    ])
      this.#pen.lineTo(left + right, top + down);
    this.#pen.closePath();
    this.#stroke(null, this.#theme.ground, 6, 1);
    this.#fill(state === "ok" ? colour : this.#theme.ground, 1);
    this.#stroke(null, colour, 2, 1);
  }

  /**
   * Writes beside a marker, where no anchor and no other label is. In a crowd, the later labels are left out.
   * @param {string} name
   * @param {Pair} place
   * @param {string} colour
   * @param {number} weight
   */
  #label(name, place, colour, weight) {
    const pen = this.#pen;
    const letters = [...name];
    const text = letters.length > LABEL_LETTERS ? `${letters.slice(0, LABEL_LETTERS - 1).join("")}…` : name;
    pen.font = `${weight} 12px ${this.#theme.font}`;
    const { width } = pen.measureText(text);
    const [x, y] = this.#view.toScreen(...place);
    if (x < 0 || x > this.#view.width) return;
    const left = Math.max(2, Math.min(x - width / 2, this.#view.width - width - 2));
    const isFree = (/** @type {number} */ top) =>
      this.#taken.every(
        (box) => left > box[2] || left + width < box[0] || top > box[3] || top + LABEL_HEIGHT < box[1],
      );
    const top = [y - 12 - LABEL_HEIGHT, y + 14].find(isFree);
    if (top === undefined) return;
    this.#taken.push([left - 3, top, left + width + 3, top + LABEL_HEIGHT]);
    pen.setLineDash([]);
    pen.textBaseline = "top";
    pen.strokeStyle = this.#theme.ground;
    pen.lineWidth = 3;
    pen.strokeText(text, left, top);
    pen.fillStyle = colour;
    pen.fillText(text, left, top);
  }
}
