# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy run, with one restart, raises nothing
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a"}', values: 1x60}
      - {series: 'islands_evaluations_total{instance="a"}', values: 0+1000x60}
      - {series: 'islands_restarts_total{instance="a"}', values: 0x50 1x9}
      - {series: 'islands_last_checkpoint_timestamp_seconds{instance="a"}', values: 0+60x60}
      - {series: 'islands_checkpoint_interval_seconds{instance="a"}', values: 30x60}
    alert_rule_test:
      - {eval_time: 1m, alertname: IslandsStalled}
      - {eval_time: 55m, alertname: IslandsStalled}
      - {eval_time: 55m, alertname: IslandRestarting}
      - {eval_time: 55m, alertname: IslandsCheckpointStale}

  - name: a run that has ended is neither stalled nor stale
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a"}', values: 0x60}
      - {series: 'islands_evaluations_total{instance="a"}', values: 5000x60}
      - {series: 'islands_last_checkpoint_timestamp_seconds{instance="a"}', values: 0x60}
      - {series: 'islands_checkpoint_interval_seconds{instance="a"}', values: 30x60}
    alert_rule_test:
      - {eval_time: 55m, alertname: IslandsStalled}
      - {eval_time: 55m, alertname: IslandsCheckpointStale}

  - name: evaluations stop after ten minutes
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a"}', values: 1x60}
      - {series: 'islands_evaluations_total{instance="a"}', values: 0+1000x10 10000x49}
    alert_rule_test:
      - {eval_time: 20m, alertname: IslandsStalled}
      - eval_time: 45m
        alertname: IslandsStalled
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: The run on a has finished no round for half an hour.}

  - name: an island restarts each minute, then recovers
    interval: 1m
    input_series:
      - {series: 'islands_restarts_total{instance="a"}', values: 0x20 1+1x4 5x34}
    alert_rule_test:
      - eval_time: 26m
        alertname: IslandRestarting
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Islands of the run on a keep restarting. Its log has the causes.}
      - {eval_time: 55m, alertname: IslandRestarting}

  - name: checkpoints stop after ten minutes
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a"}', values: 1x60}
      - {series: 'islands_last_checkpoint_timestamp_seconds{instance="a"}', values: 0+60x10 600x49}
      - {series: 'islands_checkpoint_interval_seconds{instance="a"}', values: 30x60}
    alert_rule_test:
      - {eval_time: 20m, alertname: IslandsCheckpointStale}
      - eval_time: 25m
        alertname: IslandsCheckpointStale
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: The run on a is not saving checkpoints. Check its disk or object store.}

  - name: a coordinator dies, beside a run that ends well and one that goes on
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="dies"}', values: 1x10 stale}
      - {series: 'islands_searching{instance="ends"}', values: 1x9 0 stale}
      - {series: 'islands_searching{instance="goes on"}', values: 1x60}
    alert_rule_test:
      - {eval_time: 13m, alertname: IslandsCoordinatorLost}
      - eval_time: 17m
        alertname: IslandsCoordinatorLost
        exp_alerts:
          - exp_labels: {severity: critical, instance: dies}
            exp_annotations: {summary: The run on dies vanished in mid-search. Carry it on with islands resume.}

  - name: a retry is no loss, at the same address or under the same label
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a"}', values: 1x10 stale _x2 1x40}
      - {series: 'islands_searching{instance="b", run="site"}', values: 1x10 stale}
      - {series: 'islands_searching{instance="c", run="site"}', values: _x13 1x40}
    alert_rule_test:
      - {eval_time: 17m, alertname: IslandsCoordinatorLost}

  - name: an error ends one run, and another is retried after its error
    interval: 1m
    input_series:
      - {series: 'islands_failed{instance="a"}', values: 0x10 1 stale}
      - {series: 'islands_failed{instance="b", run="site"}', values: 0x10 1 stale}
      - {series: 'islands_failed{instance="c", run="site"}', values: _x13 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: IslandsFailed
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: An error ended the run on a. islands status gives the cause.}

  - name: a run with no label is retried in a new pod
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="old pod"}', values: 1x10 stale}
      - {series: 'islands_searching{instance="new pod"}', values: _x13 1x70}
    alert_rule_test:
      - {eval_time: 20m, alertname: IslandsCoordinatorLost}
      - {eval_time: 60m, alertname: IslandsCoordinatorLost}

  - name: a job of the service ends, and the service moves to a new pod
    interval: 1m
    input_series:
      - {series: 'islands_searching{instance="a", run="j"}', values: 1x10 stale}
      - {series: 'islands_service_slots{instance="a"}', values: 1x20 stale}
      - {series: 'islands_service_slots{instance="b"}', values: _x22 1x40}
      - {series: 'islands_service_failures_total{instance="b"}', values: _x22 0x40}
      - {series: 'islands_service_longest_wait_seconds{instance="b"}', values: _x22 0+60x40}
      - {series: 'islands_service_disk_free_bytes{instance="b"}', values: _x22 5e9x40}
    alert_rule_test:
      - {eval_time: 30m, alertname: IslandsCoordinatorLost}
      - {eval_time: 30m, alertname: IslandsServiceDown}
      - {eval_time: 30m, alertname: IslandsJobFailed}
      - {eval_time: 30m, alertname: IslandsQueueSlow}
      - {eval_time: 30m, alertname: IslandsDiskLow}

  - name: the service's disk fills, a job fails, the queue stands still, and then it goes down
    interval: 1m
    input_series:
      - {series: 'islands_service_slots{instance="a"}', values: 1x70 stale}
      - {series: 'islands_service_failures_total{instance="a"}', values: 0x30 1x40}
      - {series: 'islands_service_longest_wait_seconds{instance="a"}', values: 0+60x70}
      - {series: 'islands_service_disk_free_bytes{instance="a"}', values: 5e8x70}
    alert_rule_test:
      - eval_time: 65m
        alertname: IslandsJobFailed
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: A job has failed on a. Its page gives the cause.}
      - eval_time: 65m
        alertname: IslandsQueueSlow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "A job has waited an hour on a. Stop a long one, or raise --slots."}
      - eval_time: 65m
        alertname: IslandsDiskLow
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: The service on a has under 1 GB of disk left. Delete old jobs.}
      - eval_time: 80m
        alertname: IslandsServiceDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The service does not answer Prometheus. Its jobs go on once it is started again.}

  - name: a healthy service beside one that has every other fault
    interval: 1m
    input_series:
      - {series: 'islands_service_last_repair_timestamp_seconds{instance="well"}', values: 0x200}
      - {series: 'islands_service_last_repair_timestamp_seconds{instance="ill"}', values: 0x100 6000x100}
      - {series: 'islands_service_queue_writable{instance="well"}', values: 1x200}
      - {series: 'islands_service_queue_writable{instance="ill"}', values: 1x100 0x100}
      - {series: 'islands_service_cluster_up{instance="well"}', values: 1x200}
      - {series: 'islands_service_cluster_up{instance="ill"}', values: 1x100 0x100}
      - {series: 'islands_service_retries_total{instance="well"}', values: 0x100 1x100}
      - {series: 'islands_service_retries_total{instance="ill"}', values: 0x100 1+1x100}
      - {series: 'islands_service_errands{instance="well"}', values: 3x200}
      - {series: 'islands_service_errands{instance="ill"}', values: 0x100 40x100}
      - {series: 'islands_service_stalled_connections_total{instance="well"}', values: 0+5x200}
      - {series: 'islands_service_stalled_connections_total{instance="ill"}', values: 0x100 0+200x100}
    alert_rule_test:
      - eval_time: 115m
        alertname: IslandsDataMended
        exp_alerts:
          - exp_labels: {severity: critical, instance: ill}
            exp_annotations: {summary: "The service on ill found data damaged or gone. Its log says what it recovered."}
      - eval_time: 115m
        alertname: IslandsQueueUnwritable
        exp_alerts:
          - exp_labels: {severity: critical, instance: ill}
            exp_annotations: {summary: "The service on ill cannot write its queue, so jobs wait. Check its disk."}
      - eval_time: 115m
        alertname: IslandsClusterLost
        exp_alerts:
          - exp_labels: {severity: critical, instance: ill}
            exp_annotations: {summary: "The service on ill cannot reach its Ray head, so jobs wait. Start the head."}
      - eval_time: 115m
        alertname: IslandsJobsRetried
        exp_alerts:
          - exp_labels: {severity: warning, instance: ill}
            exp_annotations: {summary: "Searches on ill keep breaking off. Its log has the causes."}
      - eval_time: 115m
        alertname: IslandsErrandsPiledUp
        exp_alerts:
          - exp_labels: {severity: warning, instance: ill}
            exp_annotations: {summary: "Many checks and downloads wait on ill. See who sends them."}
      - eval_time: 115m
        alertname: IslandsConnectionsStalled
        exp_alerts:
          - exp_labels: {severity: warning, instance: ill}
            exp_annotations: {summary: "Many connections to ill stall or say nothing. Check its proxy and its clients."}
