# One container:  WEAROUT_API_KEYS=... docker compose up
# A cluster:      WEAROUT_API_KEYS=... WEAROUT_DATABASE_PASSWORD=... docker compose --profile cluster up

x-shared-settings: &shared-settings
  PGPASSWORD: ${WEAROUT_DATABASE_PASSWORD:-}
  WEAROUT_CALLBACK_HOSTS: ${WEAROUT_CALLBACK_HOSTS:-}
  WEAROUT_CALLBACK_SECRET: ${WEAROUT_CALLBACK_SECRET:-}
  WEAROUT_RETENTION_DAYS: ${WEAROUT_RETENTION_DAYS:-}

x-wearout: &wearout
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  api:
    <<: *wearout
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data"]
    environment:
      <<: *shared-settings
      WEAROUT_API_KEYS: ${WEAROUT_API_KEYS:?set it to one or more secret keys, separated by commas}
      WEAROUT_ROOT_PATH: ${WEAROUT_ROOT_PATH:-}
      # With a database password, jobs live in PostgreSQL and the workers run them.
      WEAROUT_DATABASE_URL: ${WEAROUT_DATABASE_PASSWORD:+postgresql://wearout@database/wearout}
      WEAROUT_WORKERS: ${WEAROUT_DATABASE_PASSWORD:+0}

  worker:
    <<: *wearout
    profiles: [cluster]
    command: [worker]
    deploy:
      replicas: 2
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      disable: true # A worker has no port. The API's /metrics counts the live ones.
    environment:
      <<: *shared-settings
      WEAROUT_DATABASE_URL: postgresql://wearout@database/wearout
      WEAROUT_WORKERS: ${WEAROUT_WORKERS:-}

  database:
    image: postgres:15
    profiles: [cluster]
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: wearout
      POSTGRES_PASSWORD: ${WEAROUT_DATABASE_PASSWORD:-} # PostgreSQL refuses to start without one.
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, wearout]
      interval: 2s
      retries: 30

volumes:
  data:
  database:
