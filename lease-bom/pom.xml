<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent: importing this BOM must manage the versions of Lease's artifacts and of nothing else. -->
  <groupId>dev.lease</groupId>
  <artifactId>lease-bom</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <packaging>pom</packaging>

  <name>Lease BOM</name>
  <description>Keeps the versions of Lease's artifacts in step.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>lease-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-rxjava</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-reactor</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-vertx</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-pekko</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-akka</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-loom</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-grpc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-jdbc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>adapter-micrometer</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>lease-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>compat-tests</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>compat-drivers</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.lease</groupId>
        <artifactId>lease-lint</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <!-- Lets mvn spotless:apply pass through this module. -->
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
