# Laid over compose.yaml, this runs the service on that cluster in place of one search. See docs/service.md.
services:
  # If Ray ends, it is started again. The jobs wait meanwhile.
  head:
    command:
      - sh
      - -c
      - >-
        while true; do
        ray start --head --port=6379 --num-cpus=0 --include-dashboard=false --object-store-memory=500000000 --block;
        sleep 5; done
        & exec islands serve --host 0.0.0.0 --address head:6379
    environment:
      ISLANDS_TOKEN: ${ISLANDS_TOKEN:?set it to a long random string}
      ISLANDS_DATA: /data/service
      ISLANDS_SLOTS: ${ISLANDS_SLOTS:-2}
      ISLANDS_ALLOW_HOST: head ${ISLANDS_ALLOW_HOST:-}  # Prometheus calls it "head".
    ports: ["127.0.0.1:8470:8470"]
    restart: unless-stopped

  worker:
    restart: unless-stopped

  prometheus:
    command: [--config.file=/etc/prometheus/service.yml, --storage.tsdb.path=/prometheus]
    secrets: [islands_token]

secrets:
  islands_token:
    environment: ISLANDS_TOKEN
