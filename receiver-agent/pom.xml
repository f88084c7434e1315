<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>receiver-agent</artifactId>
  <description>The Push Receiver Agent</description>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sip-endpoint</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>msrp</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>outbound-http</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>test-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sip-endpoint</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
