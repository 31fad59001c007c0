{{ include "airopt.deployment" (list . "worker") }}
            {{- if not (hasKey (include "airopt.settings" . | fromJson) "threads") }}
            - name: AIROPT_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: {{ if dig "limits" "cpu" "" .Values.worker.resources }}limits{{ else }}requests{{ end }}.cpu
                  divisor: "1"
            {{- end }}
          startupProbe:
            exec: {command: [airopt, worker-alive]}
            timeoutSeconds: 10
            failureThreshold: 18
          livenessProbe:
            exec: {command: [airopt, worker-alive]}
            periodSeconds: 30
            timeoutSeconds: 20
