# One server, two workers and PostgreSQL. docs/operating.md shows how to make the two secrets.
x-store: &store
  PICKWAVE_DATABASE_URL: postgresql://pickwave@database/pickwave
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
  # For Prometheus on this network. The port is not published.
  PICKWAVE_METRICS_LISTEN: 0.0.0.0:9464

x-pickwave: &pickwave
  build: .
  init: true
  restart: unless-stopped
  # The drain timeout, and time to hand over the last plans.
  stop_grace_period: 35s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database:
      condition: service_healthy

services:
  server:
    <<: *pickwave
    environment:
      <<: *store
      PICKWAVE_TOKENS: ${PICKWAVE_TOKENS:?set it to NAME=SECRET in .env}
      PICKWAVE_MAX_RUNNING_JOBS: "0"
      PICKWAVE_HTTP_LISTEN: 0.0.0.0:8080
    # On this machine only. Set up TLS before you publish them more widely.
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]

  worker:
    <<: *pickwave
    command: [worker]
    environment: *store
    deploy:
      replicas: 2

  database:
    image: docker.io/library/postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: pickwave
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["jobs:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which opens only once the first set-up is over.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pickwave]
      interval: 2s
      retries: 30

volumes:
  jobs:
