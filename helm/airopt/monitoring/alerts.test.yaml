rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a busy, healthy service raises nothing
    interval: 1m
    input_series:
      - {series: 'airopt_redis_up{pod="a"}', values: 1x30}
      - {series: 'airopt_redis_memory_ratio{pod="a"}', values: 0.5x30}
      - {series: 'airopt_redis_memory_ratio{pod="b"}', values: 0.5x30}
      - {series: 'airopt_workers_live{pod="a"}', values: 2x30}
      - {series: 'airopt_accepting_jobs{pod="a"}', values: 1x30}
      - {series: 'airopt_redis_concern{concern="eviction"}', values: 0x30}
      - {series: 'airopt_webhooks_pending{pod="a"}', values: 0x10 1 0x19}
      - {series: 'airopt_webhook_tries_total{outcome="failed"}', values: 0x10 1x20}
      - {series: 'airopt_queue_depth{pod="a"}', values: 9x30}
      - {series: 'airopt_queue_oldest_wait_seconds{pod="a"}', values: 400x30}
      - {series: 'airopt_queue_oldest_wait_seconds{pod="b"}', values: 400x30}
      - {series: 'airopt_jobs_finished_total{kind="gate",outcome="optimal"}', values: 0+9x30}
      - {series: 'airopt_jobs_finished_total{kind="gate",outcome="failed"}', values: 3x30}
      - {series: 'airopt_job_retries_total{kind="gate",cause="shutdown"}', values: 0+1x30}
      # The same four retries, as two replicas report them.
      - {series: 'airopt_job_retries_total{kind="gate",cause="crash",pod="a"}', values: 0x15 4x15}
      - {series: 'airopt_job_retries_total{kind="gate",cause="crash",pod="b"}', values: 0x15 4x15}
      - {series: 'airopt_http_requests_total{status="200"}', values: 0+100x30}
      - {series: 'airopt_http_requests_total{status="503"}', values: 0+1x30}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 20m, exp_samples: []}

  - name: nothing is scraped
    interval: 1m
    input_series: []
    alert_rule_test:
      - eval_time: 5m
        alertname: AiroptApiDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No API replica answers Prometheus.}

  - name: each fault raises its alert once, however many replicas report it
    interval: 1m
    input_series:
      - {series: 'airopt_redis_up{pod="a"}', values: 1x30}
      - {series: 'airopt_redis_up{pod="b"}', values: 0x30}
      - {series: 'airopt_redis_memory_ratio{pod="a"}', values: 0.9x30}
      - {series: 'airopt_workers_live{pod="a"}', values: 0x30}
      - {series: 'airopt_accepting_jobs{pod="a"}', values: 0x30}
      - {series: 'airopt_redis_concern{concern="eviction"}', values: 1x30}
      - {series: 'airopt_webhooks_pending{pod="a"}', values: 1x30}
      - {series: 'airopt_webhook_tries_total{outcome="failed"}', values: 0+1x30}
      - {series: 'airopt_queue_depth{pod="a"}', values: 1x30}
      - {series: 'airopt_queue_oldest_wait_seconds{pod="a"}', values: 0+60x30}
      - {series: 'airopt_jobs_finished_total{kind="hub",outcome="failed",pod="a"}', values: 0x15 1x15}
      - {series: 'airopt_jobs_finished_total{kind="hub",outcome="failed",pod="b"}', values: 0x15 1x15}
      - {series: 'airopt_job_retries_total{kind="hub",cause="crash"}', values: 0+1x30}
      - {series: 'airopt_http_requests_total{status="200"}', values: 0+90x30}
      - {series: 'airopt_http_requests_total{status="503"}', values: 0+10x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="AiroptRedisDown"}', value: 1}
          - {labels: '{alertname="AiroptRedisNearlyFull"}', value: 1}
          - {labels: '{alertname="AiroptJobsRefused"}', value: 1}
          - {labels: '{alertname="AiroptRedisMisconfigured"}', value: 1}
          - {labels: '{alertname="AiroptWebhooksFailing"}', value: 1}
          - {labels: '{alertname="AiroptNoWorkers"}', value: 1}
          - {labels: '{alertname="AiroptQueueSlow"}', value: 1}
          - {labels: '{alertname="AiroptJobsFailing"}', value: 1}
          - {labels: '{alertname="AiroptJobsRetried"}', value: 1}
          - {labels: '{alertname="AiroptServerErrors"}', value: 1}
