import { axis, draw } from "../portal/charts.js";
import { $ } from "../portal/dom.js";

export const titled = (text, options) => axis({ title: { text }, ...options });
export const share = (title) => titled(title, { range: [-0.02, 1.04] });

export function chart(selector, data, xaxis, yaxis) {
  const layout = {
    height: 290,
    margin: { l: 55, r: 10, t: 25, b: 45 },
    showlegend: data.some((trace) => trace.showlegend),
    legend: { orientation: "h", x: 1, y: 1, xanchor: "right", yanchor: "bottom" },
  };
  const traces = data.map((trace) => ({ showlegend: false, ...trace }));
  draw($(selector), traces, { ...layout, xaxis, yaxis }, { responsive: true });
}
