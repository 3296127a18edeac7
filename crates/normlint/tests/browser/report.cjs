// The HTML report, used in a browser. `.ci/browser` runs this.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const CUBES = path.join(__dirname, "../../../../fixtures/cubes");
const BROKEN = fs.readFileSync(path.join(CUBES, "cubes_broken.usda"), "utf8");
// The bevels of the letter F, as shares of the map's width and height from its top left.
const EDGES = { upper: [0.55, 0.172], lower: [0.6, 0.288], left: [0.302, 0.65] };

let browser;
before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
});
after(() => browser.close());

// Opens the report on some layers beside the cubes' maps. A console message or a request fails the test.
async function open(t, layers, options = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "normlint-"));
  for (const map of fs.readdirSync(CUBES).filter((name) => name.endsWith(".png"))) {
    fs.copyFileSync(path.join(CUBES, map), path.join(folder, map));
  }
  Object.entries(layers).forEach(([name, text]) => fs.writeFileSync(path.join(folder, name), text));
  const command = "check --format html --output report.html --exit-zero --no-cache";
  execFileSync(process.env.NORMLINT, command.split(" "), { cwd: folder });

  const url = pathToFileURL(path.join(folder, "report.html")).href;
  const page = await browser.newPage({ offline: true, ...options });
  const complaints = [];
  // Chromium has advice on the way that these tests read pixels back.
  page.on("console", (message) => message.text().includes("willReadFrequently") || complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url() === url || complaints.push(request.url()));
  t.after(async () => {
    await page.close();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(complaints, []);
  });
  await page.goto(url);
  return page;
}

// Which edge is brightest in each view of a card, once it has been painted.
async function brightEdges(card) {
  await card.locator(".lit[style]").last().waitFor();
  return card.evaluate(async (element, edges) => {
    await new Promise(requestAnimationFrame);
    return Array.from(element.querySelectorAll("canvas"), (canvas) => {
      const gray = ([x, y]) => canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data[0];
      return Object.keys(edges).reduce((best, edge) => (gray(edges[edge]) > gray(edges[best]) ? edge : best));
    });
  }, EDGES);
}

const shown = (page) => page.locator(".card:not([hidden])");
const rules = (page) =>
  shown(page).locator(".finding:not([hidden])").evaluateAll((all) => all.map((finding) => finding.dataset.rule));
const statuses = (page) => shown(page).evaluateAll((cards) => cards.map((card) => card.dataset.status));

test("the broken letter is lit from the wrong side as declared, wherever the light is put", async (t) => {
  const page = await open(t, { "broken.usda": BROKEN });
  const card = shown(page).first();
  assert.deepEqual(await brightEdges(card), ["lower", "upper"]);

  const { x, y, width, height } = await card.locator(".lit").first().boundingBox();
  await page.mouse.move(x + width / 2, y + height / 10);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height + 40, { steps: 4 });
  await page.mouse.up();
  await page.mouse.move(x + width / 2, y + 5);
  assert.deepEqual(await brightEdges(card), ["upper", "lower"]);

  for (let press = 0; press < 25; press++) await page.keyboard.press("ArrowLeft");
  assert.deepEqual(await brightEdges(card), ["left", "left"]);
});

test("severity, rule and search narrow the findings together", async (t) => {
  const page = await open(t, { "broken.usda": BROKEN, "torn.usda": "#usda 1.0\ndef {" });
  assert.deepEqual(await rules(page), ["handedness-mismatch", "unreadable-asset", "viewer-dependent-decode"]);
  await page.uncheck("[value=note]");
  assert.deepEqual(await rules(page), ["handedness-mismatch", "unreadable-asset"]);
  await page.fill("[name=words]", "TORN");
  assert.deepEqual(await rules(page), ["unreadable-asset"]);
  await page.selectOption("[name=rule]", "handedness-mismatch");
  assert.equal(await page.textContent("output"), "Nothing matches");
  await page.fill("[name=words]", "");
  assert.deepEqual(await rules(page), ["handedness-mismatch"]);
});

test("every map has a card, which its status and its findings filter", async (t) => {
  const page = await open(t, { "broken.usda": BROKEN });
  assert.deepEqual(await statuses(page), ["faulty", "verified", "verified"]);
  await page.uncheck("[value=note]");
  await page.uncheck("[value=error]");
  assert.deepEqual(await statuses(page), ["verified", "verified"]);
  await page.check("[value=error]");
  await page.uncheck("[value=verified]");
  assert.deepEqual(await statuses(page), ["faulty"]);
});

test("a map with several faults is pictured once, and fits a phone", async (t) => {
  const bare = BROKEN.replace(/^.*inputs:(scale|bias|sourceColorSpace).*$/gm, "");
  const page = await open(t, { "bare.usda": bare }, { viewport: { width: 360, height: 800 } });
  const card = shown(page).filter({ has: page.locator("h2", { hasText: "directx.png" }) });
  await card.scrollIntoViewIfNeeded();
  await card.locator(".lit[style]").last().waitFor();
  assert.ok((await card.locator(".finding").count()) >= 3);
  assert.equal(await card.locator(".pictures").count(), 1);
  assert.equal(await card.locator("img[src]").count(), 3);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("the lines to write can be copied", async (t) => {
  const page = await open(t, { "broken.usda": BROKEN }, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.click(".copy");
  await page.getByText("Copied").waitFor();
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^float4 inputs:scale = \(2, -2, 2, 1\)\n/);
});

test("names stay text", async (t) => {
  const name = `"'><img src=x onerror=console.log(1)><!--<script>{{style}}&amp;.usda`;
  const markup = "</pre></script><script>console.log(2)</script>";
  const page = await open(t, { [name]: BROKEN.replace("./opengl.png", markup).replaceAll("2, 1)", `2, 1) # ${markup}`) });
  assert.deepEqual(await page.locator(".asset").allTextContents(), [name, name, name]);
  assert.ok((await page.textContent("[data-rule=handedness-mismatch]")).includes(markup));
  assert.ok((await page.textContent("[data-rule=missing-texture] h3")).includes("console.log(2)"));
});

test("the findings can be read without JavaScript", async (t) => {
  const page = await open(t, { "broken.usda": BROKEN }, { javaScriptEnabled: false });
  assert.ok(await page.locator(".to-write pre").isVisible());
  assert.ok(await page.locator(".pictures").first().isHidden());
});

test("a thousand assets come a page at a time, and the last can be found and lit", async (t) => {
  const page = await open(t, Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`n${at}.usda`, BROKEN])));
  assert.equal(await shown(page).count(), 50);
  await page.click("#more");
  assert.equal(await shown(page).count(), 100);
  assert.ok((await page.locator(".lit[style]").count()) < 20);
  await page.fill("[name=words]", "n999.usda");
  assert.deepEqual(await brightEdges(shown(page).first()), ["lower", "upper"]);
});
