import { expect, onTestFinished, test } from "bun:test";
import { Body, Controller, Post, telemetryMiddleware } from "@dwex/core";
import { metrics, context as otelContext, propagation, trace } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { until } from "../../../../test/support/until.ts";
import { json, serve } from "../../test/serve.ts";

test("each request gets a span under its caller's trace, and a duration by route", async () => {
  const exporter = new InMemorySpanExporter();
  const reader = new (class extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  })();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => {
    for (const api of [otelContext, metrics, propagation, trace]) api.disable();
  });
  @Controller()
  class Cats {
    @Post("cats/:id") async add(@Body() { fail }) {
      await Bun.sleep(1);
      if (fail) throw new Error("x");
      trace.getTracer("app").startSpan("inner").end();
    }
  }
  const { ask } = await serve({ controllers: [Cats] }, (app) => app.use(telemetryMiddleware()));
  const traceId = "ab".repeat(16);
  await ask("/cats/1", {
    ...json({}),
    headers: { "content-type": "application/json", traceparent: `00-${traceId}-${"cd".repeat(8)}-01` },
  });
  await ask("/cats/2", json({ fail: true }));
  await ask("/made/up");
  await until(() => exporter.getFinishedSpans().length === 4);
  const [inner, first, failed, unrouted] = exporter.getFinishedSpans();
  expect([first.name, first.spanContext().traceId, inner.parentSpanContext.spanId]).toEqual([
    "POST /cats/:id",
    traceId,
    first.spanContext().spanId,
  ]);
  expect([first.status.code, failed.status.code, unrouted.name]).toEqual([0, 2, "GET"]);
  const [{ dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
  expect(
    dataPoints.map(({ attributes }) => [attributes["http.route"], attributes["http.response.status_code"]]),
  ).toEqual([
    ["/cats/:id", 201],
    ["/cats/:id", 500],
    [undefined, 404],
  ]);
});
