// A socket that comes back by itself, and takes silence for a loss.

const RETRY_MS = 1000;
const SILENCE_MS = 10000;

/** `hear` has `open(send)`, `lost()`, `samples(buffer, send)`, and one for each type of message. */
export function connect(path, hear) {
  const socket = new WebSocket(location.origin.replace("http", "ws") + path);
  const send = (text) => socket.readyState === WebSocket.OPEN && socket.send(text);
  let timer = setTimeout(drop, SILENCE_MS);

  // A pulled cable closes nothing, and closing such a socket takes the browser a long time.
  function drop() {
    clearTimeout(timer);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    hear.lost();
    setTimeout(() => connect(path, hear), RETRY_MS);
  }

  socket.binaryType = "arraybuffer";
  socket.onopen = () => hear.open?.(send);
  socket.onclose = drop;
  socket.onmessage = ({ data }) => {
    if (data instanceof ArrayBuffer) return hear.samples(data, send);
    const message = JSON.parse(data);
    // Only the state carries alarms, so nothing else counts as a sign of life.
    if (message.type === "state") {
      clearTimeout(timer);
      timer = setTimeout(drop, SILENCE_MS);
    }
    hear[message.type]?.(message);
  };
}
