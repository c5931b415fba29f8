<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.lease</groupId>
    <artifactId>lease-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>adapter-loom</artifactId>
  <name>Lease for virtual threads</name>
  <description>Tasks and nurseries on virtual threads.</description>

  <properties>
    <java.release>21</java.release>
    <oldest.jdk>[21,)</oldest.jdk>
    <publisher-rules.skip>false</publisher-rules.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.lease</groupId>
      <artifactId>lease-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <version>${jqwik.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.reactivestreams</groupId>
      <artifactId>reactive-streams-tck</artifactId>
      <version>${reactive-streams.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <!-- The jar tool runs in Maven's own JVM, which may be 17, and there it rejects a descriptor for 21. -->
            <id>descriptor-for-17</id>
            <phase>compile</phase>
            <goals>
              <goal>compile</goal>
            </goals>
            <configuration>
              <release>17</release>
              <includes>
                <include>module-info.java</include>
              </includes>
              <proc>none</proc>
              <compilerArgs combine.self="override">
                <arg>-implicit:none</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- mvn test -pl adapter-loom -am -Djdk21.home=DIR compiles as usual, and runs this module's tests on that JDK. -->
      <id>jdk21</id>
      <activation>
        <property>
          <name>jdk21.home</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <configuration>
              <jvm>${jdk21.home}/bin/java</jvm>
              <systemPropertyVariables>
                <expected.jdk>21</expected.jdk>
              </systemPropertyVariables>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
