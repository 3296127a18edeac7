// The glTF fixtures, drawn by three.js and read by Khronos's validator, before and after a fix. `.ci/browser` runs this.

const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const validator = require("gltf-validator");
const { chromium } = require("playwright-core");

const FIXTURES = path.join(__dirname, "../../../../fixtures/gltf");
const THREE = path.join(path.dirname(require.resolve("three")), "..");
// The page's requests are answered from the disk, and never leave the browser.
const SITE = "https://fixtures.invalid";
// A right map is off by its rounding or its compression, and a wrong one by about 40°.
const EXACT_DEGREES = 1;
const LOSSY_DEGREES = 8;
const WRONG_DEGREES = 20;
// The faults that no fix mends, and the words that must say so.
const LEFT = { "turned_under_tangents.gltf": /Turn the mesh's UVs/, "etc1s.glb": /KTX2/, "uastc.glb": /KTX2/ };

const work = fs.mkdtempSync(path.join(os.tmpdir(), "normlint-"));
let browser;
let page;
before(async () => {
  const args = ["--disable-quic", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  page = await browser.newPage();
  const roots = { three: THREE, test: __dirname, work, fixtures: FIXTURES };
  await page.route(`${SITE}/**`, (route) => {
    const [, root, ...rest] = new URL(route.request().url()).pathname.split("/");
    return route.fulfill({ path: path.join(roots[root], ...rest) });
  });
  await page.goto(`${SITE}/test/gltf.html`);
  await page.waitForFunction(() => window.degreesOff);
});
after(async () => {
  await browser.close();
  fs.rmSync(work, { recursive: true });
});

function check(file, ...options) {
  const run = spawnSync(process.env.NORMLINT, ["check", file, "--format", "json", "--no-cache", ...options]);
  return JSON.parse(run.stdout);
}

const faults = (report) => report.findings.filter(({ severity }) => severity !== "note");

// The angle between the normals that three.js draws and those that are meant, on the worst square.
function drawn(file, target) {
  const url = `${SITE}/work/${path.relative(work, file).replaceAll(path.sep, "/")}`;
  return page.evaluate((options) => window.degreesOff(options), { url, alsoConverted: target === "arkit" });
}

async function validatorErrors(file) {
  const externalResourceFunction = async (uri) => fs.readFileSync(path.join(path.dirname(file), decodeURIComponent(uri)));
  const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(file)), { externalResourceFunction });
  return issues.messages.filter(({ severity }) => severity === 0).map(({ code }) => code);
}

test("three.js draws the OpenGL map as its texels say", async () => {
  assert.ok((await page.evaluate(() => window.degreesFromTexels())) < EXACT_DEGREES);
});

const names = fs.readdirSync(FIXTURES, { recursive: true }).filter((name) => /\.(gltf|glb)$/.test(name));
for (const name of names) {
  for (const target of ["usd", "arkit"]) {
    test(`${name} is drawn as it is judged for ${target}, before and after a fix`, async () => {
      const folder = fs.mkdtempSync(path.join(work, "case-"));
      fs.cpSync(FIXTURES, folder, { recursive: true });
      const file = path.join(folder, name);
      const agree = async (report) => {
        const degrees = await drawn(file, target);
        const maps = report.assets[0].normal_maps;
        if (faults(report).length === 0) {
          const isLossy = maps.some(({ textures }) => textures[0].image.lossy);
          assert.ok(degrees < (isLossy ? LOSSY_DEGREES : EXACT_DEGREES), `passed, and drawn ${degrees}° off`);
          assert.ok(maps.every(({ status }) => status === "verified"));
        } else {
          assert.ok(degrees > WRONG_DEGREES, `reported, and drawn ${degrees}° off`);
          const said = Math.max(...faults(report).map((finding) => finding.degrees));
          assert.ok(Math.abs(degrees - said) < LOSSY_DEGREES, `said to be ${said}° off, and drawn ${degrees}° off`);
        }
      };
      const errors = await validatorErrors(file);
      await agree(check(file, "--target", target));

      const fixed = check(file, "--target", target, "--fix", "--unsafe-fixes");
      await agree(fixed);
      const left = faults(fixed).map(({ help }) => help).join("\n");
      assert.match(left, LEFT[path.basename(name)] ?? /^$/);
      assert.deepEqual((await validatorErrors(file)).filter((code) => !errors.includes(code)), []);
    });
  }
}
