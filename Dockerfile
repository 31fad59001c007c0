# Any image with Python 3.11 to 3.14 and its venv module will do.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY requirements-dev.txt pyproject.toml README.md LICENSE ./
COPY airopt airopt
COPY service service
COPY workers workers
RUN python3 -m venv /opt/airopt \
    && /opt/airopt/bin/pip install --constraint requirements-dev.txt .

FROM ${BASE}
# `generic` lets code compiled on the build machine run on any processor of its family.
ENV PATH=/opt/airopt/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/airopt-compiled \
    NUMBA_CPU_NAME=generic \
    PYTHONUNBUFFERED=1 \
    AIROPT_DATA_DIR=/data \
    AIROPT_HOST=0.0.0.0
COPY --from=build /opt/airopt /opt/airopt
RUN airopt warm \
    && chmod -R a+rX /opt/airopt-compiled \
    && useradd --uid 10001 --no-create-home --home-dir /tmp airopt \
    && install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["airopt"]
CMD ["serve"]
