auth:
  allowAnonymous: true
worker:
  resources:
    limits: {cpu: null}
  autoscaling: {enabled: true, with: hpa}
redis:
  external: {url: "redis://redis.example.com:6379/0"}
