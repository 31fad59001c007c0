# AIROPT_API_KEYS=planning:$(openssl rand -hex 24) docker compose up --build

x-airopt: &airopt
  build: .
  image: airopt:0.2.0
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:exec"]
  cap_drop: [ALL]
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *airopt
    command: [api]
    environment:
      AIROPT_REDIS_URL: redis://redis:6379/0
      AIROPT_API_KEYS: ${AIROPT_API_KEYS:?set AIROPT_API_KEYS to tenant:key}
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/readyz", timeout=3)
      interval: 10s
      start_period: 30s

  worker:
    <<: *airopt
    command: [worker]
    environment:
      AIROPT_REDIS_URL: redis://redis:6379/0
    # The solver sets its threads and its memory cap from these.
    cpus: 2
    mem_limit: 4g
    healthcheck:
      test: [CMD, airopt, worker-alive]
      interval: 30s
      start_period: 60s

  redis:
    image: valkey/valkey:8-alpine
    command:
      - valkey-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - 1gb
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    volumes: ["jobs:/data"]
    healthcheck:
      test: [CMD-SHELL, valkey-cli ping | grep -q PONG]
      interval: 5s

volumes:
  jobs:
