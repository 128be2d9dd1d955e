// The part of the site that is on the screen, and the ways to move it.

/** In pixels to the metre. */
const SCALES = { least: 0.002, most: 5000 };
const ZOOM_STEP = 1.4;
const PAN_STEP_PX = 60;
/** A press that moves less than this is a tap. */
const TAP_PX = 6;

export class View {
  width = 1;
  height = 1;
  /** Pixels to the metre. */
  scale = 40;
  /** @type {Pair} */
  centre = [0, 0];
  /** Until the user moves it, the view follows the window, the site and any tag that leaves it. */
  isFitted = true;

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Pair}
   */
  toScreen(x, y) {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }

  /**
   * @param {number} left
   * @param {number} top
   * @returns {Pair}
   */
  toSite(left, top) {
    return [
      this.centre[0] + (left - this.width / 2) / this.scale,
      this.centre[1] - (top - this.height / 2) / this.scale,
    ];
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  shows(x, y) {
    const [left, top] = this.toScreen(x, y);
    return left >= 0 && left <= this.width && top >= 0 && top <= this.height;
  }

  /**
   * @param {Pair[]} points
   * @param {number} share How much of the map they may fill.
   */
  fit(points, share) {
    if (!points.length) return;
    const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
      points.reduce(
        ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
        [Infinity, -Infinity],
      ),
    );
    // The controls lie over the map's edges.
    const across = (this.width * share) / Math.max(right - left, 1);
    const up = (Math.max(this.height - 90, this.height / 2) * share) / Math.max(top - bottom, 1);
    this.centre = [(left + right) / 2, (bottom + top) / 2];
    this.#setScale(Math.min(across, up));
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.isFitted = false;
  }

  /** @param {number} factor */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const held = this.toSite(left, top);
    this.#setScale(this.scale * factor);
    const moved = this.toScreen(...held);
    this.pan(left - moved[0], top - moved[1]);
  }

  /**
   * The shortest of 1, 2, 5, 10 metres and so on that covers this many pixels.
   * @param {number} pixels
   */
  roundLength(pixels) {
    const least = pixels / this.scale;
    const power = 10 ** Math.floor(Math.log10(least));
    return Number((power * ([1, 2, 5].find((step) => step * power >= least) ?? 10)).toPrecision(1));
  }

  /**
   * Empties a canvas, and has it take the view's coordinates at the screen's resolution.
   * @param {HTMLElement} target
   */
  begin(target) {
    const canvas = /** @type {HTMLCanvasElement} */ (target);
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.width + 1, this.height + 1);
    pen.lineCap = pen.lineJoin = "round";
    return pen;
  }

  /** @param {number} scale */
  #setScale(scale) {
    this.scale = Math.min(Math.max(scale, SCALES.least), SCALES.most);
  }
}

/**
 * Moves a view by mouse, touch and keyboard.
 * @param {HTMLElement} map
 * @param {View} view
 * @param {{ moved(): void, pointed(at: Pair | null): void, tapped(at: Pair): void }} on
 */
export function steer(map, view, on) {
  /** @type {Map<number, Pair>} */
  const pressed = new Map();
  let travelled = 0;
  /** @type {(event: MouseEvent) => Pair} */
  const place = (event) => {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    travelled = pressed.size ? Infinity : 0;
    pressed.set(event.pointerId, place(event));
    on.pointed(place(event));
  });
  map.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), place(event)];
    if (from) {
      pressed.set(event.pointerId, to);
      travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
      view.pan((to[0] - from[0]) / pressed.size, (to[1] - from[1]) / pressed.size);
      const other = [...pressed.values()].find((finger) => finger !== to);
      if (other) {
        const [before, after] = [from, to].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1);
        view.zoom(after / before, (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
      }
      on.moved();
    }
    on.pointed(to);
  });
  map.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled < TAP_PX) on.tapped(place(event));
  });
  map.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  map.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && on.pointed(null));
  map.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const notches = event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 120 : 3);
      view.zoom(ZOOM_STEP ** (-notches / 2), ...place(event));
      on.moved();
    },
    { passive: false },
  );

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => view.pan(PAN_STEP_PX, 0),
    ArrowRight: () => view.pan(-PAN_STEP_PX, 0),
    ArrowUp: () => view.pan(0, PAN_STEP_PX),
    ArrowDown: () => view.pan(0, -PAN_STEP_PX),
    "+": () => view.zoom(ZOOM_STEP),
    "=": () => view.zoom(ZOOM_STEP),
    "-": () => view.zoom(1 / ZOOM_STEP),
    0: () => {
      view.isFitted = true;
    },
  };
  const press = (/** @type {string} */ key) => {
    keys[key]();
    on.moved();
  };
  map.addEventListener("keydown", (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    press(event.key);
  });
  for (const [id, key] of [
    ["zoom-in", "+"],
    ["zoom-out", "-"],
    ["zoom-fit", "0"],
  ]) {
    document.getElementById(id)?.addEventListener("click", () => press(key));
  }
}
