import { once } from "node:events";
import net from "node:net";

/** Stands between a driver and its broker, so that a test can break the connection and leave the broker alone. */
export async function relay(host: string, target: number) {
  const sockets = new Set<net.Socket>();
  let isUp = true;
  const server = net.createServer({ noDelay: true }, (near) => {
    if (!isUp) return void near.destroy();
    const far = net.connect({ host, port: target, noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on("error", () => to.destroy()).on("close", () => sockets.delete(from));
      from.pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => {
    isUp = false;
    for (const socket of sockets) socket.destroy();
  };
  const mend = () => {
    isUp = true;
  };
  return {
    port: server.address().port,
    cut,
    mend,
    [Symbol.dispose]() {
      cut();
      server.close();
    },
  };
}
