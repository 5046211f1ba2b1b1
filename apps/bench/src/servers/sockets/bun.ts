import { hostname, port } from "../settings.ts";

const server: Bun.Server<undefined> = Bun.serve({
  hostname,
  port,
  fetch: (request, server) => (server.upgrade(request) ? undefined : new Response(null, { status: 404 })),
  websocket: {
    message(socket, message) {
      const { event, data } = JSON.parse(message as string);
      if (event === "say") server.publish(data.room, JSON.stringify({ event: "said", data }), false);
      else if (event === "join") {
        socket.subscribe(data);
        socket.send(JSON.stringify({ event: "joined", data }));
      }
    },
  },
});
