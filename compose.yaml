# Two replicas that act as one server, on http://localhost:8080. They serve the example folder, or MOCK_DIR:
#
#   MOCK_DIR=./my-mock docker compose up --build

x-replica: &replica
  build: .
  command: [--state, "redis://redis:6379/0"]
  volumes:
    - ${MOCK_DIR:-.}:/home/wiremock:ro
  depends_on:
    redis:
      condition: service_healthy

services:
  mock-1: *replica
  mock-2: *replica

  balancer:
    image: nginx:stable-alpine
    # Before you open this to other machines, give the replicas --users.
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./docker/balancer.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      mock-1:
        condition: service_healthy
      mock-2:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    # Nothing is kept on disk: when Redis comes back empty, the replicas start again from the files.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
