import { connectLocally } from "../../src/tracker/pool/local-port.js";

/** Has a pool solve on this thread, and read nothing while `isStalled`, as a thread does in a long step. */
export function stallPool(pool) {
  const unread = [];
  const thread = {
    isStalled: false,
    resume() {
      thread.isStalled = false;
      for (const read of unread.splice(0)) read();
    },
  };
  pool.connect = (client) => {
    const port = connectLocally(client, pool.inline.scheduler, pool.factory);
    return { ...port, send: (order) => (thread.isStalled ? unread.push(() => port.send(order)) : port.send(order)) };
  };
  return thread;
}
