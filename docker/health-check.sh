#!/bin/sh
# Asks the server for its health, on the port that its flags or variables name.
# The argument is the server's process, which in a container is the first.
flags=$(tr '\0=' '\n\n' <"/proc/${1:-1}/cmdline"; printf '%s\n' ${WIREMOCK_OPTIONS:-} | tr '=' '\n')

# The last number among a variable's value and those of a flag. Kubernetes may have set the variable to a URL.
port() {
  { printf '%s\n' "$2"; printf '%s\n' "$flags" | grep -x -A1 -e "$1"; } | grep -x '[0-9][0-9]*' | tail -n 1
}

status() {
  curl --silent --insecure --noproxy '*' --max-time 4 --output /dev/null --write-out '%{http_code}' "$1/__admin/health"
}

http=$(port --port "${CSVMOCK_PORT:-}")
https=$(port --https-port "${CSVMOCK_HTTPS_PORT:-}")
answer=$(status "http://127.0.0.1:${http:-8080}")
case "$answer" in 000 | 403) [ -z "$https" ] || answer=$(status "https://127.0.0.1:$https") ;; esac
echo "/__admin/health: $answer"
# Under --admin-api-basic-auth, a server that is up answers 401.
[ "$answer" = 200 ] || [ "$answer" = 401 ]
