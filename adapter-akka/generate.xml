<?xml version="1.0" encoding="UTF-8"?>
<!-- Copies the folder ${from} to ${to}, turning Pekko into Akka in file names and in text. -->
<project name="generate" default="generate">
  <target name="generate">
    <delete dir="${to}"/>
    <!-- Keeping the times spares the compiler a module that has not changed. -->
    <copy todir="${to}" encoding="UTF-8" preservelastmodified="true" includeemptydirs="false">
      <fileset dir="${from}"/>
      <filtermapper>
        <replacestring from="pekko" to="akka"/>
        <replacestring from="Pekko" to="Akka"/>
      </filtermapper>
      <filterchain>
        <tokenfilter>
          <replaceregex pattern="org[./]apache[./]pekko" replace="akka" flags="g"/>
          <replacestring from="pekko" to="akka"/>
          <replacestring from="Pekko" to="Akka"/>
        </tokenfilter>
      </filterchain>
    </copy>
  </target>
</project>
