// Run in the review screen by page_turn.py: a stopwatch from key press to paint, and the peer.

window.bench = (() => {
  const viewer = document.querySelector("#viewer");
  const probe = document.body.appendChild(document.createElement("div"));
  probe.style.cssText = "position: fixed; height: 1px; width: 1px";
  let [pressed, stop] = [0, null];
  addEventListener("keydown", (event) => (pressed = event.timeStamp), true);

  // A resize is reported within the next rendering, and a message posted there arrives after it.
  const channel = new MessageChannel();
  channel.port1.onmessage = () => stop?.(performance.now() - pressed);
  new ResizeObserver(() => channel.port2.postMessage(null)).observe(probe);
  const drawn = () => (probe.style.width = probe.style.width === "1px" ? "2px" : "1px");
  new MutationObserver(drawn).observe(viewer, { attributeFilter: ["data-start"] });

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

  async function pageAt(start) {
    const route = `/api/v1${location.pathname}signal/?start=${start}&duration=10`;
    const { channels } = await (await fetch(route)).json();
    return channels.map(({ uv, rate_hz: rate }, row) => ({
      x: uv.map((_, index) => start + index / rate),
      y: uv.map((value) => -100 * row - value),
      mode: "lines",
      line: { width: 1 },
    }));
  }

  return {
    async ready() {
      while (document.body.dataset.live !== "true" || !viewer.dataset.start) await pause(50);
      await pause(1000);
      return document.querySelectorAll("#names span").length;
    },

    /** After a reader's glance at the page, `milliseconds` waits for the next one. */
    async arm(glanceMs) {
      await pause(glanceMs);
      this.milliseconds = new Promise((resolve) => (stop = resolve));
    },

    /** From now on a key redraws a Plotly chart of the viewer's size, with pages fetched before. */
    async usePlotly(count) {
      const pages = [];
      while (pages.length <= count) pages.push(await pageAt(10 * pages.length));
      const layout = { width: viewer.clientWidth, height: viewer.clientHeight, showlegend: false };
      const chart = document.createElement("div");
      document.querySelector("#review").replaceWith(chart);
      const redraw = () => Plotly.react(chart, pages.shift(), { ...layout }).then(drawn);
      await redraw();
      const onKey = (event) => {
        event.stopPropagation();
        redraw();
      };
      addEventListener("keydown", onKey, true);
    },
  };
})();
