display_name: Dashboard Extension
type: dashboard

status:
  disable_codecov_badge: true
  class: extension
  stability:
    beta: [extension]

tests:
  config:
    endpoint: localhost:0
    directory: testdata/empty
