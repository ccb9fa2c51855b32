<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-assayer-case">
    <comment>Assayer case</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="assayer"/>
    <glob pattern="*.assayer"/>
  </mime-type>
  <mime-type type="application/vnd.opentimestamps.ots">
    <comment>OpenTimestamps proof</comment>
    <glob pattern="*.ots"/>
  </mime-type>
</mime-info>
