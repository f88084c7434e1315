<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>bench</artifactId>
  <description>Benchmarks</description>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sip-push-as</artifactId>
    </dependency>
  </dependencies>
</project>
