# The collectors, for a Kafka and a ClickHouse that you already run. Push the image of the Dockerfile
# here to your registry and name it below; edit the ConfigMap; and make the secret:
#   kubectl create secret generic genai --from-literal=OBS_MASK_SALT=... \
#     --from-literal=OBS_CLICKHOUSE_PASSWORD=... --from-literal=OBS_DASHBOARD_PASSWORD=...
apiVersion: v1
kind: ConfigMap
metadata:
  name: genai
data:
  OBS_KAFKA: kafka:9092
  OBS_CLICKHOUSE: clickhouse:9000
  OBS_CLICKHOUSE_USER: genai
  OBS_RETAIN_DAYS: "30"
  OBS_TELEMETRY: 0.0.0.0:8888
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: genai-edge
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: genai-edge}
  template:
    metadata:
      labels: {app.kubernetes.io/name: genai-edge}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: edge
          image: otelcol-genai-cluster:0.1.0
          args: [--config=edge.yaml]
          envFrom:
            - configMapRef: {name: genai}
          env:
            - name: OBS_MASK_SALT
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_MASK_SALT}
          ports:
            - {name: otlp-grpc, containerPort: 4317}
            - {name: otlp-http, containerPort: 4318}
            - {name: telemetry, containerPort: 8888}
          readinessProbe:
            tcpSocket: {port: otlp-http}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: genai-edge
spec:
  selector: {app.kubernetes.io/name: genai-edge}
  # A coding agent's log events must all reach one edge.
  sessionAffinity: ClientIP
  ports:
    - {name: otlp-grpc, port: 4317}
    - {name: otlp-http, port: 4318}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: genai-assembler
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: genai-assembler}
  template:
    metadata:
      labels: {app.kubernetes.io/name: genai-assembler}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: assembler
          image: otelcol-genai-cluster:0.1.0
          args: [--config=assembler.yaml]
          envFrom:
            - configMapRef: {name: genai}
          env:
            - name: OBS_CLICKHOUSE_PASSWORD
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_CLICKHOUSE_PASSWORD}
            - name: OBS_AUDIT_KEY
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_AUDIT_KEY, optional: true}
          ports:
            - {name: telemetry, containerPort: 8888}
          readinessProbe:
            tcpSocket: {port: telemetry}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
# This one evaluates findings. For more dashboards, copy it under another name with OBS_FINDINGS=false.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: genai-dashboard
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: genai-dashboard}
  template:
    metadata:
      labels: {app.kubernetes.io/name: genai-dashboard}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: dashboard
          image: otelcol-genai-cluster:0.1.0
          args: [--config=dashboard.yaml, --config=password.yaml]
          envFrom:
            - configMapRef: {name: genai}
          env:
            - name: OBS_CLICKHOUSE_PASSWORD
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_CLICKHOUSE_PASSWORD}
            - name: OBS_AUDIT_KEY
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_AUDIT_KEY, optional: true}
            - name: OBS_DASHBOARD_PASSWORD
              valueFrom:
                secretKeyRef: {name: genai, key: OBS_DASHBOARD_PASSWORD}
          ports:
            - {name: http, containerPort: 4319}
            - {name: metrics, containerPort: 8889}
            - {name: telemetry, containerPort: 8888}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: genai-dashboard
spec:
  selector: {app.kubernetes.io/name: genai-dashboard}
  ports:
    - {name: http, port: 4319}
    - {name: metrics, port: 8889}
