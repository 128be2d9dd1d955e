// Takes a picture of a running map: node picture.js FILE.png light|dark WIDTH HEIGHT SECONDS ARGUMENT...

import { launch, open, start } from "./support.js";

const [path, scheme, width, height, seconds, ...args] = process.argv.slice(2);
const browser = await launch();
const server = await start([...args, "--listen", "0", "--web", "0"]);
try {
  const { page, errors } = await open(browser, server.url, {
    viewport: { width: Number(width), height: Number(height) },
    deviceScaleFactor: 1.5,
    colorScheme: scheme === "dark" ? "dark" : "light",
  });
  await page.waitForTimeout(1000 * Number(seconds));
  await page.screenshot({ path });
  if (errors.length) throw new Error(errors.join("\n"));
} finally {
  await Promise.all([server.stop(), browser.close()]);
}
