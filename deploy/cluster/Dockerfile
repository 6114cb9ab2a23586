# From the root of the repository: docker build -f deploy/cluster/Dockerfile -t otelcol-genai-cluster .
FROM --platform=$BUILDPLATFORM node:22-slim AS ui
WORKDIR /src/extension/dashboardextension/web
COPY extension/dashboardextension/web/package*.json extension/dashboardextension/web/.npmrc ./
RUN npm ci
COPY extension/dashboardextension/web/ ./
RUN npm run build

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=ui /src/extension/dashboardextension/web/dist/ extension/dashboardextension/web/dist/
ARG TARGETOS TARGETARCH COMMIT
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -o /out/bin/ \
        -ldflags "-s -w -X $(go list -m)/internal/version.commit=$COMMIT" ./deploy/cluster/otelcol-genai-cluster ./cmd/genaictl \
    && go run ./tools/notices -platform $TARGETOS/$TARGETARCH -add ca-certificates=/usr/share/doc/ca-certificates/copyright \
        ./deploy/cluster/otelcol-genai-cluster ./cmd/genaictl > /out/NOTICES.txt \
    && mkdir -p /out/home/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /usr/local/go/lib/time/zoneinfo.zip /usr/share/
COPY --from=build /out/NOTICES.txt /usr/share/doc/otelcol-genai/
COPY --from=build /out/bin/ /usr/local/bin/
COPY --from=build --chown=10001:10001 /out/home/ /
COPY deploy/cluster/*.yaml /etc/otelcol-genai/
USER 10001:10001
WORKDIR /etc/otelcol-genai
ENV PATH=/usr/local/bin \
    ZONEINFO=/usr/share/zoneinfo.zip \
    OBS_OTLP_GRPC=0.0.0.0:4317 \
    OBS_OTLP_HTTP=0.0.0.0:4318 \
    OBS_DASHBOARD=0.0.0.0:4319 \
    OBS_METRICS=0.0.0.0:8889 \
    OBS_TELEMETRY=0.0.0.0:8888
EXPOSE 4317 4318 4319 8888 8889
ENTRYPOINT ["otelcol-genai-cluster"]
