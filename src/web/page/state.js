// What the page knows at one moment. Every list here is bounded, so it can stay open for days.

export const TRAIL_S = 20;
export const TRAIL_POINTS = 200;
const MOST_TAGS = 256;
const MOST_WARNINGS = 20;
/** A tag is stale after this long, or after this many of its usual intervals if that is longer. */
const STALE_S = 3;
const STALE_INTERVALS = 3;

export class State {
  /** @type {Site} */
  site = { title: "", anchors: [], walls: [], noise_m: 1, height_m: null };
  /** @type {Map<string, Anchor>} */
  anchors = new Map();
  /** @type {Map<string, Tag>} */
  tags = new Map();
  /** @type {Map<string, "ok" | "silent">} */
  anchorStates = new Map();
  /** @type {string[]} */
  warnings = [];
  /** @type {string | null} */
  chosen = null;
  /** The browser's clock on a live map, and the run's in a replay. */
  now = 0;
  #numbered = 0;

  /** @param {Site} site */
  setSite(site) {
    this.site = site;
    this.anchors = new Map(site.anchors.map((anchor) => [anchor.anchor, anchor]));
  }

  /** @param {AnchorReport} [report] */
  setAnchorStates(report) {
    this.anchorStates.clear();
    for (const anchor of report?.ok ?? []) this.anchorStates.set(anchor, "ok");
    for (const anchor of report?.silent ?? []) this.anchorStates.set(anchor, "silent");
  }

  /** @param {Warning} warning */
  addWarning({ warning }) {
    this.warnings = [warning, ...this.warnings.filter((other) => other !== warning)].slice(0, MOST_WARNINGS);
  }

  /**
   * @param {Fix} fix
   * @param {number} at
   */
  addFix(fix, at) {
    const tag = this.tags.get(fix.tag) ?? this.#addTag(fix);
    if (at - tag.seenAt > tag.staleAfter) tag.trail = [];
    tag.fix = fix;
    tag.seenAt = at;
    if (at - (tag.trail.at(-1)?.at ?? -Infinity) >= TRAIL_S / TRAIL_POINTS / 2) {
      tag.trail.push({ at, x: fix.x, y: fix.y });
      while (tag.trail.length > TRAIL_POINTS || tag.trail[0].at < at - TRAIL_S) tag.trail.shift();
    }
    return tag;
  }

  /**
   * @param {TagReport} report
   * @param {number} at
   * @param {number} [stride] How many fixes the report stands for.
   */
  addReport({ fix, name, rate_hz, links, truth }, at, stride = 1) {
    const staleAfter = Math.max(STALE_S, rate_hz ? (STALE_INTERVALS * stride) / rate_hz : 0);
    return Object.assign(this.addFix(fix, at), { name, rate_hz, links, truth, staleAfter });
  }

  /** @param {Fix} fix */
  #addTag(fix) {
    if (this.tags.size === MOST_TAGS) {
      const oldest = [...this.tags.values()].reduce((one, other) =>
        other.seenAt < one.seenAt ? other : one,
      );
      this.tags.delete(oldest.fix.tag);
    }
    /** @type {Tag} */
    const tag = {
      fix,
      name: null,
      rate_hz: null,
      links: [],
      number: this.#numbered++,
      seenAt: -Infinity,
      staleAfter: STALE_S,
      trail: [],
      shown: [fix.x, fix.y],
    };
    if (tag.number === 0) this.chosen = fix.tag;
    this.tags.set(fix.tag, tag);
    return tag;
  }

  /** @param {Tag} tag */
  isStale(tag) {
    return this.now - tag.seenAt > tag.staleAfter;
  }

  chosenTag() {
    return this.chosen === null ? undefined : this.tags.get(this.chosen);
  }

  /** Each anchor's recent mean residual, over the tags that hear it. */
  residuals() {
    /** @type {Map<string, Pair>} */
    const sums = new Map();
    for (const tag of this.tags.values()) {
      for (const [anchor, , , mean] of this.isStale(tag) ? [] : tag.links) {
        const [sum, count] = sums.get(anchor) ?? [0, 0];
        sums.set(anchor, [sum + mean, count + 1]);
      }
    }
    return new Map([...sums].map(([anchor, [sum, count]]) => [anchor, sum / count]));
  }
}

/** @param {Tag} tag */
export function tagLabel(tag) {
  return tag.name ?? tag.fix.tag;
}

/** @param {Anchor} anchor */
export function anchorLabel(anchor) {
  return anchor.name ?? anchor.anchor;
}
