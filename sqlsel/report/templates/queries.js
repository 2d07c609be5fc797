// The typed queries: their lines, and for the active one its documents, its words and its code.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const PAUSE = 250; // milliseconds without a key, after which a query is counted
const queries = [];
let active, chosen, across;

function typed(query) {
  const [frequency, smooth] = ["frequency", "smooth"].map((id) => byId(id).value || null);
  return { query: query.text.value, index: query.kind.value || null, frequency, smooth };
}

function draw() {
  const lines = queries.filter((one) => one.series).map((one) => ({ ...one.series, colour: one.colour, isActive: one === active }));
  across = drawLines(byId("lines"), lines, chosen);
}

function remember() {
  memory.write("queries", queries.map(typed));
}

function addQuery({ query = "", index = "" } = {}) {
  const node = byId("query").content.firstElementChild.cloneNode(true);
  const [radio, text, kind, remove] = node.querySelectorAll("input, select, button");
  const colour = COLOURS.find((one) => queries.every((other) => other.colour !== one)) ?? COLOURS.at(-1);
  const added = { radio, text, kind, colour };
  let timer;
  added.count = latest(async (isLatest) => {
    remember();
    const found = text.value.trim() ? await call("series", { typed: typed(added) }).catch((error) => ({ error })) : {};
    if (!isLatest()) return;
    added.series = found.values && found;
    say(node.querySelector(".warning"), found.error?.message ?? found.warnings?.join(" "));
    if (added === active) describe();
    draw();
  });
  node.style.setProperty("--colour", colour);
  [text.value, kind.value] = [query, index ?? ""];
  text.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(added.count, PAUSE);
  };
  kind.onchange = added.count;
  radio.onchange = text.onfocus = () => activate(added);
  remove.onclick = () => {
    node.remove();
    queries.splice(queries.indexOf(added), 1);
    remember();
    activate(added === active ? (queries[0] ?? addQuery()) : active);
    draw();
  };
  queries.push(added);
  byId("queries").append(node);
  activate(added);
  if (query) added.count();
  return added;
}

function activate(query) {
  query.radio.checked = true;
  if (query === active) return;
  active = query;
  describe();
  draw();
}

const describe = latest(async (isLatest) => {
  const { series } = active;
  byId("sentence").textContent = series?.sentence ?? "";
  byId("active").hidden = !series;
  byId("kept").textContent = "";
  read(series?.periods.indexOf(chosen) ?? -1);
  if (!series) return;
  showCode();
  const { rows } = await call("words", { typed: typed(active) }).catch(() => ({ rows: [] }));
  const name = (row) => row.term.replaceAll("_", " ") + (row.part ? ` (${row.part})` : "");
  const columns = { Word: name, Documents: (row) => whole(row.documents), Share: (row) => percent(row.share), Alone: (row) => whole(row.alone) };
  if (isLatest()) byId("words").replaceChildren(table(rows, columns, ["Documents", "Share", "Alone"]));
});

const read = latest(async (isLatest, at) => {
  const { periods, names, values, is_share } = active.series ?? {};
  chosen = periods?.[at];
  if (!chosen) return void (byId("reader").hidden = true);
  draw();
  const found = await call("documents", { typed: typed(active), period: chosen }).catch((error) => ({ count: error.message, documents: [] }));
  if (!isLatest()) return;
  const value = is_share ? `${+(100 * values[at]).toPrecision(3)}%` : +values[at].toPrecision(4);
  byId("period").textContent = `${names[at]} · index ${value}`;
  byId("reader").querySelector(".count").textContent = found.count;
  byId("reader").querySelector(".documents").replaceChildren(...found.documents.map(item));
  byId("reader").hidden = false;
});

const showCode = latest(async (isLatest) => {
  if (!byId("elsewhere").open) return;
  const values = { typed: typed(active), to: byId("system").value || null };
  const found = await call("code", values).catch((error) => ({ text: "", warnings: [error.message] }));
  if (!isLatest()) return;
  byId("elsewhere").querySelector("pre").textContent = found.text;
  say(byId("caveats"), found.warnings.join(" "));
});

async function save(overwrite) {
  const name = byId("name").value.trim();
  const found = await call("save", { typed: typed(active), name, overwrite });
  if (found.exists) return confirm(`Replace the saved index ${name}?`) && save(true);
  byId("kept").textContent = `Saved as ${found.file}. That file stands for the index in any command, such as sqlsel release.`;
  overview();
}

byId("lines").onclick = async (event) => {
  if (!active.series) return;
  const distances = active.series.periods.map((day) => Math.abs(across(day) - event.clientX + byId("lines").getBoundingClientRect().left));
  await read(distances.indexOf(extent(distances)[0]));
  byId("reader").scrollIntoView({ block: "nearest" });
};
byId("lines").onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || !active.series) return;
  const { periods } = active.series;
  read(Math.max(0, Math.min(periods.length - 1, periods.indexOf(chosen) + step)));
};
byId("saving").onsubmit = (event) => {
  event.preventDefault();
  save(false).catch((error) => (byId("kept").textContent = error.message));
};
byId("add").onclick = () => addQuery().text.focus();
byId("frequency").onchange = byId("smooth").onchange = () => queries.forEach((one) => one.count());
byId("system").onchange = byId("elsewhere").ontoggle = () => showCode();
addEventListener("resize", draw);

const earlier = memory.read("queries") ?? [];
for (const id of ["frequency", "smooth"]) byId(id).value = earlier[0]?.[id] ?? "";
(earlier.length ? earlier : [{}]).forEach((one) => addQuery(one));
if (!active.text.value) active.text.focus();
