# First start:
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose run --rm api slc keys create team     # prints the key; the API does not start without one
#   docker compose up --detach --scale worker=4
# For Flower too, put FLOWER_BASIC_AUTH=name:password in .env, and `--profile flower` before `up`.
name: slc

x-slc: &slc
  build: .
  init: true
  environment: &settings
    SLC_DATABASE_URL: postgresql://slc@postgres:5432/slc
    # Apart from the URL, so that any character will do.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    SLC_BROKER_URL: redis://redis:6379/0
    SLC_LOG_FORMAT: ${SLC_LOG_FORMAT:-text}
    SLC_METRICS_TOKEN: ${SLC_METRICS_TOKEN:-}
    SLC_RETENTION_DAYS: ${SLC_RETENTION_DAYS:-}
    SLC_WEBHOOK_HOSTS: ${SLC_WEBHOOK_HOSTS:-}
    SLC_WEBHOOK_SECRET: ${SLC_WEBHOOK_SECRET:-}

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: slc
      POSTGRES_DB: slc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, on which the server that only sets up the database does not listen.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "slc"]
      interval: 5s
      timeout: 5s
      retries: 24

  redis:
    image: redis:7
    restart: unless-stopped
    # Lost tasks are published again from the database, so it keeps nothing on disk.
    command: ["redis-server", "--port", "6379", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "-p", "6379", "ping"]
      interval: 5s
      timeout: 5s
      retries: 12

  migrate:
    <<: *slc
    command: ["slc", "migrate"]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *slc
    restart: unless-stopped
    command: ["slc", "api", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      # Plain HTTP, so for this host alone. Others come through a TLS proxy.
      - "127.0.0.1:8000:8000"
    depends_on: *after-migration
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *slc
    restart: unless-stopped
    command: ["slc", "worker", "--concurrency", "1"]
    depends_on: *after-migration
    healthcheck:
      test: ["CMD", "slc", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  flower:
    <<: *slc
    profiles: [flower]
    restart: unless-stopped
    command: ["celery", "-A", "slc_worker", "flower", "--port=5555"]
    environment:
      <<: *settings
      # Passed on only if it is set. Without it, Flower shows the workers but does not control them.
      FLOWER_BASIC_AUTH:
    ports:
      - "127.0.0.1:5555:5555"
    depends_on: *after-migration
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:5555/healthcheck')"]
      interval: 30s
      timeout: 10s
      start_period: 30s

volumes:
  database:
