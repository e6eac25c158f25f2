// Windows of signal from the server, with the last few kept.

import { recordingUrl, send } from "../../portal/api.js";

const KEPT = 24;
const cache = new Map();

async function fetchWindow(url) {
  const buffer = await (await send("GET", url)).arrayBuffer();
  const headLength = new DataView(buffer).getUint32(0, true);
  const signal = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, headLength)));
  let offset = 4 + headLength;
  for (const channel of signal.channels) {
    channel.values = new Float32Array(buffer, offset, channel.count);
    offset += 4 * channel.count;
  }
  return signal;
}

export const forgetWindows = () => cache.clear();

/**
 * `cleaned` is {ica, without}: a decomposition, and the components to leave out.
 * With `starts`, each channel's values are those of a window from each of them, end to end.
 */
export function windowAt(
  recording,
  { start, page, montage, traces = [], low, high, notch, cleaned, starts },
) {
  const query = new URLSearchParams({ start, duration: page, montage, low, high, notch });
  for (const trace of traces) query.append("trace", trace);
  if (cleaned) query.set("without", cleaned.without);
  for (const one of starts ?? []) query.append("starts", one);
  const whole = starts ? "epochs/" : "signal/";
  const route = cleaned ? `decompositions/${cleaned.ica}/signal/` : whole;
  const url = `${recordingUrl(recording)}${route}?${query}&encoding=binary`;
  const promise = cache.get(url) ?? fetchWindow(url);
  promise.catch(() => cache.delete(url));
  cache.delete(url);
  cache.set(url, promise);
  if (cache.size > KEPT) cache.delete(cache.keys().next().value);
  return promise;
}
