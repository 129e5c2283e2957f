// Unpacks details when they are opened, colours them and copies commands.

async function unpack(details) {
  const base64 = details.dataset.packed.replaceAll("-", "+").replaceAll("_", "/");
  delete details.dataset.packed;
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  // The templates escaped this fragment just as they did the rest of the page.
  details.insertAdjacentHTML("beforeend", await new Response(stream).text());
}

const fingerprint = /\[masked:[0-9a-f]+\]/g;
const encodedJWT = /\beyJ[\w-]+\.eyJ[\w-]+(?=\.)/g;
const names = {
  json: /(?<=^ *)"(?:[^"\\\n]|\\.)*"(?=:)/gm,
  headers: /^[^\s:]+:/gm,
  form: /^\S+ =/gm,
};

// Wraps each match in an element. Text is only ever moved, never parsed.
function wrap(block, pattern, tag) {
  for (const node of [...block.childNodes].filter((child) => child.nodeType === Node.TEXT_NODE)) {
    const parts = document.createDocumentFragment();
    let done = 0;
    for (const match of node.data.matchAll(pattern)) {
      const element = document.createElement(tag);
      element.textContent = match[0];
      parts.append(node.data.slice(done, match.index), element);
      done = match.index + match[0].length;
    }
    parts.append(node.data.slice(done));
    node.replaceWith(parts);
  }
}

function colour(root) {
  for (const block of all(".messages pre:not(.coloured)", root)) {
    const pattern = names[block.classList[0]];
    if (pattern) wrap(block, pattern, "var");
    wrap(block, encodedJWT, "samp");
    wrap(block, fingerprint, "mark");
    block.classList.add("coloured");
  }
}

async function fill(details) {
  // A page may hold thousands of open parts inside closed checks.
  if (details.parentElement.closest("details:not([open])")) return;
  const packed = [details, ...all("details[open][data-packed]", details)].filter((part) => part.dataset.packed);
  await Promise.all(packed.map(unpack));
  colour(details);
}

document.addEventListener("toggle", ({ target }) => {
  if (target.open && target.matches(".check, .stretch, .exchange")) fill(target);
}, true);

all("#stop").forEach(colour);

async function copy(button) {
  const command = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    // There is no clipboard on a plain-HTTP artifact server.
    getSelection().selectAllChildren(command);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

// Shows where else in the evidence the same secret was used.
function follow(chosen) {
  const following = !chosen.classList.contains("followed");
  for (const mark of all("mark", chosen.closest(".evidence"))) {
    mark.classList.toggle("followed", following && mark.textContent === chosen.textContent);
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".copy")) copy(target);
  if (target.matches("mark")) follow(target);
});
