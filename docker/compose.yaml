# The service on this machine's port 8080, with its state in a volume:
#   ACCORDION_TOKEN=$(openssl rand -hex 24) docker compose -f docker/compose.yaml up cpu
name: accordion

x-service: &service
  command: ["serve", "--dir", "/data", "--host", "0.0.0.0", "--port", "8080"]
  environment:
    ACCORDION_TOKEN: ${ACCORDION_TOKEN:?Set ACCORDION_TOKEN to the token that requests must carry}
  ports: ["127.0.0.1:8080:8080"]
  volumes: ["state:/data"]
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  cpu:
    <<: *service
    build: { context: .., dockerfile: docker/Dockerfile, target: cpu }

  cuda:
    <<: *service
    profiles: [cuda]
    build: { context: .., dockerfile: docker/Dockerfile, target: cuda }
    deploy:
      resources:
        reservations:
          devices:
            - { driver: nvidia, count: 1, capabilities: [gpu] }

volumes:
  state:
