FROM oven/bun:1.5 AS build
WORKDIR /app
COPY package.json bun.lock ./
COPY vendor vendor
RUN bun install --frozen-lockfile
COPY . .
RUN bun run build --compile

FROM debian:bookworm-slim
RUN useradd --uid 1000 app && install -d -o app /app/.data
WORKDIR /app
COPY --from=build /app/dist/server ./
USER app
VOLUME /app/.data
EXPOSE 3000
CMD ["./server"]
