# Any Debian or Ubuntu image with Python 3.11 to 3.13 and its venv module will do as the base.
ARG BASE=docker.io/library/python:3.11-slim-bookworm

# Numba keeps code for one kind of processor. Left to take the builder's, it would compile anew
# on every other. numpy already needs x86-64-v2.
FROM ${BASE} AS base-amd64
ENV NUMBA_CPU_NAME=x86-64-v2

FROM ${BASE} AS base-arm64
ENV NUMBA_CPU_NAME=generic

# Older builders do not say which processor they build for.
FROM base-${TARGETARCH:-amd64} AS base
ENV NUMBA_CPU_FEATURES="" \
    PATH=/opt/pickwave/bin:$PATH \
    PICKWAVE_CACHE_DIR=/var/cache/pickwave

FROM base AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY client client
COPY service service
# CBC's debug build is most of its size.
RUN python3 -m venv /opt/pickwave \
    && /opt/pickwave/bin/pip install --no-cache-dir -c constraints.txt '.[highs]' \
    && rm -rf /opt/pickwave/lib/python3.*/site-packages/cbcbox/cbc_dist_debug*
# The first solve compiles the kernels.
RUN pickwave generate tiny 2 | pickwave solve - --time-limit 1 > /dev/null

FROM base
RUN useradd --uid 10001 --user-group --create-home pickwave \
    && install -d -m 700 -o pickwave -g pickwave /data
# At the same paths as in the build, since the kernels are filed under the install's.
COPY --from=build /opt/pickwave /opt/pickwave
COPY --from=build --chown=10001:10001 /var/cache/pickwave /var/cache/pickwave
ENV PICKWAVE_DATA_DIR=/data \
    PICKWAVE_LISTEN=0.0.0.0:50051 \
    PICKWAVE_METRICS_LISTEN=127.0.0.1:9464
USER 10001:10001
WORKDIR /data
VOLUME /data
# The second is for PICKWAVE_HTTP_LISTEN=0.0.0.0:8080, which turns HTTP on.
EXPOSE 50051 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-P", "-m", "pickwave_service.server.health_probe"]
ENTRYPOINT ["pickwave"]
CMD ["serve"]
