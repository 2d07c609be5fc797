const narrow = matchMedia("screen and (max-width: 600px)");

// A chart and the documents under it. Places on the chart are fractions of its size, from the top left.
function explore(explorer, { periods, panels, start }) {
  const part = (selector) => explorer.querySelector(selector);
  const [chart, menu, tip] = [".chart", "select", ".tip"].map(part);
  const times = periods.map((period) => Date.parse(period.period));
  const shown = () => panels[narrow.matches ? 1 : 0] ?? [];
  const holds = (panel, at) => panel.start <= times[at] && times[at] <= panel.end;
  const across = ({ left, right, start, end }, at) => left + ((right - left) * (times[at] - start)) / (end - start);
  const least = (values, size) => values.reduce((best, one) => (size(one) < size(best) ? one : best));
  let chosen = start;

  function under(event) {
    const box = chart.getBoundingClientRect();
    const [x, y] = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    const outside = ({ left, right, top, bottom }) => Math.max(left - x, x - right, top - y, y - bottom);
    const panel = least(shown(), outside);
    const inside = [...times.keys()].filter((at) => holds(panel, at));
    return { at: least(inside, (at) => Math.abs(across(panel, at) - x)), x, y };
  }

  function drawLines(holder, at) {
    const lines = shown().filter((panel) => holds(panel, at)).map((panel) => {
      const line = element("div", {});
      line.style.inset = `${100 * panel.top}% auto ${100 * (1 - panel.bottom)}% ${100 * across(panel, at)}%`;
      return line;
    });
    holder.replaceChildren(...lines);
  }

  function choose(at) {
    chosen = Math.max(0, Math.min(periods.length - 1, at));
    const { values, count, documents, days } = periods[chosen];
    menu.selectedIndex = chosen;
    part(".earlier").disabled = chosen === 0;
    part(".later").disabled = chosen === periods.length - 1;
    part(".values").textContent = values;
    part(".count").textContent = count;
    part(".documents").replaceChildren(...documents.map(item));
    part(".documents").scrollTop = 0;
    part(".days")?.replaceChildren(`DATE '${days[0]}' AND DATE '${days[1]}'`);
    drawLines(part(".chosen"), chosen);
  }

  function show(at) {
    explorer.classList.add("is-open");
    choose(at);
    part(".reader").scrollIntoView({ block: "nearest" });
  }

  menu.append(...periods.map((period) => new Option(period.name, period.period)));
  menu.onchange = () => show(menu.selectedIndex);
  part(".earlier").onclick = () => show(chosen - 1);
  part(".later").onclick = () => show(chosen + 1);
  chart.onclick = (event) => show(under(event).at);
  chart.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(chosen + step);
  };
  chart.onpointermove = (event) => {
    const { at, x, y } = under(event);
    drawLines(part(".pointer"), at);
    Object.assign(tip, { textContent: periods[at].name, hidden: false });
    Object.assign(tip.style, { left: `${100 * x}%`, top: `${100 * y}%` });
    tip.classList.toggle("flipped", x > 0.6);
  };
  chart.onpointerleave = () => {
    part(".pointer").replaceChildren();
    tip.hidden = true;
  };
  narrow.addEventListener("change", () => drawLines(part(".chosen"), chosen));
  part(".reader").hidden = false;
  choose(start);
}

document.querySelectorAll(".explorer").forEach((explorer, at) => explore(explorer, data[at]));

// Paper cannot be unfolded. Not every browser knows the rule of the style sheet that says so.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((one) => (one.open = true)));
