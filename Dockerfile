FROM python:3.12-slim AS base
# Kernels are compiled for the architecture's baseline, so the build machine's cache serves every host.
ENV PATH=/opt/wearout/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/wearout/numba \
    NUMBA_CPU_NAME=generic \
    MPLCONFIGDIR=/var/cache/wearout/matplotlib

FROM base AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY openapi/examples openapi/examples
COPY service service
RUN python -m venv /opt/wearout \
    && /opt/wearout/bin/pip install --no-cache-dir --constraint constraints.txt . \
    && wearout warm

FROM base
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin wearout \
    && install --directory --owner 10001 --mode 700 /data
COPY --from=build /opt/wearout /opt/wearout
COPY --from=build --chown=10001 /var/cache/wearout /var/cache/wearout
USER 10001
ENV WEAROUT_DATA_DIR=/data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=6s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["wearout"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
