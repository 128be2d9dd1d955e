// The lists beside the map.

import { clockText, element, fixed, make, setChildren, setText } from "./dom.js";
import { anchorLabel } from "./state.js";

/** @import { Theme } from "./dom.js" */
/** @import { State } from "./state.js" */

const BY_NUMBER = new Intl.Collator("en", { numeric: true });
const STATE_TONES = { ok: "good", silent: "bad", waiting: "muted" };

/**
 * @param {State} state
 * @param {Theme} theme
 */
export function fillPanel(state, theme) {
  setText(element("title"), state.site.title);
  element("warning-section").hidden = state.warnings.length === 0;
  setChildren(
    element("warnings"),
    state.warnings,
    () => make("li"),
    (item, text) => setText(item, text),
  );
  fillTags(state, theme);
  fillChosen(state);
  fillAnchors(state);
}

/**
 * @param {State} state
 * @param {Theme} theme
 */
function fillTags(state, theme) {
  const tags = [...state.tags.values()];
  element("no-tags").hidden = tags.length > 0;
  setText(element("tag-count"), String(tags.length));
  const create = () =>
    make("li", "", make("button", "", make("span", "swatch"), make("span", "name"), make("span", "place")));
  setChildren(element("tags"), tags, create, (item, tag) => {
    const button = /** @type {HTMLButtonElement} */ (item.firstElementChild);
    const [swatch, name, place] = /** @type {HTMLElement[]} */ ([...button.children]);
    const { x, y, z } = tag.fix;
    const coordinates = (z === null ? [x, y] : [x, y, z]).map((value) => fixed(value, 2)).join(", ");
    button.value = tag.fix.tag;
    button.setAttribute("aria-pressed", String(tag.fix.tag === state.chosen));
    swatch.style.background = state.isStale(tag) ? theme.stale : theme.tag(tag);
    setText(name, withAddress(tag.name, tag.fix.tag));
    setText(
      place,
      state.isStale(tag) ? `no fix for ${clockText(state.now - tag.seenAt)}` : `${coordinates} m`,
    );
  });
}

/** @param {State} state */
function fillChosen(state) {
  const tag = state.chosenTag();
  element("chosen").hidden = !tag;
  if (!tag) return;
  const { x, y, vx, vy, sigma_m, hdop, latitude, longitude } = tag.fix;
  const isFresh = !state.isStale(tag);
  setText(element("chosen-name"), tag.name ?? tag.fix.tag);
  setText(
    element("chosen-speed"),
    fixed(isFresh && vx !== null && vy !== null ? Math.hypot(vx, vy) : null, 1, "m/s"),
  );
  setText(element("chosen-rate"), fixed(isFresh ? tag.rate_hz : null, 1, "Hz"));
  setText(element("chosen-sigma"), `±${fixed(sigma_m, 2, "m")}`);
  const more = [
    `HDOP ${fixed(hdop, 2)}`,
    latitude !== undefined && `${fixed(latitude, 7)}°, ${fixed(longitude, 7)}°`,
    tag.truth && `${fixed(Math.hypot(x - tag.truth[0], y - tag.truth[1]), 2, "m")} from the truth`,
  ];
  setText(element("chosen-more"), more.filter(Boolean).join(" · "));
  setChildren(
    element("links"),
    isFresh ? [...tag.links].sort(([one], [other]) => BY_NUMBER.compare(one, other)) : [],
    () => tableRow(4),
    ({ children }, link) => {
      const [name, distance, residual, , isNlos] = link;
      const anchor = state.anchors.get(name);
      setText(children[0], anchor ? anchorLabel(anchor) : name);
      if (isNlos === null) setText(children[1], "–", "muted");
      else setText(children[1], isNlos ? "NLOS" : "clear", isNlos ? "caution" : "good");
      setText(children[2], fixed(distance, 2, "m"));
      setText(children[3], signed(residual));
    },
  );
}

/** @param {State} state */
function fillAnchors(state) {
  const residuals = state.residuals();
  setText(element("anchor-count"), String(state.site.anchors.length));
  setChildren(
    element("anchors"),
    state.site.anchors,
    () => tableRow(3),
    ({ children }, anchor) => {
      const word = state.anchorStates.get(anchor.anchor) ?? "waiting";
      setText(children[0], withAddress(anchor.name, anchor.anchor));
      setText(children[1], word, STATE_TONES[word]);
      setText(children[2], signed(residuals.get(anchor.anchor)));
    },
  );
}

/**
 * Warnings and logs know a node only by its address.
 * @param {string | null} name
 * @param {string} address
 */
function withAddress(name, address) {
  return name === null ? address : `${name} (${address})`;
}

/** @param {number} cells */
function tableRow(cells) {
  return make("tr", "", ...Array.from({ length: cells }, () => make("td")));
}

/** @param {number | undefined} metres */
function signed(metres) {
  return `${metres !== undefined && metres >= 0.005 ? "+" : ""}${fixed(metres, 2, "m")}`;
}
