// A sheet keeps each coder's labels in the browser, under the sheet's key and the coder's name.
const { rows, key } = data;
const place = (coder) => `${key} ${coder}`;
let isKept = true;

function stored(coder) {
  try {
    return JSON.parse(localStorage.getItem(place(coder))) ?? {};
  } catch {
    isKept = false;
    return {};
  }
}

function store(coder, labels) {
  try {
    localStorage.setItem(place(coder), JSON.stringify(labels));
  } catch {
    isKept = false;
  }
}

const labeller = labelling({
  load: (coder) => ({ rows, labels: stored(coder), question: rows[0].question }),
  keep: (coder, own, label) => store(coder, { ...stored(coder), [own]: label }),
  notice: (_, done) =>
    [
      done === rows.length && "Every document has a label. Press Download, and send the file back.",
      !isKept && "This browser does not keep your work. Press Download before you close the page.",
    ].filter(Boolean).join(" "),
});

// An apostrophe keeps a spreadsheet from running text as a formula.
function cell(value) {
  const text = String(value);
  return `"${(/^([\t\r]|\s*[=+\-@])/.test(text) ? "'" + text : text).replaceAll('"', '""')}"`;
}

byId("download").onclick = () => {
  const { coder, labels } = labeller.state;
  const filled = rows.map((row) => ({ ...row, label: labels[row.key] ?? "", coder }));
  const columns = ["item", "doc", "date", "source", "title", "text", "question", "label", "key", "sheet", "coder"];
  const names = columns.filter((name) => name in filled[0]);
  const lines = [names.join(","), ...filled.map((row) => names.map((name) => cell(row[name])).join(","))];
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" }));
  element("a", { href, download: `labels-${coder.replace(/[^\p{L}\p{N}]+/gu, "-")}.csv` }).click();
};

byId("clear").onclick = () => {
  const { coder } = labeller.state;
  if (confirm(`Remove the labels of ${coder} from this browser? Download them first if they are still needed.`)) {
    store(coder, {});
    labeller.reload();
  }
};

addEventListener("storage", (event) => event.key === place(labeller.state.coder) && labeller.reload()); // another tab
labeller.reload();
