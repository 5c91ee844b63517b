# Any Debian image with Node.js 20.19 or later will do.
ARG BASE_IMAGE=node:22-bookworm-slim

FROM ${BASE_IMAGE} AS build
# better-sqlite3 is compiled where no binary of it can be downloaded.
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3
WORKDIR /opt/csvmock
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY tsconfig.json ./
COPY schema schema
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts \
  && cd node_modules/better-sqlite3 && rm -rf deps build/Release/obj build/Release/obj.target build/Release/*.a

FROM ${BASE_IMAGE}
# Health checks that were written for WireMock's image call curl.
RUN apt-get update && apt-get install -y --no-install-recommends curl && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/csvmock/package.json /opt/csvmock/package.json
COPY --from=build /opt/csvmock/node_modules /opt/csvmock/node_modules
COPY --from=build /opt/csvmock/schema /opt/csvmock/schema
COPY --from=build /opt/csvmock/dist /opt/csvmock/dist
COPY docker/docker-entrypoint.sh docker/health-check.sh /
RUN chmod 755 /docker-entrypoint.sh /health-check.sh /opt/csvmock/dist/cli/main.js \
  && ln -s /opt/csvmock/dist/cli/main.js /usr/local/bin/csvmock \
  && install -d -o 1000 -g 1000 /home/wiremock

# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /home/wiremock
ENV CSVMOCK_BIND_ADDRESS=0.0.0.0
EXPOSE 8080 8443
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s CMD ["/health-check.sh"]
ENTRYPOINT ["/docker-entrypoint.sh"]
