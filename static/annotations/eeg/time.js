const DAY_S = 86400;
let startOfDay = 0;
const two = (number) => String(Math.floor(number)).padStart(2, "0");

/** A length of time as m:ss, or h:mm:ss from an hour on. */
export function length(seconds) {
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  const head = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`;
  return `${head}:${two(whole % 60)}`;
}

/** Take the recorder's time of day from an ISO `start`. Midnight where the file does not say. */
export function setClock(start) {
  const parts = start?.match(/T(\d+):(\d+):([\d.]+)/)?.slice(1) ?? [];
  startOfDay = parts.reduce((sum, part) => 60 * sum + Number(part), 0);
}

/** The time of day `seconds` into the recording, with the day's number after the first. */
export function clock(seconds, decimals = 0) {
  const moment = Number((startOfDay + seconds).toFixed(decimals || 3));
  const day = Math.floor(moment / DAY_S);
  const rest = moment - day * DAY_S;
  const fraction = decimals ? (rest % 1).toFixed(decimals).slice(1) : "";
  const text = `${two(rest / 3600)}:${two((rest / 60) % 60)}:${two(rest % 60)}${fraction}`;
  return day > 0 ? `${text} d${day + 1}` : text;
}

/** Plotly ticks at round times of day, every `step` seconds, clear of both edges. */
export function clockTicks(start, stop, step) {
  const tickvals = [];
  const offset = startOfDay;
  for (let at = Math.ceil((start + offset) / step) * step - offset; at <= stop; at += step) {
    tickvals.push(at);
  }
  const margin = 0.02 * (stop - start);
  const inside = (at) => at > start + margin && at < stop - margin;
  return { tickvals, ticktext: tickvals.map((at) => (inside(at) ? clock(at) : "")) };
}
