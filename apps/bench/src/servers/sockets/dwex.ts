import { DwexFactory, Module } from "@dwex/core";
import {
  ConnectedSocket,
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  WebSocketServer,
  type WsResponse,
  WsServer,
  WsSocket,
} from "@dwex/websockets";
import { hostname, port } from "../settings.ts";

@WebSocketGateway()
class ChatGateway {
  @WebSocketServer() server!: WsServer;

  @SubscribeMessage("say")
  say(@MessageBody() message: { room: string }): void {
    this.server.to(message.room).emit("said", message);
  }

  @SubscribeMessage("join")
  join(@MessageBody() room: string, @ConnectedSocket() client: WsSocket): WsResponse<string> {
    client.join(room);
    return { event: "joined", data: room };
  }
}

@Module({ providers: [ChatGateway] })
class AppModule {}

const app = await DwexFactory.create(AppModule, { logger: ["error"] });
await app.listen(port, hostname);
