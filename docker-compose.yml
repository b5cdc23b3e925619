# Copy .env.example to .env and fill it in, then: docker compose up --detach --build
name: natmort

x-logging: &logging
  driver: json-file
  options:
    max-size: 20m
    max-file: "5"

services:
  db:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: natmort
      POSTGRES_DB: natmort
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256m
    healthcheck:
      # Over TCP, since the server that first sets up the volume answers only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "natmort"]
      interval: 5s
      timeout: 5s
      retries: 20
    logging: *logging

  natmort:
    build: .
    restart: unless-stopped
    depends_on:
      db:
        condition: service_healthy
    env_file: .env
    environment:
      # The password is given apart from the URL, where some characters would need escaping.
      NATMORT_DATABASE_URL: postgresql://natmort@db/natmort
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      NATMORT_SECRET_KEY: ${NATMORT_SECRET_KEY:?Set NATMORT_SECRET_KEY in .env}
    ports:
      - "${NATMORT_PUBLISH_AT:-127.0.0.1:8000}:8000"
    volumes:
      - backups:/data
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    init: true
    stop_grace_period: 70s
    # The health check is the image's own: GET /api/v1/health, which reads the database.
    logging: *logging

volumes:
  database:
  backups:
