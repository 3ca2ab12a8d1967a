# SURREAL_PASSWORD=… docker compose up --scale worker=3

x-credentials: &password ${SURREAL_PASSWORD:?Set SURREAL_PASSWORD in .env or the environment}

services:
  surrealdb:
    image: surrealdb/surrealdb:v4.1.5
    command: start --bind 0.0.0.0:8000 ${SURREAL_STORAGE:-surrealkv:///data/db}
    environment:
      SURREAL_USER: ${SURREAL_USER:-root}
      SURREAL_PASS: *password
      # Passed on if set. With true, it converts a volume that SurrealDB 3 wrote, for good.
      SURREAL_EXPERIMENTAL_UPGRADE_FROM_3X:
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - surrealdb:/data
    healthcheck:
      test: [CMD, /surreal, isready, --endpoint, "http://localhost:8000"]
      interval: 5s
      timeout: 3s
      retries: 12
    depends_on:
      tikv:
        condition: service_started
        required: false
    restart: unless-stopped

  worker:
    build: .
    init: true
    environment:
      SURREAL_URL: ws://surrealdb:8000
      SURREAL_USER: ${SURREAL_USER:-root}
      SURREAL_PASSWORD: *password
      SURREAL_NAMESPACE: ${SURREAL_NAMESPACE:-test}
      SURREAL_DATABASE: ${SURREAL_DATABASE:-test}
      SURREAL_COMMANDS_ARCHIVE_URL: ${SURREAL_COMMANDS_ARCHIVE_URL:-}
    depends_on:
      surrealdb:
        condition: service_healthy
    # Longer than the worker's own 25 s, so that it can hand its commands back.
    stop_grace_period: 35s
    restart: unless-stopped

  # docker compose --profile clickhouse up
  clickhouse:
    profiles: [clickhouse]
    image: clickhouse/clickhouse-server:26.7
    environment:
      CLICKHOUSE_USER: default
      CLICKHOUSE_PASSWORD: *password
    ports:
      - 127.0.0.1:8123:8123
    volumes:
      - clickhouse:/var/lib/clickhouse
    ulimits:
      nofile: 262144
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:8123/ping"]
      interval: 5s
      timeout: 3s
      retries: 12
    restart: unless-stopped

  # docker compose --profile redis up
  redis:
    profiles: [redis]
    image: redis:7
    command: [redis-server, --appendonly, "yes", --requirepass, *password]
    environment:
      REDISCLI_AUTH: *password
    ports:
      - 127.0.0.1:6379:6379
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 3s
      retries: 12
    restart: unless-stopped

  # TiKV, which SurrealDB offers for experiments only, with one node of each kind. See docs/operate/servers.md.
  pd:
    profiles: [tikv]
    image: pingcap/pd:v8.5.1
    command:
      - --data-dir=/data
      - --client-urls=http://0.0.0.0:2379
      - --advertise-client-urls=http://pd:2379
      - --peer-urls=http://0.0.0.0:2380
      - --advertise-peer-urls=http://pd:2380
    volumes:
      - pd:/data
    restart: unless-stopped

  tikv:
    profiles: [tikv]
    image: pingcap/tikv:v8.5.1
    command: --data-dir=/data --addr=0.0.0.0:20160 --advertise-addr=tikv:20160 --pd=pd:2379
    ulimits:
      nofile: 262144
    volumes:
      - tikv:/data
    depends_on: [pd]
    restart: unless-stopped

volumes:
  surrealdb:
  pd:
  tikv:
  clickhouse:
  redis:
