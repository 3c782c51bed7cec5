# The service in one pod, whose cores the jobs share. See docs/service.md. First:
#   kubectl create secret generic islands-token --from-literal=token="$(openssl rand -hex 24)"
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: islands-service
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: islands-service
spec:
  replicas: 1
  strategy: {type: Recreate}  # A second server on the same data is refused.
  selector:
    matchLabels: &labels {app: islands-service}
  template:
    metadata:
      labels: *labels
    spec:
      terminationGracePeriodSeconds: 60
      enableServiceLinks: false
      shareProcessNamespace: true  # The pod's first process then reaps what Ray leaves.
      securityContext: {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
      containers:
        - name: service
          image: frc-islands:latest  # Push the image to your registry, and name it here.
          command: [islands, serve]
          env:
            - {name: ISLANDS_DATA, value: /data/service}
            - {name: ISLANDS_SERVE_HOST, value: 0.0.0.0}
            - {name: ISLANDS_ALLOW_HOST, value: islands-service}  # Add your ingress's name, after a space.
            - {name: ISLANDS_SLOTS, value: "2"}
            - {name: ISLANDS_LOG_FORMAT, value: json}
            - name: ISLANDS_TOKEN
              valueFrom:
                secretKeyRef: {name: islands-token, key: token}
          ports:
            - {name: http, containerPort: 8470}
          readinessProbe:
            httpGet: &health {path: /healthz, port: http}
          livenessProbe:
            httpGet: *health
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: {cpu: "8", memory: 16Gi}
            limits: {cpu: "8", memory: 16Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: islands-service}
---
apiVersion: v1
kind: Service
metadata:
  name: islands-service
spec:
  selector: {app: islands-service}
  ports:
    - {name: http, port: 80, targetPort: http}
