# Every API replica reports the same job totals, so rules take their max, never their sum.
groups:
  - name: airopt
    rules:
      - alert: AiroptApiDown
        expr: absent(airopt_redis_up)
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No API replica answers Prometheus.}
      - alert: AiroptRedisDown
        expr: min by (namespace, job) (airopt_redis_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "An API replica cannot reach Redis, and answers 503."}
      - alert: AiroptJobsRefused
        expr: min by (namespace, job) (airopt_accepting_jobs) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "New jobs get 503. Redis is full, a replica, or short of disk."}
      - alert: AiroptRedisMisconfigured
        expr: max by (namespace, job, concern) (airopt_redis_concern{concern!="no_append_only_file"}) == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Redis is set up badly ({{ $labels.concern }}). The API's log says what to change."}
      - alert: AiroptWebhooksFailing
        expr: |
          max by (namespace, job) (min_over_time(airopt_webhooks_pending[15m])) > 0
          and max by (namespace, job) (increase(airopt_webhook_tries_total{outcome="failed"}[1h])) > 0
          or max by (namespace, job) (increase(airopt_webhook_tries_total{outcome="abandoned"}[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: A tenant's receiver does not take its webhooks.}
      - alert: AiroptRedisNearlyFull
        expr: max by (namespace, job) (airopt_redis_memory_ratio) > 0.8
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Redis is over 80% of maxmemory. New jobs are refused from 90%.}
      - alert: AiroptNoWorkers
        expr: |
          max by (namespace, job) (airopt_workers_live) == 0
          and max by (namespace, job) (airopt_queue_depth) > 0
        for: 3m
        labels: {severity: critical}
        annotations: {summary: Jobs are waiting and no worker is alive.}
      - alert: AiroptQueueSlow
        expr: max by (namespace, job) (airopt_queue_oldest_wait_seconds) > 600
        for: 5m
        labels: {severity: warning}
        annotations: {summary: A job has waited over ten minutes. Add workers.}
      - alert: AiroptJobsFailing
        expr: max by (namespace, job, kind) (increase(airopt_jobs_finished_total{outcome="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A {{ $labels.kind }} job failed. Its error field says why."}
      - alert: AiroptJobsRetried
        expr: |
          sum by (namespace, job) (
            max by (namespace, job, kind, cause) (increase(airopt_job_retries_total{cause!="shutdown"}[15m]))
          ) > 5
        labels: {severity: warning}
        annotations: {summary: Workers or solvers keep dying in mid-job.}
      - alert: AiroptServerErrors
        expr: |
          sum by (namespace, job) (rate(airopt_http_requests_total{status=~"5.."}[5m]))
          / sum by (namespace, job) (rate(airopt_http_requests_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations: {summary: Over 5% of calls get a server error.}
