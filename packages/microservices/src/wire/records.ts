import type { Any } from "@dwex/core/internal";

/** Data, with what the broker should be told about its message. */
export class MessageRecord<T = Any> {
  constructor(
    readonly data: T,
    readonly options: Record<string, Any>,
  ) {}
}

export function recordOf(value: unknown): MessageRecord {
  return value instanceof MessageRecord ? value : new MessageRecord(value, {});
}

abstract class RecordBuilder<T> {
  #options: object = {};

  constructor(private data?: T) {}

  setData(data: T): this {
    this.data = data;
    return this;
  }

  /** What to pass to `send` or `emit` as the data, or to return from a handler. */
  build(): MessageRecord<T> {
    return new MessageRecord(this.data as T, this.#options);
  }

  /** @internal */
  protected set(options: object): this {
    this.#options = { ...this.#options, ...options };
    return this;
  }
}

/** Gives one RabbitMQ message headers, a priority or any other of amqplib's publish options. */
export class RmqRecordBuilder<T = Any> extends RecordBuilder<T> {
  setOptions(options: Record<string, unknown>): this {
    return this.set(options);
  }
}

/** Gives one NATS message headers. */
export class NatsRecordBuilder<T = Any> extends RecordBuilder<T> {
  /** A plain object, or the driver's `headers()`. */
  setHeaders(headers: object): this {
    return this.set({ headers });
  }
}

/** Gives one MQTT message a quality of service, the retain flag or properties. */
export class MqttRecordBuilder<T = Any> extends RecordBuilder<T> {
  setQoS(qos: 0 | 1 | 2): this {
    return this.set({ qos });
  }

  setRetain(retain: boolean): this {
    return this.set({ retain });
  }

  setDup(dup: boolean): this {
    return this.set({ dup });
  }

  setProperties(properties: Record<string, unknown>): this {
    return this.set({ properties });
  }
}
