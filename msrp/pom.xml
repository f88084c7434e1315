<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>msrp</artifactId>
  <description>MSRP frames, sessions, relays and SDP (RFC 4975, 4976, 5547, 6135, 6714)</description>

  <properties>
    <!-- As in the parent, with a leak detector that fails the tests. -->
    <test.jvm>-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Dio.netty.leakDetection.level=paranoid -Dio.netty.customResourceLeakDetector=io.sippush.msrp.LeakCheck</test.jvm>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-handler</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
  </dependencies>
</project>
