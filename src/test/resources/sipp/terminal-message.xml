<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.3: a terminal takes a MESSAGE for mms.ua at its GRUU. -->
<scenario name="terminal-message">
  <recv request="MESSAGE">
    <action>
      <ereg search_in="msg" regexp="^MESSAGE sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001 SIP/2.0" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Accept-Contact:" regexp="^ *[*];.*[+]g.oma.pusheventapp=&quot;mms.ua&quot;" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="&lt;sip:psa@example.test>" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Content-Type:" regexp="^ *application/vnd.oma.push$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Content-Length:" regexp="^ *5$" check_it="true" assign_to="seen"/>
      <ereg search_in="body" regexp="^hello$" check_it="true" assign_to="seen"/>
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
