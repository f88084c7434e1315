<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>samples</artifactId>
  <description>Embedding examples that the build compiles and runs</description>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sender-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>receiver-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>test-core</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
