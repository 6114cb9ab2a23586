# Reads the files that Logback writes with this pattern, so that each line shows beside its turn:
#
#   %d{yyyy-MM-dd HH:mm:ss.SSS} [%thread] %-5level %logger{36} [conv=%X{conversationId:-} msg=%X{userMessageId:-} traceId=%X{traceId:-} spanId=%X{spanId:-}] - %msg%n
#
#   export LOGBACK_FILES='/var/log/my-app/*.log' LOGBACK_SERVICE=my-app
#   otelcol-genai --config builtin:config --config deploy/vendors/logback.yaml
#
# Name this file before a vendor's.

receivers:
  file_log/logback:
    include: ["${env:LOGBACK_FILES:-./logs/*.log}"]
    start_at: beginning
    storage: file_storage
    resource:
      service.name: ${env:LOGBACK_SERVICE:-app}
    retry_on_failure:
      enabled: true
    # A stack trace belongs to the line before it.
    multiline:
      line_start_pattern: '^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} '
    operators:
      # The four keys may come in any order. A line of another shape is kept whole.
      - type: regex_parser
        on_error: send_quiet
        regex: '(?s)^\x{FEFF}?(?P<time>\S+ \S+) \[(?P<thread>[^\n]*?)\] (?P<level>[A-Z]+) +(?P<logger>\S+) +\[(?:(?:conv=(?P<conversation_id>\S*?)|msg=(?P<user_message_id>\S*?)|traceId=(?P<trace_id>\w*)|spanId=(?P<span_id>\w*)) ?)*\] -(?: (?P<message>.*))?$'
        timestamp:
          parse_from: attributes.time
          layout: "%Y-%m-%d %H:%M:%S.%L"
          location: ${env:LOGBACK_TIME_ZONE:-Local}
        severity:
          parse_from: attributes.level
        scope_name:
          parse_from: attributes.logger
        trace:
          trace_id: {parse_from: attributes.trace_id}
          span_id: {parse_from: attributes.span_id}
      - type: move
        if: '"message" in attributes'
        from: attributes.message
        to: body

processors:
  # Removes what is now in the record's own fields, and the keys that the line left empty.
  transform/logback:
    log_statements:
      - delete_matching_keys(log.attributes, "^(time|level|logger|trace_id|span_id)$")
      - delete_key(log.attributes, "conversation_id") where log.attributes["conversation_id"] == ""
      - delete_key(log.attributes, "user_message_id") where log.attributes["user_message_id"] == ""

extensions:
  # Remembers how far each file has been read.
  file_storage:
    directory: ${env:OBS_DATA_DIR:-./data}/file_storage
    create_directory: true
    directory_permissions: "0700"

# A list here replaces the one in config.yaml, so it repeats that one's members.
service:
  extensions: [request_limiter, dashboard, file_storage]
  pipelines:
    logs/logback:
      receivers: [file_log/logback]
      processors: [transform/logback, masking]
      exporters: [jsonl]
