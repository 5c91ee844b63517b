#!/bin/sh
# It has the name that it has in WireMock's image, since compose files name it, and takes WIREMOCK_OPTIONS as that does.
set -ef
case "${1:-}" in
  '' | -* | serve | run) exec csvmock "$@" ${WIREMOCK_OPTIONS:-} ;;
  check | init | sql | openapi | hash-password | help) exec csvmock "$@" ;;
  *) exec "$@" ;;
esac
