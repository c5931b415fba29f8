<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.lease</groupId>
    <artifactId>lease-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>lease-core</artifactId>
  <name>Lease core</name>
  <description>The lease itself, with bridges to the JDK. No dependencies.</description>

  <properties>
    <!-- The core's races and stack depths are tested on fully compiled code. -->
    <test.jit/>
    <!-- Local variable tables would take the jar over its limit of 256 KiB. Add `vars` to build one that has them. -->
    <maven.compiler.debuglevel>source,lines</maven.compiler.debuglevel>
    <publisher-rules.skip>false</publisher-rules.skip>
  </properties>

  <dependencies>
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
        <configuration>
          <compilerArgs combine.children="append">
            <!-- An ending's message may be the first to be built in a full heap, where no call site can be linked. -->
            <arg>-XDstringConcat=inline</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <!-- Also for that limit: packs the same classes without folders, Maven's descriptor and a trailer for each entry. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <property name="jar" value="${project.build.directory}/${project.build.finalName}.jar"/>
                <zip destfile="${jar}.packed" level="9" filesonly="true" zip64Mode="never">
                  <zipfileset src="${jar}" excludes="META-INF/maven/**,**/internal/*/package-info.class"/>
                </zip>
                <move file="${jar}.packed" tofile="${jar}"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>ban-runtime-dependencies</id>
            <goals>
              <goal>enforce</goal>
            </goals>
            <configuration>
              <rules>
                <bannedDependencies>
                  <excludes>
                    <exclude>*:*:*:*:compile</exclude>
                    <exclude>*:*:*:*:runtime</exclude>
                  </excludes>
                  <message>lease-core has no runtime dependencies.</message>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- mvn -Pmutation -pl lease-core: mutates every class. The report is in target/mutation/pit-reports. -->
      <id>mutation</id>
      <build>
        <plugins>
          <plugin>
            <groupId>org.pitest</groupId>
            <artifactId>pitest-maven</artifactId>
            <version>1.30.2</version>
            <dependencies>
              <dependency>
                <groupId>org.pitest</groupId>
                <artifactId>pitest-junit5-plugin</artifactId>
                <version>1.2.3</version>
              </dependency>
            </dependencies>
            <executions>
              <execution>
                <phase>process-test-classes</phase>
                <goals>
                  <goal>mutationCoverage</goal>
                </goals>
                <configuration>
                  <targetClasses>dev.lease.*</targetClasses>
                  <targetTests>dev.lease.*Test</targetTests>
                  <!-- Too slow to repeat for each mutant, or run in another JVM, which a mutant does not reach. -->
                  <excludedGroups>slow</excludedGroups>
                  <excludedTestClasses>
                    <class>dev.lease.internal.tree.ScaleTest</class>
                    <class>dev.lease.jdk.FlowSpecificationTest*</class>
                    <class>dev.lease.jdk.InterruptRaceTest</class>
                    <class>dev.lease.jdk.ShutdownLeaseTest</class>
                  </excludedTestClasses>
                  <mutationThreshold>85</mutationThreshold>
                  <threads>2</threads>
                  <timeoutConstant>1500</timeoutConstant>
                  <parseSurefireArgLine>false</parseSurefireArgLine>
                  <jvmArgs>
                    <arg>-Xmx512m</arg>
                    <arg>-XX:+UseSerialGC</arg>
                    <arg>-XX:TieredStopAtLevel=1</arg>
                    <arg>-Djqwik.tries.default=200</arg>
                    <arg>-Djqwik.shrinking.default=OFF</arg>
                  </jvmArgs>
                  <outputFormats>HTML,XML</outputFormats>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
