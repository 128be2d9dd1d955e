// Starts nanoloc and Chromium, and looks at what the page has drawn.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

export const NANOLOC =
  process.env.NANOLOC ?? fileURLToPath(new URL("../../target/debug/nanoloc", import.meta.url));

export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "install chromium, or name it in CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Runs nanoloc until it says where its map is.
 * @param {string[]} args
 */
export async function start(args) {
  const child = spawn(NANOLOC, args, { stdio: ["pipe", "ignore", "pipe"] });
  const exited = once(child, "exit");
  let said = "";
  for await (const line of createInterface(child.stderr)) {
    said += line;
    const url = line.match(/http:\S+/)?.[0];
    if (!url) continue;
    child.stderr.resume();
    const stop = async () => {
      child.kill("SIGKILL");
      await exited;
    };
    return { url, input: child.stdin, stop };
  }
  throw new Error(`nanoloc served no map: ${said}`);
}

/**
 * Opens a page, and gathers its errors and any request that it makes to another place.
 * @param {Browser} browser
 * @param {string} url
 * @param {BrowserContextOptions} [options]
 */
export async function open(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.setDefaultTimeout(60_000);
  /** @type {string[]} */
  const errors = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => request.url().startsWith(url) || errors.push(`asked for ${request.url()}`));
  await page.goto(url);
  return { page, errors };
}

/**
 * The centre of the opaque pixels that have a colour on a canvas, if there are any.
 * @param {Page} page
 * @param {string} canvas
 * @param {string} colour Six hex digits after a `#`, or a custom property whose first colour is meant.
 */
export function centreOf(page, canvas, colour) {
  return page.locator(canvas).evaluate((/** @type {HTMLCanvasElement} */ { width, height, id }, colour) => {
    const hex = getComputedStyle(document.body).getPropertyValue(colour).trim() || colour;
    const wanted = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
    const source = /** @type {HTMLCanvasElement} */ (document.getElementById(id));
    const data = source.getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
    const has = (/** @type {number} */ pixel) =>
      data[4 * pixel + 3] === 255 && wanted.every((value, channel) => data[4 * pixel + channel] === value);
    let [x, y, count] = [0, 0, 0];
    for (let pixel = 0; pixel < width * height; pixel++) {
      // Lines and letters are too thin to count.
      if (has(pixel) && [-3, 3, -3 * width, 3 * width].every((step) => has(pixel + step))) {
        [x, y, count] = [x + (pixel % width) + 0.5, y + Math.floor(pixel / width) + 0.5, count + 1];
      }
    }
    return count ? [x / count / devicePixelRatio, y / count / devicePixelRatio] : null;
  }, colour);
}

/**
 * Asks until the answer is truthy, and returns it.
 * @template T
 * @param {() => Promise<T>} ask
 */
export async function until(ask) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; ) {
    const answer = await ask();
    if (answer) return answer;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  throw new Error(`never true: ${ask}`);
}
