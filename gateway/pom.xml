<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sippush</groupId>
    <artifactId>sip-push</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>gateway</artifactId>
  <description>Store and forward: admission, the store, scheduling, retries and results</description>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>gruu</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>outbound-http</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sender-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>org.xerial</groupId>
      <artifactId>sqlite-jdbc</artifactId>
    </dependency>
    <dependency>
      <groupId>org.flywaydb</groupId>
      <artifactId>flyway-core</artifactId>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.dataformat</groupId>
      <artifactId>jackson-dataformat-csv</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>receiver-agent</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>test-core</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
