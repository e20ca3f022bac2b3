// Colours, and numbers as text.

const RISING = [[40, 20, 90], [50, 90, 150], [30, 150, 145], [120, 200, 90], [250, 230, 60]];
const AROUND_ZERO = [[25, 65, 140], [110, 165, 210], [243, 240, 235], [230, 135, 100], [150, 20, 35]];
const SHADES = 256;
const pixelOf = (red, green, blue) => ((255 << 24) | (blue << 16) | (green << 8) | red) >>> 0;
const NO_DATA = pixelOf(200, 200, 200);

function shadesOf(stops) {
  return Uint32Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return pixelOf(...stops[below].map((from, i) => from + (stops[below + 1][i] - from) * (place - below)));
  });
}

/** Returns the least and the greatest of some values, which are infinite if all are NaN. */
function extentOf(values) {
  let [least, greatest] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

/** Spans some values, unless an end is given. Values that reach far to both sides of zero are centred on it. */
function scaleFor(values, givenLeast, givenGreatest) {
  let [least, greatest] = extentOf(values);
  const reach = Math.max(-least, greatest);
  if (Math.min(-least, greatest) > reach / 3) [least, greatest] = [-reach, reach];
  least = givenLeast ?? least;
  greatest = givenGreatest ?? greatest;
  const shades = shadesOf(least < 0 && least === -greatest ? AROUND_ZERO : RISING);
  const perUnit = SHADES / (greatest - least || 1);
  const shade = (value) => shades[Math.min(Math.max(Math.floor((value - least) * perUnit), 0), SHADES - 1)];
  return { least, greatest, shades, colour: (value) => (Number.isNaN(value) ? NO_DATA : shade(value)) };
}

function brief(value, digits = 4) {
  if (!Number.isFinite(value)) return "no data";
  const rounded = Number(value.toPrecision(digits));
  const isLong = rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7);
  return isLong ? rounded.toExponential() : String(rounded);
}

/** Uses the fewest digits that still give the stored value, whose size is in bytes. */
function inFull(value, size) {
  for (let digits = 1; size === 4 && digits <= 9; digits++) {
    if (Math.fround(value.toPrecision(digits)) === value) return brief(value, digits);
  }
  return brief(value, size === 8 ? 17 : 9);
}
