// The workbench's calls to its server, and what its two halves share.
const token = new URLSearchParams(location.search).get("token");
const percent = (share) => (share === null ? "" : `${(100 * share).toFixed(0)}%`);
const whole = (count) => count.toLocaleString("en");

// A mistake of the user's is thrown as it is. Any other failure is also shown at the top.
async function call(action, values = {}) {
  const headers = { "Content-Type": "application/json", Token: token };
  const response = await fetch(`/${action}`, { method: "POST", headers, body: JSON.stringify(values) }).catch(() => null);
  const answer = (await response?.json().catch(() => null)) ?? {};
  if (response?.ok) return answer;
  const message = answer.error ?? (response ? "The workbench failed. Its terminal says why." : "The workbench has stopped. Start it again, and open its new link.");
  if (response?.status !== 400) say(byId("fault"), message);
  throw new Error(message);
}

// Of several calls for one place, only the latest is shown.
function latest(work) {
  let turns = 0;
  return (...values) => {
    const turn = ++turns;
    return work(() => turn === turns, ...values);
  };
}

function say(node, text) {
  Object.assign(node, { textContent: text, hidden: !text });
}

// A column is a heading and a function from a row to its cell. Those that `numbers` lists are set to the right.
function table(rows, columns, numbers, className = "") {
  if (!rows.length) return "";
  const kind = (heading) => ({ className: numbers.includes(heading) ? "number" : "" });
  const head = Object.keys(columns).map((heading) => element("th", kind(heading), heading));
  const body = rows.map((row) => {
    const cells = Object.entries(columns).map(([heading, cell]) => {
      const node = element("td", kind(heading), cell(row));
      node.dataset.heading = heading;
      return node;
    });
    return element("tr", {}, ...cells);
  });
  return element("table", { className }, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body));
}

// What was typed lasts through a reload and a restart. Labels and saved indices are on the server.
const memory = {
  read: (name) => JSON.parse(localStorage.getItem(`${document.title} ${name}`)),
  write: (name, value) => localStorage.setItem(`${document.title} ${name}`, JSON.stringify(value)),
};

async function overview() {
  const found = await call("overview");
  byId("saved").replaceChildren(...found.saved.map((name) => new Option(name)));
  byId("concept-names").replaceChildren(...Object.keys(found.concepts).map((name) => new Option(name)));
  if (byId("system").length === 1) byId("system").append(...found.systems.map((name) => new Option(name)));
  return found;
}
