{{- if not .Values.redis.external.url }}
{{- $redis := list . "redis" }}
{{- $bundled := .Values.redis.bundled }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "airopt.metadata" $redis | nindent 2 }}
spec:
  serviceName: {{ include "airopt.name" . }}-redis
  replicas: 1
  selector:
    matchLabels:
      {{- include "airopt.selector" $redis | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "airopt.selector" $redis | nindent 8 }}
      annotations:
        checksum/password: {{ include "airopt.text" (list "redis.password" .Values.redis.password) | sha256sum }}
    spec:
      {{- include "airopt.podSecurity" . | nindent 6 }}
      containers:
        - name: redis
          image: {{ quote $bundled.image }}
          command: [valkey-server]
          args:
            - --dir
            - /data
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            - --maxmemory
            - {{ toJson $bundled.maxMemory | trimAll "\"" | quote }}
            - --maxmemory-policy
            - noeviction
            - --requirepass
            - $(REDISCLI_AUTH)
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                {{- include "airopt.redisSecret" . | nindent 16 }}
          ports:
            - {name: redis, containerPort: 6379}
          resources: {{ toJson $bundled.resources }}
          {{- include "airopt.containerSecurity" . | nindent 10 }}
          volumeMounts:
            - {name: data, mountPath: /data}
          livenessProbe:
            tcpSocket: {port: redis}
            initialDelaySeconds: 10
          readinessProbe:
            exec: {command: [sh, -c, valkey-cli ping | grep -q PONG]}
            periodSeconds: 5
            timeoutSeconds: 3
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $bundled.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ quote $bundled.storage }}}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "airopt.metadata" $redis | nindent 2 }}
spec:
  selector:
    {{- include "airopt.selector" $redis | nindent 4 }}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
{{- end }}
