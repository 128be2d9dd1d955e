// Keeps the state up to date from the server's events, and finds the server again when it is lost.

import { element, setText } from "./dom.js";

/** @import { State } from "./state.js" */

const RETRY_MS = 1000;
/** The server speaks every two seconds, so a longer silence is a broken network that the browser has not noticed. */
const SILENCE_MS = 10_000;

/**
 * @param {State} state
 * @param {{ changed(): void, site(site: Site): void }} on
 * @returns {() => void} What to call before the state is drawn.
 */
export function followServer(state, on) {
  const clock = () => performance.now() / 1000;
  /** @type {Record<string, (data: never) => void>} */
  const handlers = {
    site: on.site,
    anchors: (/** @type {AnchorReport} */ report) => state.setAnchorStates(report),
    warning: (/** @type {Warning} */ warning) => state.addWarning(warning),
    message: (/** @type {Fix} */ fix) => state.addFix(fix, clock()),
    tag: (/** @type {TagReport} */ report) => state.addReport(report, clock() - (report.age_s ?? 0)),
    alive: () => {},
  };

  function connect() {
    const source = new EventSource("api/events?all");
    let heardAt = performance.now();
    const watchdog = setInterval(() => performance.now() - heardAt > SILENCE_MS && retry(), RETRY_MS);
    // A browser gives up by itself after some failures, such as a full server, so the retries are our own.
    function retry() {
      source.close();
      clearInterval(watchdog);
      state.setAnchorStates();
      showConnection(false);
      setTimeout(connect, RETRY_MS);
    }
    source.addEventListener("error", retry);
    source.addEventListener("open", () => {
      state.warnings = [];
      showConnection(true);
    });
    for (const [name, handle] of Object.entries(handlers)) {
      source.addEventListener(name, ({ data }) => {
        heardAt = performance.now();
        handle(/** @type {never} */ (JSON.parse(data)));
        on.changed();
      });
    }
  }

  connect();
  return () => {
    state.now = clock();
  };
}

/** @param {boolean} isOpen */
function showConnection(isOpen) {
  setText(element("status"), isOpen ? "Live" : "Connection lost", isOpen ? "good" : "bad");
  element("banner").hidden = isOpen;
  setText(element("banner"), isOpen ? "" : "The connection to nanoloc is lost. Trying again…");
}
