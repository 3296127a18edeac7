// Filters the findings, shows them a page at a time, and copies the lines to write.

const PAGE = 50;
const COPIED_MS = 1500;

const form = document.getElementById("filters");
const more = document.getElementById("more");
const cards = [...document.querySelectorAll(".finding")];
const texts = new Map();
let limit = PAGE;

// Captions are left out, since every card has "OpenGL" and "DirectX" in its legend.
function textOf(card) {
  if (!texts.has(card)) {
    const parts = card.querySelectorAll(".origin, h2, dd, .place");
    texts.set(card, Array.from(parts, (part) => part.textContent).join(" ").toLowerCase());
  }
  return texts.get(card);
}

function show() {
  const chosen = new FormData(form);
  const [severities, rule] = [chosen.getAll("severity"), chosen.get("rule")];
  const words = chosen.get("words").toLowerCase().split(/\s+/).filter(Boolean);
  let matching = 0;
  for (const card of cards) {
    const matches =
      severities.includes(card.dataset.severity) &&
      (!rule || card.dataset.rule === rule) &&
      words.every((word) => textOf(card).includes(word));
    card.hidden = !matches || ++matching > limit;
  }
  more.hidden = matching <= limit;
  more.textContent = `Show more (${matching - limit} left)`;
  form.elements.status.value = matching ? `${matching} of ${cards.length}` : "No finding matches";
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
