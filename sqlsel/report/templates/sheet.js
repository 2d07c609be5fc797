"use strict";
const byId = (id) => document.getElementById(id);
const { rows, key } = JSON.parse(byId("data").textContent);
const fresh = () => ({ at: 0, coder: "", labels: {} });
let work = fresh();
let isKept = true;

function load() {
  try {
    work = { ...fresh(), ...JSON.parse(localStorage.getItem(key)) };
  } catch {
    isKept = false;
  }
  byId("coder").value = work.coder;
  show();
}

function keep() {
  try {
    localStorage.setItem(key, JSON.stringify(work));
  } catch {
    isKept = false;
  }
  show();
}

function show() {
  const row = rows[work.at];
  const done = Object.keys(work.labels).length;
  byId("place").textContent = `Document ${work.at + 1} of ${rows.length} · ${done} labelled`;
  Object.assign(byId("progress"), { max: rows.length, value: done });
  byId("origin").textContent = [row.date, row.source].filter(Boolean).join(" · ");
  byId("title").textContent = row.title || "";
  byId("text").textContent = row.text;
  byId("yes").setAttribute("aria-pressed", work.labels[row.doc] === 1);
  byId("no").setAttribute("aria-pressed", work.labels[row.doc] === 0);
  byId("back").disabled = work.at === 0;
  byId("next").disabled = work.at === rows.length - 1;
  const notices = [
    done === rows.length && "Every document has a label. Press Download, and send the file back.",
    !isKept && "This browser does not keep your work. Press Download before you close the page.",
  ];
  byId("notice").textContent = notices.filter(Boolean).join(" ");
  byId("notice").hidden = !byId("notice").textContent;
}

function go(at) {
  work.at = Math.max(0, Math.min(rows.length - 1, at));
  window.scrollTo(0, 0);
  keep();
}

function label(value) {
  work.labels[rows[work.at].doc] = value;
  const skipped = rows.findIndex((row) => !(row.doc in work.labels));
  go(work.at === rows.length - 1 && skipped >= 0 ? skipped : work.at + 1);
}

function unlabel() {
  delete work.labels[rows[work.at].doc];
  keep();
}

// An apostrophe keeps a spreadsheet from running text as a formula.
function cell(value) {
  const text = String(value);
  return `"${(/^([\t\r]|\s*[=+\-@])/.test(text) ? "'" + text : text).replaceAll('"', '""')}"`;
}

function download() {
  const coder = work.coder.trim();
  const filled = rows.map((row) => ({ ...row, label: work.labels[row.doc] ?? "", coder }));
  const names = ["item", "doc", "date", "source", "title", "text", "label", "sheet", "coder"].filter((name) => name in filled[0]);
  const lines = [names.join(","), ...filled.map((row) => names.map((name) => cell(row[name])).join(","))];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" }));
  link.download = ["labels", coder.replace(/[^\p{L}\p{N}]+/gu, "-")].filter(Boolean).join("-") + ".csv";
  link.click();
}

function clear() {
  if (confirm("Remove all labels from this browser? Download them first if they are still needed.")) {
    work = fresh();
    byId("coder").value = "";
    keep();
  }
}

const actions = { yes: () => label(1), no: () => label(0), back: () => go(work.at - 1), next: () => go(work.at + 1), download, clear };
const keys = { 1: actions.yes, y: actions.yes, 0: actions.no, n: actions.no, arrowleft: actions.back, arrowright: actions.next, delete: unlabel, backspace: unlabel };

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
byId("coder").addEventListener("input", (event) => {
  work.coder = event.target.value;
  keep();
});
document.addEventListener("keydown", (event) => {
  if (event.target === byId("coder")) {
    if (event.key === "Enter") event.target.blur();
    return;
  }
  const action = keys[event.key.toLowerCase()];
  // A key that is held down would label documents that nobody has read.
  if (!action || event.ctrlKey || event.metaKey || event.altKey || (event.repeat && !event.key.startsWith("Arrow"))) return;
  event.preventDefault();
  action();
});
window.addEventListener("storage", load); // another tab has labelled
load();
