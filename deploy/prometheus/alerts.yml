groups:
  - name: islands
    rules:
      # A dead coordinator's series go stale, so look back. A retry elsewhere counts if it has the same --metrics-label;
      # with no label, if it began later under the same scrape job. The service retries its own jobs.
      - alert: IslandsCoordinatorLost
        expr: >-
          last_over_time(islands_searching[1h]) == 1 and count_over_time(islands_searching[1h]) > 1
          unless islands_searching
          unless on (run) islands_searching{run!=""}
          unless on (instance) last_over_time(islands_service_slots[1h])
          unless (
            max_over_time(timestamp(islands_searching{run=""})[1h:15s])
            < on (job) group_left () max by (job) (min_over_time(timestamp(islands_searching{run=""})[1h:15s]))
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The run on {{ $labels.instance }} vanished in mid-search. Carry it on with islands resume."

      - alert: IslandsFailed
        expr: >-
          last_over_time(islands_failed[1h]) == 1
          unless on (run) islands_failed{run!=""} == 0
          unless on (instance) last_over_time(islands_service_slots[1h])
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "An error ended the run on {{ $labels.instance }}. islands status gives the cause."

      - alert: IslandsStalled
        expr: changes(islands_evaluations_total[15m]) == 0 and islands_searching == 1
        for: 15m
        labels:
          severity: critical
        annotations:
          summary: "The run on {{ $labels.instance }} has finished no round for half an hour."

      - alert: IslandRestarting
        expr: increase(islands_restarts_total[15m]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "Islands of the run on {{ $labels.instance }} keep restarting. Its log has the causes."

      - alert: IslandsCheckpointStale
        expr: >-
          time() - islands_last_checkpoint_timestamp_seconds > 3 * islands_checkpoint_interval_seconds + 600
          and islands_searching == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The run on {{ $labels.instance }} is not saving checkpoints. Check its disk or object store."

  - name: islands-service
    rules:
      - alert: IslandsServiceDown
        expr: max by (job) (last_over_time(islands_service_slots[1d])) unless on (job) islands_service_slots
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The service does not answer Prometheus. Its jobs go on once it is started again."

      - alert: IslandsJobFailed
        expr: increase(islands_service_failures_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: "A job has failed on {{ $labels.instance }}. Its page gives the cause."

      - alert: IslandsQueueSlow
        expr: islands_service_longest_wait_seconds > 3600
        labels:
          severity: warning
        annotations:
          summary: "A job has waited an hour on {{ $labels.instance }}. Stop a long one, or raise --slots."

      - alert: IslandsDiskLow
        expr: islands_service_disk_free_bytes < 1e9
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The service on {{ $labels.instance }} has under 1 GB of disk left. Delete old jobs."

      - alert: IslandsDataMended
        expr: time() - islands_service_last_repair_timestamp_seconds < 3600
        labels:
          severity: critical
        annotations:
          summary: "The service on {{ $labels.instance }} found data damaged or gone. Its log says what it recovered."

      - alert: IslandsQueueUnwritable
        expr: islands_service_queue_writable == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The service on {{ $labels.instance }} cannot write its queue, so jobs wait. Check its disk."

      - alert: IslandsClusterLost
        expr: islands_service_cluster_up == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The service on {{ $labels.instance }} cannot reach its Ray head, so jobs wait. Start the head."

      - alert: IslandsJobsRetried
        expr: increase(islands_service_retries_total[1h]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "Searches on {{ $labels.instance }} keep breaking off. Its log has the causes."

      - alert: IslandsErrandsPiledUp
        expr: islands_service_errands > 20
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Many checks and downloads wait on {{ $labels.instance }}. See who sends them."

      - alert: IslandsConnectionsStalled
        expr: increase(islands_service_stalled_connections_total[10m]) > 500
        labels:
          severity: warning
        annotations:
          summary: "Many connections to {{ $labels.instance }} stall or say nothing. Check its proxy and its clients."
