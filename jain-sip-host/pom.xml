<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>jain-sip-host</artifactId>
  <description>Runs the sender on a JAIN-SIP stack that the embedder owns</description>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sender-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>javax.sip</groupId>
      <artifactId>jain-sip-ri</artifactId>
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
