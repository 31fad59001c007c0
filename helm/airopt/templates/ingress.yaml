{{- with .Values.ingress }}
{{- if .enabled }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "airopt.metadata" (list $ "api") | nindent 2 }}
  annotations: {{ toJson .annotations }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecret }}
  tls:
    - hosts: [{{ quote .host }}]
      secretName: {{ quote .tlsSecret }}
  {{- end }}
  rules:
    - host: {{ required "An ingress needs ingress.host" .host | quote }}
      http:
        paths:
          {{- /* /metrics needs no key, so it stays inside the cluster. */}}
          {{- range list "/" "/console" "/v1" "/docs" "/static-offline-docs" "/openapi.json" }}
          - path: {{ . }}
            pathType: {{ eq . "/" | ternary "Exact" (ternary "ImplementationSpecific" "Prefix" (contains "." .)) }}
            backend:
              service:
                name: {{ include "airopt.name" $ }}-api
                port: {name: http}
          {{- end }}
{{- end }}
{{- end }}
