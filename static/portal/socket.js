const SHORTEST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 5000;

/** Hear every message after `cursor` once and in order, however often the connection drops. */
export function follow(path, cursor, onMessage, onConnected = () => {}) {
  let wait = SHORTEST_WAIT_MS;
  const connect = () => {
    const socket = new WebSocket(
      `${location.origin.replace("http", "ws")}${path}?cursor=${cursor}`,
    );
    socket.onopen = () => {
      wait = SHORTEST_WAIT_MS;
      onConnected(true);
    };
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      cursor = message.cursor;
      onMessage(message);
    };
    socket.onclose = () => {
      onConnected(false);
      setTimeout(connect, wait);
      wait = Math.min(2 * wait, LONGEST_WAIT_MS);
    };
  };
  connect();
}
