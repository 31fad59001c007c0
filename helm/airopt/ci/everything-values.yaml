auth:
  existingSecret: airopt-keys
settings:
  max_body_bytes: 67108864
  log_level: debug
  limits: {gate: {flights: 5000}}
  cors_origins: ["https://a.example.com", "https://b.example.com"]
webhooks: {existingSecret: hooks}
api:
  autoscaling: {enabled: true}
worker:
  autoscaling: {enabled: true, prometheusUrl: "http://prometheus.monitoring:9090"}
ingress: {enabled: true, className: nginx, host: airopt.example.com, tlsSecret: airopt-tls}
redis:
  existingSecret: redis-login
  external: {url: "rediss+sentinel://a.example.com,b.example.com/main", caSecret: redis-ca, sentinelSecret: watch}
monitoring:
  serviceMonitor: true
  alertRules: true
  dashboard: true
  labels: {release: prometheus}
