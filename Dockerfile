FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml requirements.txt README.md LICENSE* ./
COPY db db
COPY estimators estimators
COPY migrations migrations
COPY natmort natmort
COPY seeds seeds
COPY service service
RUN python -m venv /opt/natmort \
    && /opt/natmort/bin/pip install --no-cache-dir -c requirements.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home natmort \
    && install -d -o natmort -g natmort -m 700 /data
COPY --from=build /opt/natmort /opt/natmort
# Without NATMORT_DATABASE_URL, the database is a SQLite file under /data.
ENV PATH=/opt/natmort/bin:$PATH PYTHONUNBUFFERED=1 XDG_DATA_HOME=/data XDG_CACHE_HOME=/data/cache
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client, sys; c = http.client.HTTPConnection('127.0.0.1', 8000, timeout=8); c.request('GET', '/api/v1/health'); sys.exit(c.getresponse().status != 200)"]
CMD ["natmort", "serve", "--host", "0.0.0.0", "--port", "8000"]
