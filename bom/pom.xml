<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent: whoever imports this would inherit our choice of third-party versions. -->
  <groupId>io.sippush</groupId>
  <artifactId>sip-push-bom</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <packaging>pom</packaging>
  <description>The versions of the sip-push libraries</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>feature-tags</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>gruu</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>msrp</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>outbound-http</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>sip-endpoint</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>sender-agent</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>jain-sip-host</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>receiver-agent</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.sippush</groupId>
        <artifactId>test-core</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>
</project>
