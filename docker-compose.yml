# SURREAL_PASSWORD=… docker compose up --scale worker=3

x-credentials: &password ${SURREAL_PASSWORD:?Set SURREAL_PASSWORD in .env or the environment}

services:
  surrealdb:
    image: surrealdb/surrealdb:v3.0.5
    command: start --bind 0.0.0.0:8000 rocksdb:///data/db
    # The image's own user cannot write to a new named volume.
    user: root
    environment:
      SURREAL_USER: ${SURREAL_USER:-root}
      SURREAL_PASS: *password
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - surrealdb:/data
    healthcheck:
      test: [CMD, /surreal, isready, --endpoint, "http://localhost:8000"]
      interval: 5s
      timeout: 3s
      retries: 12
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
    depends_on:
      surrealdb:
        condition: service_healthy
    # Longer than the worker's own 25 s, so that it can hand its commands back.
    stop_grace_period: 35s
    restart: unless-stopped

volumes:
  surrealdb:
