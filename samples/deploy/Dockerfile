# From the root of a checkout:
#   docker build -f samples/deploy/Dockerfile -t sip-push .
#   docker run --network host --stop-timeout 90 -v sip-push:/var/lib/sip-push \
#     -v /etc/sip-push:/etc/sip-push:ro sip-push
# The host's network keeps the source addresses by which the core is trusted.
FROM maven:3-eclipse-temurin-17 AS build
COPY . /source
RUN cd /source && mvn -B -q -pl sip-push-as -am -Dmaven.test.skip=true package

FROM eclipse-temurin:17-jre
RUN useradd --system --create-home --home-dir /var/lib/sip-push sip-push
COPY --from=build /source/sip-push-as/target/sip-push.jar /opt/sip-push/lib/
COPY --from=build /source/sip-push-as/src/dist/bin/sip-push /opt/sip-push/bin/
USER sip-push
WORKDIR /var/lib/sip-push
VOLUME /var/lib/sip-push
# The container's memory is the server's alone. The launcher sets the other flags.
ENV JAVA_OPTS=-XX:MaxRAMPercentage=60
ENTRYPOINT ["/opt/sip-push/bin/sip-push"]
CMD ["serve", "--config", "/etc/sip-push/sip-push.yaml"]
