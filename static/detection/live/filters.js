// Causal filters, as on a recording machine: the newest sample has no future to lean on.

const NOTCH_QUALITY = 10;

/** A biquad as [b0, b1, b2, a1, a2], by the bilinear transform. */
function section(kind, hz, rate) {
  const k = Math.tan((Math.PI * hz) / rate);
  // First order, which is what a low filter's time constant stands for.
  if (kind === "low") return [1, -1, 0, k - 1, 0].map((value) => value / (1 + k));
  const damping = kind === "notch" ? k / NOTCH_QUALITY : k * Math.SQRT2;
  const above =
    kind === "notch" ? [1 + k * k, 2 * (k * k - 1), 1 + k * k] : [k * k, 2 * k * k, k * k];
  const below = [2 * (k * k - 1), 1 - damping + k * k];
  return [...above, ...below].map((value) => value / (1 + damping + k * k));
}

/** For a view's `low`, `high` and `notch`, each in Hz or 0. */
export const design = (view, rate) =>
  ["low", "high", "notch"]
    .filter((kind) => view[kind] && view[kind] < 0.49 * rate)
    .map((kind) => section(kind, view[kind], rate));

/** In place. Each run between gaps starts as if its first value had always been there. */
export function filter(values, sections) {
  for (const [b0, b1, b2, a1, a2] of sections) {
    const steadyGain = (b0 + b1 + b2) / (1 + a1 + a2);
    let [x1, x2, y1, y2] = [NaN, NaN, NaN, NaN];
    for (let at = 0; at < values.length; at++) {
      const x = values[at];
      if (!Number.isFinite(y1)) {
        x1 = x2 = x;
        y1 = y2 = x * steadyGain;
      }
      const y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
      x2 = x1;
      x1 = x;
      y2 = y1;
      y1 = values[at] = y;
    }
  }
}
