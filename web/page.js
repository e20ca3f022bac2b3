// What the page shows, and how the controls change it. Text from a file only ever becomes textContent.

/** The open file, and what is chosen and shown of it. A job for an earlier file never goes on. */
let opened = null;

const map = new MapView({
  redraw: () => opened.draw(),
  hover: (point) => opened?.describe(point),
  click: (point) => opened.choosePoint(point.number),
});

class OpenFile {
  reader = new Reader();
  fields = [];
  field = null;
  /** The mesh on the map, the layer that colours it, and the point in the chart. */
  mesh = null;
  layer = null;
  point = null;
  /** What the pointer is over, and what the chart is of. */
  hovered = null;
  charted = null;

  draw = this.#job(() => this.#draw());
  update = this.#job(() => this.#update());
  chart = this.#job(() => this.#chart());

  /** Each source is what `named` returns. With `mayBeSwapped`, the mesh may have been given first. */
  constructor(sources) {
    this.sources = sources;
    this.name = sources.file.name;
    this.#job(() => this.#open())();
  }

  #job(work) {
    return coalesced(() => work().catch((error) => showProblem(`${this.name}: ${error.message}`, error.kind)));
  }

  #ask(doing, task, details) {
    return this.reader.ask(doing, { task, field: this.fields.indexOf(this.field), ...details });
  }

  async #open() {
    document.title = `${this.name} – meshz`;
    element("name").textContent = this.name;
    const { file, mesh, mayBeSwapped } = this.sources;
    if (mayBeSwapped && !(await this.#isCompressedAlone())) return open({ file: mesh, mesh: file });
    this.fields = (await this.reader.ask("Opening", { task: "open" }, { file, mesh })).result;
    element("fields").replaceChildren(...this.fields.map((field) => buttonFor(field, () => this.chooseField(field))));
    element("shown").hidden = false;
    this.chooseField(this.fields.find((field) => field.mesh >= 0) ?? this.fields[0]);
  }

  #isCompressedAlone() {
    const opening = this.reader.ask("Opening", { task: "open" }, { file: this.sources.file });
    return opening.then(({ result }) => result.some((field) => field.isCoded), () => false);
  }

  chooseField(field) {
    this.field = field;
    this.layer = null;
    this.charted = null;
    map.setColours(null);
    plot(null);
    element("series-title").textContent = "";
    this.fields.forEach((other, i) => element("fields").children[i].setAttribute("aria-current", other === field));
    element("title").textContent = field.longName ? `${field.name}: ${field.longName}` : field.name;
    element("units").textContent = field.units;
    element("least").value = element("greatest").value = "";
    for (const [id, count] of [["step", field.steps], ["level", field.levels]]) {
      element(id).max = count - 1;
      element(id).parentElement.hidden = count === 1;
    }
    this.update();
  }

  choosePoint(number) {
    this.point = number;
    this.chart();
  }

  async #update() {
    const [field, step, level] = [this.field, ...chosenLayer()];
    showProblem(null);
    element("step-text").textContent = `${step} of 0–${field.steps - 1}`;
    element("level-text").textContent = `${level} of 0–${field.levels - 1}`;
    try {
      if (this.mesh?.number !== field.mesh) await this.#changeMesh(field);
      if (field !== this.field) return;
      const { result: time, numbers } = await this.#ask("Decoding", "layer", { step, level });
      if (field !== this.field) return;
      if (time) element("step-text").textContent += `, ${time}`;
      this.layer = new Float64Array(numbers);
      this.chart();
    } catch (error) {
      this.layer = null;
      throw error;
    } finally {
      this.colour();
    }
  }

  async #changeMesh(field) {
    this.mesh = this.point = this.hovered = null;
    map.setMesh(null);
    this.chart();
    const { result } = await this.#ask("Reading the mesh", "map");
    this.mesh = { ...result, number: field.mesh };
    map.setMesh(this.mesh);
  }

  async #draw() {
    const [mesh, window] = [this.mesh, map.window()];
    if (!window || mesh?.number !== this.field?.mesh) return;
    const { numbers } = await this.#ask("Drawing", "draw", { window });
    if (mesh === this.mesh) map.setDrawn(window, new Int32Array(numbers));
  }

  colour() {
    const layer = this.layer;
    const scale = scaleFor(layer ?? [], typedNumber("least"), typedNumber("greatest"));
    element("least").placeholder = brief(scale.least, 5);
    element("greatest").placeholder = brief(scale.greatest, 5);
    element("bar").getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(scale.shades.buffer), SHADES), 0, 0);
    map.setColours(layer && ((point) => scale.colour(layer[point])));
    this.describe(this.hovered);
  }

  describe(point) {
    this.hovered = point;
    if (!point || !this.layer) {
      element("hover").textContent = this.mesh?.note ?? "";
      return;
    }
    const { location, size, units } = this.field;
    const value = this.layer[point.number];
    const amount = Number.isNaN(value) ? "no data" : `${inFull(value, size)} ${units}`;
    const place = `${this.mesh.x} ${brief(point.place[0], 7)}, ${this.mesh.y} ${brief(point.place[1], 7)}`;
    element("hover").textContent = `${location} ${point.number}: ${amount} (pointer at ${place})`;
  }

  /** Plots a point's series, or its levels where there is only one step. */
  async #chart() {
    const [field, point, step, level] = [this.field, this.point, ...chosenLayer()];
    const wanted = () => String([this.fields.indexOf(this.field), this.point, chosenLayer()[1]]);
    const key = wanted();
    if (key === this.charted || point !== null && field.mesh !== this.mesh?.number) return;
    this.charted = null;
    plot(null);
    const title = element("series-title");
    title.textContent = "Click the map to plot the values at one point.";
    if (point === null) return;

    title.textContent = `${field.name} at ${field.location} ${point}`;
    if (field.steps === 1) {
      plot(new Float64Array((await this.#ask("Decoding", "profile", { point, step })).numbers), "level");
      return;
    }
    if (field.levels > 1) title.textContent += `, level ${level}`;
    const values = new Float64Array(field.steps).fill(NaN);
    const batch = Math.ceil(field.steps / 20);
    for (let from = 0; from < field.steps; from += batch) {
      const details = { point, level, step: from, stop: Math.min(from + batch, field.steps) };
      const { numbers } = await this.#ask(`Decoding step ${from} of ${field.steps}`, "series", details);
      if (key !== wanted()) return;
      values.set(new Float64Array(numbers), from);
      plot(values, "step");
    }
    this.charted = key;
  }
}

function chosenLayer() {
  return [element("step").valueAsNumber, element("level").valueAsNumber];
}

function typedNumber(id) {
  const typed = element(id).value.trim();
  const number = typed && Number.isFinite(Number(typed)) ? Number(typed) : null;
  element(id).setAttribute("aria-invalid", typed !== "" && number === null);
  return number;
}

/** Takes a File or a URL, or nothing. */
function named(place) {
  return place && { place, name: typeof place === "string" ? nameIn(place) : place.name };
}

function nameIn(url) {
  const last = new URL(url).pathname.split("/").pop();
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}

function boundOf(field) {
  if (field.isAltered) return "lossy, with no sure bound";
  if (field.pointwise) return `within ${brief(100 * field.pointwise, 3)}%`;
  return field.bound ? `within ${brief(field.bound, 3)}` : "exact";
}

function buttonFor(field, choose) {
  const button = Object.assign(document.createElement("button"), { textContent: field.name, onclick: choose });
  const details = [field.units, boundOf(field), field.mesh < 0 && "no mesh"].filter(Boolean).join(" · ");
  button.append(Object.assign(document.createElement("small"), { textContent: details }));
  return button;
}

/** Takes null for none. */
function showProblem(text, kind) {
  element("message").textContent = text;
  element("problem").hidden = !text;
  element("wanted").hidden = kind !== "mesh_missing";
}

function open(sources) {
  opened?.reader.close();
  showProblem(null);
  map.setMesh(null);
  element("fields").replaceChildren();
  element("welcome").hidden = element("shown").hidden = true;
  element("step").value = element("level").value = 0;
  opened = new OpenFile(sources);
}

/** Of two files, one is taken for the mesh of the other. */
function openFiles([file, mesh]) {
  if (file) open({ file: named(file), mesh: named(mesh), mayBeSwapped: Boolean(mesh) });
}

function openURLs(query) {
  const [file, mesh] = ["url", "mesh"].map((name) => query.get(name) && URL.parse(query.get(name), location.href)?.href);
  if (file && /^https?:/.test(file)) open({ file: named(file), mesh: named(mesh) });
  else if (query.has("url")) showProblem(`${query.get("url")}: it is no address on the web; drop the file here instead`);
}

function onChoice(id, use) {
  element(id).onchange = ({ target }) => {
    if (target.files.length > 0) use([...target.files]);
    target.value = ""; // so that the same file can be chosen again
  };
}

const giveMesh = ([mesh]) => open({ file: opened.sources.file, mesh: named(mesh) });
onChoice("choose", openFiles);
onChoice("choose-mesh", giveMesh);
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  const files = [...event.dataTransfer.files];
  (files.length === 1 && !element("wanted").hidden ? giveMesh : openFiles)(files);
};
element("step").oninput = element("level").oninput = () => opened.update();
element("least").oninput = element("greatest").oninput = () => opened.colour();
element("zoom-in").onclick = () => map.zoomBy(2);
element("zoom-out").onclick = () => map.zoomBy(1 / 2);
element("zoom-all").onclick = () => map.showWhole();
openURLs(new URLSearchParams(location.search));
