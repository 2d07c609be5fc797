function isInView(node) {
  const { top, bottom, width } = node.getBoundingClientRect();
  return width > 0 && top < innerHeight && bottom >= 0;
}

// One coder's labels of some documents. `load(coder)` gives `{ rows, labels, question }`, with the labels by key,
// and `keep(coder, key, label, before)` stores one: 1, 0, "?", or undefined if it is taken back.
function labelling({ load, keep, notice }) {
  const state = { coder: "", rows: [], labels: {}, at: 0, given: [] };
  const labelOf = (row) => state.labels[row?.key];
  const firstOpen = () => state.rows.findIndex((row) => labelOf(row) === undefined);

  function show() {
    const { rows, at, coder } = state;
    const row = rows[at] ?? {};
    const done = rows.filter((one) => labelOf(one) !== undefined).length;
    byId("place").textContent = `${coder} · document ${Math.min(at + 1, rows.length)} of ${rows.length} · ${done} labelled`;
    Object.assign(byId("progress"), { max: rows.length || 1, value: done });
    byId("origin").textContent = [row.date, row.source].filter(Boolean).join(" · ");
    byId("title").textContent = row.title ?? "";
    byId("text").textContent = row.text ?? "";
    for (const [id, label] of [["yes", 1], ["no", 0], ["unsure", "?"]]) {
      byId(id).setAttribute("aria-pressed", labelOf(row) === label);
    }
    byId("back").disabled = at === 0;
    byId("next").disabled = at >= rows.length - 1;
    byId("notice").textContent = notice(state, done);
    byId("notice").hidden = !byId("notice").textContent;
  }

  function go(at) {
    state.at = Math.max(0, Math.min(state.rows.length - 1, at));
    show();
    if (byId("labeller").getBoundingClientRect().top < 0) byId("labeller").scrollIntoView();
  }

  function set(at, label) {
    const { key } = state.rows[at];
    const before = state.labels[key];
    state.labels[key] = label;
    keep(state.coder, key, label, before);
  }

  function give(label) {
    // Once all have a label, a further key would change the last one unseen.
    if (!state.rows.length || (firstOpen() < 0 && state.given.at(-1) === state.at)) return;
    set(state.at, label);
    state.given.push(state.at);
    const later = state.rows.findIndex((row, at) => at > state.at && labelOf(row) === undefined);
    go([later, firstOpen(), state.at].find((at) => at >= 0));
  }

  function takeBack() {
    const at = labelOf(state.rows[state.at]) !== undefined ? state.at : (state.given.at(-1) ?? state.at - 1);
    if (!state.rows[at]) return;
    state.given = state.given.filter((one) => one !== at);
    set(at, undefined);
    go(at);
  }

  // The name lasts as long as the tab, so that whoever opens the page next is asked for theirs.
  async function enter(coder) {
    try {
      sessionStorage.setItem("sqlsel coder", coder);
    } catch {} // then a reload asks again
    const found = coder ? await load(coder) : { rows: [], labels: {} };
    Object.assign(state, { coder, given: [], rows: found.rows, labels: found.labels });
    byId("question").textContent = found.question || "Is it about the subject that you were given?";
    byId("gate").hidden = Boolean(coder);
    byId("labeller").hidden = !coder;
    byId("coder").value = "";
    state.at = firstOpen() < 0 ? Math.max(found.rows.length - 1, 0) : firstOpen();
    if (firstOpen() < 0) state.given.push(state.at);
    show();
    byId(coder ? "labeller" : "coder").focus({ preventScroll: true });
  }

  const actions = {
    yes: () => give(1),
    no: () => give(0),
    unsure: () => give("?"),
    back: () => go(state.at - 1),
    next: () => go(state.at + 1),
    leave: () => enter(""),
  };
  const keys = { 1: actions.yes, y: actions.yes, 0: actions.no, n: actions.no, "?": actions.unsure };
  Object.assign(keys, { arrowleft: actions.back, arrowright: actions.next, delete: takeBack, backspace: takeBack });

  // Neither a double click, nor a key that is held down, nor Space after a click may label what nobody has read.
  for (const [id, action] of Object.entries(actions)) {
    byId(id).onclick = (event) => {
      if (event.detail < 2 || id === "back" || id === "next") action();
      if (state.coder) byId("labeller").focus({ preventScroll: true });
    };
  }
  document.addEventListener("keydown", (event) => {
    const action = keys[event.key.toLowerCase()];
    const isElsewhere = event.target.closest("input, select, svg") || !isInView(byId("text"));
    if (!action || isElsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat || event.key.startsWith("Arrow")) action();
  });
  byId("gate").onsubmit = (event) => {
    event.preventDefault();
    enter(byId("coder").value.trim().replace(/\s+/g, " "));
  };

  function remembered() {
    try {
      return sessionStorage.getItem("sqlsel coder") ?? "";
    } catch {
      return "";
    }
  }
  return { state, show, reload: () => enter(state.coder || remembered()) };
}
