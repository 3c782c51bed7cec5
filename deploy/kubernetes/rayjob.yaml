# A day's search on KubeRay. Each retry builds a new Ray cluster and resumes from the volume. See docs/cluster.md.
# With KubeRay 1.7, also set RAYJOB_STATUS_CHECK_TIMEOUT_SECONDS=3600 on the operator: that time-out is never retried.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: islands-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: islands
spec:
  entrypoint: islands-job start
  backoffLimit: 10
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: {mode: token}
    headGroupSpec:
      # The coordinator runs on the head, which takes no islands itself.
      rayStartParams: {num-cpus: "0"}
      template:
        metadata:
          annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
        spec:
          terminationGracePeriodSeconds: 180
          # By default a pod stays for 300 s on a lost node, which is just when KubeRay 1.7 fails the job for good.
          tolerations: &soon
            - {key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 30}
            - {key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 30}
          enableServiceLinks: false  # A service named "islands-metrics" would set ISLANDS_METRICS_PORT.
          securityContext: &user {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
          containers:
            - name: ray-head
              image: &image frc-islands:latest  # Push the image to your registry, and name it here.
              env:
                - {name: ISLANDS_PROBLEM, value: "example:portfolio-600"}
                - {name: ISLANDS_OUT, value: /data/run}
                - {name: ISLANDS_TIME_LIMIT, value: "86400"}
                - {name: ISLANDS_LOG_FORMAT, value: json}
                - {name: ISLANDS_METRICS_HOST, value: 0.0.0.0}
                - {name: ISLANDS_METRICS_PORT, value: "9464"}
                - {name: ISLANDS_METRICS_LABEL, value: islands}  # By this, the alerts know a retry in a new pod.
                - {name: RAY_JOB_STOP_WAIT_TIME_S, value: "180"}  # Else `ray job stop` kills after 3 s.
              ports:
                - {name: gcs-server, containerPort: 6379}
                - {name: dashboard, containerPort: 8265}
                - {name: islands, containerPort: 9464}
              lifecycle:
                preStop:
                  exec: {command: [islands-job, stop]}
              resources:
                requests: {cpu: "1", memory: 4Gi}
                limits: {memory: 4Gi}
              volumeMounts:
                - {name: results, mountPath: /data}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: islands-results}
    workerGroupSpecs:
      - groupName: islands
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            enableServiceLinks: false
            securityContext: *user
            tolerations: *soon
            containers:
              - name: ray-worker
                image: *image
                resources:
                  requests: {cpu: "4", memory: 6Gi}
                  limits: {cpu: "4", memory: 6Gi}
