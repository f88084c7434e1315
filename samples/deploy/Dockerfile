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
COPY --from=build /source/sip-push-as/target/sip-push.jar /opt/sip-push.jar
USER sip-push
WORKDIR /var/lib/sip-push
VOLUME /var/lib/sip-push
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=60", "-XX:+ExitOnOutOfMemoryError", "-jar", "/opt/sip-push.jar"]
CMD ["serve", "--config", "/etc/sip-push/sip-push.yaml"]
