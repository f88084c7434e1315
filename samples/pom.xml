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

  <properties>
    <!-- This is no library, so a release has nothing of it. -->
    <maven.install.skip>true</maven.install.skip>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <maven.source.skip>true</maven.source.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sender-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>jain-sip-host</artifactId>
    </dependency>
    <dependency>
      <groupId>ch.qos.reload4j</groupId>
      <artifactId>reload4j</artifactId>
      <scope>runtime</scope>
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
    <dependency>
      <groupId>io.sippush</groupId>
      <artifactId>sip-endpoint</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
