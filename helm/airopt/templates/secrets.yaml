{{- if and .Values.auth.apiKeys (not .Values.auth.existingSecret) }}
{{- $entries := list }}
{{- range $tenant, $key := .Values.auth.apiKeys }}
{{- $entries = append $entries (printf "%s:%s" $tenant $key) }}
{{- end }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "airopt.metadata" (list . "keys") | nindent 2 }}
data:
  api-keys: {{ join "," $entries | b64enc | quote }}
{{- end }}
{{- $redis := .Values.redis }}
{{- if and (not $redis.existingSecret) (or $redis.password (not $redis.external.url)) }}
{{- $kept := lookup "v1" "Secret" .Release.Namespace (printf "%s-redis" (include "airopt.name" .)) }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "airopt.metadata" (list . "redis") | nindent 2 }}
data:
  redis-password: {{ coalesce (b64enc $redis.password) (dig "data" "redis-password" "" $kept) (randAlphaNum 32 | b64enc) | quote }}
{{- end }}
