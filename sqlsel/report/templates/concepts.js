// A concept: its documents to label, and the query that its labels give.
let concept, known = {}, sent = Promise.resolve();

const labeller = labelling({
  load: (coder) => call("sheet", { name: concept.name, coder, with_others: byId("others").checked }),
  // One after another, so that a label and its taking back arrive in order.
  keep: (coder, key, label, before) => {
    const values = { name: concept.name, coder, key, label };
    sent = sent.then(() => call("label", values)).catch((error) => {
      if (labeller.state.coder === coder) labeller.state.labels[key] = before;
      say(byId("fault"), `A label was not kept. ${error.message}`);
      labeller.show();
    });
  },
  notice: ({ rows }, done) => {
    byId("round").hidden = done < rows.length || concept?.isDone;
    if (done < rows.length) return "";
    if (!concept?.isDone) return "This round is done. Press Enter, or Next round.";
    return "All rounds are done, and the result is below. For more, raise the number of labels and press Learn, or tick the box above.";
  },
});

// A snippet has its matches in guillemets.
function snippet(text) {
  const pieces = text.split(/«([^«»]*)»/).map((piece, at) => (at % 2 ? element("mark", {}, piece) : piece));
  return element("p", { dir: "auto" }, ...pieces);
}

function button(text, onclick) {
  return element("button", { type: "button", onclick }, text);
}

function termsTable(rows) {
  const bare = (term) => term.replaceAll('"', "");
  const isWord = (term) => /^("[^"]+"|[^\s"=/]+)$/.test(term);
  const columns = {
    Term: (row) => row.term,
    Adds: (row) => whole(row.adds),
    Relevant: (row) => percent(row.relevant),
    Examples: (row) => element("div", { className: "quiet" }, snippet(row.example), snippet(row.doubtful_example)),
    "": ({ term }) => (isWord(term) ? element("span", { className: "steps" }, button("Pin", () => learn({ pin: [bare(term)] })), button("Ban", () => learn({ ban: [bare(term)] }))) : ""),
  };
  return table(rows, columns, ["Adds", "Relevant"], "wide");
}

function showLearned(found) {
  const range = (row) => (row.estimate === null ? "" : `${percent(row.lower)} to ${percent(row.upper)}`);
  const measures = { Query: (row) => row.query, "On the random sample": (row) => row.measure, Estimate: (row) => percent(row.estimate), "95% interval": range };
  const undo = (list, done) => known.concepts[concept.name][list].map((word) => button(`${done}: ${word} ×`, () => learn({ free: [word] })));
  byId("learned").textContent = found.sentence;
  byId("learned-file").textContent = `To publish it: sqlsel release DB ${known.folder}/${found.file} --out published`;
  byId("draw").onclick = () => addQuery({ query: found.query }).text.focus();
  byId("steering").replaceChildren(...undo("pin", "Pinned"), ...undo("ban", "Banned"));
  byId("measures").replaceChildren(table(found.measures, measures, ["Estimate", "95% interval"]));
  byId("terms").replaceChildren(termsTable(found.words));
  byId("suggested").replaceChildren(termsTable(found.suggested));
}

// `steering` may pin, ban or free a word of the concept that is shown.
const learn = latest(async (isLatest, steering) => {
  if (steering) {
    byId("concept-name").value = concept.name;
    fillIn();
  }
  const [name, query, question, budget] = ["concept-name", "concept-query", "concept-question", "budget"].map((id) => byId(id).value.trim());
  Object.assign(byId("learn"), { disabled: true, textContent: "Learning…" });
  try {
    await sent;
    const found = await call("learn", { name, query, question, budget, ...steering });
    known = await overview();
    if (!isLatest()) return;
    concept = { name, isDone: found.is_done };
    memory.write("concept", name);
    fillIn();
    say(byId("fault"), found.warnings.join(" "));
    showLearned(found);
    byId("learning").hidden = false;
    await labeller.reload();
  } catch (error) {
    say(byId("fault"), error.message);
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

byId("concept-name").oninput = byId("concept-name").onfocus = () => {
  if (!fillIn()) byId("concept-query").value ||= active.text.value;
};
byId("concept").onsubmit = async (event) => {
  event.preventDefault();
  await learn();
  if (concept) byId("concept").scrollIntoView();
};
byId("round").onclick = () => learn({});
byId("others").onchange = () => sent.then(labeller.reload);
byId("labeller").onkeydown = (event) => {
  const isDue = event.target === byId("labeller") && !byId("notice").hidden && !byId("learn").disabled;
  if (event.key === "Enter" && isDue) learn({});
};

overview().then((found) => {
  known = found;
  byId("concept-name").value = memory.read("concept") ?? "";
  if (fillIn()) learn();
});
