# For `islands serve`, whose /metrics needs a token.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: islands-service
    authorization:
      credentials_file: /run/secrets/islands_token
    static_configs:
      - targets: ["head:8470"]
