<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>example</groupId>
    <artifactId>consumers</artifactId>
    <version>1</version>
  </parent>

  <artifactId>class-path</artifactId>
  <description>Every adapter on the class path. Runs the demo's chain.</description>

  <properties>
    <maven.compiler.release>21</maven.compiler.release>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-rxjava</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-reactor</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-vertx</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-pekko</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-akka</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-loom</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>adapter-grpc</artifactId>
    </dependency>
    <dependency>
      <groupId>io.vertx</groupId>
      <artifactId>vertx-web</artifactId>
      <version>5.2.3</version>
    </dependency>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>1.0.1</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>../../../examples/src/main/java</sourceDirectory>
    <resources>
      <resource>
        <directory>../../../examples/src/main/resources</directory>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>demo</id>
            <phase>verify</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>java</executable>
              <arguments>
                <argument>-classpath</argument>
                <classpath/>
                <argument>dev.lease.examples.quote.Demo</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
