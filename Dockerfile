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
        -ldflags "-s -w -X $(go list -m)/internal/version.commit=$COMMIT" ./cmd/otelcol-genai ./cmd/genaictl \
    && go run ./tools/notices -platform $TARGETOS/$TARGETARCH -add ca-certificates=/usr/share/doc/ca-certificates/copyright \
        ./cmd/otelcol-genai ./cmd/genaictl > /out/NOTICES.txt \
    && mkdir -p /out/home/data /out/home/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /usr/local/go/lib/time/zoneinfo.zip /usr/share/
COPY --from=build /out/NOTICES.txt /usr/share/doc/otelcol-genai/
COPY --from=build /out/bin/ /usr/local/bin/
COPY --from=build --chown=10001:10001 /out/home/ /
COPY config.yaml /etc/otelcol-genai/
COPY deploy/vendors/ /etc/otelcol-genai/deploy/vendors/
COPY deploy/team/ /etc/otelcol-genai/deploy/team/
USER 10001:10001
WORKDIR /etc/otelcol-genai
ENV PATH=/usr/local/bin \
    ZONEINFO=/usr/share/zoneinfo.zip \
    OBS_DATA_DIR=/data \
    OBS_OTLP_GRPC=0.0.0.0:4317 \
    OBS_OTLP_HTTP=0.0.0.0:4318 \
    OBS_DASHBOARD=0.0.0.0:4319 \
    OBS_METRICS=0.0.0.0:8889 \
    OBS_TELEMETRY=0.0.0.0:8888
VOLUME /data
EXPOSE 4317 4318 4319 8888 8889
ENTRYPOINT ["otelcol-genai"]
# The dashboard listens beyond loopback, so it starts only with auth, or when told that it needs none.
CMD ["--config=config.yaml"]
