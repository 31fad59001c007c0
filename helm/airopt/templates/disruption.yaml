{{- if .Values.disruptionBudget.enabled }}
{{- range list "api" "worker" }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "airopt.metadata" (list $ .) | nindent 2 }}
spec:
  maxUnavailable: {{ $.Values.disruptionBudget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "airopt.selector" (list $ .) | nindent 6 }}
{{- end }}
{{- end }}
