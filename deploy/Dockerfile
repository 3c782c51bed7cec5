# One image for the head, the workers, the service and a lone batch job. Build it from the top of the repository:
#   docker build --file deploy/Dockerfile --tag frc-islands .
FROM python:3.11-slim-bookworm

# KubeRay's probes call wget, and it submits jobs through the dashboard, which ray[default] brings. Java reads .mpp files.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends default-jre-headless wget \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 islands \
    && install --directory --owner islands /data /var/cache/islands

COPY pyproject.toml README.md cli.py /src/
COPY decoder /src/decoder
COPY islands /src/islands
COPY examples /src/examples
RUN pip install --no-cache-dir "/src[s3,mpp]" "ray[default]==2.61.0"
COPY --chmod=755 deploy/kubernetes/job.sh /usr/local/bin/islands-job

USER 1000
WORKDIR /data
ENV HOME=/home/islands ISLANDS_CACHE_DIR=/var/cache/islands RAY_USAGE_STATS_ENABLED=0

# Without that file, a Ray head asks cloud metadata addresses where it is.
# The kernels are those for every kind of problem, so that no node waits for the compiler.
RUN echo '{}' > "$HOME/ray_bootstrap_config.yaml" \
    && python -c "from islands.search.kernels import compile_kernels; compile_kernels()"

# For `islands serve`. Name the published port with 127.0.0.1, unless a proxy with TLS stands before it.
ENV ISLANDS_DATA=/data/service ISLANDS_SERVE_HOST=0.0.0.0
EXPOSE 8470

CMD ["islands", "--help"]
