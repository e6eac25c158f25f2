// The alarm's sound. It loops in the audio thread, since a hidden tab's timers are slowed.

import { $ } from "../../portal/dom.js";

const BEEP_S = 0.16;
const TUNES = {
  seizure: { hz: 880, at: [0, 0.22, 0.44, 0.9, 1.12], seconds: 2.5 },
  technical: { hz: 520, at: [0, 0.35], seconds: 4 },
};
const audio = new AudioContext();
let playing = { name: "", source: null };

function sourceOf({ hz, at, seconds }) {
  const rate = audio.sampleRate;
  const buffer = audio.createBuffer(1, seconds * rate, rate);
  const beep = Float32Array.from({ length: BEEP_S * rate }, (_, index) => {
    const swell = Math.min(1, 6 * Math.sin((Math.PI * index) / (BEEP_S * rate)));
    return 0.5 * swell * Math.sin((2 * Math.PI * hz * index) / rate);
  });
  for (const start of at) buffer.copyToChannel(beep, 0, Math.round(start * rate));
  const source = new AudioBufferSourceNode(audio, { buffer });
  source.connect(audio.destination);
  return source;
}

function showState() {
  const allowed = audio.state === "running";
  $("#muted").hidden = allowed;
  document.body.dataset.sound = allowed ? playing.name : "";
}

/** Repeat a tune until another is asked for. "" is silence. */
export function ring(name) {
  if (name === playing.name) return;
  playing.source?.stop();
  playing = { name, source: name ? sourceOf(TUNES[name]) : null };
  if (name) Object.assign(playing.source, { loop: true }).start();
  showState();
}

audio.onstatechange = showState;
// Sound that is allowed also takes a moment to start, and the notice must not flash by.
setTimeout(showState, 500);
// Not on the way down: the notice would go, and what was aimed at would move from under the click.
for (const gesture of ["click", "keyup"]) addEventListener(gesture, () => audio.resume());
$("#test-sound").onclick = () => sourceOf(TUNES.seizure).start();
