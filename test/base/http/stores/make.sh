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
# One is only signed with RSA-PSS. The other's key is of that kind too.
for key in rsa rsa-pss; do
  openssl req -x509 -newkey $key -nodes -keyout one.key -out "$key-signed.pem" -days 36500 -subj /CN=localhost \
    -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:32
  openssl pkcs12 -export -inkey one.key -in "$key-signed.pem" -passout pass:password -out "$key-signed.p12"
done
rm one.key
