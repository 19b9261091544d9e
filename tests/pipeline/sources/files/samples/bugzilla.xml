<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE bugzilla SYSTEM "https://bugs.example.org/bugzilla.dtd">
<bugzilla version="5.0.4" urlbase="https://bugs.example.org/">
  <bug>
    <bug_id>101</bug_id>
    <creation_ts>2021-03-22 02:59:00 -0500</creation_ts>
    <delta_ts>2021-04-02 09:30 PDT</delta_ts>
    <short_desc>Größe is wrong</short_desc>
    <product>Teapot</product>
    <component>Spout</component>
    <version>2.10</version>
    <bug_status>RESOLVED</bug_status>
    <resolution>FIXED</resolution>
    <bug_severity>major</bug_severity>
    <reporter name="Ada">ada@example.org</reporter>
  </bug>
  <bug error="NotPermitted">
    <bug_id>104</bug_id>
  </bug>
</bugzilla>
