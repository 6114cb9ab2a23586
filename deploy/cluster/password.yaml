# Puts a dashboard behind a password, which it needs beyond loopback: --config dashboard.yaml --config password.yaml

extensions:
  basicauth:
    htpasswd:
      inline: "${env:OBS_DASHBOARD_USER:-admin}:${env:OBS_DASHBOARD_PASSWORD:?give the password of the dashboard}"
  dashboard:
    auth:
      authenticator: basicauth

service:
  extensions: [basicauth, genai_clickhouse, dashboard]
