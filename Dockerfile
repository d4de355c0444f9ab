FROM python:3.11-slim-bookworm AS base
# Kernels built for the baseline of the architecture are valid on every host that runs the image.
ENV PATH=/opt/sparelight/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/sparelight/kernels \
    NUMBA_CPU_NAME=generic

FROM base AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
COPY migrations migrations
RUN python -m venv /opt/sparelight/venv \
    && pip install --no-cache-dir --disable-pip-version-check -c constraints.txt ".[postgres]"
RUN sparelight compile

FROM base
RUN useradd --uid 10001 --user-group --create-home sparelight \
    && install -d -o sparelight -g sparelight /data
COPY --from=build /opt/sparelight/venv /opt/sparelight/venv
# Numba ignores a cache that it cannot write to.
COPY --from=build --chown=10001:10001 /opt/sparelight/kernels /opt/sparelight/kernels
USER 10001:10001
WORKDIR /data
VOLUME /data
# On this address, `serve` refuses to start without SPARELIGHT_TOKEN or SPARELIGHT_ALLOW_ANONYMOUS.
ENV SPARELIGHT_HOST=0.0.0.0 \
    SPARELIGHT_PORT=8000 \
    SPARELIGHT_DATABASE_URL=sqlite:////data/sparelight.db
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=90s \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['SPARELIGHT_PORT']), timeout=7); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["sparelight"]
CMD ["serve"]
