# From the root of the checkout:
#   docker build -f docker/Dockerfile --target cpu -t accordion .
#   docker build -f docker/Dockerfile --target cuda -t accordion:cuda .
ARG CUDA_IMAGE=nvidia/cuda:11.6.2-runtime-ubuntu20.04

FROM maven:3.9-eclipse-temurin-17 AS sources
WORKDIR /build
COPY . .

FROM sources AS build-cpu
RUN --mount=type=cache,target=/root/.m2,sharing=locked docker/build /opt/accordion dist

FROM sources AS build-cuda
RUN --mount=type=cache,target=/root/.m2,sharing=locked docker/build /opt/accordion dist,cuda

FROM eclipse-temurin:17-jre-jammy AS java

# The base image pins the version.
# hadolint ignore=DL3006
FROM ${CUDA_IMAGE} AS cuda
COPY --from=java /opt/java/openjdk /opt/java/openjdk
COPY --from=build-cuda /opt/accordion /opt/accordion
RUN useradd --uid 1000 --create-home accordion && install -d -o accordion /data
ENV JAVA_HOME=/opt/java/openjdk LANG=C.UTF-8 PATH=/opt/accordion/bin:$PATH
USER 1000
WORKDIR /data
ENTRYPOINT ["accordion"]
CMD ["--help"]

FROM java AS cpu
# ND4J brings its own OpenMP library only on x86-64.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends libgomp1 && rm -rf /var/lib/apt/lists/*
COPY --from=build-cpu /opt/accordion /opt/accordion
RUN useradd --uid 1000 --create-home accordion && install -d -o accordion /data
ENV PATH=/opt/accordion/bin:$PATH
USER 1000
WORKDIR /data
ENTRYPOINT ["accordion"]
CMD ["--help"]
