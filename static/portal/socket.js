// Sockets that come back by themselves, and take silence for a loss.

const SHORTEST_WAIT_MS = 500;
const FEED = { silenceMs: 20000, longestWaitMs: 5000 };

/** `hear` has `open(send)`, `lost()` and `message(data, send)`, which is true for a sign of life. */
export function keepOpen(pathNow, patience, hear, wait = SHORTEST_WAIT_MS) {
  const { silenceMs, longestWaitMs } = patience;
  const socket = new WebSocket(location.origin.replace("http", "ws") + pathNow());
  const send = (text) => socket.readyState === WebSocket.OPEN && socket.send(text);
  let timer = setTimeout(drop, silenceMs);

  // A pulled cable closes nothing, and closing such a socket takes the browser a long time.
  function drop() {
    clearTimeout(timer);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    hear.lost();
    setTimeout(keepOpen, wait, pathNow, patience, hear, Math.min(2 * wait, longestWaitMs));
  }

  socket.binaryType = "arraybuffer";
  socket.onopen = () => {
    wait = SHORTEST_WAIT_MS;
    hear.open?.(send);
  };
  socket.onclose = drop;
  socket.onmessage = ({ data }) => {
    if (!hear.message(data, send)) return;
    clearTimeout(timer);
    timer = setTimeout(drop, silenceMs);
  };
}

/** Hear every message after `cursor` once and in order, however often the connection drops. */
export function follow(path, cursor, onMessage, onConnected = () => {}) {
  keepOpen(() => `${path}?cursor=${cursor}&heartbeat=1`, FEED, {
    open: () => onConnected(true),
    lost: () => onConnected(false),
    message(data) {
      const message = JSON.parse(data);
      cursor = message.cursor;
      onMessage(message);
      return true;
    },
  });
}
