# Has people sign in by password, and gives each a role. See docs/access.md.

extensions:
  basicauth:
    htpasswd:
      file: ${env:OBS_HTPASSWD:?give the path of the htpasswd file}
  dashboard:
    auth:
      authenticator: basicauth
    access:
      - {subject: ann, role: admin}
      - {subject: bob, role: viewer, tenants: [acme]}
      - {subject: cat, role: analyst}

service:
  extensions: [request_limiter, basicauth, dashboard]
