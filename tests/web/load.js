// Measures the page with 32 tags that range to 64 anchors ten times a second: node load.js SECONDS [FILE.png]

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, open, start } from "./support.js";

const [seconds, path] = process.argv.slice(2);
const PARTS = 4;
const anchors = Array.from({ length: 64 }, (_, index) => [6 * (index % 8), 5 * Math.floor(index / 8)]);
const folder = mkdtempSync(join(tmpdir(), "nanoloc-"));
const list = join(folder, "hall.csv");
writeFileSync(list, `anchor,x,y\n${anchors.map((at, index) => `A${index},${at}\n`).join("")}`);

const browser = await launch();
const server = await start(["locate", "--anchors", list, "--web", "0"]);
const began = performance.now();
server.input.write("time_s,tag,anchor,distance_m\n");
const feeding = setInterval(() => {
  const time = (performance.now() - began) / 1000;
  const rows = Array.from({ length: 32 }, (_, tag) => {
    const [radius, angle] = [2 + tag / 2, 2.4 * tag + time / (2 + tag / 2)];
    const [x, y] = [21 + radius * Math.cos(angle), 17.5 + radius * Math.sin(angle)];
    return anchors.map((at, index) => {
      const distance = Math.hypot(x - at[0], y - at[1]) + 0.4 * (Math.random() - 0.5);
      return `${time.toFixed(3)},T${tag},A${index},${distance.toFixed(3)}\n`;
    });
  });
  server.input.write(rows.flat().join(""));
}, 100);

try {
  const { page } = await open(browser, server.url);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const metric = async (/** @type {string} */ name) =>
    (await session.send("Performance.getMetrics")).metrics.find((it) => it.name === name)?.value ??
    Number.NaN;
  console.log("time_s,frames_per_s,cpu_ms_per_frame,heap_mib");
  for (let part = 1, span = Number(seconds) / PARTS; part <= PARTS; part++) {
    const busyBefore = await metric("TaskDuration");
    const frames = await page.evaluate(async (span) => {
      let count = 0;
      for (const end = performance.now() + 1000 * span; performance.now() < end; count++)
        await new Promise(requestAnimationFrame);
      return count;
    }, span);
    const busy = (await metric("TaskDuration")) - busyBefore;
    await session.send("HeapProfiler.collectGarbage");
    const figures = [
      part * span,
      frames / span,
      (1000 * busy) / frames,
      (await metric("JSHeapUsedSize")) / 2 ** 20,
    ];
    console.log(figures.map((figure) => figure.toFixed(1)).join(","));
  }
  if (path) await page.screenshot({ path });
} finally {
  clearInterval(feeding);
  server.input.destroy();
  await Promise.all([server.stop(), browser.close()]);
  rmSync(folder, { recursive: true });
}
