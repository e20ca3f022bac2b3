// The chart of one point's values.

/** Plots values against their numbers, of which `along` is the name. A NaN leaves a gap. */
function plot(values, along) {
  const chart = element("series");
  const add = (kind, attributes, text = "", parent = chart) => {
    const shape = document.createElementNS("http://www.w3.org/2000/svg", kind);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.textContent = text;
    return parent.appendChild(shape);
  };
  chart.replaceChildren();
  if (!values) return;

  const [left, right, top, bottom] = [100, chart.clientWidth - 20, 10, chart.clientHeight - 22];
  const [least, greatest] = extentOf(values);
  const x = (i) => left + ((right - left) * i) / Math.max(values.length - 1, 1);
  const y = (value) => bottom - (bottom - top) * (greatest > least ? (value - least) / (greatest - least) : 0.5);
  add("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` });
  add("text", { x: left - 6, y: top + 4, "text-anchor": "end" }, brief(greatest, 6));
  add("text", { x: left - 6, y: bottom, "text-anchor": "end" }, brief(least, 6));
  add("text", { x: left, y: bottom + 16 }, `${along} 0`);
  add("text", { x: right, y: bottom + 16, "text-anchor": "end" }, `${along} ${values.length - 1}`);

  const mostDots = 200;
  let path = "";
  values.forEach((value, i) => {
    if (Number.isNaN(value)) return;
    path += `${i === 0 || Number.isNaN(values[i - 1]) ? "M" : "L"}${x(i)} ${y(value)}`;
    if (values.length > mostDots) return;
    add("title", {}, `${along} ${i}: ${brief(value, 9)}`, add("circle", { cx: x(i), cy: y(value), r: 2.5 }));
  });
  add("path", { class: "line", d: path });
}
