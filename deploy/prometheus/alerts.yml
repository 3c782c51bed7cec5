groups:
  - name: islands
    rules:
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
