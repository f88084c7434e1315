<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.2: a terminal negotiates, at first without an asserted identity. -->
<scenario name="terminal-options">
  <send retrans="500"><![CDATA[
    OPTIONS sip:psa@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:bob@example.test>;tag=sipp
    To: <sip:psa@example.test>
    Call-ID: [call_id]
    CSeq: 1 OPTIONS
    Contact: <sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001>;+g.oma.pusheventapp="mms.ua,loc.ua"
    Accept-Contact: *;+g.oma.pusheventapp="mms.ua,loc.ua"
    Supported: gruu
    Allow: INVITE, ACK, CANCEL, OPTIONS, BYE, MESSAGE
    User-Agent: SIPp terminal
    Content-Length: 0

  ]]></send>

  <recv response="403"/>

  <send retrans="500"><![CDATA[
    OPTIONS sip:psa@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:bob@example.test>;tag=sipp
    To: <sip:psa@example.test>
    Call-ID: [call_id]
    CSeq: 2 OPTIONS
    P-Asserted-Identity: sip:bob@example.test
    Contact: <sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001>;+g.oma.pusheventapp="mms.ua,loc.ua"
    Accept-Contact: *;+g.oma.pusheventapp="mms.ua,loc.ua"
    Supported: gruu
    Allow: INVITE, ACK, CANCEL, OPTIONS, BYE, MESSAGE
    User-Agent: SIPp terminal
    Content-Length: 0

  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Contact:" regexp="[+]g.oma.pusheventapp=&quot;mms.ua&quot;$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Accept:" regexp="message/external-body" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Accept:" regexp="application/rdf[+]xml" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Allow:" regexp="OPTIONS" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="&lt;sip:psa@example.test>" check_it="true" assign_to="seen"/>
    </action>
  </recv>
</scenario>
