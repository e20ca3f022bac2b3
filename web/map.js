// The map. The reader says which value each pixel shows, and this colours them and follows the pointer.

class MapView {
  #canvas = element("map");
  #picture = document.createElement("canvas");
  /** The mesh as the reader lays it out, and the part of that in view. */
  #mesh = null;
  #centre = [0, 0];
  #zoom = 1;
  /** The window that the reader drew last, with the number of the value in each pixel. */
  #drawn = null;
  #colourOf = null;
  #press = null;
  #mark = null;

  /** `redraw` is called when the view has moved. `hover` and `click` are given a point, or null. */
  constructor({ redraw, hover, click }) {
    this.redraw = redraw;
    new ResizeObserver(() => this.#moved()).observe(element("frame"));
    this.#canvas.onpointerdown = (event) => {
      this.#canvas.setPointerCapture(event.pointerId);
      this.#press = { x: event.offsetX, y: event.offsetY, centre: this.#centre, hasDragged: false };
    };
    this.#canvas.onpointermove = (event) => (this.#press ? this.#drag(event) : hover(this.#pointAt(event)));
    this.#canvas.onpointerleave = () => hover(null);
    this.#canvas.onpointercancel = () => (this.#press = null);
    this.#canvas.onpointerup = (event) => {
      const point = this.#press?.hasDragged === false && this.#pointAt(event);
      this.#press = null;
      if (!point) return;
      this.#mark = point.place;
      this.#show();
      click(point);
    };
    this.#canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      if (this.#mesh) this.zoomBy(2 ** (-pixels / 250), this.#placeAt(event));
    };
  }

  /** Takes null for none. */
  setMesh(mesh) {
    this.#mesh = mesh;
    this.#drawn = this.#mark = null;
    this.showWhole();
  }

  showWhole() {
    const whole = this.#mesh?.whole;
    this.#centre = [0, 1].map((axis) => (whole ? (whole.lo[axis] + whole.hi[axis]) / 2 : 0));
    this.#zoom = 1;
    this.#moved();
  }

  /** One place stays where it is on the screen. */
  zoomBy(factor, fixed = this.#centre) {
    const zoom = Math.min(Math.max(this.#zoom * factor, 1), 1e6);
    this.#centre = fixed.map((place, axis) => place + ((this.#centre[axis] - place) * this.#zoom) / zoom);
    this.#zoom = zoom;
    this.#moved();
  }

  /** Returns what is in view, or null. */
  window() {
    const [width, height] = [this.#canvas.clientWidth, this.#canvas.clientHeight];
    if (!this.#mesh || !width || !height) return null;
    const { whole, aspect } = this.#mesh;
    const wholeWidth = Math.min(width, height / aspect) * this.#zoom;
    const shares = [width / wholeWidth, height / (wholeWidth * aspect)];
    const half = shares.map((share, axis) => (share * (whole.hi[axis] - whole.lo[axis])) / 2);
    const corner = (sign) => this.#centre.map((middle, axis) => middle + sign * half[axis]);
    return { lo: corner(-1), hi: corner(1), width, height };
  }

  setDrawn(window, points) {
    this.#drawn = { ...window, points };
    this.#paint();
  }

  /** Takes a function from the number of a value to its colour, or null for a blank map. */
  setColours(colourOf) {
    this.#colourOf = colourOf;
    this.#paint();
  }

  #paint() {
    if (this.#drawn && this.#colourOf) {
      const { width, height, points } = this.#drawn;
      const pixels = new Uint32Array(points.length);
      points.forEach((point, i) => (pixels[i] = point < 0 ? 0 : this.#colourOf(point)));
      Object.assign(this.#picture, { width, height });
      this.#picture.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width), 0, 0);
    }
    this.#show();
  }

  /** Stretches the last picture over the view, which may have moved since. */
  #show() {
    const view = this.window();
    Object.assign(this.#canvas, { width: view?.width ?? 1, height: view?.height ?? 1 });
    if (!view || !this.#drawn || !this.#colourOf) return;
    const context = this.#canvas.getContext("2d");
    const [left, bottom] = pixelIn(view, this.#drawn.lo);
    const [right, top] = pixelIn(view, this.#drawn.hi);
    context.imageSmoothingEnabled = false;
    context.drawImage(this.#picture, left, top, right - left, bottom - top);
    if (!this.#mark) return;
    for (const [strokeStyle, lineWidth] of [["white", 4], ["black", 2]]) {
      Object.assign(context, { strokeStyle, lineWidth });
      context.beginPath();
      context.arc(...pixelIn(view, this.#mark), 6, 0, 2 * Math.PI);
      context.stroke();
    }
  }

  #moved() {
    this.#show();
    if (this.#mesh) this.redraw();
  }

  #drag(event) {
    const view = this.window();
    const moved = [this.#press.x - event.offsetX, event.offsetY - this.#press.y];
    this.#press.hasDragged ||= Math.hypot(...moved) > 3;
    if (!view || !this.#press.hasDragged) return;
    const shares = [moved[0] / view.width, moved[1] / view.height];
    this.#centre = this.#press.centre.map((from, axis) => from + shares[axis] * (view.hi[axis] - view.lo[axis]));
    this.#moved();
  }

  #placeAt(event) {
    const view = this.window();
    const shares = [event.offsetX / view.width, 1 - event.offsetY / view.height];
    return shares.map((share, axis) => view.lo[axis] + share * (view.hi[axis] - view.lo[axis]));
  }

  /** Returns the number of the value under the pointer, and its place on the map. */
  #pointAt(event) {
    if (!this.#drawn) return null;
    const place = this.#placeAt(event);
    const [x, y] = pixelIn(this.#drawn, place).map(Math.floor);
    const number = x >= 0 && x < this.#drawn.width ? this.#drawn.points[y * this.#drawn.width + x] : -1;
    return number >= 0 ? { number, place } : null;
  }
}

function pixelIn(window, place) {
  const shares = place.map((at, axis) => (at - window.lo[axis]) / (window.hi[axis] - window.lo[axis]));
  return [shares[0] * window.width, (1 - shares[1]) * window.height];
}
