# EpiRatio behind nginx, at https://<host>/epiratio/. docs/deployment.md has the steps.
name: epiratio

services:
  epiratio:
    build: ..
    # It listens on loopback, which only nginx shares.
    command: ["serve"]
    ports: ["443:443"]
    environment:
      EPIRATIO_DATASETS: "measles:flu"
      EPIRATIO_PREFIX: /epiratio/
      EPIRATIO_TRUSTED_PROXIES: 127.0.0.1
      EPIRATIO_PASSWORD_FILE: /etc/epiratio/access/passwords
    volumes:
      - /srv/outbreaks:/data:ro
      # The folder and not the file, because a change of password replaces the file.
      - /etc/epiratio/access:/etc/epiratio/access:ro
      - state:/state
    read_only: true
    tmpfs: ["/tmp"]
    cap_drop: ["ALL"]
    security_opt: ["no-new-privileges:true"]
    init: true
    restart: unless-stopped

  nginx:
    image: nginx:stable
    network_mode: service:epiratio
    depends_on:
      epiratio:
        condition: service_started
        restart: true
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - /etc/epiratio/tls:/etc/epiratio/tls:ro
    restart: unless-stopped

volumes:
  state:
