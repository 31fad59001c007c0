image:
  # Build the image from the Dockerfile and push it where the cluster can pull it.
  repository: airopt
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# Give one of the three.
auth:
  # A Secret whose key `api-keys` holds tenant:key entries, as may its `read-only-api-keys`.
  existingSecret: ""
  # tenant: key
  apiKeys: {}
  # The same, for keys that can change no job.
  readOnlyApiKeys: {}
  allowAnonymous: false

webhooks:
  # A Secret whose key `webhooks` holds the JSON of AIROPT_WEBHOOKS.
  existingSecret: ""

# AIROPT_* settings for the API and the workers, without the prefix: {max_queued_jobs: 200}
# `threads`, `port` and `shutdown_grace_seconds` replace what the chart would choose.
settings: {}

# How long a solver or a request gets after SIGTERM. Pods get 25 seconds more.
shutdownGraceSeconds: 5

api:
  replicas: 2
  resources:
    requests: {cpu: 250m, memory: 512Mi}
    limits: {memory: 2Gi}
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 6
    cpuPercent: 70
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  # Each solves one job at a time.
  replicas: 2
  # The CPU limit, or else the request, sets the solver's threads. 85% of the memory limit is its cap.
  resources:
    requests: {cpu: "2", memory: 4Gi}
    limits: {cpu: "2", memory: 4Gi}
  autoscaling:
    enabled: false
    # keda: a ScaledObject that asks Prometheus. hpa: needs a metrics adapter.
    with: keda
    prometheusUrl: ""
    # KEDA without monitoring.serviceMonitor: the labels of this release's metrics, as in job="airopt".
    selector: ""
    minReplicas: 1
    maxReplicas: 10
    jobsPerWorker: 2
    scaleDownSeconds: 600
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

disruptionBudget:
  enabled: true
  maxUnavailable: 1

service:
  type: ClusterIP
  port: 80

ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecret: ""
  # Let the controller pass 32 MiB bodies and 60-second long polls, and not buffer event streams.
  annotations: {}

redis:
  # A Secret whose key `redis-password` holds the password, or the password itself.
  # With neither, the bundled server gets a random one, kept across `helm upgrade`.
  existingSecret: ""
  password: ""
  external:
    # redis://host:6379/0 or rediss://user@host:6380/0, with no password, or
    # redis+sentinel://host1:26379,host2:26379/mymaster/0. Set, it replaces the bundled server.
    url: ""
    # A Secret whose key `sentinel-password` holds the sentinels' own password.
    sentinelSecret: ""
    # A Secret whose key `ca.crt` signs the server's certificate.
    caSecret: ""
  bundled:
    image: valkey/valkey:8-alpine
    # Keep it at about half the memory limit: rewriting the append-only file copies pages.
    maxMemory: 1gb
    resources:
      requests: {cpu: 250m, memory: 1Gi}
      limits: {memory: 2Gi}
    storage: 8Gi
    storageClass: ""

monitoring:
  serviceMonitor: false
  alertRules: false
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard: false
  # Whatever the Prometheus operator selects by.
  labels: {}
