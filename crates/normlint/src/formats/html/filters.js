// Filters the cards and their findings, shows them a page at a time, and copies the lines to write.

const PAGE = 50;
const COPIED_MS = 1500;

const form = document.getElementById("filters");
const more = document.getElementById("more");
const cards = [...document.querySelectorAll(".card")];
const texts = new Map();
let limit = PAGE;

// Captions are left out, since each picture has "OpenGL" and "DirectX" in its legend.
function textOf(card) {
  if (!texts.has(card)) {
    const parts = card.querySelectorAll("h2, .origin, h3, dd, .place");
    texts.set(card, Array.from(parts, (part) => part.textContent).join(" ").toLowerCase());
  }
  return texts.get(card);
}

function show() {
  const chosen = new FormData(form);
  const [statuses, severities, rule] = [chosen.getAll("status"), chosen.getAll("severity"), chosen.get("rule")];
  const words = chosen.get("words").toLowerCase().split(/\s+/).filter(Boolean);
  let matching = 0;
  for (const card of cards) {
    const { status } = card.dataset;
    const findings = [...card.querySelectorAll(".finding")];
    for (const finding of findings) {
      finding.hidden = !severities.includes(finding.dataset.severity) || (rule && finding.dataset.rule !== rule);
    }
    // A sound map stays when its notes are hidden, but a fault goes with its findings.
    const standsAlone = !rule && status && (status !== "faulty" || findings.length === 0);
    const matches =
      (!status || statuses.includes(status)) &&
      (standsAlone || findings.some((finding) => !finding.hidden)) &&
      words.every((word) => textOf(card).includes(word));
    card.hidden = !matches || ++matching > limit;
  }
  more.hidden = matching <= limit;
  more.textContent = `Show more (${matching - limit} left)`;
  form.elements.shown.value = matching ? `${matching} of ${cards.length}` : "Nothing matches";
}

async function copy(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(`${code.textContent}\n`);
    button.textContent = "Copied";
  } catch {
    // A page served over plain HTTP has no clipboard.
    getSelection().selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), COPIED_MS);
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  limit = PAGE;
  show();
  scrollTo(0, 0);
});
more.addEventListener("click", () => {
  limit += PAGE;
  show();
});
document.addEventListener("click", ({ target }) => target.matches(".copy") && copy(target));
form.hidden = cards.length === 0;
show();
