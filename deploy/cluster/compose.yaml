# The whole topology on one host, to try it. Set OBS_MASK_SALT, OBS_CLICKHOUSE_PASSWORD and
# OBS_DASHBOARD_PASSWORD, then: docker compose -f deploy/cluster/compose.yaml up --build

x-collector: &collector
  build:
    context: ../..
    dockerfile: deploy/cluster/Dockerfile
  restart: unless-stopped
  depends_on:
    kafka:
      condition: service_healthy
    clickhouse:
      condition: service_healthy

x-clickhouse: &clickhouse
  OBS_CLICKHOUSE: clickhouse:9000
  OBS_CLICKHOUSE_USER: genai
  OBS_CLICKHOUSE_PASSWORD: ${OBS_CLICKHOUSE_PASSWORD:?}
  OBS_AUDIT_KEY: ${OBS_AUDIT_KEY:-}

services:
  edge:
    <<: *collector
    command: [--config=edge.yaml]
    environment:
      OBS_KAFKA: kafka:9092
      OBS_MASK_SALT: ${OBS_MASK_SALT:?}
    ports: ["127.0.0.1:4317:4317", "127.0.0.1:4318:4318"]

  assembler:
    <<: *collector
    command: [--config=assembler.yaml]
    environment:
      <<: *clickhouse
      OBS_KAFKA: kafka:9092
    deploy:
      replicas: 2

  dashboard:
    <<: *collector
    command: [--config=dashboard.yaml, --config=password.yaml]
    environment:
      <<: *clickhouse
      OBS_DASHBOARD_PASSWORD: ${OBS_DASHBOARD_PASSWORD:?}
    ports: ["127.0.0.1:4319:4319", "127.0.0.1:8889:8889"]

  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_NUM_PARTITIONS: 8
      KAFKA_MESSAGE_MAX_BYTES: 67108864
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: [kafka:/var/lib/kafka/data]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "localhost:9092", --list]
      interval: 15s
      retries: 10

  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    environment:
      CLICKHOUSE_USER: genai
      CLICKHOUSE_PASSWORD: ${OBS_CLICKHOUSE_PASSWORD:?}
    volumes: [clickhouse:/var/lib/clickhouse]
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://clickhouse:8123/ping"]
      interval: 5s
      retries: 30

volumes:
  kafka:
  clickhouse:
