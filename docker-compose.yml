# docker compose up                      SQLite, on http://127.0.0.1:8000
# docker compose --profile postgres up   also PostgreSQL with two replicas, on 8001 and 8002
# docker compose run --rm load           Poisson traffic against the first service

x-settings: &settings
  SPARELIGHT_TOKEN: ${SPARELIGHT_TOKEN:-}
  SPARELIGHT_READ_TOKEN: ${SPARELIGHT_READ_TOKEN:-}
  SPARELIGHT_LOG_FORMAT: ${SPARELIGHT_LOG_FORMAT:-text}
  # These two apply only with no token. Set one before you publish a port beyond loopback.
  SPARELIGHT_ALLOW_ANONYMOUS: "true"
  SPARELIGHT_ALLOWED_HOSTS: sparelight,replica-1,replica-2

x-service: &service
  build: .
  restart: unless-stopped
  # Requests in flight get 90 s to finish.
  stop_grace_period: 100s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-replica: &replica
  <<: *service
  profiles: [postgres]
  environment:
    <<: *settings
    SPARELIGHT_DATABASE_URL: postgresql://sparelight@postgres/sparelight
    PGPASSWORD: ${POSTGRES_PASSWORD:-sparelight}
  depends_on:
    postgres:
      condition: service_healthy

services:
  sparelight:
    <<: *service
    environment: *settings
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["sqlite:/data"]

  replica-1:
    <<: *replica
    ports: ["127.0.0.1:8001:8000"]

  replica-2:
    <<: *replica
    ports: ["127.0.0.1:8002:8000"]

  postgres:
    image: postgres:17
    profiles: [postgres]
    restart: unless-stopped
    environment:
      POSTGRES_USER: sparelight
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-sparelight}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: the image first runs a temporary server that has a Unix socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sparelight]
      interval: 2s
      retries: 60

  load:
    build: .
    profiles: [load]
    command: [load, --url, "http://sparelight:8000", --load, "350", --mcfp, "0,0.03"]
    environment:
      SPARELIGHT_TOKEN: ${SPARELIGHT_TOKEN:-}
    healthcheck:
      disable: true
    depends_on:
      sparelight:
        condition: service_healthy

volumes:
  sqlite:
  postgres:
