// Draws the pictures of the maps that are in view, all under one light.
// +X is right, +Y is up and +Z is out of the page.

// As in `normlint preview`.
const [ALBEDO, AMBIENT, FILL, KEY] = [0.6, 0.025, 0.075, 1.1];
const HEIGHT_DEPTH = 0.03;
// Any further from the middle, the light would leave a flat surface black.
const MAX_REACH = 0.95;
const STEP = 0.1;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ALPHA = 3;

const toLinear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const toSrgb = (value) => (value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055);
const SHADES = 4096;
const GRAYS = Uint8ClampedArray.from({ length: SHADES }, (_, shade) => 255 * toSrgb(shade / SHADES));

let light = [0, 0.8];
let isPaintDue = false;
// For each set of pictures in view, its lit views. Those out of view hold no pixels.
const inView = new Map();

async function pixelsOf(url) {
  const image = new Image();
  image.src = url;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.drawImage(image, 0, 0);
  return context.getImageData(0, 0, image.width, image.height);
}

async function texelsOf(patch, [low, high]) {
  const { width, height, data } = await pixelsOf(patch.rgb);
  if (patch.alpha) {
    const alpha = (await pixelsOf(patch.alpha)).data;
    for (let at = 0; at < data.length; at += 4) data[at + ALPHA] = alpha[at];
  }
  const values = Float32Array.from({ length: 256 }, (_, level) => low + ((high - low) * level) / 255);
  return { width, height, data, values, window: patch.window };
}

// What a renderer does: a color curve, then scale and bias, then the turn of its tangents against the image.
function decoder({ width, data, values }, { channels, srgb, inverseSrgb, scale, bias, deriveZ, turn }) {
  const curve = srgb ? toLinear : inverseSrgb ? toSrgb : (value) => value;
  const tables = channels.map((channel, axis) =>
    values.map((value) => (channel === ALPHA ? value : curve(value)) * scale[axis] + bias[axis]),
  );
  return (column, row) => {
    const at = 4 * (row * width + column);
    const component = (axis) => tables[axis][data[at + channels[axis]]];
    const [x, y] = [component(0), component(1)];
    const z = deriveZ ? Math.sqrt(Math.max(0, 1 - x * x - y * y)) : component(2);
    return [turn[0][0] * x + turn[0][1] * y, turn[1][0] * x + turn[1][1] * y, z];
  };
}

function slopes({ width, height, data, values, window: [, , across, down] }) {
  const within = (index, size) => Math.min(Math.max(index, 0), size - 1);
  const red = (column, row) => values[data[4 * (within(row, height) * width + within(column, width))]];
  return (column, row) => [
    ((red(column - 1, row) - red(column + 1, row)) * HEIGHT_DEPTH * width) / (2 * across),
    ((red(column, row + 1) - red(column, row - 1)) * HEIGHT_DEPTH * height) / (2 * down),
    1,
  ];
}

function litView(canvas, texels) {
  const { width, height } = texels;
  const reading = JSON.parse(canvas.dataset.reading);
  const vectorAt = reading === "height" ? slopes(texels) : decoder(texels, reading);
  const normals = new Float32Array(3 * width * height);
  for (let texel = 0; texel < width * height; texel++) {
    const [x, y, z] = vectorAt(texel % width, Math.floor(texel / width));
    const length = Math.sqrt(x * x + y * y + z * z);
    normals.set(length > 0 ? [x / length, y / length, z / length] : [0, 0, 1], 3 * texel);
  }
  Object.assign(canvas, { width, height });
  const image = new ImageData(width, height);
  image.data.fill(255);
  return { canvas, normals, image };
}

function paint({ canvas, normals, image }) {
  const [x, y] = light;
  const z = Math.sqrt(1 - x * x - y * y);
  const { data } = image;
  for (let from = 0, to = 0; to < data.length; from += 3, to += 4) {
    const facing = normals[from] * x + normals[from + 1] * y + normals[from + 2] * z;
    const shade = ALBEDO * (AMBIENT + FILL * Math.max(0, normals[from + 2]) + KEY * Math.max(0, facing));
    data[to] = data[to + 1] = data[to + 2] = GRAYS[Math.floor(shade * SHADES)];
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  canvas.parentElement.style.cssText = `--light-x: ${x}; --light-y: ${y}`;
}

function moveLight(x, y) {
  const shrink = Math.min(1, MAX_REACH / Math.hypot(x, y));
  light = [x * shrink, y * shrink];
  if (isPaintDue) return;
  isPaintDue = true;
  requestAnimationFrame(() => {
    isPaintDue = false;
    inView.forEach((views) => views.forEach(paint));
  });
}

async function draw(pictures) {
  const views = [];
  inView.set(pictures, views);
  const thumbnail = JSON.parse(document.getElementById(`thumbnail-${pictures.dataset.thumbnail}`).textContent);
  pictures.querySelector(".map").src = thumbnail.whole.rgb;
  for (const heatmap of pictures.querySelectorAll("[data-heatmap]")) {
    heatmap.src = thumbnail.heatmaps[heatmap.dataset.heatmap];
  }

  const patch = pictures.querySelector(".zoom")?.checked ? thumbnail.closeUp : thumbnail.whole;
  const outline = pictures.querySelector(".window");
  outline.hidden = patch === thumbnail.whole;
  ["left", "top", "width", "height"].forEach((side, at) => (outline.style[side] = `${100 * patch.window[at]}%`));

  const texels = await texelsOf(patch, thumbnail.range);
  // Meanwhile it may have left the view, or been drawn anew.
  if (inView.get(pictures) !== views) return;
  views.push(...Array.from(pictures.querySelectorAll("canvas"), (canvas) => litView(canvas, texels)));
  views.forEach(paint);
}

function release(pictures) {
  inView.get(pictures)?.forEach(({ canvas }) => (canvas.width = 0));
  inView.delete(pictures);
}

function follow(event) {
  const frame = event.target.closest(".lit");
  if (!frame) return;
  if (event.type === "pointerdown" && event.button === 0) frame.setPointerCapture(event.pointerId);
  if (!frame.hasPointerCapture(event.pointerId)) return;
  const { left, top, width, height } = frame.getBoundingClientRect();
  moveLight((2 * (event.clientX - left)) / width - 1, 1 - (2 * (event.clientY - top)) / height);
}

document.addEventListener("pointerdown", follow);
document.addEventListener("pointermove", follow);
document.addEventListener("keydown", (event) => {
  const arrow = ARROWS[event.key];
  if (!arrow || !event.target.matches(".lit")) return;
  event.preventDefault();
  moveLight(light[0] + STEP * arrow[0], light[1] + STEP * arrow[1]);
});
document.addEventListener("change", ({ target }) => target.matches(".zoom") && draw(target.closest(".pictures")));

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      target.querySelectorAll(".pictures").forEach(isIntersecting ? draw : release);
    }
  },
  { rootMargin: "400px" },
);
document.querySelectorAll(".pictures").forEach((pictures) => observer.observe(pictures.parentElement));
