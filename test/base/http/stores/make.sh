#!/usr/bin/env bash
# Makes these stores again. Their keys are for the tests alone, and protect nothing.
set -euo pipefail
cd "$(dirname "$0")"
rm -f ./*.p12 ./*.jks ./*.pem
tool() { keytool -J-XX:TieredStopAtLevel=1 -noprompt "$@" 2>/dev/null; }
pair() { tool -genkeypair -keystore all.p12 -storepass secret -startdate 2020/01/01 -validity 36500 -alias "$1" -dname "CN=$1" "${@:2}"; }
only() { tool -importkeystore -srckeystore all.p12 -srcstorepass secret -srcalias "$1" -destkeystore "$2" -deststorepass "$3" -destkeypass "$3" "${@:4}"; }
pem() { only "$1" one.p12 secret && openssl pkcs12 -in one.p12 -passin pass:secret -nodes >"$1.pem" && rm one.p12; }

pair ca -keyalg EC -ext bc:c
pair server -keyalg RSA -signer ca -ext san=dns:localhost,ip:127.0.0.1
pair client -keyalg EC -signer ca
pair stranger -keyalg EC
tool -exportcert -rfc -keystore all.p12 -storepass secret -alias ca >ca.pem
only server server.p12 secret
only server java8.p12 password -J-Dkeystore.pkcs12.legacy
only server server.jks secret -deststoretype JKS
tool -importcert -file ca.pem -keystore trust.p12 -storepass trusting
pem client
pem stranger
openssl pkcs12 -export -in client.pem -passout pass:pässwörd -out client.p12
rm all.p12
