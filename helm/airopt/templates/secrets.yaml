{{- if and .Values.auth.apiKeys (not .Values.auth.existingSecret) }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "airopt.metadata" (list . "keys") | nindent 2 }}
data:
  {{- range $name, $field := dict "api-keys" "apiKeys" "read-only-api-keys" "readOnlyApiKeys" }}
  {{- $entries := list }}
  {{- range $tenant, $key := get $.Values.auth $field }}
  {{- $key = include "airopt.text" (list (printf "auth.%s.%s" $field $tenant) $key) }}
  {{- $entries = append $entries (printf "%s:%s" $tenant $key) }}
  {{- end }}
  {{- with $entries }}
  {{ $name }}: {{ join "," . | b64enc | quote }}
  {{- end }}
  {{- end }}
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
  redis-password: {{ coalesce (include "airopt.text" (list "redis.password" $redis.password) | b64enc) (dig "data" "redis-password" "" $kept) (randAlphaNum 32 | b64enc) | quote }}
{{- end }}
