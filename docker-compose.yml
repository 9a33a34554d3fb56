# PostgreSQL, the API and any number of workers. docs/operations/containers.md gives the first start.
name: striation

x-striation: &striation
  build: .
  env_file: .env
  environment:
    # The password stands apart from the URL, where its signs would need escaping.
    STRIATION_DATABASE_URL: postgresql://striation@database:5432/striation
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    STRIATION_WORKERS: ${STRIATION_WORKERS:-2}
    STRIATION_PORT: "8000"
  depends_on:
    database:
      condition: service_healthy
  restart: unless-stopped
  init: true
  # Time to hand running analyses back to the queue.
  stop_grace_period: 30s
  read_only: true
  # On disk and not in memory, since an upload of several gigabytes passes through it.
  volumes:
    - /tmp
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  database:
    image: postgres:17
    environment:
      POSTGRES_USER: striation
      POSTGRES_DB: striation
      POSTGRES_PASSWORD: *password
    # Each API and worker container holds connections of its own, and the default of 100 serves only a few.
    command: [postgres, -c, max_connections=500]
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket and then stops.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, striation]
      interval: 3s
      timeout: 3s
      retries: 40
    restart: unless-stopped

  api:
    <<: *striation
    command: [serve, --workers, "0"]
    ports:
      - ${API_ADDRESS:-127.0.0.1:8000}:8000

  worker:
    <<: *striation
    command: [worker]
    # The image's check asks the API, and a worker has none.
    healthcheck:
      disable: true

volumes:
  database:
