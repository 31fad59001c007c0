auth:
  existingSecret: airopt-keys
settings:
  max_body_bytes: 67108864
  log_level: debug
  limits: {gate: {flights: 5000}}
api:
  autoscaling: {enabled: true}
worker:
  autoscaling: {enabled: true, prometheusUrl: "http://prometheus.monitoring:9090"}
ingress: {enabled: true, className: nginx, host: airopt.example.com, tlsSecret: airopt-tls}
redis:
  existingSecret: redis-login
  external: {url: "rediss://redis.example.com:6380/0", caSecret: redis-ca}
monitoring:
  serviceMonitor: true
  alertRules: true
  dashboard: true
  labels: {release: prometheus}
