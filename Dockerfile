FROM python:3.11-slim AS base
# numba uses a compiled kernel only on the processor that it was compiled for. With `generic` that is every
# processor of the architecture, so no host has to compile at start.
ENV PATH=/opt/striation/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/striation/kernels \
    NUMBA_CPU_NAME=generic


FROM base AS build
WORKDIR /source
# Dependencies first, so that a change to the source does not install them again.
# The image is read-only to its user, who could not save bytecode later. The libraries' own tests need none.
COPY pyproject.toml constraints.txt ./
RUN python -m pip install --no-cache-dir --target /opt/uv --constraint constraints.txt uv \
    && python -m venv --without-pip /opt/striation/venv \
    && /opt/uv/bin/uv pip install --python /opt/striation/venv --constraint constraints.txt --requirement pyproject.toml \
    && python -m compileall -q -j 0 -x 'site-packages/.*/tests/' /opt/striation/venv/lib
COPY README.md ./
COPY alembic alembic
COPY examples examples
COPY schemas schemas
COPY service service
RUN /opt/uv/bin/uv pip install --python /opt/striation/venv --no-deps . \
    && python -m compileall -q /opt/striation/venv/lib/*/site-packages/striation* \
    && striation compile


FROM base
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data striation \
    && install --directory --owner striation --group striation /data
# To the same path, since numba files each kernel under the path of its source.
COPY --from=build /opt/striation /opt/striation
ENV STRIATION_HOST=0.0.0.0 \
    STRIATION_PORT=8000 \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001
# The SQLite database goes here, unless STRIATION_DATABASE_URL names another.
WORKDIR /data
VOLUME /data
EXPOSE 8000
# http.client, since urllib would send the check to a proxy that the environment names.
HEALTHCHECK --interval=15s --timeout=5s --start-period=120s --retries=3 \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['STRIATION_PORT']), timeout=4); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["striation"]
CMD ["serve"]
