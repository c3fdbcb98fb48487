FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    XDG_CACHE_HOME=/state/cache \
    EPIRATIO_STATE=/state/datasets

WORKDIR /opt/epiratio
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY . .
RUN python -m compileall -q . \
    && useradd --uid 10001 --no-create-home epiratio \
    && install -d -o epiratio /data /state

USER epiratio
# Dataset folders go in /data, and may be read-only. Their versions are kept in /state.
WORKDIR /data
VOLUME ["/data", "/state"]
EXPOSE 8050

HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client as h, sys; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]

ENTRYPOINT ["python", "/opt/epiratio/app.py"]
CMD ["serve", "--host", "0.0.0.0"]
