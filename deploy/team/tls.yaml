# Serves the dashboard and OTLP over TLS: --config builtin:config --config tls.yaml. See docs/access.md.

receivers:
  otlp:
    protocols:
      grpc:
        tls: &certificate
          cert_file: ${env:OBS_TLS_CERT:?give the path of the certificate}
          key_file: ${env:OBS_TLS_KEY:?give the path of its key}
          reload_interval: 1h
      http:
        tls: *certificate

extensions:
  dashboard:
    tls: *certificate
