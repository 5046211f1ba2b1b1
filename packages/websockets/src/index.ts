export { BaseWsExceptionFilter, WsException } from "./exceptions.ts";
export {
  Ack,
  ConnectedSocket,
  type GatewayMetadata,
  MessageBody,
  type OnGatewayConnection,
  type OnGatewayDisconnect,
  type OnGatewayInit,
  SubscribeMessage,
  WebSocketServer,
  type WsResponse,
} from "./gateway.ts";
export { WebSocketGateway } from "./gateway-decorator.ts";
export type { Broadcast } from "./native/broadcast.ts";
export { WsServer } from "./native/ws-server.ts";
export { WsSocket } from "./native/ws-socket.ts";
export type { WebSocketModuleOptions } from "./options.ts";
export { WebSocketModule } from "./websocket-module.ts";
