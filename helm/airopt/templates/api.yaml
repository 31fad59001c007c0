{{- $api := list . "api" -}}
{{ include "airopt.deployment" $api }}
            {{- if or .Values.auth.existingSecret .Values.auth.apiKeys }}
            - name: AIROPT_API_KEYS
              valueFrom:
                secretKeyRef:
                  name: {{ .Values.auth.existingSecret | default (printf "%s-keys" (include "airopt.name" .)) }}
                  key: api-keys
            - name: AIROPT_READ_ONLY_API_KEYS
              valueFrom:
                secretKeyRef:
                  name: {{ .Values.auth.existingSecret | default (printf "%s-keys" (include "airopt.name" .)) }}
                  key: read-only-api-keys
                  optional: true
            {{- else if .Values.auth.readOnlyApiKeys }}
            {{- fail "auth.readOnlyApiKeys needs auth.apiKeys too" }}
            {{- else if .Values.auth.allowAnonymous }}
            - {name: AIROPT_ALLOW_ANONYMOUS, value: "true"}
            {{- else }}
            {{- fail "Set auth.existingSecret or auth.apiKeys, or else auth.allowAnonymous=true" }}
            {{- end }}
            {{- with .Values.webhooks.existingSecret }}
            - name: AIROPT_WEBHOOKS
              valueFrom:
                secretKeyRef: {name: {{ quote . }}, key: webhooks}
            {{- end }}
          ports:
            - {name: http, containerPort: {{ (include "airopt.settings" . | fromJson).port | default 8000 | int }}}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Calls keep arriving until the Service has dropped this pod.
            preStop:
              exec: {command: [sleep, "5"]}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "airopt.metadata" $api | nindent 2 }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "airopt.selector" $api | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.service.port }}, targetPort: http}
