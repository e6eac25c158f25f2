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

/**
 * The seconds into a recording that a reader means, or NaN. "9:15" and "9:15:30 d2" are times of
 * day if the recording has them. "+9:15", and what else has colons, counts from the start.
 */
export function parseTime(text, duration) {
  const found = text.trim().match(/^(\+)?((?:\d+:){0,2}\d+(?:[.,]\d+)?) ?(?:s|d(\d+))?$/);
  if (!found) return NaN;
  const [, plus, digits, day] = found;
  const parts = digits.replace(",", ".").split(":").map(Number);
  const elapsed = parts.reduce((sum, part) => 60 * sum + part);
  if (plus || parts.length === 1) return elapsed;
  const moment = elapsed * (parts.length === 2 ? 60 : 1) + ((day ?? 1) - 1) * DAY_S;
  // The second in which the recording starts stands for its start.
  const sinceStart =
    moment < Math.floor(startOfDay)
      ? moment - startOfDay
      : Math.max(Number((moment - startOfDay).toFixed(6)), 0);
  if (day) return sinceStart;
  const next = sinceStart < 0 ? sinceStart + DAY_S : sinceStart;
  return next <= duration ? next : elapsed;
}

/** Ticks at round times of day, every `step` seconds, clear of both edges. */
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

const TICK_STEPS_S = [5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, DAY_S];

/** About six ticks over a whole recording. */
export const wholeTicks = (duration) =>
  clockTicks(0, duration, TICK_STEPS_S.find((step) => duration / step <= 6) ?? duration / 6);
