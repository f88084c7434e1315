<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push 6.1: the receiver de-registers. -->
<scenario name="scscf-deregistrar">
  <recv request="REGISTER">
    <action>
      <ereg search_in="hdr" header="Expires:" regexp="^ *0$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Contact:" regexp="urn:uuid:00000000-0000-4000-8000-000000000001" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
</scenario>
