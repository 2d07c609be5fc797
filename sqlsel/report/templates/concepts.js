// A concept: its documents to label, and the query that its labels give.
let concept, known = {}, sent = Promise.resolve();

const labeller = labelling({
  load: (coder) => call("sheet", { name: concept.name, coder, with_others: byId("others").checked }),
  // One after another, so that a label and its taking back arrive in order.
  keep: (coder, key, label) => {
    const values = { name: concept.name, coder, key, label };
    sent = sent.then(() => call("label", values)).catch((error) => {
      if (labeller.state.coder === coder) delete labeller.state.labels[key];
      say(byId("fault"), `A label was not kept. ${error.message}`);
      labeller.show();
    });
  },
  notice: ({ rows }, done) => {
    if (done < rows.length) return "";
    return concept?.isDone ? "All rounds are done. For more, raise the number of labels, and press Learn." : "This round is done. Press Enter for the next.";
  },
});

// A snippet has its matches in guillemets.
function snippet(text) {
  const pieces = text.split(/«([^«»]*)»/).map((piece, at) => (at % 2 ? element("mark", {}, piece) : piece));
  return element("p", { dir: "auto" }, ...pieces);
}

function steer(list, word) {
  const bare = word.replaceAll('"', "");
  const had = concept[list].includes(bare);
  for (const name of ["pin", "ban"]) concept[name] = concept[name].filter((one) => one !== bare);
  if (!had) concept[list].push(bare);
  learn();
}

function button(text, onclick) {
  return element("button", { type: "button", onclick }, text);
}

function termsTable(rows) {
  const isWord = (term) => /^("[^"]+"|[^\s"=/]+)$/.test(term);
  const columns = {
    Term: (row) => row.term,
    Adds: (row) => whole(row.adds),
    Relevant: (row) => percent(row.relevant),
    Examples: (row) => element("div", { className: "quiet" }, snippet(row.example), snippet(row.doubtful_example)),
    "": ({ term }) => (isWord(term) ? element("span", { className: "steps" }, button("Pin", () => steer("pin", term)), button("Ban", () => steer("ban", term))) : ""),
  };
  return table(rows, columns, ["Adds", "Relevant"], "wide");
}

function showLearned(found) {
  const range = (row) => (row.estimate === null ? "" : `${percent(row.lower)} to ${percent(row.upper)}`);
  const measures = { Query: (row) => row.query, "On the random sample": (row) => row.measure, Estimate: (row) => percent(row.estimate), "95% interval": range };
  const undo = (list, done) => concept[list].map((word) => button(`${done}: ${word} ×`, () => steer(list, word)));
  byId("learned").textContent = found.sentences[0];
  byId("learned-file").textContent = `It is saved as ${known.folder}/${found.file}. ${found.sentences.slice(1).join(" ")}`;
  byId("draw").onclick = () => addQuery({ query: found.query }).text.focus();
  byId("steering").replaceChildren(...undo("pin", "Pinned"), ...undo("ban", "Banned"));
  byId("measures").replaceChildren(table(found.measures, measures, ["Estimate", "95% interval"]));
  byId("terms").replaceChildren(termsTable(found.words));
  byId("suggested").replaceChildren(termsTable(found.suggested));
}

const learn = latest(async (isLatest) => {
  const [name, query, question, budget] = ["concept-name", "concept-query", "concept-question", "budget"].map((id) => byId(id).value.trim());
  const { pin = [], ban = [] } = (name === concept?.name ? concept : known.concepts?.[name]) ?? {};
  Object.assign(byId("learn"), { disabled: true, textContent: "Learning…" });
  try {
    await sent;
    const found = await call("learn", { name, query, question, budget, pin, ban });
    known = await overview();
    if (!isLatest()) return;
    concept = { name, pin, ban, isDone: found.is_done };
    memory.write("concept", name);
    fillIn();
    say(byId("fault"), found.warnings.join(" "));
    showLearned(found);
    byId("learning").hidden = false;
    await labeller.reload();
  } catch (error) {
    say(byId("fault"), error.message);
    if (concept) Object.assign(concept, structuredClone(known.concepts[concept.name]));
  } finally {
    Object.assign(byId("learn"), { disabled: false, textContent: "Learn" });
  }
});

// A concept that is there has its own words and its own question, which cannot change.
function fillIn() {
  const name = byId("concept-name").value.trim();
  const own = Object.hasOwn(known.concepts, name) && known.concepts[name];
  if (own) [byId("concept-query").value, byId("budget").value] = [own.query ?? "", own.budget ?? 200];
  if (own || byId("concept-question").readOnly) byId("concept-question").value = own ? own.question : "";
  byId("concept-question").readOnly = Boolean(own);
  return own;
}

byId("concept-name").oninput = () => {
  if (!fillIn()) byId("concept-query").value ||= active.text.value;
};
byId("concept").onsubmit = async (event) => {
  event.preventDefault();
  await learn();
  if (concept) byId("concept").scrollIntoView();
};
byId("others").onchange = () => sent.then(labeller.reload);
byId("labeller").onkeydown = (event) => {
  const isDue = event.target === byId("labeller") && !byId("notice").hidden && !byId("learn").disabled;
  if (event.key === "Enter" && isDue) learn();
};

overview().then((found) => {
  known = found;
  byId("concept-name").value = memory.read("concept") ?? "";
  if (fillIn()) learn();
});
