// Plotly in the stylesheet's colours.

import { el } from "./dom.js";

const colours = new Map();
export const darkMode = matchMedia("(prefers-color-scheme: dark)");
darkMode.addEventListener("change", () => colours.clear());

/** "light", "dark", or "system". Those who listen to `darkMode` hear of it. */
export function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  darkMode.dispatchEvent(new Event("change"));
}

/** A design token as a plain colour, which is all that Plotly understands. */
export function colour(token) {
  if (!colours.has(token)) {
    const probe = document.body.appendChild(el("i", { style: { color: `var(--${token})` } }));
    colours.set(token, getComputedStyle(probe).color);
    probe.remove();
  }
  return colours.get(token);
}

/** Plotly reads tags and entities in its texts, so users' texts go through this. */
export const plain = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const axis = (options = {}) => ({
  gridcolor: colour("grid"),
  zeroline: false,
  fixedrange: true,
  ...options,
});

export function draw(element, data, layout, config = {}) {
  const common = {
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: getComputedStyle(element).fontFamily, size: 11, color: colour("quiet") },
    showlegend: false,
  };
  return Plotly.react(
    element,
    data,
    { ...common, ...layout },
    { displayModeBar: false, ...config },
  );
}

/** The lowest and the highest value that is not missing. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}
