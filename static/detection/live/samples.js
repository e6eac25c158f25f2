// The stretch of a stream that the page holds, and the traces made from it.

import { design, filter } from "./filters.js";

const HEAD_BYTES = 16;
const SETTLING_S = 2;

export class Samples {
  constructor({ rate_hz, gains }) {
    Object.assign(this, { rate: rate_hz, gains, width: gains.length });
    /** `frames` holds the samples from `first` up to `stop`. The server has `length`. */
    Object.assign(this, { frames: new Float32Array(), first: 0, stop: 0, length: 0 });
  }

  /** The first sample that a page which ends at sample `last` needs. */
  neededFrom(last, view) {
    return Math.max(Math.round(last - (view.page + SETTLING_S) * this.rate), 0);
  }

  /** What to ask for next. Whatever has scrolled away meanwhile is skipped. */
  wanted(view, last = this.length) {
    const from = this.neededFrom(last, view);
    if (from < this.first || from > this.stop) {
      Object.assign(this, { frames: new Float32Array(), first: from, stop: from });
    }
    this.frames = this.frames.subarray((from - this.first) * this.width);
    this.first = from;
    // Asking beyond the end brings only the stream's length.
    return this.stop < last || last === this.length ? this.stop : 1e14;
  }

  /** Take a message of the server's. True if it brought samples. */
  add(buffer) {
    const [first, length] = [...new BigUint64Array(buffer, 0, 2)].map(Number);
    const fresh = new Float32Array(buffer, HEAD_BYTES);
    this.length = Math.max(length, this.length);
    if (first !== this.stop || !fresh.length) return false;
    const frames = new Float32Array(this.frames.length + fresh.length);
    frames.set(this.frames);
    frames.set(fresh, this.frames.length);
    Object.assign(this, { frames, stop: first + fresh.length / this.width });
    return true;
  }

  /** The mean of those channels that have a sample, from sample `from` up to `last`. */
  #mean(channels, from, last) {
    const values = new Float64Array(last - from).fill(NaN);
    for (let at = Math.max(from, this.first); at < Math.min(last, this.stop); at++) {
      let [sum, count] = [0, 0];
      for (const channel of channels) {
        const value = this.frames[(at - this.first) * this.width + channel];
        if (!Number.isFinite(value)) continue;
        sum += value * this.gains[channel];
        count++;
      }
      values[at - from] = sum / count;
    }
    return values;
  }

  /** The page from sample `start`, as `drawTraces` takes it. */
  signal(traces, view, start) {
    const from = Math.min(start, this.first);
    const last = start + Math.round(view.page * this.rate);
    const [sections, references] = [design(view, this.rate), new Map()];
    const channels = traces.map((trace) => {
      const values = this.#mean([trace.first], from, last);
      if (trace.second.length) {
        const key = trace.second.join();
        if (!references.has(key)) references.set(key, this.#mean(trace.second, from, last));
        references.get(key).forEach((value, at) => (values[at] -= value));
      }
      if (trace.filtered) filter(values, sections);
      return { ...trace, values: new Float32Array(values.subarray(start - from)) };
    });
    return { channels };
  }
}
