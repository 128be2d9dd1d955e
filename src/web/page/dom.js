// Elements, colours and numbers as text. Names come from files and from the air, so nothing here parses markup.

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id */
export function input(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/**
 * Leaves text alone that has not changed, so that a selection survives and a screen reader stays quiet.
 * @param {Element} target
 * @param {string} text
 * @param {string} [tone]
 */
export function setText(target, text, tone) {
  if (target.textContent !== text) target.textContent = text;
  if (tone && target.getAttribute("data-tone") !== tone) target.setAttribute("data-tone", tone);
}

/**
 * Gives an element one child for each item, and reuses those that it has.
 * @template T
 * @param {HTMLElement} parent
 * @param {T[]} items
 * @param {() => HTMLElement} create
 * @param {(child: HTMLElement, item: T) => void} fill
 */
export function setChildren(parent, items, create, fill) {
  while (parent.children.length > items.length) parent.lastElementChild?.remove();
  for (const [index, item] of items.entries()) {
    fill(/** @type {HTMLElement} */ (parent.children[index] ?? parent.appendChild(create())), item);
  }
}

/**
 * @param {string} kind
 * @param {string} [className]
 * @param {HTMLElement[]} children
 */
export function make(kind, className = "", ...children) {
  const made = document.createElement(kind);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {number | null | undefined} value
 * @param {number} decimals
 * @param {string} [unit]
 */
export function fixed(value, decimals, unit = "") {
  if (typeof value !== "number") return "–";
  const digits = Math.abs(value).toFixed(decimals);
  return `${value < 0 && Number(digits) > 0 ? "−" : ""}${digits}${unit && ` ${unit}`}`;
}

/** @param {number} seconds */
export function clockText(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const two = (/** @type {number} */ count) => String(count).padStart(2, "0");
  return hours ? `${hours}:${two(minutes)}:${two(rest)}` : `${minutes}:${two(rest)}`;
}

/** The style sheet's colours, for drawing. */
export function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const colour = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();
  const tags = colour("tags").split(" ");
  return {
    ground: colour("ground"),
    ink: colour("ink"),
    muted: colour("muted"),
    grid: colour("grid"),
    wall: colour("wall"),
    stale: colour("stale"),
    caution: colour("caution"),
    bad: colour("bad"),
    font: style.fontFamily,
    tag: (/** @type {Tag} */ tag) => tags[tag.number % tags.length],
  };
}

/** @typedef {ReturnType<typeof readTheme>} Theme */
