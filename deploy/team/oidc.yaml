# Has people sign in at an OpenID Connect provider, instead of by password or beside it. See docs/access.md.

extensions:
  dashboard:
    sign_in:
      oidc:
        issuer_url: ${env:OBS_OIDC_ISSUER:?give the address of the provider}
        client_id: "${env:OBS_OIDC_CLIENT_ID:?give the client id of the dashboard}"
        client_secret: "${env:OBS_OIDC_CLIENT_SECRET:-}"
        redirect_url: ${env:OBS_DASHBOARD_URL:?give the address at which browsers open the dashboard}/signed-in
        scopes: [profile, email, groups]
        username_claim: email
    # This list replaces that of an earlier file.
    access:
      - {subject: ann, role: admin}
      - {subject: ann@example.com, role: admin}
      - {group: acme-support, role: viewer, tenants: [acme]}
      - {group: finance, role: analyst}
