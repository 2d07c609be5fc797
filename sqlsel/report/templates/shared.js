"use strict";
// Users' text reaches a page as text nodes only, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PULLS = {
  raises: "Raises the index",
  lowers: "Lowers the index",
  both: "Counts both ways",
  neither: "Scores zero",
};

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function item([doc, date, id, source, terms, title, pieces, pull]) {
  const about = [date, source, id, `doc ${doc}`, terms.join(", ").replaceAll("_", " ")].filter(Boolean);
  const label = element("span", { className: `pull ${pull}` }, PULLS[pull]);
  const node = element("li", {}, element("p", { className: "quiet" }, label, " ", about.join(" · ")));
  node.dataset.doc = doc;
  if (title) node.append(element("p", { className: "title", dir: "auto" }, title));
  if (pieces) {
    const marked = pieces.map((piece, at) => (at % 2 ? element("mark", {}, piece) : piece));
    node.append(element("p", { className: "text", dir: "auto" }, ...marked));
  }
  return node;
}

async function copy(button) {
  const code = button.closest(".code").querySelector("pre");
  let copied = true;
  try {
    await navigator.clipboard.writeText(code.textContent);
  } catch {
    getSelection().selectAllChildren(code); // some browsers keep the clipboard from a local file
    copied = document.execCommand("copy");
  }
  button.textContent = copied ? "Copied" : "Press Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

document.querySelectorAll(".copy").forEach((button) => (button.onclick = () => copy(button)));
