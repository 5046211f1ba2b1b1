import { ConnectedSocket, MessageBody, SubscribeMessage, WebSocketGateway, WebSocketServer } from "../src/index.ts";

/** Uses only what plain sockets and Socket.IO's have in common. */
@WebSocketGateway()
export class Chat {
  @WebSocketServer() server;
  readonly log = [];

  afterInit(server) {
    this.log.push(server === this.server ? "init" : "no server");
  }

  handleConnection(client) {
    this.log.push("connect");
    client.emit("id", client.id);
  }

  handleDisconnect(client) {
    this.log.push("disconnect");
    if (client.data.name) client.broadcast.emit("left", client.data.name);
  }

  @SubscribeMessage("join")
  join(@MessageBody() rooms, @ConnectedSocket() client) {
    client.join(rooms);
    return { event: "joined", data: rooms };
  }

  @SubscribeMessage("say")
  say(@MessageBody("room") room, @MessageBody("text") text, @ConnectedSocket() client) {
    client.to(room).emit("said", text);
  }

  @SubscribeMessage("name")
  name(client, name) {
    client.data.name = name;
    return { name };
  }
}
