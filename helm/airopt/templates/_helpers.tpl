{{- define "airopt.name" -}}
{{- ternary .Release.Name (printf "%s-airopt" .Release.Name) (contains "airopt" .Release.Name) | trunc 45 | trimSuffix "-" -}}
{{- end }}

{{/* A value as text. YAML reads a bare 1.10 or 007 as a number, and its digits are then lost. */}}
{{- define "airopt.text" -}}
{{- if kindIs "string" (last .) }}{{ last . }}
{{- else if not (kindIs "invalid" (last .)) }}
{{- fail (printf "%s must be text: put it in quotes, or use --set-string" (first .)) }}
{{- end }}
{{- end }}

{{/* `settings`, by their names in lower case. Those that the chart sets itself are refused. */}}
{{- define "airopt.settings" -}}
{{- $instead := dict "redis_url" "redis.external.url" "redis_password" "redis.password" "redis_sentinel_password" "redis.external.sentinelSecret" "api_keys" "auth.apiKeys" "read_only_api_keys" "auth.readOnlyApiKeys" "allow_anonymous" "auth.allowAnonymous" "webhooks" "webhooks.existingSecret" "host" "service" }}
{{- $found := dict "shutdown_grace_seconds" .Values.shutdownGraceSeconds }}
{{- range $name, $value := .Values.settings }}
{{- $name = lower $name | trimPrefix "airopt_" }}
{{- if hasKey $instead $name }}{{ fail (printf "settings.%s is the chart's to set: use %s" $name (get $instead $name)) }}{{ end }}
{{- if not (kindIs "invalid" $value) }}{{ $_ := set $found $name $value }}{{ end }}
{{- end }}
{{- toJson $found }}
{{- end }}

{{/* These take a list: the root context, then the component's name. */}}
{{- define "airopt.selector" -}}
app.kubernetes.io/name: airopt
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "airopt.metadata" -}}
{{- $ := first . -}}
name: {{ include "airopt.name" $ }}-{{ last . }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "airopt.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $.Release.Service }}
{{- end }}

{{- define "airopt.podSecurity" -}}
automountServiceAccountToken: false
# Service links would set AIROPT_PORT and its like to URLs.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
{{- with .Values.image.pullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
{{- end }}

{{- define "airopt.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{- define "airopt.redisSecret" -}}
secretKeyRef:
  name: {{ .Values.redis.existingSecret | default (printf "%s-redis" (include "airopt.name" .)) }}
  key: redis-password
{{- end }}

{{/* An API or worker Deployment, up to the end of the environment that both share. */}}
{{- define "airopt.deployment" -}}
{{- $ := first . -}}
{{- $own := get $.Values (last .) -}}
{{- $redis := $.Values.redis -}}
{{- $settings := include "airopt.settings" $ | fromJson -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "airopt.metadata" . | nindent 2 }}
spec:
  {{- if not $own.autoscaling.enabled }}
  replicas: {{ $own.replicas }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "airopt.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "airopt.selector" . | nindent 8 }}
      annotations:
        checksum/secrets: {{ list $.Values.auth $redis.password | toJson | sha256sum }}
        {{- with $own.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "airopt.podSecurity" $ | nindent 6 }}
      terminationGracePeriodSeconds: {{ add (ceil $settings.shutdown_grace_seconds | int) 25 }}
      nodeSelector: {{ toJson $own.nodeSelector }}
      tolerations: {{ toJson $own.tolerations }}
      affinity: {{ toJson $own.affinity }}
      volumes:
        - name: tmp
          emptyDir: {}
        {{- with $redis.external.caSecret }}
        - name: redis-ca
          secret: {secretName: {{ quote . }}}
        {{- end }}
      containers:
        - name: {{ last . }}
          image: "{{ $.Values.image.repository }}:{{ include "airopt.text" (list "image.tag" $.Values.image.tag) | default $.Chart.AppVersion }}"
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args: [{{ last . }}]
          resources: {{ toJson $own.resources }}
          {{- include "airopt.containerSecurity" $ | nindent 10 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- if $redis.external.caSecret }}
            - {name: redis-ca, mountPath: /etc/redis-ca, readOnly: true}
            {{- end }}
          env:
            - name: AIROPT_REDIS_URL
              {{- $url := $redis.external.url | default (printf "redis://%s-redis:6379/0" (include "airopt.name" $)) }}
              {{- if $redis.external.caSecret }}
              {{- if not (hasPrefix "rediss" $url) }}
              {{- fail "redis.external.caSecret needs a rediss:// or rediss+sentinel:// URL" }}
              {{- end }}
              {{- $url = printf "%s%sssl_ca_certs=/etc/redis-ca/ca.crt" $url (ternary "&" "?" (contains "?" $url)) }}
              {{- end }}
              value: {{ quote $url }}
            {{- if or $redis.existingSecret $redis.password (not $redis.external.url) }}
            - name: AIROPT_REDIS_PASSWORD
              valueFrom:
                {{- include "airopt.redisSecret" $ | nindent 16 }}
            {{- end }}
            {{- with $redis.external.sentinelSecret }}
            - name: AIROPT_REDIS_SENTINEL_PASSWORD
              valueFrom:
                secretKeyRef: {name: {{ quote . }}, key: sentinel-password}
            {{- end }}
            {{- range $name, $value := $settings }}
            {{- /* An empty variable counts as unset, which would let every tenant be urgent. */}}
            {{- if kindIs "slice" $value }}{{ $value = join "," $value | default "," }}{{ end }}
            - name: AIROPT_{{ upper $name }}
              {{- /* toJson keeps a large number out of exponent form. */}}
              value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }}
            {{- end }}
{{- end }}
