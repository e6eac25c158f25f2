// A live page's socket.

import { keepOpen } from "../../portal/socket.js";

const PATIENCE = { silenceMs: 10000, longestWaitMs: 1000 };

/** `hear` has `open(send)`, `lost()`, `samples(buffer, send)`, and one for each type of message. */
export function connect(path, hear) {
  function message(data, send) {
    if (data instanceof ArrayBuffer) {
      hear.samples(data, send);
      return false;
    }
    const parsed = JSON.parse(data);
    hear[parsed.type]?.(parsed);
    // Only the state carries alarms, so nothing else counts as a sign of life.
    return parsed.type === "state";
  }
  keepOpen(() => path, PATIENCE, { ...hear, message });
}
