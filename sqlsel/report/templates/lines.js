// Several series on one axis. If they are not all shares, each is drawn in standard deviations from its mean.
function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function ticks(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = [1, 2, 5, 10].map((one) => one * power).find((one) => (high - low) / one <= count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => +((first + at) * step).toPrecision(12));
}

function standardized(values) {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length) || 1;
  return values.map((value) => (value - mean) / deviation);
}

// Return the function from a period's first day to its place across the chart. `chosen` is such a day.
function drawLines(svg, lines, chosen) {
  const [width, height] = [svg.getBoundingClientRect().width, 260];
  const isShare = lines.every((line) => line.is_share);
  const scaled = (values) => (isShare ? values.map((value) => 100 * value) : lines.length > 1 ? standardized(values) : values);
  const drawn = lines.map((line) => ({ ...line, values: scaled(line.values) }));
  const [start, end] = extent(lines.flatMap((line) => line.periods.map(Date.parse)));
  const [low, top] = extent([0, ...drawn.flatMap((line) => line.values)]);
  const high = top > low ? top : low + 1;
  const x = (day) => 52 + ((width - 70) * (Date.parse(day) - start)) / (end - start || 1);
  const y = (value) => 10 + ((height - 34) * (high - value)) / (high - low);
  svg.replaceChildren();
  if (!lines.length) return x;
  const unit = isShare ? "%" : lines.length > 1 ? " sd" : "";
  for (const value of ticks(low, high, 5)) {
    svg.append(shape("path", { d: `M52 ${y(value)}H${width - 18}`, stroke: value ? "#e2e2e0" : "#999" }));
    svg.append(shape("text", { x: 46, y: y(value) + 4, "text-anchor": "end" }, value + unit));
  }
  const [first, last] = [start, end].map((time) => new Date(time).toISOString().slice(0, 10));
  const years = end - start > 2 * 366 * 864e5 ? ticks(parseInt(first), parseInt(last), width / 80).filter(Number.isInteger) : [];
  const marks = years.map((year) => [`${year}-01-01`, year, "middle"]).filter(([day]) => day >= first);
  for (const [day, text, anchor] of marks.length ? marks : [[first, first, "start"], [last, last, "end"]]) {
    svg.append(shape("text", { x: x(day), y: height - 6, "text-anchor": anchor }, text));
  }
  if (chosen) svg.append(shape("path", { d: `M${x(chosen)} 10V${height - 24}`, stroke: "rgb(0 114 178 / 28%)", "stroke-width": 6 }));
  for (const { periods, values, colour, isActive } of drawn) {
    const points = periods.map((day, at) => `${x(day).toFixed(1)} ${y(values[at]).toFixed(1)}`);
    const style = { stroke: colour, "stroke-width": isActive ? 1.6 : 1, "stroke-linecap": "round", class: "line" };
    svg.append(shape("path", { d: `M${points.join("L")}h0`, ...style }));
  }
  return x;
}
