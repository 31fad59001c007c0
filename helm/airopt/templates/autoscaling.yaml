{{- $name := include "airopt.name" . }}
{{- with .Values.api.autoscaling }}
{{- if .enabled }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "airopt.metadata" (list $ "api") | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}-api}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .cpuPercent }}}
{{- end }}
{{- end }}
{{- with .Values.worker.autoscaling }}
{{- if and .enabled (eq .with "keda") }}
{{- if not (or $.Values.monitoring.serviceMonitor .selector) }}
{{- fail "KEDA needs the API's metrics: set monitoring.serviceMonitor, or worker.autoscaling.selector where Prometheus scrapes them in another way" }}
{{- end }}
{{- $ours := printf "{%s}" (.selector | default (printf "namespace=%q,service=\"%s-api\"" $.Release.Namespace $name)) }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "airopt.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef: {name: {{ $name }}-worker}
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: {stabilizationWindowSeconds: {{ .scaleDownSeconds }}}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ required "KEDA needs worker.autoscaling.prometheusUrl" .prometheusUrl | quote }}
        # A running job counts as a whole worker, so that an empty queue does not stop busy ones.
        query: {{ printf "max(airopt_queue_depth%s) + %v * max(airopt_jobs_running%s)" $ours .jobsPerWorker $ours | quote }}
        # With no such series KEDA reports an error, and does not take the queue for empty.
        ignoreNullValues: "false"
        threshold: {{ quote .jobsPerWorker }}
{{- else if and .enabled (eq .with "hpa") }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "airopt.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}-worker}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  behavior:
    scaleDown: {stabilizationWindowSeconds: {{ .scaleDownSeconds }}}
  metrics:
    {{- range $metric, $each := dict "airopt_queue_depth" .jobsPerWorker "airopt_jobs_running" 1 }}
    - type: External
      external:
        metric:
          name: {{ $metric }}
          selector:
            matchLabels: {service: {{ $name }}-api}
        target: {type: AverageValue, averageValue: {{ quote $each }}}
    {{- end }}
{{- else if .enabled }}
{{- fail "worker.autoscaling.with must be keda or hpa" }}
{{- end }}
{{- end }}
